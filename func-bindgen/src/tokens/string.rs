//! The value of a Rust string literal.

use proc_macro2::{Span, TokenTree};

#[derive(Clone, Debug)]
pub(crate) struct StringLiteral {
    pub(crate) value: String,
    pub(crate) span: Span,
    /// The characters before the value: 1 for `"`, 3 for `r#"`.
    pub(crate) prefix_len: usize,
}

impl StringLiteral {
    pub(crate) fn new(token: &TokenTree) -> Option<Self> {
        let TokenTree::Literal(literal) = token else { return None };
        let text = literal.to_string();
        let (prefix, rest) = text.split_once('"')?;
        let value = match prefix.strip_prefix('r') {
            Some(hashes) => rest.strip_suffix(hashes)?.strip_suffix('"')?.to_owned(),
            None if prefix.is_empty() => unescape(rest.strip_suffix('"')?)?,
            None => return None,
        };
        Some(Self { value, span: literal.span(), prefix_len: prefix.len() + 1 })
    }
}

fn unescape(mut rest: &str) -> Option<String> {
    let mut value = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        value.push_str(plain);
        let code =
            |digits: &str| char::from_u32(u32::from_str_radix(&digits.replace('_', ""), 16).ok()?);
        let (kind, after) = escape.split_at_checked(1)?;
        let char;
        (char, rest) = match kind {
            "n" => (Some('\n'), after),
            "r" => (Some('\r'), after),
            "t" => (Some('\t'), after),
            "0" => (Some('\0'), after),
            "x" => (Some(code(after.get(..2)?)?), &after[2..]),
            "u" => {
                let (digits, after) = after.strip_prefix('{')?.split_once('}')?;
                (Some(code(digits)?), after)
            }
            "\n" | "\r" => (None, after.trim_start_matches([' ', '\t', '\n', '\r'])),
            _ => (kind.chars().next(), after),
        };
        value.extend(char);
    }
    Some(value + rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(literal: &str) -> Option<String> {
        StringLiteral::new(&TokenTree::Literal(literal.parse().unwrap())).map(|it| it.value)
    }

    #[test]
    fn literals_have_the_value_that_rust_gives_them() {
        assert_eq!(value(r#""a\n\t\\\"\'\x41\u{1_F600}\0é""#).unwrap(), "a\n\t\\\"'A\u{1F600}\0é");
        assert_eq!(value("\"a\\\n   b\"").unwrap(), "ab");
        assert_eq!(value(r###"r##"a"#\n"##"###).unwrap(), "a\"#\\n");
        for other in ["b\"a\"", "br\"a\"", "\"a\"c", "'\"'", "7"] {
            assert_eq!(value(other), None, "{other}");
        }
    }
}
