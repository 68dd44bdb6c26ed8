//! Lowers expressions. Each leaves the variables that hold its value on the value stack.

use super::{Lowering, NOTHING, list::List, variables::Var};
use crate::{
    arena::Run,
    check::{Call, Expr, ExprId, ExprKind, FunctionKind},
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    ir::{Block, BuiltinCall, Control, Fault, Form, Hazard, OpKind},
    release::Behaviour,
    source::Span,
};

impl Lowering<'_> {
    pub(super) fn expr(&mut self, id: ExprId) -> Fallible<()> {
        let expr = &self.program.exprs[id];
        self.check_room(expr.span)?;
        match expr.kind {
            ExprKind::Int(number) => self.compute(OpKind::Int(number), NOTHING, expr),
            ExprKind::Slice(hex) => self.compute(OpKind::Slice(hex), NOTHING, expr),
            ExprKind::Global(global) => self.compute(OpKind::ReadGlobal(global), NOTHING, expr),
            ExprKind::Function(function) => {
                self.compute(OpKind::FunctionValue(function), NOTHING, expr)
            }
            // The variable itself, not a copy.
            ExprKind::Local(local) => self.values.push(self.variables.local(local)),
            ExprKind::Leaked(number) => self.values.push(self.leaked(number, expr.span)?),
            ExprKind::Tensor(elements) => return self.list(elements),
            ExprKind::Tuple(elements) => return self.tuple(elements, expr),
            ExprKind::Call(call) => return self.call(id, call),
            ExprKind::Modify(call) => return self.modify(call, expr),
            ExprKind::IndirectCall { callee, argument } => {
                return self.indirect_call(callee, argument, expr);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                return self.choice(condition, [then, otherwise], expr);
            }
            ExprKind::Assign { target, value } => return self.assignment(id, target, value),
        }
        Ok(())
    }

    pub(super) fn temporary(&mut self, expr: &Expr) -> Var {
        self.variables.temporary(expr.ty, &self.program.types, expr.span)
    }

    /// Emits an operation whose result, a new temporary, is the value of `expr`.
    fn compute(&mut self, kind: OpKind, inputs: Run, expr: &Expr) {
        let result = self.temporary(expr);
        self.compute_into(result, kind, inputs, expr.span);
    }

    pub(super) fn compute_into(&mut self, result: Var, kind: OpKind, inputs: Run, span: Span) {
        let outputs = self.operands_of(result);
        self.emit(kind, inputs, outputs, span);
        self.values.push(result);
    }

    pub(super) fn leaked(&self, number: u32, span: Span) -> Fallible<Var> {
        if (number as usize) < self.variables.all.len() {
            return Ok(Var(number));
        }
        Err(Diagnostic::error(
            codes::UNASSIGNED_VARIABLE,
            span,
            "this variable belongs to the initialiser of a constant",
        )
        .with_help("declare a variable or a constant of your own here")
        .into())
    }

    fn tuple(&mut self, elements: Run, expr: &Expr) -> Fallible<()> {
        let (result, base) = (self.temporary(expr), self.values.len());
        self.list(elements)?;
        let inputs = self.take_operands(base);
        self.compute_into(result, OpKind::Tuple, inputs, expr.span);
        Ok(())
    }

    /// Calls among the arguments are lowered in the same loop, so a chain of any length is safe.
    fn call(&mut self, id: ExprId, call: Call) -> Fallible<()> {
        let outermost = self.lists.suspended.len();
        let mut current = (id, self.open_list(call.arguments, call.order));
        loop {
            if let Some(argument) = self.next_element(&current.1) {
                if let ExprKind::Call(inner) = &self.program.exprs[argument].kind {
                    self.lists.suspended.push(current);
                    current = (argument, self.open_list(inner.arguments, inner.order));
                    continue;
                }
                self.expr(argument)?;
            } else {
                self.finish_call(current.0, &current.1)?;
                if self.lists.suspended.len() == outermost {
                    return Ok(());
                }
                current = self.lists.suspended.pop().unwrap_or(current);
            }
            self.element_done(&mut current.1);
        }
    }

    fn finish_call(&mut self, id: ExprId, arguments: &List) -> Fallible<()> {
        let expr = &self.program.exprs[id];
        let ExprKind::Call(Call { function, impure, .. }) = expr.kind else { return Ok(()) };
        if self.order_is_misread(arguments) {
            self.warn(Fault::ArgumentOrderMisread, expr.span);
        }
        self.close_list(arguments)?;
        let inputs = self.take_operands(arguments.base);
        let kind = match self.program.functions[function].kind {
            FunctionKind::Builtin(builtin) => OpKind::Builtin(BuiltinCall {
                function,
                builtin,
                impure,
                form: Form::General(builtin),
                suspicion: None,
            }),
            _ => OpKind::Call { function, impure },
        };
        self.compute(kind, inputs, expr);
        self.check_room(expr.span)
    }

    /// The argument comes first, and nothing guards it while the callee is computed.
    fn indirect_call(&mut self, callee: ExprId, argument: ExprId, expr: &Expr) -> Fallible<()> {
        let base = self.values.len();
        self.expr(argument)?;
        let (end, since) = (self.values.len(), self.clock);
        self.expr(callee)?;
        let mut changes =
            self.values[base..end].iter().map(|&var| self.variables.all[var].modified);
        if let Some((_, change)) = changes.find(|&(when, _)| when > since) {
            let argument = self.program.exprs[argument].span;
            self.code
                .hazards
                .push(Hazard::new(Fault::CalleeChangesArgument, argument).with_other(change));
        }
        let inputs = self.take_operands(base);
        let impure = !self.release.has(Behaviour::PureIndirectCalls);
        self.compute(OpKind::CallIndirect { impure }, inputs, expr);
        Ok(())
    }

    /// `c ? a : b`
    fn choice(
        &mut self,
        condition: ExprId,
        [then, otherwise]: [ExprId; 2],
        expr: &Expr,
    ) -> Fallible<()> {
        let base = self.values.len();
        self.expr(condition)?;
        let inputs = self.take_operands(base);
        let inputs = self.single(inputs, condition)?;
        let result = self.temporary(expr);
        let blocks = [self.arm(then, result)?, self.arm(otherwise, result)?];
        self.emit(OpKind::If(Control::new(blocks)), inputs, NOTHING, expr.span);
        self.values.push(result);
        Ok(())
    }

    fn arm(&mut self, arm: ExprId, result: Var) -> Fallible<Block> {
        let base = self.values.len();
        let (block, ()) = self.block(|this| {
            this.expr(arm)?;
            let (sources, targets) = (this.take_operands(base), this.operands_of(result));
            this.emit(OpKind::Let, sources, targets, this.program.exprs[arm].span);
            Ok(())
        })?;
        Ok(block)
    }
}
