//! Generates the lexer's state machine, and checks that the committed one is up to date.

use func_compiler_tests::{compare, read, repository};

const FOLDER: &str = "func-compiler/src/syntax/lexeme";
const HEADING: &str =
    "// Generated from grammar.rs by `BLESS=1 cargo test lexer`. Do not edit.\n\n";

/// logos reads each byte through a chain of generic calls, and counts on the optimiser to remove
/// them. Macros run unoptimised, where that chain made a whole compilation a third slower. So these
/// edits make the same state machine index the text directly.
const EDITS: &[(&str, &str)] = &[
    (
        "let mut state = ",
        "let bytes = lex.source();
        let length = bytes.len();
        macro_rules! _fast_loop {
            ($lex:ident, $test:ident, $offset:ident) => {
                while $offset < length && !$test(bytes[$offset]) { $offset += 1; }
            };
        }
        let mut state = ",
    ),
    (
        "lex.read::<::core::primitive::u8>(offset)",
        "if offset < length { _Option::Some(bytes[offset]) } else { _Option::None }",
    ),
    ("#[inline]", "#[inline(always)]"),
    // Unoptimised, a constant table is copied whole for each look-up.
    ("const _TABLE", "static _TABLE"),
    ("const TABLE", "static TABLE"),
];

fn formatted(code: &str) -> String {
    prettyplease::unparse(&syn::parse_file(code).unwrap())
}

#[test]
fn the_generated_lexer_is_fresh() {
    let grammar = read(&repository(&format!("{FOLDER}/grammar.rs")));
    let tokens = || grammar.parse().unwrap();
    let definition = logos_codegen::strip_attributes(tokens());
    let mut code = formatted(&format!("{definition} {}", logos_codegen::generate(tokens())));
    for (old, new) in EDITS {
        assert!(code.contains(old), "logos no longer writes `{old}`");
        code = code.replace(old, new);
    }
    let code = format!("{HEADING}{}", formatted(&code));
    crate::assert_none(compare(&format!("{FOLDER}/generated.rs"), &code).as_slice());
}
