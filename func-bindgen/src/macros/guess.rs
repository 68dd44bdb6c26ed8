//! A best guess at the FunC behind tokens that have no positions, as in rust-analyzer.
//!
//! It serves only to name the module's items for completion. Its code is never embedded.

use crate::tokens::as_group;
use func_compiler::{Compilation, Contract, Origin};
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

const TYPES: &[&str] = &["int", "cell", "slice", "builder", "cont", "tuple", "var", "_"];
const KEYWORDS: &[&str] = &[
    "return",
    "if",
    "ifnot",
    "elseif",
    "elseifnot",
    "while",
    "repeat",
    "until",
    "const",
    "global",
    "forall",
];
const SPECIFIERS: &[&str] = &["impure", "inline", "inline_ref"];
/// Errors can hide one another, so it may take a few tries to find the items that were misread.
const TRIES: usize = 6;

/// A top-level item, and for a get-method, a stand-in with the same header.
struct Item {
    text: String,
    stand_in: String,
}

/// Compiles the guess. Items with errors give way to their stand-ins, and at last all do.
pub(super) fn compile(
    tokens: &TokenStream,
    mut compile: impl FnMut(String) -> Compilation,
) -> Option<Contract> {
    let tokens = Vec::from_iter(tokens.clone());
    let mut items = items(&tokens);
    for tries_left in (0..TRIES).rev() {
        let mut text: String = items.iter().map(|item| item.text.clone() + "\n").collect();
        if !text.contains("recv_internal") && !text.contains(" main ") {
            text += "() recv_internal() { }";
        }
        let Compilation { contract, diagnostics, sources, .. } = compile(text);
        if contract.is_some() {
            return contract;
        }
        let places = diagnostics.iter().filter(|it| it.is_error()).filter_map(|it| it.span);
        let places = places.map(|span| sources.locate(span));
        let lines: Vec<_> =
            places.filter(|at| at.file.origin() == Origin::Text).map(|at| at.line).collect();
        for (index, item) in items.iter_mut().enumerate() {
            if lines.contains(&(index + 1)) || tries_left == 1 {
                let has_failed = item.text == item.stand_in && lines.contains(&(index + 1));
                item.text = if has_failed { String::new() } else { item.stand_in.clone() };
            }
        }
    }
    None
}

/// Each item is one line.
fn items(tokens: &[TokenTree]) -> Vec<Item> {
    let tokens = without_comments(tokens);
    let ends_item =
        |token: &TokenTree| token.to_string() == ";" || as_group(token, Delimiter::Brace).is_some();
    let item = |(index, tokens): (usize, &[TokenTree])| Item {
        text: spell(tokens).replace('\n', " "),
        stand_in: stand_in(tokens, index).unwrap_or_default(),
    };
    let items =
        tokens.split_inclusive(ends_item).filter(|item| !spell(item).starts_with(" #pragma"));
    items.enumerate().map(item).collect()
}

/// Whether the tokens start with this operator.
fn starts_with(tokens: &[TokenTree], operator: &str) -> bool {
    operator.char_indices().all(|(index, char)| {
        matches!(tokens.get(index), Some(TokenTree::Punct(punct)) if punct.as_char() == char
            && (punct.spacing() == Spacing::Joint || index + 1 == operator.len()))
    })
}

fn is_one_of(token: &TokenTree, words: &[&str]) -> bool {
    matches!(token, TokenTree::Ident(ident) if words.iter().any(|word| ident == word))
}

fn is_type(token: &TokenTree) -> bool {
    is_one_of(token, TYPES)
        || matches!(token, TokenTree::Group(it) if it.delimiter() != Delimiter::Brace)
}

/// Reads a header backwards from its `method_id`, since what comes before it may be a comment.
fn stand_in(tokens: &[TokenTree], index: usize) -> Option<String> {
    let (_, header) =
        tokens.split_last().filter(|(body, _)| as_group(body, Delimiter::Brace).is_some())?;
    let id = header.iter().rposition(|token| is_one_of(token, &["method_id"]))?;
    let parameters = header[..id].iter().rposition(|token| !is_one_of(token, SPECIFIERS))?;
    let result = header[..parameters].iter().rposition(is_type)?;
    let ty = spell(&header[result..=result]);
    let source = if ty.contains('_') || ty.contains("var") { "forall X -> X" } else { &ty };
    let header = spell(&header[result..]);
    Some(format!(
        "{source} stand_in{index}() asm \"NOP\"; {header} {{ return stand_in{index}(); }}"
    ))
}

/// Line ends are lost, so a `;;` comment is taken to run up to what looks like a statement.
fn without_comments(mut tokens: &[TokenTree]) -> Vec<TokenTree> {
    let mut kept = Vec::new();
    while let [token, rest @ ..] = tokens {
        let is_block_comment = as_group(token, Delimiter::Brace)
            .is_some_and(|it| it.stream().to_string().starts_with('-'));
        tokens = if starts_with(tokens, ";;") {
            &rest[(0..rest.len()).find(|&at| starts_statement(&rest[at..])).unwrap_or(rest.len())..]
        } else if starts_with(tokens, "#")
            && rest.first().is_some_and(|it| as_group(it, Delimiter::Bracket).is_some())
        {
            &rest[1..]
        } else {
            kept.extend((!is_block_comment).then(|| token.clone()));
            rest
        };
    }
    kept
}

/// Whether a call, a header or an assignment starts here, or one follows a keyword or a type.
fn starts_statement(tokens: &[TokenTree]) -> bool {
    let is_name = |token: &TokenTree| matches!(token, TokenTree::Ident(_));
    let is_action = |token: &TokenTree| {
        as_group(token, Delimiter::Parenthesis).is_some()
            || matches!(&*token.to_string(), "=" | "~" | "?" | ":" | ";")
    };
    match tokens {
        [first, second, ..] if first.to_string() == "#" => {
            is_one_of(second, &["include", "pragma"])
        }
        [first, second, third, ..] if is_type(first) || is_one_of(first, KEYWORDS) => {
            is_action(second)
                || is_name(second) && is_action(third)
                || is_one_of(second, TYPES)
                || !is_name(second) && is_one_of(first, KEYWORDS)
        }
        [first, second, ..] if is_name(first) => {
            matches!(&*second.to_string(), "=" | "~")
                || first.to_string().contains('_') && is_action(second)
        }
        _ => false,
    }
}

/// Spaces the tokens as FunC is usually written.
fn spell(tokens: &[TokenTree]) -> String {
    let mut text = String::new();
    let (mut glued, mut after_operand, mut open_conditions) = (false, false, 0);
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        let before_name = matches!(rest.first(), Some(TokenTree::Ident(_)));
        let (mut left, mut right) = (glued, false);
        let mut is_operand = !is_one_of(token, TYPES) && !is_one_of(token, KEYWORDS);
        if let TokenTree::Punct(punct) = token {
            let next = rest.first().map(TokenTree::to_string).unwrap_or_default();
            (is_operand, right) = (
                false,
                punct.spacing() == Spacing::Joint && matches!(&*next, "=" | ">" | "<" | "/" | "%"),
            );
            match punct.as_char() {
                '?' if !is_condition(rest) => (left, is_operand) = (true, true),
                '?' => open_conditions += 1,
                ':' if open_conditions > 0 && !glued && next != ":" => open_conditions -= 1,
                ':' => (left, right) = (true, true),
                '.' | '#' | '$' | '@' => right = true,
                '~' | '%' if before_name => {
                    right = (punct.as_char() == '~') == after_operand
                        || text.ends_with(')') && rest.get(1).is_some_and(is_type)
                }
                '-' if !after_operand => {
                    right |= matches!(rest.first(), Some(TokenTree::Literal(_)))
                }
                _ => {}
            }
        }
        text += if left { "" } else { " " };
        text += &match token {
            TokenTree::Group(group) => {
                let inside = spell(&without_comments(&Vec::from_iter(group.stream())));
                match group.delimiter() {
                    Delimiter::Brace => format!("{{{inside} }}"),
                    Delimiter::Bracket => format!("[{inside} ]"),
                    Delimiter::Parenthesis => format!("({inside} )"),
                    Delimiter::None => inside,
                }
            }
            other => other.to_string(),
        };
        (glued, after_operand) = (right, is_operand);
    }
    text
}

/// Whether the `?` before these tokens has a `:`, and so is not the end of a name.
fn is_condition(rest: &[TokenTree]) -> bool {
    let statement = rest.split(|token| token.to_string() == ";").next().unwrap_or_default();
    let count =
        |text| (0..statement.len()).filter(|&at| starts_with(&statement[at..], text)).count();
    count(":") - 2 * count("::").min(count(":") / 2) > count("?")
}
