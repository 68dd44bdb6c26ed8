//! Missing braces, and what the indentation says about where they belong.

use super::{LOOKAHEAD, Parsed, Parser};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*},
    source::Span,
    syntax::TokenKind,
};

impl Parser<'_> {
    /// How many blanks start the line that holds `position`, unless that line is very long.
    fn line_indent(&self, position: u32) -> Option<usize> {
        let before = &self.lexer.text[..self.offset(position)];
        let length = before.bytes().rev().take(LOOKAHEAD).take_while(|&it| it != b'\n').count();
        let line = before.get(before.len() - length..).filter(|_| length < LOOKAHEAD)?;
        Some(line.len() - line.trim_start().len())
    }

    /// Whether the lines after `position` are indented, and end with a `}` that lines up with it.
    pub(in crate::syntax) fn lacks_opening_brace(&self, position: u32) -> bool {
        let Some(indent) = self.hindsight.and_then(|_| self.line_indent(position)) else {
            return false;
        };
        let mut lines = self.lexer.text[self.offset(position)..].lines().take(LOOKAHEAD);
        let is_blank = |line: &str| line.trim().is_empty() || line.trim().starts_with(";;");
        let depth = |line: &str| line.len() - line.trim_start().len();
        lines.next().is_some_and(is_blank)
            && lines
                .find(|line| !is_blank(line) && depth(line) <= indent)
                .is_some_and(|line| depth(line) == indent && line[indent..].starts_with('}'))
    }

    /// Whether the parentheses that start here are a whole condition, with its `{` left out.
    pub(in crate::syntax) fn at_condition_without_brace(&mut self) -> bool {
        if !self.at(TokenKind::OpenParen) {
            return false;
        }
        let (mut depth, mut tokens) = (1, self.upcoming());
        let closer = tokens.find(|token| {
            depth += i32::from(token.kind == TokenKind::OpenParen);
            depth -= i32::from(token.kind == TokenKind::CloseParen);
            depth == 0
        });
        let next = tokens.next().map(|token| token.kind);
        drop(tokens);
        matches!(next, Some(TokenKind::Name | TokenKind::OpenParen | TokenKind::OpenBracket))
            && closer.is_some_and(|closer| self.lacks_opening_brace(closer.span.end))
    }

    /// Handles a block that does not start with `{`. Gives where that belongs if only it is
    /// missing, or else reads one statement as the body.
    #[cold]
    pub(in crate::syntax) fn body_without_brace(&mut self) -> Parsed<Option<Span>> {
        let (place, first) = (self.previous.span.after(), self.token);
        if self.lacks_opening_brace(place.start) {
            let error = Diagnostic::error(MISSING_BRACES, place, "missing `{`");
            self.errors.report(error.with_fix("open the block", place, " {"));
            return Ok(Some(place));
        }
        if !first.kind.is_keyword() && !first.kind.is_name() {
            return self.unexpected("`{`");
        }
        let errors = self.errors.count();
        self.statement();
        if self.errors.count() == errors {
            self.report_missing_braces(first.span.to(self.previous.span));
        }
        Ok(None)
    }

    pub(in crate::syntax) fn report_missing_braces(&mut self, body: Span) {
        let error = Diagnostic::error(MISSING_BRACES, body, "a body must be in braces");
        let braced = format!("{{ {} }}", self.source(body));
        self.errors.report(error.with_fix("add the braces", body, braced));
    }

    /// Whether the current `}` can close the block that starts at `opener`.
    pub(in crate::syntax) fn brace_closes(&mut self, opener: Span) -> bool {
        if self.recovery.misaligned.is_none()
            && let Some(closing) = self.indent(self.token.span)
            && let Some(opening) = self.line_indent(opener.start)
            && closing < opening
        {
            self.recovery.misaligned = Some((opener, self.token.span));
        }
        // `} until` and `} catch` can only end the block that waits for them.
        let awaited = self.recovery.awaited;
        !awaited.is_some_and(|(keyword, depth)| self.depth > depth && self.peek() == keyword)
    }

    #[cold]
    pub(in crate::syntax) fn report_unclosed_block(&mut self, opener: Span) {
        let place = Some(self.token.span);
        // Enclosing blocks that end here too have nothing to add.
        if std::mem::replace(&mut self.recovery.last_unclosed, place) == place
            || self.recovery.lost_the_end
        {
            return self.errors.count_silently();
        }
        let misaligned = self.recovery.misaligned.take();
        let culprit = misaligned.map_or(opener, |(opener, _)| opener);
        let mut error = Diagnostic::error(UNCLOSED_BRACE, culprit, "this `{` is never closed");
        if let Some((_, closer)) = misaligned {
            error = error.with_related(closer, "by its indentation, this closes an outer block");
        } else if self.recovery.left_function {
            error = error.with_related(self.token.span, "the next declaration starts here");
        }
        self.errors.report(error.with_help("add the missing `}`"));
    }
}
