//! Strings and comments that never end.

use super::Parser;
use crate::{
    diagnostic::{Diagnostic, codes::reading::*},
    limits::COMMENT_DEPTH,
    syntax::TokenKind,
};

impl Parser<'_> {
    #[cold]
    pub(in crate::syntax) fn lexical_error(&mut self) {
        let span = self.token.span;
        let error = match (self.token.kind, self.source(span).as_bytes()) {
            (TokenKind::DeepComment, _) => {
                let message = format!("block comments nest more than {COMMENT_DEPTH} deep");
                Diagnostic::error(NESTING_TOO_DEEP, span, message)
            }
            (TokenKind::UnclosedComment, _) => {
                Diagnostic::error(UNCLOSED_COMMENT, span, "this comment is never closed")
                    .with_help("end it with `-}`")
                    .with_note("block comments nest, and `;;` hides a `-}` later on its line")
            }
            (_, [b'`', ..]) => {
                Diagnostic::error(UNCLOSED_QUOTE, span, "this backtick is not closed on its line")
            }
            (_, b"\"\"\"") => {
                Diagnostic::error(UNCLOSED_QUOTE, span, "this string is never closed")
                    .with_help("end it with `\"\"\"`")
            }
            _ => Diagnostic::error(UNCLOSED_QUOTE, span, "this string is not closed on its line")
                .with_note("strings have no escapes; one in `\"\"\"` may hold quotes and lines"),
        };
        self.errors.report(error);
        self.recovery.lost_the_end |= self.lexer.position == self.lexer.text.len();
        self.token.kind = TokenKind::Invalid;
    }
}
