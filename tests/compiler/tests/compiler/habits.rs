//! Other languages, their habits, and text that was damaged on its way into the file.

use crate::assert_none;
use func_compiler::{Compilation, Compiler, MemoryLoader};
use func_compiler_tests::rendered;

fn compile(name: &str, source: &str) -> Compilation {
    Compiler::new().text(name, source).stdlib(true).compile_with(&MemoryLoader::new())
}

fn program(statements: &str) -> String {
    format!(
        "int main(int count, int b, slice s, cell c) {{\n  {statements}\n  int z = b;\n  return z;\n}}\n"
    )
}

/// Each source must give one error, with that code and those words.
#[track_caller]
fn assert_each(code: &str, sources: impl IntoIterator<Item = (String, &'static str)>) {
    let fault = |(source, words): (String, &str)| {
        let compilation = compile("a.fc", &source);
        let text = rendered(&compilation);
        let is_right = matches!(&compilation.diagnostics[..], [only] if only.code.name() == code);
        (!is_right || !text.contains(words)).then(|| format!("{source}\nno {words:?} in\n{text}"))
    };
    assert_none(&sources.into_iter().filter_map(fault).collect::<Vec<_>>());
}

#[track_caller]
fn assert_statements(code: &str, statements: &[(&str, &'static str)]) {
    assert_each(code, statements.iter().map(|&(statement, words)| (program(statement), words)));
}

#[test]
fn a_file_in_another_language_gets_one_error() {
    let files = [
        (
            "// SPDX-License-Identifier: MIT\npragma solidity ^0.8.0;\ncontract A { uint x; }",
            "Solidity",
        ),
        ("contract A {\n  function f() public returns (uint) { return 1; }\n}", "Solidity"),
        ("message Add { n: Int; }\ncontract A {\n  n: Int;\n  init() { self.n = 0; }\n}", "Tact"),
        ("import \"@stdlib/tvm-dicts\"\nfun onInternalMessage(in: InMessage) {\n}", "Tolk"),
        ("get fun total(): int {\n  val x = 1;\n  return x;\n}", "Tolk"),
        ("#!/usr/bin/fift -s\n\"TonUtil.fif\" include\n<b 1 8 u, b> boc>B", "Fift"),
        ("<{ SETCP0 ACCEPT }>c", "Fift"),
        ("import { Cell } from '@ton/core';\nexport const a = 1;", "TypeScript"),
        ("Here is the contract:\n\n```func\n() main() { }\n```\n", "Markdown"),
        ("() main() { }\n```\n", "Markdown"),
    ];
    assert_each("wrong_language", files.map(|(source, name)| (source.to_owned(), name)));
    assert!(rendered(&compile("a.tact", "const A = ;")).contains("Tact"));
}

#[test]
fn func_with_one_habit_is_still_func() {
    let sources = [
        "() main() { }\nfun onInternalMessage(in: int) { }",
        "{-\n```\nan example\n```\n-}\nint main() { return x; }",
        ";; The ops of a contract with a message.\n{-\nmessage codes\n-}\nconst op = ;",
        "() init() asm \"\"\"\n<{ <b b> }>\n\"\"\" 1;",
        "() main() { init(contract); let x = 1; self.f(); }",
        ";; the contract with self.x: Int\nint main() { return x; }",
    ];
    for source in sources {
        assert!(!rendered(&compile("a.fc", source)).contains("wrong_language"), "{source}");
    }
}

#[test]
fn a_look_alike_is_named_and_replaced() {
    let cases = [
        ("b = b – 1;", "U+2013", "b = b - 1;"),
        ("b = b—1;", "U+2014", "b = b - 1;"),
        ("b –= 1;", "U+2013", "b -= 1;"),
        ("b = b * −1;", "U+2212", "b = b * -1;"),
        ("b = b ≥ 1;", "U+2265", "b = b >= 1;"),
        ("b = b×2;", "U+00D7", "b = b * 2;"),
        ("b = сount;", "U+0441", "b = count;"),
        ("іnt x = 1; b = x;", "U+0456", "int x = 1; b = x;"),
        ("b = 0х10;", "U+0445", "b = 0x10;"),
        ("b = s~lоad_uint(8);", "U+043E", "b = s~load_uint(8);"),
        ("b = s∼load_uint(8);", "U+223C", "b = s~load_uint(8);"),
        ("b = 1；", "U+FF1B", "b = 1;"),
        ("b = 1\u{37e}", "U+037E", "b = 1;"),
        ("b = min(b， 1);", "U+FF0C", "b = min(b, 1);"),
        ("s = “а – b”;", "U+201C", "s = \"а – b\";"),
        ("int tоtal = 1; b = total;", "U+043E", "int total = 1; b = total;"),
    ];
    assert_statements("look_alike_character", &cases.map(|(wrong, point, _)| (wrong, point)));
    for (wrong, _, right) in cases {
        assert_eq!(fixed(&program(wrong)), program(right));
    }
    assert_statements("undefined_name", &[("b = сумма;", "`сумма` is not defined")]);
}

fn fixed(source: &str) -> String {
    let compilation = compile("a.fc", source);
    let fix = compilation.diagnostics[0]
        .fix
        .as_ref()
        .unwrap_or_else(|| panic!("{}", rendered(&compilation)));
    let mut source = source.to_owned();
    source.replace_range(compilation.sources.locate(fix.span).range, &fix.replacement);
    source
}

#[test]
fn html_entities_are_decoded() {
    let cases = [("&gt;", ">"), ("&lt;=", "<="), ("&lt;&lt;", "<<"), ("&amp;", "&")];
    for (entity, operator) in cases {
        let source = program(&format!("b = b {entity} 1;"));
        assert_each("foreign_syntax", [(source.clone(), "HTML")]);
        assert_eq!(fixed(&source), program(&format!("b = b {operator} 1;")));
    }
}

#[test]
fn foreign_declarations_and_fields_get_the_func_spelling() {
    assert_statements(
        "foreign_syntax",
        &[
            ("var x: int = 1; b = x;", "int x"),
            ("var x : slice = s;", "slice x"),
            ("var x: uint32 = 1;", "int x"),
            ("int items[3] = 0;", "tuple"),
            ("int[] items = 0;", "tuple"),
            ("s = msg.sender;", "load_msg_addr"),
            ("s = in.senderAddress;", "load_msg_addr"),
            ("b = msg.value;", "msg_value"),
            ("b = block.timestamp;", "now()"),
            ("assert (b > 0) throw 400;", "throw_unless"),
        ],
    );
    let headers = [("public view", "method_id"), ("pure", "impure"), ("returns (int)", "before")];
    let function = |specifier| format!("int main() {specifier} {{\n  return 1;\n}}");
    assert_each("foreign_syntax", headers.map(|(specifier, words)| (function(specifier), words)));
}

#[test]
fn names_from_other_libraries_get_the_func_spelling() {
    assert_statements(
        "undefined_name",
        &[
            ("b = equal_slices(s, s);", "equal_slices_bits"),
            ("c = begin_cell().storeAddress(s).end_cell();", "store_slice"),
            ("s = s~load_address();", "load_msg_addr"),
            ("s = c.asSlice();", "begin_parse"),
            ("b = s~loadBit();", "load_int(1)"),
            ("b = toNano(\"0.05\");", "1000000000"),
            ("s = sender();", "load_msg_addr"),
            ("c = emptyCell();", "begin_cell().end_cell()"),
        ],
    );
}

#[test]
fn a_wrong_type_gets_a_remedy_that_works() {
    assert_statements(
        "type_mismatch",
        &[
            ("b = c~load_uint(8);", "keep `c.begin_parse()` in a variable"),
            ("b = null() != c;", "null?(x)"),
            ("try { } catch (code, _) { b = code; }", "second name"),
            (
                "(int p, slice q, cell r, int t) = (1, s, 2, c, 3);",
                "at value 3: expected `cell`, found `int`",
            ),
            (
                "(int p, slice q, cell r, int t) = (1, s, c, c);",
                "at value 4: expected `int`, found `cell`",
            ),
        ],
    );
    assert_statements("not_assignable", &[("c = c.begin_parse()~load_ref();", ".preload_ref")]);
    let save = "() save(int a, slice s, cell c, int d) { }\n";
    let call =
        (save.to_owned() + &program("save(1, c, 2);"), "the first difference: expected `slice`");
    assert_each("argument_count", [call]);
}
