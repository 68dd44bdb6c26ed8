//! FunC or a schema that is given as a Rust string.

use super::restore::{FILE_START, blanks};
use func_compiler::Placement;
use syn::LitStr;

/// The text, moved to where it is in the Rust file, so that messages give that file's positions.
pub(super) fn in_place(string: &LitStr) -> String {
    let prefix = string.token().to_string().find('"').map_or(0, |quote| quote + 1);
    blanks(FILE_START, string.span().start()) + &" ".repeat(prefix) + &string.value()
}

/// Where the characters of that text are written. An escape is longer than what it stands for.
pub(super) fn placement(string: &LitStr, text: &str) -> Placement {
    let token = string.token().to_string();
    let Some(mut rest) = token.strip_prefix('"').filter(|it| it.contains('\\')) else {
        return Placement::default();
    };
    let (start, value) = (string.span().start(), string.value());
    let (mut point, padding) = ((start.line.max(1), start.column + 2), text.len() - value.len());
    let stretches = value.char_indices().map(|(offset, character)| {
        let mut pass = |rest: &mut &str, length: usize| {
            let before = point;
            point = rest[..length].chars().fold(point, Placement::after);
            *rest = &rest[length..];
            before
        };
        // A backslash at the end of a line stands for nothing, and takes the white space after it.
        while let Some(next) = rest.strip_prefix('\\').filter(|it| it.starts_with(['\n', '\r'])) {
            let length = rest.len() - next.trim_start_matches([' ', '\t', '\n', '\r']).len();
            pass(&mut rest, length);
        }
        let length = match rest.as_bytes() {
            [b'\\', b'x', ..] => 4,
            [b'\\', b'u', ..] => rest.find('}').map_or(2, |brace| brace + 1),
            [b'\\', ..] | [b'\r', b'\n', ..] => 2,
            _ => character.len_utf8(),
        };
        (padding + offset..padding + offset + character.len_utf8(), pass(&mut rest, length))
    });
    Placement::new(text, stretches)
}
