//! Finding a place to go on from after an error.

use super::{Parsed, Parser, Reported};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, codes::reading::*},
    syntax::{FunctionBody, Item, Stmt, Token, TokenKind, Word},
};

impl Parser<'_> {
    /// Skips the rest of a wrong condition. Fails if no block follows it.
    pub(in crate::syntax) fn skip_to_block(&mut self) -> Parsed<()> {
        loop {
            match self.token.kind {
                TokenKind::OpenBrace => return Ok(()),
                TokenKind::Semicolon | TokenKind::CloseBrace | TokenKind::End => {
                    return Err(Reported);
                }
                _ => drop(self.advance()),
            }
        }
    }

    /// Skips the rest of the wrong statement that starts with `first`.
    #[cold]
    pub(in crate::syntax) fn skip_statement(&mut self, first: Token) -> Stmt {
        use TokenKind::*;
        if self.recovery.left_function || self.leave_unclosed_function(first) {
            return Stmt::Invalid(Run::default());
        }
        let is_for = self.source(first.span) == "for";
        let mut braces = 0;
        // The head of a `for` has been explained as a whole.
        let mut muted = is_for.then(|| self.errors.kept().len());
        loop {
            if let Some(count) = muted.take_if(|_| self.at(OpenBrace)) {
                self.errors.kept().truncate(count);
            }
            let is_later = self.token.span.start > first.span.start;
            match self.token.kind {
                End => break,
                CloseBrace if braces == 0 => break,
                Return | If | IfNot | While | Repeat | Do | Try
                    if braces == 0 && is_later && self.on_new_line() =>
                {
                    break;
                }
                OpenBrace => braces += 1,
                CloseBrace => braces -= 1,
                _ => {}
            }
            let skipped = self.advance();
            let has_sequel = matches!(self.token.kind, Else | ElseIf | ElseIfNot | Until | Catch);
            let is_over = match skipped.kind {
                Semicolon => !is_for || self.on_new_line(),
                CloseBrace => true,
                Invalid => self.source(skipped.span).starts_with('"'),
                _ => false,
            };
            if is_over && braces == 0 && !has_sequel {
                break;
            }
        }
        Stmt::Invalid(self.names_declared_since(first))
    }

    /// The names that a wrong statement probably meant to declare.
    fn names_declared_since(&mut self, first: Token) -> Run {
        let mut tokens = self.tokens_since(first);
        let is_end = |kind| matches!(kind, TokenKind::Assign | TokenKind::Semicolon);
        tokens.truncate(tokens.iter().position(|token| is_end(token.kind)).unwrap_or(0));
        let is_name = |token: &Token| token.kind == TokenKind::Name;
        let has_type = tokens.iter().any(|token| token.kind.is_type())
            || matches!(self.source(first.span), "let" | "auto" | "val" | "const");
        let mut declared = Vec::new();
        for token in tokens.iter().skip(1).filter(|token| has_type && is_name(token)) {
            // The declaration may be glued to its value or to a type: `x=1`, `x:`.
            let text = self.source(token.span);
            let name = text.split('=').next().unwrap_or(text).trim_end_matches(':');
            if !name.contains(['{', '}']) {
                declared.push(Token { name: self.names.intern(name), ..*token });
            }
        }
        Run::store(&mut self.tree.tokens, &declared)
    }

    /// If the wrong statement is really the next top-level item, goes back to read it as such.
    fn leave_unclosed_function(&mut self, first: Token) -> bool {
        use TokenKind::*;
        let is_header = (self.token.kind.is_specifier() || self.at(OpenBrace) || self.at(Asm))
            && (first.kind.is_type() || matches!(first.kind, OpenParen | OpenBracket | Underscore));
        let is_item = is_header || matches!(first.kind, Forall | Global | Const | Pragma | Include);
        let indent = self.indent(first.span);
        if !is_item || indent.is_none() || indent != self.indent(self.recovery.function) {
            return false;
        }
        let start = first.span.start;
        self.errors.kept().retain(|error| error.span.is_none_or(|span| span.start < start));
        self.recovery.pieces.clear();
        self.recovery.left_function = true;
        self.lexer.position = self.offset(start);
        self.token = Token { kind: Semicolon, span: first.span.before(), ..first };
        self.advance();
        true
    }

    /// Points out the `}` that has left the statement at `first` outside its function.
    fn blame_early_end(&mut self, first: Token) {
        let Some(Item::Function(function)) = self.tree.items.last_mut() else { return };
        let FunctionBody::Block(block) = &mut function.body else { return };
        let (brace, statements) = (block.closing_brace, &mut self.tree.statements);
        if block.statements.end as usize == statements.len() {
            // It stands for the statements that were cut off, one of which may be a `return`.
            statements.push(Stmt::Invalid(Run::default()));
            block.statements.end += 1;
            function.has_errors = true;
        }
        let kept = self.errors.kept();
        kept.retain(|error| error.span.is_none_or(|span| span.start < first.span.start));
        self.errors.report(
            Diagnostic::error(
                UNEXPECTED_TOKEN,
                first.span,
                "this statement is outside any function",
            )
            .with_related(brace, "the function ends here")
            .with_help("remove a surplus `}`, or add a missing `{`"),
        );
    }

    /// Skips the rest of the wrong item that starts with `first`.
    #[cold]
    pub(in crate::syntax) fn skip_item(&mut self, first: Token) {
        use TokenKind::*;
        self.depth = 0;
        let margin = self.recovery.last_item.and_then(|item| self.indent(item));
        let margin = margin.or(self.indent(first.span));
        // What follows a surplus `}` is the rest of a function, and is skipped as a whole.
        let is_indented = |span| margin.is_some() && self.indent(span) > margin;
        let (starts_inside, is_inside) =
            (is_indented(first.span), is_indented(first.span) || is_indented(self.token.span));
        if starts_inside && self.recovery.declaring.is_none() {
            self.blame_early_end(first);
        }
        let mut declared = self.recovery.declaring;
        let mut braces = 0;
        while !self.at(End) {
            let starts_item = self.token.span.start > first.span.start
                && braces == 0
                && !matches!(self.token.kind, OpenBrace | CloseBrace | CloseParen | Semicolon)
                && !self.token.kind.is_specifier()
                && self.indent(self.token.span).is_some_and(|indent| Some(indent) <= margin);
            if starts_item {
                break;
            }
            let skipped = self.advance();
            match skipped.kind {
                OpenBrace => braces += 1,
                CloseBrace if braces > 0 => braces -= 1,
                Name | MethodName if declared.is_none() && !is_inside && self.at(OpenParen) => {
                    declared = Some(Word { name: skipped.name, span: skipped.span });
                }
                _ => {}
            }
            if matches!(skipped.kind, Semicolon | CloseBrace) && braces == 0 && !is_inside {
                break;
            }
        }
        self.tree.items.extend(declared.map(Item::Invalid));
    }
}
