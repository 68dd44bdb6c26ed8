//! The top level of a file.

use super::{Parsed, Parser};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, codes::reading::*},
    syntax::{Item, TokenKind, Word},
};

impl Parser<'_> {
    pub(super) fn items(&mut self) {
        while !self.at(TokenKind::End) {
            self.type_variables = Run::default();
            (self.recovery.declaring, self.recovery.statement) = (None, None);
            let first = self.token;
            if self.hindsight.is_some() {
                self.mend_item_keyword();
            }
            let outcome = match self.token.kind {
                TokenKind::Pragma => self.pragma(),
                TokenKind::Include => self.include(),
                TokenKind::Global => self.declarations(Self::global),
                TokenKind::Const => self.declarations(Self::constant),
                _ => self.function(),
            };
            match outcome {
                Ok(()) => self.recovery.last_item = Some(first.span),
                Err(_) => self.skip_item(first),
            }
        }
    }

    fn pragma(&mut self) -> Parsed<()> {
        // `>=0` and `compute-asm-ltr` are not mistakes here.
        let hindsight = self.hindsight.take();
        let keyword = self.advance();
        let name = self.name("the name of a pragma");
        let start = self.tree.tokens.len() as u32;
        while self.token.kind.is_name()
            || matches!(self.token.kind, TokenKind::Number | TokenKind::String)
            || matches!(self.token.kind, TokenKind::LongString | TokenKind::Comparison)
            || matches!(self.token.kind, TokenKind::Assign | TokenKind::Sum)
        {
            let token = self.advance();
            self.tree.tokens.push(token);
        }
        self.hindsight = hindsight;
        let operand = Run { start, end: self.tree.tokens.len() as u32 };
        let span = keyword.span.to(self.previous.span);
        self.tree.items.push(Item::Pragma { span, name: name?.span, operand });
        self.semicolon()
    }

    fn include(&mut self) -> Parsed<()> {
        if let Some(path) = self.angled_path() {
            self.tree.items.push(Item::Include(path));
            self.advance();
            self.eat(TokenKind::Semicolon);
            return Ok(());
        }
        self.advance();
        if !self.token.kind.is_string() {
            let error = self.expected("a path in double quotes");
            return self.fail(error.with_help("write `#include \"file.fc\";`"));
        }
        let path = self.advance();
        self.tree.items.push(Item::Include(path));
        self.semicolon()
    }

    fn declarations(&mut self, declaration: fn(&mut Self) -> Parsed<Item>) -> Parsed<()> {
        self.advance();
        loop {
            let item = declaration(self)?;
            self.tree.items.push(item);
            self.recovery.declaring = None;
            if !self.eat(TokenKind::Comma) {
                return self.semicolon();
            }
        }
    }

    fn global(&mut self) -> Parsed<Item> {
        let binding = self.binding()?;
        let Some(name) = binding.name else {
            return self.unexpected("the name of a global variable");
        };
        let name = Word { name, span: binding.span };
        if self.at(TokenKind::Assign) {
            self.recovery.declaring = Some(name);
            let message = "a global variable cannot have an initial value";
            return self.fail(
                Diagnostic::error(UNEXPECTED_TOKEN, self.token.span, message)
                    .with_help("assign it in a function, or declare a `const` instead"),
            );
        }
        Ok(Item::Global { ty: binding.ty, name })
    }

    fn constant(&mut self) -> Parsed<Item> {
        let mut annotation = None;
        if self.at(TokenKind::Int) || self.at(TokenKind::Slice) {
            annotation = Some(self.advance());
        } else if self.token.kind.is_type() {
            let error = self.expected("`int`, `slice` or a name");
            self.errors.report(error.with_note("a constant is an integer or a slice"));
            self.advance();
        }
        let mut name = self.name("the name of a constant")?;
        if annotation.is_none() && self.at(TokenKind::Name) && !self.on_new_line() {
            self.report_unknown_type(self.previous);
            name = self.word();
        }
        if !self.at(TokenKind::Assign) && self.is_glued(name) {
            return self.unexpected("`=`");
        }
        self.recovery.declaring = Some(name);
        self.expect(TokenKind::Assign, "`=` and the constant's value")?;
        Ok(Item::Constant { annotation, name, value: self.expression()? })
    }
}
