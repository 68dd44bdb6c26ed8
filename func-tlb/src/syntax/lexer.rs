//! Tokens, each with the comments that belong to it.

use std::ops::Range;

/// The symbols of more than one character, each before any that it starts with.
const LONG_SYMBOLS: [&str; 5] = ["#<=", "#<", "##", "<=", ">="];

pub(super) struct Token {
    /// It is empty for the last token, which marks the end.
    pub(super) range: Range<usize>,
    /// The comments on the lines directly above, or before it on its line.
    pub(super) above: String,
    /// The comments after it on its line.
    pub(super) after: String,
}

pub(super) fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Any character that starts nothing else is a token by itself, and so is an unclosed `/*`.
pub(super) fn tokens(text: &str) -> Vec<Token> {
    let (mut tokens, mut above) = (Vec::<Token>::new(), String::new());
    let (mut at, mut is_on_token_line) = (0, false);
    let last_close = text.rfind("*/");
    loop {
        let rest = text[at..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let start = text.len() - rest.len();
        let line_breaks = text[at..start].matches('\n').count();
        is_on_token_line &= line_breaks == 0;
        if line_breaks > 1 {
            above.clear();
        }
        if let Some((comment, len)) = comment(rest, last_close >= Some(start + 2)) {
            let owner = tokens.last_mut().filter(|_| is_on_token_line);
            let owner = owner.map_or(&mut above, |token| &mut token.after);
            for line in comment.lines() {
                *owner += line.trim_start_matches([' ', '\t', '/', '*']).trim_end();
                owner.push('\n');
            }
            at = start + len;
            continue;
        }
        at = start + token_len(rest);
        tokens.push(Token {
            range: start..at,
            above: std::mem::take(&mut above),
            after: "".into(),
        });
        is_on_token_line = true;
        if rest.is_empty() {
            return tokens;
        }
    }
}

/// The words and the length of the comment that `rest` starts with.
fn comment(rest: &str, is_closed_later: bool) -> Option<(&str, usize)> {
    if rest.starts_with("//") {
        let len = rest.find(['\n', '\r']).unwrap_or(rest.len());
        return Some((&rest[..len], len));
    }
    let (words, _) = rest.strip_prefix("/*").filter(|_| is_closed_later)?.split_once("*/")?;
    Some((words, words.len() + 4))
}

fn token_len(rest: &str) -> usize {
    let Some(first) = rest.chars().next() else { return 0 };
    if let Some(symbol) = LONG_SYMBOLS.iter().chain(&["/*"]).find(|it| rest.starts_with(**it)) {
        symbol.len()
    } else if is_word_character(first) || matches!(first, '#' | '$') {
        rest.len() - rest[1..].trim_start_matches(is_word_character).len()
    } else {
        first.len_utf8()
    }
}
