//! Declarations, assignments, and what can be assigned.

use super::{
    Expr, ExprId, ExprKind, TypeId,
    checker::Checker,
    expressions::{Mode, Operand, Roles, UNBORN},
    mismatch::Place,
    scope::Meaning,
};
use crate::{
    diagnostic::{Diagnostic, codes::reading::*, wording::shown},
    source::Span,
    syntax::{NodeId, NodeKind, ParsedFile, Word, word_text},
};

impl Checker<'_> {
    /// `T p`
    pub(super) fn declaration(
        &mut self,
        source: &ParsedFile,
        declared: Operand,
        node: NodeId,
        span: Span,
    ) -> Operand {
        let pattern = self.expression(source, node, Mode::Declaring);
        if !self.require_target(pattern) {
            return self.invalid(span);
        }
        if let Err(clash) = self.program.types.unify(declared.ty, pattern.ty) {
            self.report_mismatch(pattern, declared.ty, clash, Place::Declaration(declared.span));
            return self.invalid(span);
        }
        let ty = self.program.types.resolve(pattern.ty);
        if let NodeKind::Name(_) | NodeKind::Underscore = source.tree.nodes[node].kind
            && let ExprKind::Local(_) = self.program.exprs[pattern.expr].kind
        {
            self.program.exprs[pattern.expr].ty = ty;
        }
        Operand { ty, span, ..pattern }
    }

    /// `p = e`. The new names of `p` are those pending from `first_pending` on.
    pub(super) fn assignment(
        &mut self,
        source: &ParsedFile,
        target: Operand,
        node: NodeId,
        first_pending: usize,
        span: Span,
    ) -> Operand {
        let is_assignable = self.require_assignable(target, true);
        let value = self.value(source, node);
        if !is_assignable {
            self.poison_pending(first_pending);
        }
        self.create_variables(first_pending);
        if is_assignable { self.assign(target, value, span) } else { self.invalid(span) }
    }

    /// `p op= e`
    pub(super) fn compound_assignment(
        &mut self,
        source: &ParsedFile,
        target: Operand,
        operator: Word,
        node: NodeId,
        span: Span,
    ) -> Operand {
        let target = self.require_variable(target);
        let value = self.binary(source, target, operator, node, span);
        if value.is_invalid() { value } else { self.assign(target, value, span) }
    }

    fn assign(&mut self, target: Operand, value: Operand, span: Span) -> Operand {
        if let Err(clash) = self.program.types.unify(target.ty, value.ty) {
            self.report_mismatch(value, target.ty, clash, Place::Assignment(target));
            self.program.types.poison(target.ty);
            return self.invalid(span);
        }
        let ty = self.program.types.resolve(target.ty);
        let kind = ExprKind::Assign { target: target.expr, value: value.expr };
        self.emit(kind, ty, Roles::VARIABLE, span)
    }

    /// Gives a variable to each new name and `_` from `first` on.
    pub(super) fn create_variables(&mut self, first: usize) {
        let mut index = first;
        while index < self.frame.pending.len() {
            let (expr, name) = self.frame.pending.as_slice()[index];
            let Expr { ty, span, .. } = self.program.exprs[expr];
            self.program.exprs[expr].kind = ExprKind::Local(self.add_local(name, ty, span));
            index += 1;
        }
        self.frame.pending.truncate(first);
    }

    /// Declares the new names that an error has left without their `=`, for the sake of later uses.
    #[cold]
    pub(super) fn rescue_pending(&mut self) {
        for (expr, name) in std::mem::take(&mut self.frame.pending) {
            let Some(name) = name else { continue };
            // In `int x=1;`, what was meant is `x`.
            let text = self.program.names.text(name);
            let meant = text.split('=').next().unwrap_or(text).to_owned();
            let meant = self.program.names.intern(&meant);
            let Expr { ty, span, .. } = self.program.exprs[expr];
            self.program.types.poison(ty);
            self.add_local(Some(meant), ty, span);
        }
    }

    fn poison_pending(&mut self, first: usize) {
        for &(expr, _) in &self.frame.pending[first..] {
            self.program.types.poison(self.program.exprs[expr].ty);
        }
    }

    /// The operand if it can be both read and assigned, or else an invalid one.
    pub(super) fn require_variable(&mut self, operand: Operand) -> Operand {
        let operand = self.require_value(operand);
        if self.require_assignable(operand, false) { operand } else { self.invalid(operand.span) }
    }

    /// Whether the operand looks like something that can be assigned. If not, reports it.
    #[inline(always)]
    pub(super) fn require_target(&mut self, operand: Operand) -> bool {
        operand.roles.has(Roles::TARGET) || {
            self.report_not_assignable(operand);
            false
        }
    }

    /// Whether the operand can really be assigned. Brackets may only enclose the whole of it.
    fn require_assignable(&mut self, operand: Operand, allows_brackets: bool) -> bool {
        if operand.is_invalid() || !self.require_target(operand) {
            return false;
        }
        let Some(culprit) = self.first_unassignable(operand.expr, allows_brackets) else {
            return true;
        };
        self.errors.report(self.unassignable(culprit));
        false
    }

    fn first_unassignable(&self, expr: ExprId, allows_brackets: bool) -> Option<ExprId> {
        let elements = match self.program.exprs[expr] {
            Expr {
                kind: ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Leaked(_), ..
            } => {
                return None;
            }
            Expr { kind: ExprKind::Tensor(elements), .. } if !elements.is_empty() => elements,
            Expr { kind: ExprKind::Tuple(elements), .. }
                if allows_brackets && !elements.is_empty() =>
            {
                elements
            }
            Expr { ty: TypeId::INVALID, .. } => return None,
            _ => return Some(expr),
        };
        elements.of(&self.program.lists).iter().find_map(|&it| self.first_unassignable(it, false))
    }

    #[cold]
    fn report_not_assignable(&mut self, operand: Operand) {
        if operand.ty == TypeId::INVALID {
            return self.errors.count_silently();
        }
        let error = if operand.is_type() {
            Diagnostic::error(NOT_ASSIGNABLE, operand.span, "expected a variable, found a type")
        } else {
            self.unassignable(self.first_unassignable(operand.expr, true).unwrap_or(operand.expr))
        };
        self.errors.report(error);
    }

    fn unassignable(&self, expr: ExprId) -> Diagnostic {
        let Expr { kind, span, .. } = self.program.exprs[expr];
        let error = |message: &str| Diagnostic::error(NOT_ASSIGNABLE, span, message);
        let text = word_text(self.sources.text(span));
        let meaning = self.program.names.find(text).and_then(|name| self.scopes.global(name));
        if let (Some(Meaning::Constant(index)), ExprKind::Int(_) | ExprKind::Slice(_)) =
            (meaning, kind)
        {
            let constant = &self.program.constants[index as usize];
            return error(&format!("`{}` is a constant, and cannot be assigned", shown(text)))
                .with_related(constant.span, "declared here")
                .with_note("a local variable cannot hide a constant");
        }
        match kind {
            ExprKind::Function(id) => {
                let what = self.describe(Meaning::Function(id)).0;
                error(&format!("`{}` is {what}, and cannot be assigned", shown(text)))
                    .with_help("to declare a variable of that name, put a type or `var` before it")
            }
            ExprKind::Tuple(elements) if !elements.is_empty() => {
                error("brackets can be unpacked only as the whole left side of `=`")
                    .with_help("assign this tuple to a variable, and then unpack that")
            }
            ExprKind::Call(_) | ExprKind::Modify(_) => {
                let error = error("this result cannot be assigned").with_note(
                    "`=` and `~` methods need a variable on their left; `.` methods do not",
                );
                let method = self.sources.text_after(span).split('(').next().unwrap_or_default();
                match method.strip_prefix("~load_") {
                    Some(field @ ("uint" | "int" | "bits" | "ref" | "dict" | "maybe_ref")) => {
                        error.with_help(format!("to read one value, write `.preload_{field}`; to read more, keep the slice in a variable"))
                    }
                    _ if method.starts_with('~') => error.with_help("keep it in a variable first"),
                    _ => error,
                }
            }
            _ => error("this cannot be assigned")
                .with_note("`=` and `~` methods need a variable, or a list of them, on their left"),
        }
    }

    #[cold]
    pub(super) fn report_not_a_value(&mut self, operand: Operand) -> Operand {
        let span = operand.span;
        if operand.is_type() {
            if operand.ty == TypeId::INVALID {
                return self.invalid(span);
            }
            let text = shown(self.sources.text(span));
            let message = format!("expected a value, found the type `{text}`");
            return self.reject(Diagnostic::error(NOT_A_VALUE, span, message), span);
        }
        let exprs = &self.program.exprs;
        let is_inside = |(expr, _): &&(ExprId, _)| {
            exprs[*expr].span.start >= span.start
                && matches!(exprs[*expr].kind, ExprKind::Local(UNBORN))
        };
        let first = self.frame.pending.iter().rev().take_while(is_inside).last().copied();
        let error = match first {
            Some((expr, Some(name))) => {
                let (name, place) = (self.shown(name), exprs[expr].span);
                let message = format!("`{name}` is declared without a value");
                let error = Diagnostic::error(MISSING_INITIALIZER, place, message);
                let value = if exprs[expr].ty == TypeId::INT { " = 0" } else { " = null()" };
                match expr == operand.expr {
                    true => error.with_fix("give it one", span.after(), value),
                    false => error.with_help("new variables belong on the left of `=`"),
                }
            }
            _ => {
                let place = first.map_or(span, |(expr, _)| exprs[expr].span);
                Diagnostic::error(NOT_A_VALUE, place, "`_` has no value")
                    .with_note("it only discards a value on the left of `=`")
            }
        };
        self.reject(error, span)
    }
}
