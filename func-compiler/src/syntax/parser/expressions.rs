//! Expressions. Chains that group to the left are read by loops, so their length is free.

use super::{Parsed, Parser};
use crate::syntax::{NodeId, NodeKind, TokenKind, Word};

// How tightly the binary operators bind.
const COMPARISON: u8 = 1;
const SHIFT: u8 = 2;
const SUM: u8 = 3;
const PRODUCT: u8 = 4;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<NodeId> {
        let start = self.token.span.start;
        let target = self.choice()?;
        if !matches!(self.token.kind, TokenKind::Assign | TokenKind::CompoundAssign) {
            return Ok(target);
        }
        self.nest()?;
        let is_compound = self.at(TokenKind::CompoundAssign);
        let operator = self.word();
        if self.hindsight.is_some() {
            self.review_assignment(start, operator.span);
        }
        let value = self.expression()?;
        self.depth -= 1;
        let kind = match is_compound {
            true => NodeKind::CompoundAssign(target, operator, value),
            false => NodeKind::Assign(target, value),
        };
        Ok(self.node(kind, start))
    }

    #[inline(always)]
    fn choice(&mut self) -> Parsed<NodeId> {
        let start = self.token.span.start;
        match self.binary(COMPARISON) {
            Ok(condition) if self.at(TokenKind::Question) => self.conditional(condition, start),
            other => other,
        }
    }

    fn conditional(&mut self, condition: NodeId, start: u32) -> Parsed<NodeId> {
        self.nest()?;
        self.advance();
        let then = self.expression()?;
        self.expect(TokenKind::Colon, "`:`")?;
        let otherwise = self.choice()?;
        self.depth -= 1;
        Ok(self.node(NodeKind::Conditional(condition, then, otherwise), start))
    }

    /// Reads operands joined by operators that bind at least as tightly as `weakest`.
    fn binary(&mut self, weakest: u8) -> Parsed<NodeId> {
        let start = self.token.span.start;
        let mut left = match self.token.kind {
            TokenKind::Minus if weakest <= SUM => self.prefix("-_", |this| this.binary(PRODUCT))?,
            TokenKind::Tilde => self.prefix("~_", Self::methods)?,
            _ => self.methods()?,
        };
        loop {
            let kind = self.token.kind;
            let level = match kind {
                TokenKind::Product => PRODUCT,
                TokenKind::Sum | TokenKind::Minus => SUM,
                TokenKind::Shift => SHIFT,
                TokenKind::Comparison => COMPARISON,
                TokenKind::Number if self.hindsight.is_some() && self.split_subtraction() => SUM,
                _ => return Ok(left),
            };
            if level < weakest {
                return Ok(left);
            }
            let operator = self.word();
            let right = self.binary(level + 1)?;
            left = self.node(NodeKind::Binary(left, operator, right), start);
            if level == COMPARISON && self.at(TokenKind::Comparison) {
                return self.chained_comparison(operator);
            }
        }
    }

    fn prefix(&mut self, name: &str, operand: fn(&mut Self) -> Parsed<NodeId>) -> Parsed<NodeId> {
        let span = self.advance().span;
        let operator = Word { name: self.names.intern(name), span };
        let operand = operand(self)?;
        Ok(self.node(NodeKind::Prefix(operator, operand), span.start))
    }

    /// Reads a primary, its applications, and then its methods.
    fn methods(&mut self) -> Parsed<NodeId> {
        let start = self.token.span.start;
        let mut left = self.primary()?;
        while let TokenKind::OpenParen | TokenKind::OpenBracket | TokenKind::Name = self.token.kind
        {
            if let Some(hindsight) = self.hindsight
                && hindsight.lacks_semicolon(self.previous.span.end)
            {
                return self.report_run_on().map(|()| left);
            }
            let argument = self.primary()?;
            left = self.node(NodeKind::Apply(left, argument), start);
        }
        while self.at(TokenKind::MethodName) {
            let method = self.word();
            let argument = self.primary()?;
            left = self.node(NodeKind::Method(left, method, argument), start);
        }
        Ok(left)
    }

    fn primary(&mut self) -> Parsed<NodeId> {
        let token = self.token;
        let kind = match token.kind {
            TokenKind::Name if self.hindsight.is_some() && self.at_unknown_type() => {
                self.report_unknown_variable_type(token);
                NodeKind::UnknownType
            }
            TokenKind::Name | TokenKind::MethodName => NodeKind::Name(token.name),
            TokenKind::OpenParen | TokenKind::OpenBracket => return self.list(Self::expression),
            TokenKind::Number => NodeKind::Number,
            TokenKind::String | TokenKind::LongString => NodeKind::String(token.kind),
            TokenKind::Underscore => NodeKind::Underscore,
            kind if kind.is_type() => NodeKind::Type(kind),
            _ => return self.not_a_primary(),
        };
        self.advance();
        if let NodeKind::Type(_) = kind {
            if self.hindsight.is_some() {
                self.review_declaration()?;
            }
            if !self.at(TokenKind::Name) {
                self.check_declared_name()?;
            }
        }
        Ok(self.node(kind, token.span.start))
    }
}
