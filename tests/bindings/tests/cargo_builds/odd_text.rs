//! Paths, names, comments and strings that would be code in Rust, C or cargo's instructions.

use crate::project::Project;

const PATH: &str = "con tracts/é\"*/\ncargo::rustc-cfg=injected\n/my wället.fc";

const BUILD_SCRIPT: &str = r#"
fn main() {
    println!("cargo::rustc-check-cfg=cfg(injected)");
    let built = func_build::Build::new().file(PATH).c_library(true).compile("2 wället");
    cc::Build::new().file("src/probe.c").include(built.out_dir()).warnings_into_errors(true).compile("probe");
    func_build::compile("a/twin.fc");
    func_build::compile("b/twin.fc");
}
"#;

const MAIN: &str = r#"
#![deny(warnings, missing_docs)]
//! Prints two hashes.
#[cfg(injected)]
compile_error!("FunC text became an instruction to cargo");

func_runtime::include_built!("2 wället");
func_macros::include_contract!(#[allow(deprecated)] PATH);

extern "C" {
    fn probe() -> i32;
}

fn main() {
    println!("{:?}\n{:?}", _2_w_llet::CODE_HASH, my_w_llet::CODE_HASH);
    assert_eq!(my_w_llet::error_x(0).name(), "*/\\\u{202e}#error'x");
    assert_eq!(my_w_llet::consts::TEXT.bytes(), "*/ \\ \u{202e}".as_bytes());
    assert_eq!(unsafe { probe() }, -7);
}
"#;

const PROBE: &str = r#"
#include "2 wället.h"
int probe(void) { return _2_w_llet_boc_len == _2_W_LLET_BOC_LEN ? _2_W_LLET_METHOD_ERROR_X : 0; }
"#;

fn source(result: u8) -> String {
    let comment = "*/ \" \\ \u{202e}\u{2028}\u{1b}[2J \rcargo::rustc-cfg=injected\r {} \\";
    format!(
        "const text = \"*/ \\ \u{202e}\"; ;; {comment}
        () check() {{ throw(1); }}
        ;; {comment}
        int `*/\\\u{202e}#error'x`(int `a b`) method_id(-7) {{ check(); return {result}; }} ;; {comment}
        () main() {{ }}"
    )
}

#[test]
fn text_stays_text() {
    let project = Project::new("odd-text");
    for (path, text) in [("build.rs", BUILD_SCRIPT), ("src/main.rs", MAIN)] {
        project.write(path, &text.replace("PATH", &format!("{PATH:?}")));
    }
    project.write("src/probe.c", PROBE);
    project.write("a/twin.fc", "int main() { return 1; }");
    project.write("b/twin.fc", "int main() { return 2; }");

    project.write(PATH, &source(1));
    let (first, messages) = project.expect_hashes(&[PATH; 2]);
    assert!(messages.contains("[dropped_call]") && !messages.contains('\u{1b}'), "{messages}");
    assert!(messages.contains("two contracts are named \"twin\""), "{messages}");

    project.write(PATH, &source(2));
    assert_ne!(project.expect_hashes(&[PATH; 2]).0, first);
}
