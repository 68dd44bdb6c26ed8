//! Which builds have a contract's source in their bytes.

use crate::project::Project;
use std::fs;

const BUILD_SCRIPT: &str = r#"
fn main() {
    func_build::Build::new().file("built_default.fc").compile("a");
    func_build::Build::new().file("built_always.fc").source_map(true).compile("b");
    func_build::Build::new().file("built_never.fc").source_map(false).compile("c");
}
"#;

const MAIN: &str = r#"
#![deny(warnings)]
#![forbid(unsafe_code)]
func_runtime::include_built!("a");
func_runtime::include_built!("b");
func_runtime::include_built!("c");
func_macros::include_contract! {
    mod d = "macro_default.fc";
    #[func(source_map)]
    mod e = "macro_always.fc";
    #[func(source_map = false)]
    mod f = "macro_never.fc";
}

fn main() {
    std::hint::black_box([a::CODE, b::CODE, c::CODE, d::CODE, e::CODE, f::CODE]);
    // Some linkers drop the maps from a program that never runs a contract.
    #[cfg(feature = "vm")]
    std::hint::black_box(func_runtime::LocalVm::new(&a::CODE, func_runtime::Cell::default()));
    println!("{}", std::env::current_exe().unwrap().display());
}
"#;

#[test]
fn only_builds_with_the_vm_and_debug_assertions_hold_source_unless_asked() {
    let project = Project::new("source-maps");
    project.write("build.rs", BUILD_SCRIPT);
    project.write("src/main.rs", MAIN);
    let names =
        ["default", "always", "never"].map(|it| ["built", "macro"].map(|by| format!("{by}_{it}")));
    for name in names.as_flattened() {
        let source = format!(
            "const error::{name} = 50; ;; about {name}
            () check_{name}(int x) impure {{ throw_if(error::{name}, x); }}
            () main(int x) {{ check_{name}(x); }}"
        );
        project.write(&format!("{name}.fc"), &source);
    }

    // Of the release profile, only this setting decides. Without the optimiser, which could drop unused
    // bytes, the test is stricter, and it can share the dependencies that are already built.
    for (features, debug_assertions, expected) in [
        ("", true, [false; 3]),
        ("vm", true, [true, true, false]),
        ("vm", false, [false, true, false]),
    ] {
        let profile =
            format!("[profile.dev.package.source-maps]\ndebug-assertions = {debug_assertions}");
        project.write(".cargo/config.toml", &profile);
        let (lines, messages) = project.run_with_features(features);
        let binary = fs::read(&lines.unwrap_or_else(|| panic!("{messages}"))[0]).unwrap();
        let binary = String::from_utf8_lossy(&binary);
        for (names, is_expected) in names.iter().zip(expected) {
            for name in names {
                let texts = ["{}", "{}.fc", "check_{}", "error::{}", "about {}"];
                let found = texts.map(|text| binary.contains(&text.replace("{}", name)));
                assert_eq!(
                    found, [is_expected; 5],
                    "{name}, [{features}], debug assertions: {debug_assertions}"
                );
            }
        }
    }
}
