//! Edits reach the program, through the macro and through build.rs, and C sees the same code.

use crate::project::Project;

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

/// The script and the macro have their own files, so that neither hides the other's fault.
const SOURCES: [&str; 2] = ["contracts/main.fc", "contracts/other.fc"];

fn project() -> Project {
    let project = Project::new("user");
    project.write("build.rs", BUILD_SCRIPT);
    project.write("src/main.rs", MAIN);
    project.write("src/probe.c", PROBE);
    project.write("contracts/parent.fc", PARENT);
    project.write("contracts/odd-getters.fc", include_str!("../../contracts/odd-getters.fc"));
    for (name, source) in ["main", "other"].into_iter().zip(SOURCES) {
        project.write(source, &format!("#include \"{name}/outer.fc\"; () main() {{ }}"));
        project.write(&format!("contracts/{name}/outer.fc"), "#include \"inner.fc\";");
        set_body(&project, name, "return 1;");
    }
    project
}

fn set_body(project: &Project, name: &str, body: &str) {
    let text = format!("() check() {{ throw(100); }}\nint get() method_id {{ {body} }}");
    project.write(&format!("contracts/{name}/inner.fc"), &text);
}

#[test]
fn edits_of_a_nested_include_reach_the_program() {
    let project = project();
    let (first, _) = project.expect_hashes(&SOURCES);
    let (_, messages) = project.expect_hashes(&SOURCES);
    assert!(!messages.contains("Compiling"), "nothing changed, yet: {messages}");

    set_body(&project, "other", "return 2;");
    let (second, _) = project.expect_hashes(&SOURCES);
    assert_ne!(second[1], first[1]);

    set_body(&project, "main", "check(); return 3;");
    let (third, messages) = project.expect_hashes(&SOURCES);
    assert_ne!(third[0], first[0]);
    assert_ne!(third[2], first[2], "the parent embeds the new code");
    assert!(messages.contains("warning: user@0.0.0: [dropped_call]"), "{messages}");

    set_body(&project, "main", "return oops;");
    let (hashes, messages) = project.run();
    assert_eq!(hashes, None);
    for part in ["contracts/main/inner.fc:2:30", "{ return oops; }", "rerun-if-changed="] {
        assert!(messages.contains(part), "{part} in {messages}");
    }
    assert!(!messages.contains("panicked"), "{messages}");

    set_body(&project, "main", "return 1;");
    set_body(&project, "other", "return oops;");
    let (hashes, messages) = project.run();
    assert_eq!(hashes, None);
    assert!(messages.contains("contracts/other/inner.fc:2:30"), "{messages}");
    assert!(messages.contains("due to 1 previous error"), "{messages}");

    set_body(&project, "other", "return 1;");
    assert_eq!(project.expect_hashes(&SOURCES).0, first);
}
