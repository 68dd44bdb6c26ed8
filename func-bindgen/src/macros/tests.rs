//! Outside a compiler, parsed tokens have positions and quoted ones have none, as in an editor.

use super::{func, restore::restore};
use proc_macro2::{Group, Span, TokenStream, TokenTree};

fn restored(text: &str) -> String {
    restore(&text.parse().unwrap()).unwrap().unwrap().text
}

#[test]
fn spacing_is_restored() {
    for text in [
        "a - x -x -1 - 1 a+1",
        "\n\n  a\n\n\n\n    b",
        "d.udict_get?(8, op::transfer)   x~load_uint(8) ~ x",
        "a ;; b ; ; 'c {- d -}\ne ^>>= <=> $f \"g\"c\n\n#include \"h\";",
        "asm \"\"\"\n  ONE\n\"\"\"; привет",
    ] {
        assert_eq!(restored(text), text);
    }
    assert_eq!(restored("/// a\nb // c\nd /** e */ f"), ";; a\nb\nd   f");
}

fn without_positions(tokens: TokenStream) -> TokenStream {
    let strip = |mut token: TokenTree| {
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), without_positions(group.stream())).into();
        }
        token.set_span(Span::call_site());
        token
    };
    tokens.into_iter().map(strip).collect()
}

fn in_editor(text: &str) -> String {
    let expansion = func(without_positions(text.parse().unwrap())).to_string();
    assert!(
        !expansion.contains("compile_error") && !expansion.contains("deprecated"),
        "{expansion}"
    );
    assert!(expansion.contains("panic"), "a real build must not get past a guess");
    assert!(!expansion.contains("\\xB5\\xEE"), "guessed code must not be embedded");
    assert!(expansion.contains("The hash of the code cell."), "nor its hash be shown");
    expansion
}

#[test]
fn an_editor_gets_the_items_of_ordinary_code() {
    let expansion = in_editor(
        r#"#[func(hash = "0000000000000000000000000000000000000000000000000000000000000000")]
        pub mod a {
            #pragma version >=0.4.0;
            #include "stdlib.fc";
            const op::add = -1; ;; adds one to the total
            {- the total, if there is one -}
            ;; returns the entry if it is found
            _ entry?(int key) method_id {
                slice data = get_data().begin_parse(); ;; read the storage
                (slice value, int found?) = data~load_dict().udict_get?(8, key - 1);
                ;; return early
                int sign = found? ? op::add : - key;
                return (value, sign, ~ found?);
            }
            () recv_internal() { }
        }"#,
    );
    for item in ["fn entry (key", "pub value", "pub sign", "OP_ADD"] {
        assert!(expansion.contains(item), "{item} in {expansion}");
    }
}

#[test]
fn an_editor_gets_the_headers_of_what_cannot_be_guessed() {
    let expansion = in_editor(
        "pub mod a {
            int helper(int a-b) { return a-b; }
            (int, slice) both(int x) impure method_id { int x+y = 1; return (x+y, \"\"); }
            _ other() method_id(7) { return helper(1); }
        }
        fn nothing();",
    );
    assert!(expansion.contains("fn both (x") && expansion.contains("fn other ()"), "{expansion}");
}

/// The tokens as they are while they are typed, in an editor that closes each bracket at once.
fn half_typed(tokens: &TokenStream) -> Vec<TokenStream> {
    let (mut stages, mut typed) = (vec![TokenStream::new()], TokenStream::new());
    for token in tokens.clone() {
        let forms = match &token {
            TokenTree::Group(group) => {
                let close = |inside| Group::new(group.delimiter(), inside).into();
                half_typed(&group.stream()).into_iter().map(close).collect()
            }
            other => vec![other.clone()],
        };
        stages.extend(
            forms.into_iter().map(|form| typed.clone().into_iter().chain([form]).collect()),
        );
        typed.extend([token]);
    }
    stages
}

#[test]
fn half_typed_input_gives_the_module_from_the_moment_that_it_has_a_name() {
    let text = r#"#[func(version = "0.4.4", allow(precedence), derive(a::B))]
        pub(crate) mod shop = "[int, int] f(int x) method_id { return [x, x]; } () main() { }";
        /// A comment.
        fn f(x: impl Into<BigInt>) -> (a: Option<self::A<[u8; 32]>>, b: _);"#;
    let stages = half_typed(&without_positions(text.parse().unwrap()));
    for stage in &stages {
        let expansion = func(stage.clone()).to_string();
        let name = if stage.to_string().contains("shop") { "mod shop {" } else { "mod contract {" };
        assert!(expansion.contains(name), "{stage} gives {expansion}");
    }
    let whole = func(stages[stages.len() - 1].clone()).to_string();
    assert!(whole.contains("pub fn f (") && !whole.contains("compile_error"), "{whole}");
}
