//! The deepest program that the limits allow, with a main thread that is large enough or too small.

#![cfg(target_os = "linux")]

use crate::Folder;
use func_compiler::limits::{INCLUDE_DEPTH, NESTING, TYPE_SIZE};
use std::process::Command;

/// Unifies two deep types, within the deepest nesting, within the longest chain of includes.
fn deepest_program() -> Folder {
    let folder = Folder::with(&[]);
    for n in 0..INCLUDE_DEPTH {
        folder.write(&format!("{n}.fc"), &format!("#include \"{}.fc\";", n + 1));
    }
    let each = |line: fn(usize) -> String| (0..TYPE_SIZE).map(line).collect::<String>();
    let globals = each(|n| format!("global a{}, b{0};\n", n + 1));
    let links = each(|n| format!("a{n} = [a{}]; b{n} = [b{0}];\n", n + 1));
    let (open, close) = ("touch(".repeat(NESTING - 5), ")".repeat(NESTING - 5));
    let source = format!("global a0, b0; {globals} () main() {{ {links} {open}a0 = b0{close}; }}");
    folder.write(&format!("{INCLUDE_DEPTH}.fc"), &source);
    folder
}

#[test]
fn no_stack_size_overflows() {
    let folder = deepest_program();
    for kibibytes in [256, 8192] {
        let output = Command::new("sh")
            .args(["-c", &format!("ulimit -s {kibibytes}; exec \"$0\" --hash 0.fc")])
            .arg(env!("CARGO_BIN_EXE_funcc"))
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{stderr}");
        assert!(stderr.starts_with("error[type_too_large]"), "{stderr}");
    }
}
