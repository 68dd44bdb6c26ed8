//! Damage from copying and pasting: characters that only look right, and HTML's `&gt;`.

use super::{Parser, is_hyphenated};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*, wording::shown},
    source::Span,
    syntax::{Token, TokenKind, describe_look_alikes, is_number, look_alike, skeleton},
};
use std::ops::Range;

const ENTITIES: &[(&str, &str)] =
    &[("&gt;", ">"), ("&lt;", "<"), ("&quot;", "\""), ("&#34;", "\""), ("&amp;", "&")];

/// How far along a line the end of a string or of a run of entities is looked for.
const LONGEST_STRETCH: usize = 200;

/// The error for look-alikes in `text`, which stands at `span`.
pub(crate) fn look_alike_error(text: &str, span: Span, replacement: String) -> Diagnostic {
    let message = format!("`{}` is not what it seems: {}", shown(text), describe_look_alikes(text));
    let advice = format!("write `{}`", shown(replacement.trim()));
    Diagnostic::error(LOOK_ALIKE_CHARACTER, span, message).with_certain_fix(
        advice,
        span,
        replacement,
    )
}

impl<'a> Parser<'a> {
    /// Reports an undeclared word that has such damage, and queues the tokens that were meant.
    pub(super) fn mend_pasted(&mut self, token: Token) -> bool {
        let word = self.source(token.span);
        if word.is_ascii() {
            return word.contains('&') && self.mend_entities(token);
        }
        let is_mark =
            |ascii: &str| !ascii.starts_with(|it: char| it.is_alphanumeric() || it == '_');
        let mark = word.char_indices().find(|&(_, it)| look_alike(it).is_some_and(is_mark));
        match mark {
            Some((at, character)) if !self.is_declared(&skeleton(word)) => {
                self.mend_mark(token, at, character)
            }
            _ => self.mend_letters(token),
        }
    }

    /// A name, keyword or number with a letter from another alphabet.
    fn mend_letters(&mut self, token: Token) -> bool {
        let word = self.source(token.span);
        let meant = skeleton(word);
        if meant == word {
            return false;
        }
        let kind = TokenKind::of_word(meant.as_bytes());
        let is_declared = |text: &str| self.is_declared(text);
        let kind = match kind {
            _ if is_number(meant.as_bytes()) => TokenKind::Invalid,
            // A word that is wholly in another alphabet may resemble a Latin one by chance.
            TokenKind::Name if !is_declared(&meant) => return false,
            TokenKind::MethodName if !is_declared(&meant) && !is_declared(&meant[1..]) => {
                return false;
            }
            kind => kind,
        };
        self.recovery.pieces.push(Token { kind, name: self.names.intern(&meant), ..token });
        self.errors.report(look_alike_error(word, token.span, meant));
        true
    }

    /// A look-alike of an operator or of punctuation, `at` bytes into a word.
    fn mend_mark(&mut self, token: Token, at: usize, character: char) -> bool {
        let start = self.offset(token.span.start) + at;
        let text = self.lexer.text;
        let mut end = start + character.len_utf8();
        let mut meant = skeleton(&text[start..end]);
        let mut kind = TokenKind::of_word(meant.as_bytes());
        // With spaces around it, the dash of `max–fee` would cut a name in two.
        let word = skeleton(self.source(token.span));
        let mut is_certain =
            word == meant || (!is_hyphenated(&word) && self.name_resembling(&word).is_none());
        // `1·5` may have a decimal point, and `10ˆ9` be a power.
        is_certain &=
            meant != "^" && !(character == '·' && text[end..].starts_with(char::is_numeric));
        if meant == "\"" || meant == "'" {
            let closer = self.closing_quote(end, &meant);
            // `‘a’` may be a character's code, and a lone `«` a shift.
            is_certain = closer.is_some() && meant == "\"";
            let closer = closer.unwrap_or(end..end);
            // Only the quotes are replaced: what lies between them is data.
            (meant, kind) = (format!("\"{}\"", &text[end..closer.start]), TokenKind::Invalid);
            end = closer.end;
        } else if kind.is_operator() && text[end..].starts_with('=') {
            (meant, end) = (meant + "=", end + 1);
            kind = TokenKind::of_word(meant.as_bytes());
        }
        let follows_operand = at > 0 || self.token.kind.ends_operand();
        let is_method = meant == "~" && !text[end..].starts_with(' ');
        let is_sign = meant == "-" && !follows_operand && text[end..].starts_with(char::is_numeric);
        let needs_spaces = kind.is_operator() || matches!(&*meant, "->" | "{" | "}" | "?" | ":");
        let replacement = if kind.is_name() || is_method || is_sign {
            // It is part of a longer token, which is beyond mending here.
            kind = TokenKind::Invalid;
            meant.clone()
        } else if needs_spaces {
            let pad = |is_blank: bool| if is_blank { "" } else { " " };
            let (before, after) = (&text[..start], &text[end..]);
            let left = pad(before.ends_with(|it: char| it.is_whitespace() || it == '('));
            format!("{left}{meant}{}", pad(after.starts_with(char::is_whitespace)))
        } else {
            meant.clone()
        };
        let span = token.span.part(at..at + end - start);
        self.errors
            .report(look_alike_error(&text[start..end], span, replacement).certain_if(is_certain));
        self.recovery.pieces.push(Token { kind, name: self.names.intern(&meant), span });
        if at > 0 {
            let before = self.lexer.word(start - at, start, self.names);
            self.recovery.pieces.push(before);
        }
        self.lexer.position = end;
        true
    }

    /// The `quote`, or look-alike of it, that ends the string before `from`, if it is on this line.
    fn closing_quote(&self, from: usize, quote: &str) -> Option<Range<usize>> {
        let mut line = self.stretch(from, |it| it != '\n').char_indices();
        let (at, closer) =
            line.find(|&(_, it)| quote.starts_with(it) || look_alike(it) == Some(quote))?;
        Some(from + at..from + at + closer.len_utf8())
    }

    fn stretch(&self, from: usize, accepts: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.lexer.text[from..];
        let length = rest.chars().take(LONGEST_STRETCH).take_while(|&it| accepts(it));
        &rest[..length.map(char::len_utf8).sum()]
    }

    /// `&gt;` and its kin. The `;` ends a word, so this looks past it, up to the next blank.
    fn mend_entities(&mut self, token: Token) -> bool {
        let (word, start) = (self.source(token.span), self.offset(token.span.start));
        let stretch = self.stretch(start, |it| !it.is_whitespace());
        if !ENTITIES.iter().any(|(it, _)| stretch.find(it).is_some_and(|at| at < word.len())) {
            return false;
        }
        let last = ENTITIES.iter().filter_map(|(it, _)| Some(stretch.rfind(it)? + it.len())).max();
        let mut end = last.unwrap_or_default();
        end += usize::from(stretch[end..].starts_with('='));
        let written = &stretch[..end];
        let meant = ENTITIES.iter().fold(written.to_owned(), |text, (it, by)| text.replace(it, by));
        let span = token.span.part(0..end);
        let message = format!("`{}` is HTML for `{}`", shown(written), shown(&meant));
        let error = Diagnostic::error(FOREIGN_SYNTAX, span, message)
            .with_note("the code seems to have been copied from the source of a web page");
        // With a variable `lt`, the end of `x = mask &lt;` may only lack a space.
        let ends_line = self.stretch(start + end, |it| it != '\n').trim().is_empty();
        let is_certain = !(ends_line && self.is_declared(written.trim_matches(['&', ';'])));
        self.errors
            .report(error.with_fix("write it plainly", span, &*meant).certain_if(is_certain));
        let kind = TokenKind::of_word(meant.as_bytes());
        let kind = if kind.is_name() { TokenKind::Invalid } else { kind };
        self.recovery.pieces.push(Token { kind, name: self.names.intern(&meant), span });
        self.lexer.position = start + end;
        true
    }
}
