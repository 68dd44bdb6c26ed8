//! A build script that skips untouched contracts still misses no edit.

use crate::project::Project;

const BUILD_SCRIPT: &str = r#"
fn main() {
    func_build::Build::new().file("a.fc").tlb("a.tlb").compile("a");
    func_build::compile("b.fc");
    func_build::compile("parent.fc");
}
"#;

const MAIN: &str = r#"
func_runtime::include_built!("a");
func_runtime::include_built!("b");
func_runtime::include_built!("parent");

fn main() {
    println!("{:?}\n{:?}\n{:?}\n{}", a::CODE_HASH, b::CODE_HASH, parent::CODE_HASH, a::Ping::OP);
}
"#;

#[test]
fn each_edit_counts_after_a_run_that_skipped_its_contract() {
    let project = Project::new("skipping");
    let set_body = |path, body| {
        project.write(path, &format!("() check() {{ throw(100); }} int main() {{ {body} }}"));
    };
    project.write("build.rs", BUILD_SCRIPT);
    project.write("src/main.rs", MAIN);
    project.write("a.tlb", "ping#00000001 = Ping;");
    project.write(
        "parent.fc",
        r#"cell child() asm """ "a.boc" file>B B>boc PUSHREF """; cell main() { return child(); }"#,
    );
    project.set_boc("a.boc", None);
    set_body("a.fc", "return 1;");
    set_body("b.fc", "return 2;");
    let run = || project.expect_hashes(&["a.fc", "b.fc"]);
    let (first, _) = run();

    set_body("b.fc", "check(); return 3;");
    assert_eq!(run().0[2], first[2]);

    set_body("a.fc", "return 4;");
    let (lines, messages) = run();
    assert_ne!(lines[2], first[2], "the parent embeds the new code");
    assert!(messages.contains("[dropped_call]"), "the untouched contract still warns: {messages}");

    set_body("b.fc", "return 5;");
    run();
    project.write("a.tlb", "ping#00000002 = Ping;");
    assert_eq!(run().0[3], "2");

    // A real file takes the place of the built one, at first with the same bytes.
    project.set_boc("a.boc", Some("a.fc"));
    set_body("b.fc", "return 6;");
    assert_eq!(run().0[2], lines[2]);
    project.set_boc("a.boc", Some("b.fc"));
    assert_ne!(run().0[2], lines[2], "the real file is watched");
}
