//! Comments as other languages write them, and the code that only looks like one.

use super::{Parser, foreign::foreign};
use crate::{
    diagnostic::Audience,
    syntax::{Token, TokenKind},
};

/// What some editors show as the end of a line, although FunC's comments run on past it.
const FALSE_LINE_ENDS: [char; 4] = ['\r', '\u{85}', '\u{2028}', '\u{2029}'];

impl Parser<'_> {
    /// Reports a word that starts with `//`, `/*` or `#`, and skips the comment if it starts one.
    pub(in crate::syntax) fn skip_foreign_comment(&mut self, token: Token) -> bool {
        let (word, start) = (self.source(token.span), self.offset(token.span.start));
        if word.starts_with("/*") {
            let end = self.lexer.text[start + 2..].find("*/").map(|length| start + length + 4);
            let error = foreign(token.span.part(0..2), "FunC has no `/* */` comments");
            self.errors.report(error.with_help("write `{- comment -}`, or `;;` for one line"));
            match end {
                Some(end) => self.lexer.position = end,
                None => self.drop_the_rest(),
            }
        } else if word.starts_with("//") || word == "#" {
            self.skip_line_comment(Token { span: token.span.part(0..word.len().min(2)), ..token });
        } else {
            return false;
        }
        true
    }

    fn skip_line_comment(&mut self, opener: Token) {
        let (text, span) = (self.lexer.text, opener.span);
        let (start, end) = (self.offset(span.start), self.lexer.line_end(self.offset(span.start)));
        let (written, rest) = (self.source(span), text[self.offset(span.end)..end].trim());
        let last = self.recovery.foreign_comment_end;
        let continues_run = last.is_some_and(|it| it <= start && text[it..start].trim().is_empty());
        let may_be_operator =
            (self.token.kind.ends_operand() || self.at(TokenKind::Invalid)) && !self.is_prose(rest);
        if may_be_operator && written == "//" && rest.contains(';') && !continues_run {
            return self.report_floor_division(opener);
        }
        // For a person, one error does for a run of such lines.
        if !continues_run || self.errors.audience == Audience::Fixer {
            let is_directive = written == "#"
                && ["include", "pragma", "define"].iter().any(|it| rest.starts_with(it));
            let is_certain = !may_be_operator && !is_directive && !rest.contains(FALSE_LINE_ENDS);
            // `;;;` is a comment from its first character.
            let replacement = if text[..start].ends_with(';') { " ;;" } else { ";;" };
            let mut error = foreign(span, format!("FunC has no `{written}` comments"))
                .with_fix("a comment starts with `;;`", span, replacement)
                .certain_if(is_certain);
            if may_be_operator && written == "//" {
                error = error.with_note("if a division is meant, write `/`, which rounds down");
            }
            self.errors.report(error);
        }
        self.lexer.position = end;
        self.recovery.foreign_comment_end = Some(end);
    }

    /// Whether a line starts as no expression can: with two plain words, of which the first is no
    /// name in the program.
    fn is_prose(&self, line: &str) -> bool {
        let words = Vec::from_iter(line.split_whitespace().take(2));
        let is_plain = |word: &&str| word.chars().all(char::is_alphabetic);
        words.len() == 2
            && words.iter().all(is_plain)
            && !self.is_declared(words[0])
            && !line.contains(';')
    }

    /// Python's `a // b` and `a //= b`. The rest of the line is read as code.
    fn report_floor_division(&mut self, opener: Token) {
        let span = opener.span;
        self.errors.report(
            foreign(span, "FunC has no `//`, neither to divide nor for comments")
                .with_note("a comment starts with `;;`")
                .with_fix("to divide and round down, write `/`", span, "/"),
        );
        self.recovery.pieces.push(Token { kind: TokenKind::Invalid, ..opener });
        self.lexer.position = self.offset(span.end);
    }

    /// Reports and skips a comment that starts with only one `;`.
    pub(in crate::syntax) fn skip_short_comment(&mut self, semicolon: Token) -> bool {
        use TokenKind::*;
        let (before, span) = (self.token, semicolon.span);
        let stands_alone = matches!(before.kind, Semicolon | OpenBrace | CloseBrace)
            && (before.span.end < span.start || before.span.start == before.span.end);
        if !stands_alone {
            return false;
        }
        let next = self.upcoming().next();
        let is_prose = next.is_some_and(|word| {
            self.is_undeclared(word) && !self.source(span.to(word.span)).contains('\n')
        });
        if is_prose {
            let error = foreign(span, "one `;` does not start a comment");
            self.errors.report(error.with_fix("a comment starts with `;;`", span, ";;"));
            self.lexer.position = self.lexer.line_end(self.lexer.position);
        }
        is_prose
    }
}
