//! Functions: headers, specifiers and `asm` bodies.

use super::{Parsed, Parser};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, codes::reading::*},
    syntax::{
        AsmItem, FunctionBody, FunctionItem, Item, NodeId, Specifiers, Token, TokenKind, word_text,
    },
};

const SPECIFIERS: &[&str] = &["impure", "inline", "inline_ref", "method_id", "asm"];

impl Parser<'_> {
    pub(super) fn function(&mut self) -> Parsed<()> {
        let (first, errors) = (self.token, self.errors.count());
        if self.eat(TokenKind::Forall) {
            self.forall()?;
        }
        let result = self.result_type()?;
        let name = self.name("the name of a function")?;
        if !self.at(TokenKind::OpenParen) {
            return self.not_a_function(first, name);
        }
        self.recovery.declaring = Some(name);
        let parameters = self.parameters()?;
        let closing_parenthesis = self.previous.span;
        let specifiers = self.specifiers()?;
        let header = first.span.to(self.previous.span);
        let body = match self.token.kind {
            TokenKind::OpenBrace => FunctionBody::Block(self.function_body(first)?),
            TokenKind::Asm => FunctionBody::Asm(self.asm()?),
            TokenKind::Semicolon => {
                self.advance();
                FunctionBody::Prototype
            }
            TokenKind::Arrow | TokenKind::Colon => {
                let message = "the result type goes before the function's name";
                let error = Diagnostic::error(FOREIGN_SYNTAX, self.token.span, message);
                return self.fail(error.with_help("write `int name(int x) { … }`"));
            }
            _ if self.lacks_opening_brace(header.end) => {
                FunctionBody::Block(self.function_body(first)?)
            }
            _ => return self.not_a_body(),
        };
        self.tree.items.push(Item::Function(FunctionItem {
            type_variables: self.type_variables,
            result,
            name,
            parameters,
            closing_parenthesis,
            specifiers,
            header,
            body,
            has_errors: self.errors.count() > errors,
        }));
        Ok(())
    }

    fn forall(&mut self) -> Parsed<()> {
        let start = self.tree.tokens.len() as u32;
        let depth = self.depth;
        loop {
            // Each use of a type variable searches the list, so its length counts as nesting.
            self.nest()?;
            self.eat(TokenKind::Type);
            self.name("the name of a type variable")?;
            self.tree.tokens.push(self.previous);
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        self.depth = depth;
        self.type_variables = Run { start, end: self.tree.tokens.len() as u32 };
        self.expect(TokenKind::Arrow, "`,` or `->`").map(drop)
    }

    fn result_type(&mut self) -> Parsed<NodeId> {
        match self.token.kind {
            TokenKind::OpenParen | TokenKind::OpenBracket | TokenKind::Underscore => self.ty(),
            kind if kind.is_type() => self.ty(),
            kind if kind.is_name() && self.is_type_variable(self.token.name) => self.ty(),
            _ => self.odd_result_type(),
        }
    }

    fn parameters(&mut self) -> Parsed<Run> {
        let opener = self.advance();
        let start = self.tree.bindings.len() as u32;
        while !self.eat(TokenKind::CloseParen) {
            let parameter = self.binding()?;
            self.tree.bindings.push(parameter);
            self.separator(opener, TokenKind::CloseParen)?;
        }
        Ok(Run { start, end: self.tree.bindings.len() as u32 })
    }

    /// Reads the specifiers in any order, and complains of a wrong one.
    fn specifiers(&mut self) -> Parsed<Specifiers> {
        let mut specifiers = Specifiers::default();
        let first = self.token.span;
        // The source of `impure`, of the inline kind and of the method id.
        let mut written = [None; 3];
        let (mut next_rank, mut is_ordered, mut is_torn) = (0, true, false);
        loop {
            if self.at(TokenKind::Name) {
                self.mend_keyword(SPECIFIERS);
            }
            let keyword = self.token;
            let rank = match keyword.kind {
                TokenKind::Impure => 0,
                TokenKind::Inline | TokenKind::InlineRef => 1,
                TokenKind::MethodId => 2,
                _ => break,
            };
            self.advance();
            match rank {
                0 => specifiers.impure = true,
                1 => specifiers.inlining = Some(keyword),
                _ => specifiers.method_id = Some(self.method_id(keyword)?),
            }
            let specifier = keyword.span.to(self.previous.span);
            // Of `inline inline_ref`, or of two method ids, either may be the one that is meant.
            let earlier = written[rank].replace(specifier);
            is_torn |= earlier.is_some_and(|it| self.source(it) != self.source(specifier));
            is_ordered &= rank >= next_rank;
            next_rank = rank + 1;
        }
        if !is_ordered {
            let span = first.to(self.previous.span);
            let ordered: Vec<_> = written.iter().flatten().map(|&at| self.source(at)).collect();
            let message = "the specifiers are out of order, or one kind is repeated";
            self.errors.report(
                Diagnostic::error(SPECIFIER_ORDER, span, message)
                    .with_note("the order is `impure`, `inline` or `inline_ref`, `method_id`")
                    .with_fix("write them in that order", span, ordered.join(" "))
                    .certain_if(!is_torn),
            );
        }
        Ok(specifiers)
    }

    fn method_id(&mut self, keyword: Token) -> Parsed<Token> {
        if !self.eat(TokenKind::OpenParen) {
            return Ok(keyword);
        }
        if !self.at(TokenKind::Number) && !self.token.kind.is_string() {
            let error = self.expected("a number or a string");
            return self.fail(error.with_note("a method id is a literal, never a constant"));
        }
        let id = self.advance();
        self.expect(TokenKind::CloseParen, "`)`")?;
        Ok(id)
    }

    fn asm(&mut self) -> Parsed<AsmItem> {
        let keyword = self.advance();
        let (mut argument_order, mut result_order) = (None, None);
        if self.eat(TokenKind::OpenParen) {
            if !self.at(TokenKind::Arrow) {
                argument_order = Some(self.tokens_while(TokenKind::is_name));
            }
            if self.eat(TokenKind::Arrow) {
                result_order = Some(self.result_order());
            }
            if !self.eat(TokenKind::CloseParen) {
                let form = "parameter names, then `->` and result numbers, without commas";
                let error = self.expected("`)`").with_note(format!("`asm(…)` holds {form}"));
                return self.fail(error);
            }
        }
        let head = keyword.span.to(self.previous.span);
        let strings = self.tokens_while(TokenKind::is_string);
        if strings.is_empty() {
            return self.unexpected("instructions in double quotes");
        }
        self.semicolon()?;
        Ok(AsmItem { head, argument_order, result_order, strings })
    }

    fn result_order(&mut self) -> Run {
        let start = self.tree.tokens.len() as u32;
        while self.at(TokenKind::Number) {
            // The official compiler skips a long number and takes the next token, of any kind.
            if word_text(self.source(self.token.span)).len() > 3 {
                self.advance();
            }
            let index = self.advance();
            self.tree.tokens.push(index);
        }
        Run { start, end: self.tree.tokens.len() as u32 }
    }

    fn tokens_while(&mut self, accepts: fn(TokenKind) -> bool) -> Run {
        let start = self.tree.tokens.len() as u32;
        while accepts(self.token.kind) {
            let token = self.advance();
            self.tree.tokens.push(token);
        }
        Run { start, end: self.tree.tokens.len() as u32 }
    }
}
