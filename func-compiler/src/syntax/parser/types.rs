//! Types, in the headers of functions and in `global`.

use super::{Parsed, Parser};
use crate::syntax::{Binding, Name, NodeId, NodeKind, TokenKind};

impl Parser<'_> {
    pub(in crate::syntax) fn ty(&mut self) -> Parsed<NodeId> {
        let start = self.token.span.start;
        let argument = self.simple_type()?;
        if !self.at(TokenKind::Arrow) {
            return Ok(argument);
        }
        self.nest()?;
        self.advance();
        let result = self.ty()?;
        self.depth -= 1;
        Ok(self.node(NodeKind::Arrow(argument, result), start))
    }

    fn simple_type(&mut self) -> Parsed<NodeId> {
        let token = self.token;
        let kind = match token.kind {
            TokenKind::OpenParen | TokenKind::OpenBracket => return self.list(Self::ty),
            TokenKind::Underscore => NodeKind::Underscore,
            TokenKind::Name | TokenKind::MethodName if self.is_type_variable(token.name) => {
                NodeKind::Name(token.name)
            }
            TokenKind::Name => {
                self.report_unknown_type(token);
                NodeKind::UnknownType
            }
            kind if kind.is_type() && !self.at(TokenKind::Type) => NodeKind::Type(kind),
            _ => return self.unexpected("a type"),
        };
        self.advance();
        Ok(self.node(kind, token.span.start))
    }

    pub(super) fn is_type_variable(&self, name: Name) -> bool {
        !self.type_variables.is_empty()
            && self.type_variables.of(&self.tree.tokens).iter().any(|token| token.name == name)
    }

    /// A parameter or a global: a type, a name, or both.
    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        let first = self.token;
        let ty = if first.kind.is_name() && !self.is_type_variable(first.name) {
            self.advance();
            let goes_on = self.token.kind.is_type()
                || matches!(self.token.kind, TokenKind::Name | TokenKind::Colon);
            if !goes_on || self.on_new_line() {
                return Ok(Binding { ty: None, name: Some(first.name), span: first.span });
            } else if !self.at(TokenKind::Name) || self.source(first.span).ends_with(':') {
                return self.type_after_name(first);
            }
            self.report_unknown_type(first);
            self.node(NodeKind::UnknownType, first.span.start)
        } else if first.kind.is_name() || self.at(TokenKind::Underscore) {
            // Such a token is the whole type: no `->` may follow.
            self.simple_type()?
        } else {
            self.ty()?
        };
        let (name, span) = match self.token.kind {
            TokenKind::Name | TokenKind::MethodName => (Some(self.token.name), self.advance().span),
            TokenKind::Underscore => (None, self.advance().span),
            kind if kind.is_keyword() => return self.unexpected("a name"),
            _ => (None, first.span.to(self.previous.span)),
        };
        Ok(Binding { ty: Some(ty), name, span })
    }
}
