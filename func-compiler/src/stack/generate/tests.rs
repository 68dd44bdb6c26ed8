//! The raw output, before the peephole pass hides some of it.

use crate::{Compiler, FiftStyle, MemoryLoader};

fn text(compiler: &mut Compiler, source: &str) -> String {
    let compilation = compiler.text("test.fc", source).generate_with(&MemoryLoader::new());
    let assembly = compilation.contract.unwrap_or_else(|| panic!("{:#?}", compilation.diagnostics));
    let text = assembly.fift(&FiftStyle {
        include_assembler: false,
        program: false,
        ..FiftStyle::default()
    });
    text[text.find("f PROC").unwrap()..].to_owned()
}

/// The body of `f`, which comes last.
#[track_caller]
fn assert_raw(source: &str, expected: &str) {
    let text = text(Compiler::new().opt_level(0), source);
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    assert_eq!(lines[1..lines.len() - 1].join(" | "), expected);
}

#[test]
fn a_sweep_reorders_the_survivors() {
    assert_raw(
        "_ f(int a, int b, int c, int d, int e) { return (b, d, e); }",
        "s2 POP | s3 POP | s1 s2 XCHG",
    );
}

#[test]
fn gathering_copies_from_outside_the_band() {
    let source = r#"int g(int x, int y, int z) asm "G"; _ f(int a) { return (g(a, a, a), a); }"#;
    assert_raw(source, "DUP | OVER | s2 PUSH | G | SWAP");
}

#[test]
fn conforming_works_from_the_bottom_up() {
    assert_raw("_ f(int a, int b) { return (b, a, b, b); }", "SWAP | OVER | DUP");
}

#[test]
fn literals_are_reused_but_folded_values_are_not() {
    assert_raw("_ f() { return (2 + 3, 5, 8, 5); }", "5 PUSHINT | 5 PUSHINT | 8 PUSHINT | OVER");
}

#[test]
fn a_nested_return_needs_the_prologue() {
    assert_raw(
        "int f(int c, int x) { if (c) { if (x) { return 1; } x = 5; } return x; }",
        "c2 SAVE | SAMEALTSAVE | SWAP | IF:<{ | IFJMP:<{ | 1 PUSHINT | RETALT | }> | 5 PUSHINT | }>",
    );
}

#[test]
fn an_inline_function_exits_without_a_jump() {
    assert_raw(
        "int f(int c, int x) inline { ifnot (c) { return 1; } return x; }",
        "SWAP | IFNOT:<{ | DROP | 1 PUSHINT | }>ELSE<{ | }>",
    );
}

#[test]
fn analysis_stops_after_eight_rounds() {
    let source = |copies| {
        format!("int f() {{ int x = 1; {} return x + 1; }}", "x = x ? 1 : 0; ".repeat(copies))
    };
    assert_raw(&source(6), "2 PUSHINT");
    assert_raw(&source(7), "1 PUSHINT | 2 PUSHINT | NIP");
    assert_raw(&source(8), "1 PUSHINT | DROP | 1 PUSHINT | INC");
}

#[test]
fn comments_show_the_stack() {
    let source = "int f(int a, int b) { if (a) { b += 500; } return a + b; }";
    let expected = "f PROC:<{\n  //  a b\n  OVER\t//  a b a\n  IF:<{\t//  a b\n    500 PUSHINT\t//  a b _2=500\n    \
                    ADD\t//  a b\n  }>\t//  a b\n  ADD\t//  _4\n}>\n";
    assert_eq!(text(Compiler::new().stack_comments(true), source), expected);
}
