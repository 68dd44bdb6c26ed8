//! The flags of the official `func`.

use crate::Folder;

const BARE: &str = "// automatically generated from `a.fc` \nDECLPROC f\nf PROC:<{\n  ADD\n}>\n";

fn folder() -> Folder {
    let source = "int f(int a, int b) { return a + b; }";
    Folder::with(&[("a.fc", source), ("drops.fc", "() f(int a, int b) { }")])
}

#[test]
fn the_bare_text_needs_no_entry_point() {
    assert_eq!(folder().stdout("a.fc"), BARE);
    assert_eq!(folder().stdout("-R -v a.fc"), BARE);
    folder().assert_fails("--hash a.fc", 1, "recv_internal");
}

#[test]
fn flags_frame_the_text() {
    let (heading, body) = BARE.split_once('\n').unwrap();
    let indented = |margin| body.lines().map(|it| format!("{margin}{it}\n")).collect::<String>();
    let program = format!("{heading}\nPROGRAM{{\n{}}}END>c\n", indented("  "));
    let folder = folder();
    assert_eq!(folder.stdout("-A a.fc"), format!("\"Asm.fif\" include\n{BARE}"));
    assert_eq!(folder.stdout("a.fc -P"), program);
    assert_eq!(folder.stdout("-i2 a.fc"), format!("{heading}\n{}", indented("    ")));
    assert_eq!(folder.stdout("-i -3 a.fc"), BARE);
    assert_eq!(
        folder.stdout("-Wout.boc a.fc"),
        format!("\"Asm.fif\" include\n{program}2 boc+>B \"out.boc\" B>file\n")
    );
    assert_eq!(folder.names(), ["a.fc", "drops.fc"]);
}

#[test]
fn flags_cluster() {
    let folder = folder();
    assert_eq!(folder.stdout("-SPAo out.fif a.fc"), "");
    assert_eq!(folder.read("out.fif"), folder.stdout("-S -P -A a.fc"));
    assert!(folder.read("out.fif").contains("    //  a b\n    ADD\t//  _"));
}

#[test]
fn low_levels_skip_the_peephole_pass() {
    for (level, combined) in [("0", false), ("1", false), ("x", false), ("2", true), ("9", true)] {
        let text = folder().stdout(&format!("-O{level} drops.fc"));
        assert_eq!(text.contains("2DROP"), combined, "-O{level}");
    }
}

#[test]
fn standard_input_is_the_last_source() {
    let outcome = folder().pipe(b"\xef\xbb\xbfint g() { return f(1, 2); } ;; \xff", "-I a.fc");
    assert!(outcome.stdout.starts_with("// automatically generated from `a.fc` stdin \n"));
    assert!(outcome.stdout.contains("DECLPROC f\nDECLPROC g\n"), "{outcome:?}");
    let outcome = folder().pipe(b"\nint g() { return nothing; }", "-I");
    assert!(outcome.status == 1 && outcome.stderr.contains("<stdin>:2:18"), "{outcome:?}");
}

#[test]
fn versions_are_printed() {
    let folder = folder();
    assert_eq!(folder.stdout("-s"), "0.4.6\n");
    assert_eq!(folder.stdout("-s --func-version 0.3.0"), "0.3.0\n");
    assert!(folder.stdout("-V").starts_with("FunC semantic version: v0.4.6\n"));
    assert!(folder.stdout("-h").contains("Usage: funcc"));
}
