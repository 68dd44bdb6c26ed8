//! Links `funcc` at a fixed address, where that is known to work.
//!
//! A position-independent program has some ten thousand pointers to mend whenever it starts, and to
//! copy each page that holds one. That is about a tenth of the time for a typical contract.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_static = target("FEATURE").split(',').any(|feature| feature == "crt-static");
    if target("OS") == "linux" && target("ENV") == "gnu" && !is_static {
        println!("cargo::rustc-link-arg-bin=funcc=-no-pie");
    }
}
