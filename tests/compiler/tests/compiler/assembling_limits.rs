//! The limits of the assembler and of the Fift in `asm` strings, from both sides.

use func_compiler::{Release, limits};
use func_compiler_tests::{asm_program, compile};

fn errors(source: &str) -> Vec<&'static str> {
    let compilation = compile(source, Release::LATEST);
    let errors = compilation.diagnostics.iter().filter(|it| it.is_error());
    errors.inspect(|it| assert!(it.span.is_some())).map(|it| it.code.name()).collect()
}

/// The message of the one error that a text gives.
#[track_caller]
fn message(text: &str) -> String {
    let compilation = compile(asm_program(text), Release::LATEST);
    let [error] = &compilation.diagnostics[..] else { panic!("not one error: {text}") };
    assert!(error.span.is_some());
    error.message.clone()
}

#[track_caller]
fn assert_accepted(text: &str) {
    assert_eq!(errors(&asm_program(text)), [""; 0], "{text}");
}

#[track_caller]
fn assert_limit(within: usize, past: usize, words: &str, text: impl Fn(usize) -> String) {
    assert_accepted(&text(within));
    let message = message(&text(past));
    assert!(message.contains(words), "{message}");
}

#[test]
fn steps() {
    // Printing a digit is two steps, and the rest of the text takes fewer than 200.
    let most = limits::FIFT_STEPS / 2;
    assert_limit(most - 100, most, "steps", |digits| format!("0 {digits} (0x.) drop"));
}

#[test]
fn values_on_the_stack() {
    // The code lies there too, and so do the operands of `times`.
    let text = |count| format!("{{ null }} {count} times {{ drop }} {count} times");
    assert_limit(limits::FIFT_DEPTH - 5, limits::FIFT_DEPTH, "piles up", text);
}

#[test]
fn calls_under_way() {
    let text =
        |count| format!("recursive down {{ dup {{ 1- down nop }} if }} swap ! {count} down drop");
    assert_limit(limits::FIFT_DEPTH - 3, limits::FIFT_DEPTH, "piles up", text);
}

#[test]
fn memory() {
    // Doubling up to one mebibyte takes two, and each copy one more.
    let text = |copies| {
        format!("B{{00}} {{ dup B+ }} 20 times {{ dup B{{}} B+ drop }} {copies} times drop")
    };
    let most = limits::FIFT_MEMORY >> 20;
    assert_limit(most - 3, most - 2, "memory", text);
}

#[test]
fn cells_of_code() {
    let text = |extra| {
        let blocks = limits::CODE_CELLS / 2;
        let pair = "<{ leaf leaf IFREFELSEREF }> drop";
        format!("<b b> constant leaf {{ {pair} }} {blocks} times {{ leaf PUSHREF }} {extra} times")
    };
    assert_limit(0, 1, "cells", text);
}

#[test]
fn cell_depth() {
    let text = |depth| format!("<b b> {{ <b swap ref, b> }} {depth} times hash PUSHINT");
    assert_limit(1024, 1025, "1024 cells deep", text);
}

/// Each call fills a cell. The root and the function's first cell make up the rest of the depth.
#[test]
fn a_chain_of_inlined_calls() {
    let source = |calls| {
        let pad = r#"() nops() impure asm "{ NOP } 120 times"; () pad() impure inline { nops(); }"#;
        format!("{pad} () main() {{ {} }}", "pad(); ".repeat(calls))
    };
    assert_eq!(errors(&source(1024)), [""; 0]);
    assert_eq!(errors(&source(1025)), ["code_too_deep"]);
}

#[test]
fn inlining_that_doubles_at_each_level_shares_its_cells() {
    let source = |levels: usize| {
        let level = |n| format!("() f{}() impure inline {{ f{n}(); f{n}(); }}\n", n + 1);
        let functions: String = (0..levels).map(level).collect();
        format!("() f0() impure inline {{ throw(9); }}\n{functions} () main() {{ f{levels}(); }}")
    };
    let contract = compile(source(500), Release::LATEST).contract.expect("2^500 throws fit");
    assert!(contract.boc().len() < 50_000);
    assert_eq!(errors(&source(5000)), ["code_too_deep"]);
}

#[test]
fn deep_values_are_made_compared_and_dropped() {
    for text in [
        "null { single } 200000 times dup dup eq? drop dup eqv? drop",
        "null { box } 200000 times drop",
        "hole dup dup ! .dump",
        "'nop { 0 swap does } 200000 times execute",
        "null { 1 2 rot hmap!+ } 100000 times drop",
        "@atend @ { 1 { execute } does } 100000 times @atend !",
    ] {
        assert_accepted(text);
    }
}

/// A cell whose four references are all the same one, 1000 levels deep.
const SHARED: &str = "<b b> { <b over ref, over ref, over ref, swap ref, b> } 1000 times";
/// A dictionary that has every key of 256 bits, in 257 cells.
const FULL: &str = "<b 0 2 u, b> { <b 0 2 u, over ref, swap ref, b> } 256 times";

#[test]
fn shared_cells_are_visited_once() {
    assert_accepted(&format!(
        "{SHARED} boc>B B>boc dup totalcsize 2drop 1001 <> abort\"\" PUSHREF"
    ));
    assert_accepted(&format!("x{{1}} 5 {FULL} 256 udict! drop 6 swap 256 udict- drop PUSHREF"));
}

#[test]
fn endless_work_is_stopped() {
    const PRUNED: &str = "<b <b 1 8 u, 7 8 u, 0 816 u, b>spec ref,";
    let forever = |setup: &str, work: &str| format!("{setup} {{ {work} }} 1000000000 times");
    for text in [
        format!("{FULL} 256 {{ 2drop true }} dictforeach"),
        format!("{FULL} dup 256 {{ }} dictdiff"),
        format!("{FULL} null 256 {{ }} dictmerge"),
        forever(SHARED, "dup totalcsize 2drop drop"),
        forever(&format!("{PRUNED} b> <s"), "dup x{} |+ drop"),
        forever("\"a\"", "dup $+"),
        forever("nil { 1 , } 100000 times", "dup 0 0 []= drop"),
        forever("", "PROGRAM{ 4000 x{} PROC"),
        forever("", "IF:<{"),
        "5 <# 1 b#s".to_owned(),
    ] {
        assert_eq!(errors(&asm_program(&text)), ["asm_limit"], "{text}");
    }
}

#[test]
fn a_long_string_that_fails_at_every_call_is_reported_once() {
    let text = format!("NOPE {}", "NOP ".repeat(10_000));
    let source = format!(r#"() f() impure asm "{text}"; () main() {{ {} }}"#, "f(); ".repeat(400));
    assert_eq!(errors(&source), ["unknown_asm_word"]);
}
