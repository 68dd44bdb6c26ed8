//! FunC comments as rustdoc. They stay text: no links, HTML, headings or doctests come of them.

use proc_macro2::TokenStream;
use quote::quote;

/// One `#[doc]` attribute for each line of Markdown.
pub(super) fn attributes(markdown: &str) -> TokenStream {
    let lines = markdown.trim().lines().map(|line| format!(" {line}").trim_end().to_owned());
    quote!(#(#[doc = #lines])*)
}

/// Markdown that shows `text` as it is, but for `code spans`.
pub(super) fn prose(text: &str) -> String {
    let mut markdown = String::new();
    for line in text.lines().map(printable) {
        let line = line.trim();
        let marker = line.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_item = match line.len() - marker.len() {
            0 => marker.starts_with(['-', '+', '*', '=', '@']),
            _ => {
                marker.starts_with(". ") || marker.starts_with(") ") || matches!(marker, "." | ")")
            }
        };
        if is_item {
            // A paragraph of its own keeps the layout, without the rules of Markdown's lists.
            let number = &line[..line.len() - marker.len()];
            markdown += &format!("\n{number}\\{}{}\n", &marker[..1], inline(&marker[1..]));
        } else {
            markdown += &(inline(line) + "\n");
        }
    }
    markdown
}

/// A code span.
pub(super) fn code(text: &str) -> String {
    format!("`{}`", printable(text).replace('`', "'"))
}

/// Drops what rustc refuses in a doc comment, or what could disguise the code around it.
fn printable(text: &str) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(is_hidden, " ")
}

fn inline(line: &str) -> String {
    if !line.matches('`').count().is_multiple_of(2) || line.contains("``") {
        return escape(line);
    }
    let piece = |(index, piece): (usize, &str)| {
        if index.is_multiple_of(2) { escape(piece) } else { code(piece) }
    };
    line.split('`').enumerate().map(piece).collect()
}

fn escape(text: &str) -> String {
    let word = |word: &str| {
        // rustdoc warns of a URL in plain text.
        if word.contains("://") {
            return format!(" {} ", code(word));
        }
        let mut escaped = String::new();
        for (at, char) in word.char_indices() {
            let within_name = || {
                word[..at].ends_with(char::is_alphanumeric)
                    && word[at + 1..].starts_with(char::is_alphanumeric)
            };
            if "\\`*[]<>#~|&".contains(char) || char == '_' && !within_name() {
                escaped.push('\\');
            }
            escaped.push(char);
        }
        escaped
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_stay_text() {
        for (comment, markdown) in [
            ("The `get_a` of get_b, in coins.", "The `get_a` of get_b, in coins.\n"),
            ("```\n    panic!()\n~~~", "\\`\\`\\`\npanic!()\n\\~\\~\\~\n"),
            ("# [x] <b> _a_ `", "\\# \\[x\\] \\<b\\> \\_a\\_ \\`\n"),
            ("list:\n- a\n12. b\n1.5", "list:\n\n\\- a\n\n12\\. b\n1.5\n"),
            ("a\tb\u{202e}c\rd", "a b c d\n"),
            ("see http://a/b_", "see  `http://a/b_` \n"),
        ] {
            assert_eq!(prose(comment), markdown);
        }
    }
}
