//! A statement that does not end with `;`.

use super::{Parsed, Parser};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*},
    source::Span,
    syntax::TokenKind,
};

impl Parser<'_> {
    /// Reports a statement that runs on. Fails if it looks like a method chain that lacks a `.`.
    pub(in crate::syntax) fn report_run_on(&mut self) -> Parsed<()> {
        let statement = self.recovery.statement.and_then(|first| self.indent(first));
        let is_link = self.previous.kind == TokenKind::CloseParen
            && self.at(TokenKind::Name)
            && statement.is_some()
            && self.indent(self.token.span) > statement
            && self.peek() == TokenKind::OpenParen;
        if !is_link {
            self.errors.report(self.missing_semicolon());
            self.recovery.missing_semicolon = Some(self.previous.span.after());
            return Ok(());
        }
        let span = self.token.span;
        self.fail(
            Diagnostic::error(
                UNEXPECTED_TOKEN,
                span,
                "expected `.` before this call, or `;` after the last",
            )
            .with_fix("to continue the chain, add `.`", span.before(), "."),
        )
    }

    fn missing_semicolon(&self) -> Diagnostic {
        let place = self.previous.span.after();
        let error = Diagnostic::error(MISSING_SEMICOLON, place, "missing `;`");
        let rest = &self.lexer.text[self.offset(place.start)..];
        if let Some(comment) = rest.strip_prefix(";;") {
            // In `a = 1;; b = 2;` a doubled `;` has swallowed a statement.
            let hides_code = comment.lines().next().is_some_and(|line| line.contains(';'));
            return error
                .with_note("`;;` starts a comment")
                .with_fix("add `;`", place, "; ")
                .certain_if(!hides_code);
        }
        // A `;` would turn the `//` of `a // b` from a doubtful comment into a certain one.
        let skipped = self.source(Span { start: place.end, end: self.token.span.start });
        let precedes_foreign_comment = skipped.trim_start().starts_with(['/', '#']);
        // `const a = 1` may lack a comma before `b = 2`, and `x:` have the `;` mistyped.
        let is_other_slip = (self.depth == 0 && self.at(TokenKind::Name))
            || self.source(self.previous.span).ends_with(':');
        error
            .with_fix("add `;` at the end", place, ";")
            .certain_if(!precedes_foreign_comment && !is_other_slip)
    }

    /// Goes on as if the `;` were there, provided that something new seems to start.
    #[cold]
    pub(in crate::syntax) fn recover_semicolon(&mut self) -> Parsed<()> {
        use TokenKind::*;
        let kind = self.token.kind;
        let starts_statement = kind.is_keyword() && !kind.is_specifier() && kind != Asm;
        let is_forgotten = match kind {
            OpenBrace | CloseParen | CloseBracket | Comma | Colon | Invalid => false,
            CloseBrace | End => !self.recovery.lost_the_end,
            _ => self.on_new_line() || (starts_statement && kind != Reserved),
        };
        if !is_forgotten {
            let error = self.expected("`;`");
            return self.fail(match kind {
                Comma => {
                    error.with_help("several values go in parentheses: `(int a, int b) = (1, 2);`")
                }
                Number | String if self.previous.kind == Name => {
                    error.with_help("put arguments in parentheses, or add the missing operator")
                }
                _ => error,
            });
        }
        self.report_run_on()
    }
}
