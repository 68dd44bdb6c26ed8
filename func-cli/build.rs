//! Links `funcc` so that it starts quickly, where that is known to work.
//!
//! A position-independent program has some ten thousand pointers to mend whenever it starts, and to
//! copy each page that holds one. That is about a tenth of the time for a typical contract.
//! Loading GCC's unwinder as a shared library is another twentieth.

use std::{env, path::Path, process::Command};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_static = target("FEATURE").split(',').any(|feature| feature == "crt-static");
    if target("OS") == "linux" && target("ENV") == "gnu" && !is_static {
        println!("cargo::rustc-link-arg-bin=funcc=-no-pie");
        if let Some(unwinder) = static_unwinder() {
            // Only the whole archive overrules the shared library, which comes before it.
            for argument in ["-Wl,--whole-archive", &unwinder, "-Wl,--no-whole-archive"] {
                println!("cargo::rustc-link-arg-bin=funcc={argument}");
            }
        }
    }
}

/// The path of the unwinder's archive, if the system's own linker is in use and has one.
fn static_unwinder() -> Option<String> {
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let has_other_linker = env::var_os("RUSTC_LINKER").is_some() || flags.contains("linker");
    if has_other_linker
        || flags.contains("prefer-dynamic")
        || env::var("HOST") != env::var("TARGET")
    {
        return None;
    }
    let answer = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output().ok()?;
    let path = str::from_utf8(&answer.stdout).ok()?.trim_end();
    Path::new(path).is_absolute().then(|| path.into())
}
