//! Expressions that break off, or lack parentheses.

use super::{Parsed, Parser, Reported};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*},
    syntax::{NodeId, TokenKind, Word},
};

impl Parser<'_> {
    /// Explains what directly follows a type keyword, if it is a failed attempt at a name.
    pub(in crate::syntax) fn check_declared_name(&mut self) -> Parsed<()> {
        if self.at(TokenKind::Underscore) {
            let span = self.previous.span.to(self.token.span);
            let error = Diagnostic::error(UNEXPECTED_TOKEN, span, "`_` cannot be given a type");
            self.fail(error.with_certain_fix("write `_` alone", span, "_"))
        } else if self.token.kind.is_keyword() && !self.on_new_line() {
            self.fail(self.expected("a name").with_help("choose another name for the variable"))
        } else {
            Ok(())
        }
    }

    #[cold]
    pub(in crate::syntax) fn not_a_primary(&mut self) -> Parsed<NodeId> {
        let (before, span) = (self.previous, self.token.span);
        if let Some(error) = self.foreign_field(before) {
            return self.fail(error);
        }
        let error = match (before.kind, self.token.kind) {
            (TokenKind::MethodName, _) => self
                .expected("the method's arguments")
                .with_note("FunC has no fields, and a method is always called")
                .with_fix("call it", before.span.after(), "()"),
            (_, TokenKind::Minus | TokenKind::Tilde) => {
                let (before, operator) = (self.source(before.span), self.source(span));
                let message = format!("prefix `{operator}` cannot follow `{before}` directly");
                Diagnostic::error(MISSING_PARENTHESES, span, message)
                    .with_help(format!("add parentheses: `{before} ({operator} x)`"))
            }
            _ => self.expected("an expression"),
        };
        self.fail(error)
    }

    #[cold]
    pub(in crate::syntax) fn chained_comparison(&mut self, first: Word) -> Parsed<NodeId> {
        let message = "two comparisons in a row need parentheses";
        self.errors.report(
            Diagnostic::error(MISSING_PARENTHESES, self.token.span, message)
                .with_related(first.span, "the first comparison")
                .with_note("`&`, `|` and `^` bind tighter than comparisons")
                .with_help("put each comparison in parentheses: `(a == 1) & (b == 2)`"),
        );
        Err(Reported)
    }
}
