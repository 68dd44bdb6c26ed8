//! Marks the places where a fix could give a program that compiles, but is not the one meant.
//!
//! ```func
//! int pay = amount
//!   fee;
//! ```
//!
//! A `;` after `amount` mends the syntax, and `fee` silently drops out. With `save(fee);` in the
//! second line the same `;` is right, which only types can tell. So the parser notes a [`Proviso`]:
//! the fix is certain only if that statement has no value.

use super::Parser;
use crate::{
    source::Span,
    syntax::{NodeId, NodeKind, Proviso, Stmt, Token, TokenKind},
};

impl Parser<'_> {
    /// Looks at the statement that has just been read. `unended` is where the one before lacks `;`.
    pub(in crate::syntax) fn review_statement(
        &mut self,
        first: Token,
        statement: &Stmt,
        unended: Option<Span>,
    ) {
        let missing = self.recovery.missing_semicolon.take();
        let is_last = self.at(TokenKind::CloseBrace);
        self.recovery.unended = missing.filter(|_| !is_last);
        // One `;` before the line may have been meant to switch it off.
        if let Some(place) = missing.filter(|_| self.follows_lone_semicolon(first)) {
            self.doubt(place);
        }
        match *statement {
            Stmt::Expr(node) => self.review_value(first, node, [unended, missing]),
            Stmt::Return { .. } if !is_last => missing.into_iter().for_each(|it| self.doubt(it)),
            Stmt::Invalid(_) => {
                let unended = unended.filter(|_| !first.kind.is_keyword());
                [unended, missing].into_iter().flatten().for_each(|place| self.doubt(place));
            }
            _ => {}
        }
    }

    /// A statement that is no assignment may be a stray value: `x-1;`, `x === 1;`, `~load_uint(8);`.
    fn review_value(&mut self, first: Token, node: NodeId, semicolons: [Option<Span>; 2]) {
        let node = self.tree.nodes[node.0 as usize];
        let operators = match node.kind {
            NodeKind::Assign(..) | NodeKind::CompoundAssign(..) => return,
            NodeKind::Apply(..) | NodeKind::Method(..) => {
                (first.kind == TokenKind::MethodName).then_some(first.span)
            }
            _ => Some(node.span),
        };
        let places = semicolons.into_iter().chain([operators]).flatten();
        self.tree
            .provisos
            .extend(places.map(|place| Proviso { place, statement: Some(node.span) }));
    }

    /// Within another expression, as in `if (a=5)`, the `=` may stand for `==`.
    pub(in crate::syntax) fn review_assignment(&mut self, start: u32, operator: Span) {
        if self.recovery.statement.is_none_or(|first| first.start != start) {
            self.doubt(operator);
        }
    }

    pub(super) fn doubt(&mut self, place: Span) {
        self.tree.provisos.push(Proviso { place, statement: None });
    }

    fn follows_lone_semicolon(&self, first: Token) -> bool {
        let before = self.lexer.text[..self.offset(first.span.start)].trim_end_matches([' ', '\t']);
        let line_start = before.strip_suffix(';').map(|it| it.trim_end_matches([' ', '\t']));
        line_start.is_some_and(|it| it.ends_with('\n'))
    }
}
