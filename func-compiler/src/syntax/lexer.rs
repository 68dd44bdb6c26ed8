//! Text to tokens: takes [lexemes](Lexeme) from logos, interns the words, and reads what a regular
//! expression cannot. Blanks and punctuation, which one byte tells, are not worth a call of logos.

use super::{Name, Names, Token, TokenKind, is_number, lexeme::Lexeme};
use crate::{
    checksum::{HASH_SEED, hash_bytes},
    limits::COMMENT_DEPTH,
    release::{Behaviour, Release},
    source::{SourceFile, Span},
};
use std::ops::ControlFlow::{self, Break, Continue};

/// A position in one text. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    /// The offset of the text among all texts.
    pub(super) base: u32,
    pub(super) position: usize,
    release: Release,
}

/// All the tokens of a file.
pub(crate) fn tokens(
    file: &SourceFile,
    release: Release,
    names: &mut Names,
) -> impl Iterator<Item = Token> {
    let mut lexer = Lexer::new(&file.text, file.start, release);
    std::iter::repeat_with(move || lexer.next(names))
        .take_while(|token| token.kind != TokenKind::End)
}

/// The end of a lexeme, less the CR of a CRLF. Any other CR is part of a word.
#[inline(always)]
fn without_line_end(bytes: &[u8], end: usize) -> usize {
    end - (bytes[end - 1] == b'\r' && (end == bytes.len() || bytes[end] == b'\n')) as usize
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, base: u32, release: Release) -> Self {
        let position = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        Self { text, base, position, release }
    }

    pub(super) fn next(&mut self, names: &mut Names) -> Token {
        let bytes = self.text.as_bytes();
        let mut at = self.position;
        while at < bytes.len() {
            let kind = match bytes[at] {
                b' ' | b'\t' | b'\n' => {
                    at += 1;
                    continue;
                }
                b';' if at + 1 < bytes.len() && bytes[at + 1] == b';' => {
                    at = self.line_end(at);
                    continue;
                }
                b';' => TokenKind::Semicolon,
                b',' => TokenKind::Comma,
                b'(' => TokenKind::OpenParen,
                b')' => TokenKind::CloseParen,
                b'[' => TokenKind::OpenBracket,
                b']' => TokenKind::CloseBracket,
                _ => match self.lexeme(at, names) {
                    Continue(end) => {
                        at = end;
                        continue;
                    }
                    Break(token) => return token,
                },
            };
            return self.token(kind, Name::NONE, at, at + 1);
        }
        self.token(TokenKind::End, Name::NONE, bytes.len(), bytes.len())
    }

    /// The token at `start`, or else the end of what is to be skipped there.
    #[inline(always)]
    fn lexeme(&mut self, start: usize, names: &mut Names) -> ControlFlow<Token, usize> {
        let bytes = self.text.as_bytes();
        let mut lexemes = logos::Lexer::<Lexeme>::new(bytes);
        lexemes.bump(start);
        let Some(Ok(lexeme)) = lexemes.next() else { unreachable!("every byte starts a lexeme") };
        let end = lexemes.span().end;
        Break(match lexeme {
            Lexeme::Word => match without_line_end(bytes, end) {
                trimmed if trimmed > start => self.word(start, trimmed, names),
                _ => return Continue(end),
            },
            Lexeme::String => self.token(TokenKind::String, Name::NONE, start, end),
            Lexeme::QuotedWord => self.quoted_word(start, end, names),
            Lexeme::TripleQuote => self.long_string(start),
            Lexeme::UnclosedQuote => self.token(
                TokenKind::UnclosedQuote,
                Name::NONE,
                start,
                without_line_end(bytes, end),
            ),
            Lexeme::CommentStart => match self.block_comment(start) {
                Ok(end) => return Continue(end),
                Err(error) => error,
            },
        })
    }

    #[inline(always)]
    fn token(&mut self, kind: TokenKind, name: Name, start: usize, end: usize) -> Token {
        self.position = end;
        let span = Span { start: self.base + start as u32, end: self.base + end as u32 };
        Token { kind, name, span }
    }

    /// The offset of the next LF, or of the end of the text.
    pub(super) fn line_end(&self, from: usize) -> usize {
        match self.text.split_at(from).1.find('\n') {
            Some(distance) => from + distance,
            None => self.text.len(),
        }
    }

    /// Skips a block comment, and returns the offset after it.
    fn block_comment(&mut self, start: usize) -> Result<usize, Token> {
        let bytes = self.text.as_bytes();
        let last = bytes.len() - 1;
        let (mut at, mut depth) = (start + 2, 1);
        let mut failure = (TokenKind::UnclosedComment, start);
        while at < last {
            match (bytes[at], bytes[at + 1]) {
                // A line comment hides the markers on the rest of its line.
                (b';', b';') => at = self.line_end(at),
                (b'-', b'}') if depth == 1 => return Ok(at + 2),
                (b'-', b'}') => (at, depth) = (at + 2, depth - 1),
                (b'{', b'-') if depth < COMMENT_DEPTH => (at, depth) = (at + 2, depth + 1),
                (b'{', b'-') if self.release.has(Behaviour::CommentDepthSaturates) => {
                    (at, depth) = (at + 2, COMMENT_DEPTH + 1);
                }
                (b'{', b'-') => {
                    failure = (TokenKind::DeepComment, at);
                    break;
                }
                _ => at += 1,
            }
        }
        let error = self.token(failure.0, Name::NONE, failure.1, failure.1 + 2);
        self.position = bytes.len();
        Err(error)
    }

    #[inline(always)]
    fn for_release(&self, kind: TokenKind) -> TokenKind {
        match kind {
            TokenKind::Try | TokenKind::Catch if self.release.has(Behaviour::NoTry) => {
                TokenKind::Name
            }
            _ => kind,
        }
    }

    /// The token for the given bytes, taken as one word.
    #[inline(always)]
    pub(super) fn word(&mut self, start: usize, end: usize, names: &mut Names) -> Token {
        let word = &self.text.as_bytes()[start..end];
        if matches!(word, [b'0'..=b'9' | b'-', ..]) && is_number(word) {
            return self.token(TokenKind::Number, Name::NONE, start, end);
        }
        let hash = hash_bytes(HASH_SEED, word);
        let (name, kind) = match names.probe(word, hash) {
            Some(known) => known,
            None => names.insert(&self.text[start..end], hash),
        };
        self.token(self.for_release(kind), name, start, end)
    }

    fn quoted_word(&mut self, start: usize, end: usize, names: &mut Names) -> Token {
        let last = self.text.as_bytes()[end - 1];
        let close = if last == b'`' { end - 1 } else { end - 2 };
        let Token { mut kind, mut name, .. } = self.word(start + 1, close, names);
        // With a letter after the backtick, the official compiler forgets the word, and uses a name
        // that depends on the letter alone.
        if last != b'`' && kind.is_name() {
            (name, kind) = (names.intern(&format!("SYM#{last}")), TokenKind::Name);
        }
        self.token(kind, name, start, end)
    }

    fn long_string(&mut self, start: usize) -> Token {
        if self.release.has(Behaviour::NoTripleQuotes) {
            return self.token(TokenKind::String, Name::NONE, start, start + 2);
        }
        let Some(length) = self.text[start + 3..].find("\"\"\"") else {
            let error = self.token(TokenKind::UnclosedQuote, Name::NONE, start, start + 3);
            self.position = self.text.len();
            return error;
        };
        let end = start + length + 6;
        let has_suffix = self.text.as_bytes().get(end).is_some_and(u8::is_ascii_alphabetic);
        self.token(TokenKind::LongString, Name::NONE, start, end + usize::from(has_suffix))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<&str> {
        let (mut lexer, mut names) = (Lexer::new(text, 0, Release::LATEST), Names::default());
        let tokens = std::iter::repeat_with(|| lexer.next(&mut names));
        let tokens = tokens.take_while(|token| token.kind != TokenKind::End);
        tokens.map(|token| &text[token.span.start as usize..token.span.end as usize]).collect()
    }

    #[test]
    fn words_end_only_at_blanks_and_punctuation() {
        assert_eq!(words("a+1 {return x{-c"), ["a+1", "{return", "x{-c"]);
        assert_eq!(words("s~load(8).f()"), ["s", "~load", "(", "8", ")", ".f", "(", ")"]);
        assert_eq!(words("a..f 1;}"), ["a", ".", ".f", "1", ";", "}"]);
    }

    #[test]
    fn a_carriage_return_is_blank_only_at_the_end_of_a_line() {
        assert_eq!(words("\u{feff}a\r\nb\rc d\r"), ["a", "b\rc", "d"]);
    }

    #[test]
    fn comments_nest_and_hide_their_markers() {
        assert_eq!(words("a {- {--} ;; -}\n -}b ;; c"), ["a", "b"]);
    }

    #[test]
    fn strings_take_one_letter() {
        assert_eq!(
            words(r#""a\"uu """x"y"""s `a b`"#),
            [r#""a\"u"#, "u", r#""""x"y"""s"#, "`a b`"]
        );
    }
}
