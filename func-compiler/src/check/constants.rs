//! Named constants.

use super::{
    Body, Constant, ConstantValue, ExprKind, FunctionKind, Root, Statement,
    checker::Checker,
    expressions::{Mode, Operand},
    findings::Declared,
    scope::Meaning,
};
use crate::{
    diagnostic::{Diagnostic, Fallible, codes::reading::*},
    source::Span,
    syntax::{NodeId, ParsedFile, Token, TokenKind, Word},
};

fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(INVALID_CONSTANT, span, message)
}

impl Checker<'_> {
    pub(super) fn constant(
        &mut self,
        source: &ParsedFile,
        annotation: Option<Token>,
        name: Word,
        node: NodeId,
    ) {
        self.findings.note(name, Declared::Constant);
        if let Meaning::Nothing = self.global_meaning(name.name) {
            self.scopes.define(name.name, Meaning::Defining);
        }
        let (scope, errors) = (self.scopes.open(), self.errors.count());
        let operand = self.expression(source, node, Mode::Reading);
        self.require_value(operand);
        self.scopes.close(scope);
        self.leak_variables();
        let value = (self.errors.count() == errors).then(|| self.evaluate(operand));
        self.frame.reset();
        let value = match value {
            Some(Ok(value)) => value,
            failure => {
                failure.into_iter().flat_map(Result::err).for_each(|it| self.errors.report(*it));
                return self.invalid_declaration(name);
            }
        };
        if let Some(keyword) = annotation {
            self.check_annotation(keyword, value, operand.span);
        }
        match self.global_meaning(name.name) {
            Meaning::Defining => {
                let index = self.program.constants.len() as u32;
                self.program.constants.push(Constant { name: name.name, value, span: name.span });
                self.scopes.define(name.name, Meaning::Constant(index));
            }
            Meaning::Constant(index) if self.equals_constant(index, value) => {}
            taken @ Meaning::Constant(_) => {
                let note = "a constant may be repeated only with the same value";
                self.errors.report(self.redefinition(name, taken).with_note(note));
            }
            taken => self.report_redefinition(name, taken),
        }
    }

    /// In the official compiler an initialiser has no scope of its own. So a variable that it
    /// declares, as `b` in `const a = (int b = 1);`, *leaks*: it becomes a global name.
    fn leak_variables(&mut self) {
        for index in 0..self.frame.locals.len() {
            let local = &self.frame.locals[index];
            let (Some(name), ty, span) = (local.name, local.ty, local.span) else { continue };
            match self.global_meaning(name) {
                Meaning::Function(id)
                    if matches!(self.program.functions[id].kind, FunctionKind::Ordinary(_)) =>
                {
                    self.report_redefinition(Word { name, span }, Meaning::Function(id));
                }
                _ => self.scopes.define(name, Meaning::Leaked(index as u32, ty)),
            }
        }
    }

    fn evaluate(&mut self, operand: Operand) -> Fallible<ConstantValue> {
        let call = match self.program.exprs[operand.expr].kind {
            ExprKind::Int(number) => return Ok(ConstantValue::Int(number)),
            ExprKind::Slice(text) => return Ok(ConstantValue::Slice(text)),
            ExprKind::Call(call) => call,
            kind => {
                let error = invalid(operand.span, "this cannot be the value of a constant")
                    .with_note("a constant is a literal, another constant, or arithmetic on those");
                return Err(Box::new(match kind {
                    ExprKind::Conditional { .. } => error.with_help("write `(c ? a : b) + 0`"),
                    _ => error,
                }));
            }
        };
        if call.impure {
            let name = self.shown(self.program.functions[call.function].name);
            return Err(invalid(
                operand.span,
                format!("a constant cannot call the impure `{name}`"),
            )
            .into());
        }
        let locals = std::mem::take(&mut self.frame.locals);
        let value = Root { expr: operand.expr, locals: locals.len() as u32 };
        let body = Body {
            locals,
            parameter_count: 0,
            statements: vec![Statement::Return { keyword: operand.span, value }],
            implicit_return: None,
            allow_post_modification: self.modes.allow_post_modification,
            contains_try: false,
        };
        (self.evaluate)(&mut self.program, &body, self.release).map(ConstantValue::Int)
    }

    fn check_annotation(&mut self, keyword: Token, value: ConstantValue, span: Span) {
        let (written, actual) = match (keyword.kind, value) {
            (TokenKind::Int, ConstantValue::Slice(_)) => ("int", "slice"),
            (TokenKind::Slice, ConstantValue::Int(_)) => ("slice", "int"),
            _ => return,
        };
        let message = format!("expected `{written}`, found `{actual}`");
        let error = Diagnostic::error(TYPE_MISMATCH, span, message);
        self.errors.report(error.with_related(keyword.span, "the constant's type"));
    }

    fn equals_constant(&self, index: u32, value: ConstantValue) -> bool {
        match (self.program.constants[index as usize].value, value) {
            (ConstantValue::Int(old), ConstantValue::Int(new)) => old == new,
            // Slices are compared as hexadecimal text, so `"ab"s` and `"AB"s` differ.
            (ConstantValue::Slice(old), ConstantValue::Slice(new)) => {
                self.program.texts.text(old) == self.program.texts.text(new)
            }
            _ => false,
        }
    }
}
