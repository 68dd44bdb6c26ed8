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
    use pulldown_cmark::{BrokenLink, Event, Options, Parser, Tag, TagEnd};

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

    /// What a reader sees, read by the parser that rustdoc uses. Anything but text is a failure.
    fn shown(markdown: &str) -> String {
        let extensions = Options::ENABLE_TABLES
            | Options::ENABLE_FOOTNOTES
            | Options::ENABLE_STRIKETHROUGH
            | Options::ENABLE_TASKLISTS;
        // rustdoc takes any `[name]` for a link, and warns if it leads nowhere.
        let link = |_: BrokenLink<'_>| Some(("".into(), "".into()));
        let text = |event| match event {
            Event::Text(text) if !text.contains("://") => text.to_string(),
            Event::Code(text) => text.to_string(),
            Event::Start(Tag::Paragraph) | Event::End(TagEnd::Paragraph) => String::new(),
            Event::SoftBreak | Event::HardBreak => String::new(),
            other => panic!("{other:?} in {markdown:?}"),
        };
        Parser::new_with_broken_link_callback(markdown, extensions, Some(link)).map(text).collect()
    }

    #[test]
    fn no_comment_becomes_markup() {
        let pieces = "\n|\n|\n\n| | |    |\t|\r|`|``|```|~~~|\\|*|_|__|-|---|===|+|#|>|<|<b>|<!--|[|]|(|)|\
                      ![|[^1]|[x]|: |&amp;|1|.|a|é|\u{a0}|\u{2028}|http://|'";
        let pieces: Vec<_> = pieces.split('|').chain(["|", "|-|"]).collect();
        // Spacing may change, and so may backticks that could not stay what they are.
        let letters =
            |text: &str| text.replace(|c: char| c.is_whitespace() || "`'".contains(c), "");
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let piece = |_| pieces[random.usize(..pieces.len())];
            let comment: String = (0..8).map(piece).collect();
            assert_eq!(letters(&shown(&prose(&comment))), letters(&comment), "{comment:?}");
            assert_eq!(
                letters(&shown(&code(&format!("a{comment}")))),
                format!("a{}", letters(&comment))
            );
        }
    }
}
