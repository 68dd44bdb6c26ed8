//! Looks at the tokens and the layout around the current token, without moving on.

use super::{LOOKAHEAD, Parser};
use crate::{
    source::Span,
    syntax::{Token, TokenKind},
};

impl Parser<'_> {
    /// Makes the current token the last one.
    pub(in crate::syntax) fn drop_the_rest(&mut self) {
        self.recovery.pieces.clear();
        self.recovery.lost_the_end = true;
        self.lexer.position = self.lexer.text.len();
    }

    pub(in crate::syntax) fn on_new_line(&self) -> bool {
        self.source(Span { start: self.previous.span.end, end: self.token.span.start })
            .contains('\n')
    }

    /// How many blanks precede a token, if nothing else does on its line.
    pub(in crate::syntax) fn indent(&self, span: Span) -> Option<usize> {
        let before = &self.lexer.text[..self.offset(span.start)];
        let rest = before.trim_end_matches([' ', '\t']);
        (rest.is_empty() || rest.ends_with('\n')).then_some(before.len() - rest.len())
    }

    /// The tokens that follow the current one, unexamined.
    pub(in crate::syntax) fn upcoming(&mut self) -> impl Iterator<Item = Token> {
        let (mut lexer, names) = (self.lexer, &mut *self.names);
        let pieces = self.recovery.pieces.iter().rev().copied();
        pieces.chain(std::iter::repeat_with(move || lexer.next(names))).take(LOOKAHEAD)
    }

    pub(in crate::syntax) fn peek(&mut self) -> TokenKind {
        self.upcoming().next().map_or(TokenKind::End, |token| token.kind)
    }

    /// The tokens from `first` up to the current one, unexamined.
    pub(in crate::syntax) fn tokens_since(&mut self, first: Token) -> Vec<Token> {
        let (mut lexer, end) = (self.lexer, self.token.span.start);
        lexer.position = self.offset(first.span.start);
        let tokens = std::iter::repeat_with(|| lexer.next(self.names));
        tokens.take_while(|token| token.span.start < end).take(LOOKAHEAD).collect()
    }

    /// The first token after the parentheses that start with `first`, if it has been read.
    pub(in crate::syntax) fn after_parentheses(&mut self, first: Token) -> Option<Span> {
        let tokens = self.tokens_since(first);
        let mut depth = 0;
        let closer = tokens.iter().position(|token| {
            depth += i32::from(token.kind == TokenKind::OpenParen);
            depth -= i32::from(token.kind == TokenKind::CloseParen);
            depth == 0
        })?;
        tokens.get(closer + 1).filter(|_| closer > 0).map(|token| token.span)
    }
}
