//! Text to tokens.
//!
//! The loops index bytes rather than use iterators, which are slow in unoptimised builds.

use super::{Name, Names, Token, TokenKind, is_number};
use crate::{
    hashing::{HASH_SEED, hash_step},
    limits::COMMENT_DEPTH,
    release::{Behaviour, Release},
    source::Span,
};

/// A position in one text. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    /// The offset of the text among all texts.
    pub(super) base: u32,
    pub(super) position: usize,
    release: Release,
}

/// The bytes that may end a word. A CR does so only at the end of its line.
static ENDS_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut enders: &[u8] = b" \t\n\r;,()[].~";
    while let [byte, rest @ ..] = enders {
        table[*byte as usize] = true;
        enders = rest;
    }
    table
};

#[inline(always)]
fn is_line_end(bytes: &[u8], at: usize) -> bool {
    at == bytes.len() || bytes[at] == b'\n'
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str, base: u32, release: Release) -> Self {
        let position = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        Self { text, base, position, release }
    }

    pub(super) fn next(&mut self, names: &mut Names) -> Token {
        let bytes = self.text.as_bytes();
        let length = bytes.len();
        let mut at = self.position;
        while at < length {
            let kind = match bytes[at] {
                b' ' | b'\t' | b'\n' => {
                    at += 1;
                    continue;
                }
                b'\r' if is_line_end(bytes, at + 1) => {
                    at += 1;
                    continue;
                }
                b';' if at + 1 < length && bytes[at + 1] == b';' => {
                    at = self.line_end(at);
                    continue;
                }
                b'{' if at + 1 < length && bytes[at + 1] == b'-' => match self.block_comment(at) {
                    Ok(end) => {
                        at = end;
                        continue;
                    }
                    Err(error) => return error,
                },
                b';' => TokenKind::Semicolon,
                b',' => TokenKind::Comma,
                b'(' => TokenKind::OpenParen,
                b')' => TokenKind::CloseParen,
                b'[' => TokenKind::OpenBracket,
                b']' => TokenKind::CloseBracket,
                b'"' => return self.string(at),
                b'`' => return self.quoted_word(at, names),
                _ => return self.word(at, names),
            };
            return self.token(kind, Name::NONE, at, at + 1);
        }
        self.token(TokenKind::End, Name::NONE, length, length)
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
    fn word(&mut self, start: usize, names: &mut Names) -> Token {
        let bytes = self.text.as_bytes();
        let length = bytes.len();
        let first = bytes[start];
        let mut hash = hash_step(HASH_SEED, first);
        let mut end = start + 1;
        while end < length {
            let byte = bytes[end];
            if ENDS_WORD[byte as usize] && (byte != b'\r' || is_line_end(bytes, end + 1)) {
                break;
            }
            hash = hash_step(hash, byte);
            end += 1;
        }
        let word = &bytes[start..end];
        if matches!(first, b'0'..=b'9' | b'-') && is_number(word) {
            return self.token(TokenKind::Number, Name::NONE, start, end);
        }
        let (name, kind) = match names.probe(word, hash) {
            Some(known) => known,
            None => names.insert(&self.text[start..end], hash),
        };
        self.token(self.for_release(kind), name, start, end)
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
    pub(super) fn classify(&mut self, start: usize, end: usize, names: &mut Names) -> Token {
        let word = &self.text[start..end];
        if is_number(word.as_bytes()) {
            return self.token(TokenKind::Number, Name::NONE, start, end);
        }
        let (name, kind) = names.intern_word(word);
        self.token(self.for_release(kind), name, start, end)
    }

    fn quoted_word(&mut self, start: usize, names: &mut Names) -> Token {
        let close = match self.closing(start, b'`') {
            Ok(close) => close,
            Err(error) => return error,
        };
        let Token { mut kind, mut name, .. } = self.classify(start + 1, close, names);
        let end = self.after_suffix(close + 1);
        // A letter after the backtick replaces the name by one that depends on the letter alone.
        if end > close + 1 && kind.is_name() {
            name = names.intern(&format!("SYM#{}", self.text.as_bytes()[close + 1]));
            kind = TokenKind::Name;
        }
        self.token(kind, name, start, end)
    }

    fn string(&mut self, start: usize) -> Token {
        if let [b'"', b'"', b'"', ..] = &self.text.as_bytes()[start..]
            && !self.release.has(Behaviour::NoTripleQuotes)
        {
            let Some(length) = self.text[start + 3..].find("\"\"\"") else {
                let error = self.token(TokenKind::UnclosedQuote, Name::NONE, start, start + 3);
                self.position = self.text.len();
                return error;
            };
            let end = self.after_suffix(start + length + 6);
            return self.token(TokenKind::LongString, Name::NONE, start, end);
        }
        match self.closing(start, b'"') {
            Ok(close) => {
                self.token(TokenKind::String, Name::NONE, start, self.after_suffix(close + 1))
            }
            Err(error) => error,
        }
    }

    /// The offset of the quote that closes the one at `start`, on the same line.
    fn closing(&mut self, start: usize, quote: u8) -> Result<usize, Token> {
        let bytes = self.text.as_bytes();
        let mut at = start + 1;
        while !is_line_end(bytes, at) {
            if bytes[at] == quote {
                return Ok(at);
            }
            at += 1;
        }
        let end = if bytes[at - 1] == b'\r' { at - 1 } else { at };
        Err(self.token(TokenKind::UnclosedQuote, Name::NONE, start, end))
    }

    fn after_suffix(&self, at: usize) -> usize {
        let bytes = self.text.as_bytes();
        at + (at < bytes.len() && bytes[at].is_ascii_alphabetic()) as usize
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
