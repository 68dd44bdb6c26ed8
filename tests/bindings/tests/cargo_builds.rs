//! Real cargo builds of a crate outside the workspace, in edition 2021 with warnings denied.

use func_compiler::Compiler;
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

const BUILD_SCRIPT: &str = r#"
fn main() {
    let built = func_build::Build::new().file("contracts/main.fc").c_library(true).compile("built");
    func_build::compile("contracts/parent.fc");
    func_build::compile("contracts/odd-getters.fc");
    cc::Build::new().file("src/probe.c").include(built.out_dir()).compile("probe");
}
"#;

const MAIN: &str = r#"
#![deny(warnings, missing_docs)]
//! Prints three hashes, and checks what C sees.
func_runtime::include_built!("built");
func_runtime::include_built!("parent");
func_runtime::include_built!("odd_getters");
func_macros::include_contract!(pub mod odd = "contracts/odd-getters.fc");
func_macros::include_contract!(#[func(allow(dropped_call))] pub mod by_macro = "contracts/other.fc");

extern "C" {
    fn probe(index: usize) -> u32;
}

fn main() {
    println!("{:?}\n{:?}\n{:?}", built::CODE_HASH, by_macro::CODE_HASH, parent::CODE_HASH);
    let from_c = [0, 1, 2, 3].map(|index| unsafe { probe(index) });
    let last = |bytes: &[u8]| u32::from(bytes[bytes.len() - 1]);
    assert_eq!(from_c, [built::get().id() as u32, built::BOC.len() as u32, last(built::BOC), last(&built::CODE_HASH)]);
}
"#;

const PROBE: &str = r#"
#include "built.h"
uint32_t probe(size_t index) {
    uint32_t facts[] = { BUILT_METHOD_GET, (uint32_t)built_boc_len, built_boc[BUILT_BOC_LEN - 1], built_code_hash[31] };
    return facts[index];
}
"#;

const PARENT: &str =
    r#"cell child() asm """ "built.boc" file>B B>boc PUSHREF """; cell main() { return child(); }"#;

struct Project(PathBuf);

impl Project {
    /// The folder is kept between runs, so that only the first one builds the dependencies.
    fn new() -> Self {
        let project = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join("user crate"));
        let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap();
        let dependency = |name: &str| format!("{name} = {{ path = {:?}", workspace.join(name));
        let [runtime, macros, build] =
            ["func-runtime", "func-macros", "func-build"].map(dependency);
        let manifest = format!(
            "[package]\nname = 'user'\nedition = '2021'\n[workspace]\n[profile.dev]\ndebug = false\n\
             [dependencies]\n{runtime} }}\n{macros} }}\n\
             [build-dependencies]\n{build}, features = ['c'] }}\ncc = '1'\n"
        );
        project.write("Cargo.toml", &manifest);
        project.write("Cargo.lock", &fs::read_to_string(workspace.join("Cargo.lock")).unwrap());
        project.write("build.rs", BUILD_SCRIPT);
        project.write("src/main.rs", MAIN);
        project.write("src/probe.c", PROBE);
        project.write("contracts/parent.fc", PARENT);
        project.write("contracts/odd-getters.fc", include_str!("../contracts/odd-getters.fc"));
        // The macro and the script have their own files, so that neither hides the other's fault.
        for name in ["main", "other"] {
            project.write(
                &format!("contracts/{name}.fc"),
                &format!("#include \"{name}/outer.fc\"; () main() {{ }}"),
            );
            project.write(&format!("contracts/{name}/outer.fc"), "#include \"inner.fc\";");
            project.set_body(name, "return 1;");
        }
        project
    }

    fn write(&self, path: &str, content: &str) {
        let path = self.0.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn set_body(&self, name: &str, body: &str) {
        let text = format!("() check() {{ throw(1); }}\nint get() method_id {{ {body} }}");
        self.write(&format!("contracts/{name}/inner.fc"), &text);
    }

    fn hash(&self, name: &str) -> String {
        let compilation =
            Compiler::new().file(self.0.join(format!("contracts/{name}.fc"))).compile();
        format!("{:?}", compilation.contract.unwrap().hash().0)
    }

    /// The lines that the program printed, or `None` if it did not build, and cargo's messages.
    fn run(&self) -> (Option<Vec<String>>, String) {
        let output = Command::new(env!("CARGO"))
            .args(["run", "--offline", "--color=never", "--target-dir=target"])
            .env("RUST_BACKTRACE", "1")
            .current_dir(&self.0)
            .output()
            .unwrap();
        let lines = String::from_utf8_lossy(&output.stdout).lines().map(String::from).collect();
        (output.status.success().then_some(lines), String::from_utf8_lossy(&output.stderr).into())
    }

    /// Checks the two hashes against the compiler's, and gives all three and cargo's messages.
    fn run_and_check(&self) -> (Vec<String>, String) {
        let (hashes, messages) = self.run();
        let hashes = hashes.unwrap_or_else(|| panic!("{messages}"));
        assert_eq!(hashes[..2], [self.hash("main"), self.hash("other")]);
        (hashes, messages)
    }
}

#[test]
fn edits_of_a_nested_include_reach_the_program() {
    let project = Project::new();
    let (first, _) = project.run_and_check();
    let (_, messages) = project.run_and_check();
    assert!(!messages.contains("Compiling"), "nothing changed, yet: {messages}");

    project.set_body("other", "return 2;");
    let (second, _) = project.run_and_check();
    assert_ne!(second[1], first[1]);

    project.set_body("main", "check(); return 3;");
    let (third, messages) = project.run_and_check();
    assert_ne!(third[0], first[0]);
    assert_ne!(third[2], first[2], "the parent embeds the new code");
    assert!(messages.contains("warning: user@0.0.0: [dropped_call]"), "{messages}");

    project.set_body("main", "return oops;");
    let (hashes, messages) = project.run();
    assert_eq!(hashes, None);
    for part in ["contracts/main/inner.fc:2:30", "{ return oops; }", "rerun-if-changed="] {
        assert!(messages.contains(part), "{part} in {messages}");
    }
    assert!(!messages.contains("panicked"), "{messages}");

    project.set_body("main", "return 1;");
    assert_eq!(project.run_and_check().0[0], first[0]);
}
