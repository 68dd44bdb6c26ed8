//! Calls, methods and operators.

use super::{
    Builtin, Call, ExprKind, FunctionId, FunctionKind, TypeId,
    checker::Checker,
    expressions::{Operand, Roles},
    scope::Meaning,
};
use crate::{
    arena::Run,
    diagnostic::{Diagnostic, codes::reading::*},
    source::Span,
    syntax::{Name, NodeId, NodeKind, ParsedFile, Word},
};

/// A direct call whose arguments are being checked.
#[derive(Clone, Copy)]
pub(super) struct OpenCall {
    pub(super) function: FunctionId,
    pub(super) callee_span: Span,
    pub(super) style: Style,
    first_expr: usize,
    first_type: usize,
}

/// How a call is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    Method,
    Operator,
}

impl Checker<'_> {
    #[inline(always)]
    pub(super) fn open_call(&self, function: FunctionId, callee_span: Span) -> OpenCall {
        let (first_expr, first_type) = (self.open_exprs.len(), self.open_types.len());
        OpenCall { function, callee_span, style: Style::Plain, first_expr, first_type }
    }

    #[inline(always)]
    fn pass(&mut self, argument: Operand) {
        self.open_exprs.push(argument.expr);
        self.open_types.push(argument.ty);
    }

    /// Passes the elements of a tensor, or else the expression itself.
    fn pass_all(&mut self, source: &ParsedFile, node: NodeId) {
        let single = [node];
        let mut rest = match source.tree.nodes[node].kind {
            NodeKind::Tensor(elements) => elements.of(&source.tree.lists),
            _ => &single,
        };
        while let [argument, others @ ..] = rest {
            let argument = self.value(source, *argument);
            self.pass(argument);
            rest = others;
        }
    }

    pub(super) fn close_call(&mut self, open: OpenCall, span: Span) -> Operand {
        let argument = self.program.types.arguments(&self.open_types[open.first_type..]);
        let arguments = Run::store(&mut self.program.lists, &self.open_exprs[open.first_expr..]);
        self.open_types.truncate(open.first_type);
        self.open_exprs.truncate(open.first_expr);
        let function = &self.program.functions[open.function];
        let result = match self.program.types.apply(function.ty, argument) {
            Ok(result) => result,
            Err(misfit) => {
                self.report_misfit(open, arguments, argument, misfit);
                self.program.types.poison(argument);
                return self.invalid(span);
            }
        };
        // `asm(b a)` orders stack entries. The official compiler evaluates the arguments in that
        // order too whenever there are as many arguments as entries, even if some are tensors.
        let is_reordered =
            function.argument_order.len() == arguments.len() && !self.modes.compute_asm_ltr;
        let call = Call {
            function: open.function,
            arguments,
            order: if is_reordered { function.argument_order } else { Run { start: 0, end: 0 } },
            impure: function.impure && !matches!(open.style, Style::Operator),
            callee_span: open.callee_span,
        };
        self.emit(ExprKind::Call(call), result, Roles::VALUE, span)
    }

    /// `f a`, where `f` is not a type.
    pub(super) fn application(
        &mut self,
        source: &ParsedFile,
        callee: Operand,
        node: NodeId,
        span: Span,
    ) -> Operand {
        if let ExprKind::Function(id) = self.program.exprs[callee.expr].kind {
            // The name has just been added as a function value. A direct call does not need that.
            self.program.exprs.pop();
            let call = self.open_call(id, callee.span);
            self.pass_all(source, node);
            return self.close_call(call, span);
        }
        let callee = self.require_value(callee);
        let argument = self.value(source, node);
        match self.program.types.apply(callee.ty, argument.ty) {
            Ok(_) if callee.is_invalid() => self.invalid(span),
            Ok(result) => {
                let kind = ExprKind::IndirectCall { callee: callee.expr, argument: argument.expr };
                self.emit(kind, result, Roles::VALUE, span)
            }
            Err(misfit) => {
                self.report_bad_application(callee, argument, misfit.clash);
                self.invalid(span)
            }
        }
    }

    /// `x.m a` and `x~m a`
    pub(super) fn method(
        &mut self,
        source: &ParsedFile,
        receiver: Operand,
        method: Word,
        node: NodeId,
        span: Span,
    ) -> Operand {
        let modifies = self.program.names.text(method.name).as_bytes()[0] == b'~';
        let receiver =
            if modifies { self.require_variable(receiver) } else { self.require_value(receiver) };
        let Some((name, id)) = self.find_method(method) else {
            self.value(source, node);
            return self.invalid(span);
        };
        let call = OpenCall { style: Style::Method, ..self.open_call(id, method.span) };
        self.pass(receiver);
        self.pass_all(source, node);
        let result = self.close_call(call, span);
        // The name is looked up again, and the arguments may have declared a variable of that name.
        if let hiding @ Meaning::Local(_) = self.meaning(name) {
            return self.reject(self.not_a_function(Word { name, ..method }, hiding), span);
        }
        if !modifies || result.is_invalid() {
            return result;
        }
        let types = &mut self.program.types;
        let value = types.hole();
        let pair = types.tensor(&[receiver.ty, value]);
        if types.unify(pair, result.ty).is_err() {
            self.report_not_modifying(method, id, receiver, result.ty);
            return self.invalid(span);
        }
        let ty = types.resolve(value);
        self.emit(ExprKind::Modify(result.expr), ty, Roles::VALUE, span)
    }

    fn find_method(&mut self, method: Word) -> Option<(Name, FunctionId)> {
        let full = self.meaning(method.name);
        if let Meaning::Function(id) = full {
            return Some((method.name, id));
        }
        let stem = self.program.names.callee(method.name);
        match (full, self.meaning(stem)) {
            (Meaning::Invalid, _) | (_, Meaning::Invalid) => None,
            (_, Meaning::Function(id)) => Some((stem, id)),
            (Meaning::Nothing, _) => self.undeclared(method, true).map(|id| (method.name, id)),
            _ => {
                self.errors.report(self.not_a_function(method, full));
                None
            }
        }
    }

    /// `a op b`, or the call within `a op= b`.
    pub(super) fn binary(
        &mut self,
        source: &ParsedFile,
        left: Operand,
        operator: Word,
        node: NodeId,
        span: Span,
    ) -> Operand {
        let left = self.require_value(left);
        let right = self.value(source, node);
        let name = self.program.names.callee(operator.name);
        self.operator(Word { name, ..operator }, &[left, right], span)
    }

    /// Calls the built-in that `operator` names, or the function that has replaced it.
    pub(super) fn operator(&mut self, operator: Word, operands: &[Operand], span: Span) -> Operand {
        let id = match self.meaning(operator.name) {
            Meaning::Function(id) => id,
            hiding => return self.reject(self.not_a_function(operator, hiding), span),
        };
        // Arithmetic on known integers has nothing to unify.
        if let [left, right] = operands
            && left.ty.is(TypeId::INT)
            && right.ty.is(TypeId::INT)
            && let FunctionKind::Builtin(rule) = self.program.functions[id].kind
            && !matches!(rule, Builtin::DivMod)
        {
            let arguments = Run::store(&mut self.program.lists, &[left.expr, right.expr]);
            let (order, callee_span) = (Run { start: 0, end: 0 }, operator.span);
            let call = Call { function: id, arguments, order, impure: false, callee_span };
            return self.emit(ExprKind::Call(call), TypeId::INT, Roles::VALUE, span);
        }
        let call = OpenCall { style: Style::Operator, ..self.open_call(id, operator.span) };
        for &operand in operands {
            self.pass(operand);
        }
        self.close_call(call, span)
    }

    pub(super) fn not_a_function(&self, word: Word, meaning: Meaning) -> Diagnostic {
        let (what, place) = self.describe(meaning);
        let message = format!("`{}` is {what} here, not a function", self.shown(word.name));
        let error = Diagnostic::error(NOT_CALLABLE, word.span, message);
        match place {
            Some(place) => error.with_related(place, "declared here"),
            None => error,
        }
    }
}
