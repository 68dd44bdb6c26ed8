//! Messages about types that do not fit.

use super::{
    Clash, ExprId, ExprKind, FunctionId, Misfit, Shape, TypeId,
    calls::{OpenCall, Style},
    checker::Checker,
    expressions::Operand,
    remedies::LONG_TENSOR,
};
use crate::{
    arena::Run,
    diagnostic::{
        Diagnostic,
        codes::reading::*,
        wording::{counted, shown},
    },
    limits::{TYPE_COPIES, TYPE_SIZE},
    source::Span,
    syntax::Word,
};

/// What demands a type.
#[derive(Clone, Copy)]
pub(super) enum Place {
    Condition,
    Count,
    /// With the written result type.
    Result(Span),
    /// With the written type.
    Declaration(Span),
    Assignment(Operand),
    /// With the other arm of `? :`.
    Arm(Span),
    Catch,
    Argument,
}

impl Checker<'_> {
    pub(super) fn display(&self, ty: TypeId) -> String {
        self.program.types.display(ty)
    }

    #[cold]
    pub(super) fn report_mismatch(
        &mut self,
        found: Operand,
        expected: TypeId,
        clash: Clash,
        place: Place,
    ) {
        if clash == Clash::TooLarge {
            return self.report_too_large(found.span);
        }
        let error = self.mismatch(found.expr, found.ty, expected, clash);
        self.errors.report(match place {
            Place::Condition => error.with_note("a condition is an `int`, and true unless it is 0"),
            Place::Count => error.with_note("the count of `repeat` is an `int`"),
            Place::Result(written) => error.with_related(written, "the function's result type"),
            Place::Declaration(written) => {
                let error = error.with_related(written, "the declared type");
                match self.program.exprs[found.expr].kind {
                    ExprKind::Global(id) => error
                        .with_related(self.program.globals[id].span, "a global of that name")
                        .with_note("a local variable cannot hide a global"),
                    _ => error,
                }
            }
            Place::Assignment(target) => {
                let declared = match self.program.exprs[target.expr].kind {
                    ExprKind::Local(id) => self.frame.locals.get(id.0 as usize).map(|it| it.span),
                    ExprKind::Global(id) => Some(self.program.globals[id].span),
                    _ => None,
                };
                let label = format!("this is `{}`", self.display(expected));
                error.with_related(declared.unwrap_or(target.span), label)
            }
            Place::Arm(other) => error.with_related(other, "the other branch"),
            Place::Catch => {
                Diagnostic::error(TYPE_MISMATCH, found.span, "wrong pattern for `catch`")
                    .with_note(
                        "it gets the exception's argument, of no known type, and its `int` code",
                    )
                    .with_help("write `catch (_, code)` or `catch (argument, code)`")
            }
            Place::Argument => error,
        });
    }

    /// Reports a type that is too large. Only the first is shown, since the others follow from it.
    fn report_too_large(&mut self, span: Span) {
        if self.errors.kept().iter().any(|error| error.code == TYPE_TOO_LARGE) {
            return self.errors.count_silently();
        }
        self.errors.report(
            Diagnostic::error(TYPE_TOO_LARGE, span, "this type is too large")
                .with_note(format!("a type may have {TYPE_SIZE} parts when written out"))
                .with_note(format!("all calls of `forall` functions may copy {TYPE_COPIES} parts")),
        );
    }

    fn mismatch(&self, expr: ExprId, found: TypeId, expected: TypeId, clash: Clash) -> Diagnostic {
        let span = self.program.exprs[expr].span;
        let (found_text, expected_text) = (self.display(found), self.display(expected));
        let message = format!("expected `{expected_text}`, found `{found_text}`");
        let error = Diagnostic::error(TYPE_MISMATCH, span, message);
        match clash {
            Clash::Recursive => {
                Diagnostic::error(TYPE_MISMATCH, span, "the type of this would contain itself")
            }
            Clash::Width => error.with_note("a type variable stands for one value, not a tensor"),
            Clash::Different | Clash::TooLarge => self.with_advice(error, expr, found, expected),
        }
    }

    /// Reports a direct call whose arguments do not fit.
    #[cold]
    pub(super) fn report_misfit(&mut self, call: OpenCall, given: Run, ty: TypeId, misfit: Misfit) {
        if misfit.clash == Clash::TooLarge {
            return self.report_too_large(call.callee_span);
        }
        let (types, function) = (&self.program.types, &self.program.functions[call.function]);
        let given = given.of(&self.program.lists);
        let expected = types.signature(function.ty).map_or(TypeId::INVALID, |(it, _)| it);
        let single = [expected];
        let parameters = if let Shape::Tensor(all) = types.shape(expected) { all } else { &single };
        let callee = match call.style {
            Style::Operator => shown(self.sources.text(call.callee_span)),
            _ => self.shown(function.name),
        };
        let is_whole_tensor = given.len() == 1 && matches!(types.shape(ty), Shape::Tensor(_));
        let mut error = if given.len() == 1 && (parameters.len() == 1 || is_whole_tensor) {
            self.mismatch(given[0], ty, expected, misfit.clash)
        } else if given.len() == parameters.len() && !given.is_empty() {
            let at = misfit.position.unwrap_or(0).min(given.len() - 1);
            self.mismatch(given[at], self.program.exprs[given[at]].ty, parameters[at], misfit.clash)
        } else if given.len() < parameters.len()
            && self
                .errors
                .last()
                .is_some_and(|last| last.code == NOT_CALLABLE && last.span > Some(call.callee_span))
        {
            // The wrong argument may be two that lack a comma.
            return self.errors.count_silently();
        } else {
            let (needed, count) = (counted(parameters.len(), "argument"), given.len());
            let verb = if count == 1 { "is" } else { "are" };
            let message = format!("`{callee}` takes {needed}, but {count} {verb} given");
            let mut error = Diagnostic::error(ARGUMENT_COUNT, call.callee_span, message);
            let arguments: Vec<_> = given.iter().map(|&it| self.program.exprs[it].ty).collect();
            let difference = self.first_difference(&arguments, parameters);
            if let Some(at) = difference.filter(|_| parameters.len() >= LONG_TENSOR) {
                let label =
                    format!("the first difference: expected `{}`", self.display(parameters[at]));
                error = error.with_related(self.program.exprs[given[at]].span, label);
            }
            match call.style {
                Style::Method => error.with_note("the receiver counts as the first argument"),
                _ => error,
            }
        };
        if call.style == Style::Operator {
            error = error.with_related(call.callee_span, format!("`{callee}` works only on `int`"));
            let is_slice = |&it: &ExprId| types.display(self.program.exprs[it].ty) == "slice";
            let is_null = |&it: &ExprId| self.sources.text(self.program.exprs[it].span) == "null()";
            let is_equality = matches!(&*callee, "==" | "!=");
            if is_equality && given.iter().any(is_null) {
                error = error.with_help(
                    "test for null with `null?(x)`, and for its absence with `~ null?(x)`",
                );
            } else if is_equality && given.iter().all(is_slice) {
                error = error.with_help("compare slices with `equal_slices_bits(a, b)`");
            }
        } else {
            let takes = format!("`{callee}` takes `{}`", self.display(expected));
            error = match function.header.map(|header| header.name).or(function.first_seen) {
                Some(place) if place != call.callee_span => error.with_related(place, takes),
                _ => error.with_note(takes),
            };
        }
        self.errors.report(error);
    }

    /// Reports an indirect call that does not fit.
    #[cold]
    pub(super) fn report_bad_application(
        &mut self,
        callee: Operand,
        argument: Operand,
        clash: Clash,
    ) {
        if let Some((expected, _)) = self.program.types.signature(callee.ty) {
            return self.report_mismatch(argument, expected, clash, Place::Argument);
        }
        let between = Span { start: callee.span.end, end: argument.span.start };
        let gap = self.sources.text(between);
        if gap.contains('\n') {
            let closers = gap.split(['\n', ';', '{']).next().and_then(|line| line.rfind(')'));
            self.findings.run_on_lines.push(between.start + closers.map_or(0, |at| at as u32 + 1));
        }
        let text = shown(self.sources.text(callee.span));
        let message = format!("`{text}` is not a function; it is `{}`", self.display(callee.ty));
        let error = Diagnostic::error(NOT_CALLABLE, callee.span, message);
        let written = self.sources.text(argument.span);
        self.errors.report(match self.program.exprs[callee.expr].kind {
            _ if written == "()" => error.with_fix("remove the parentheses", argument.span, ""),
            _ if written.starts_with('[') && gap.is_empty() => {
                error.with_help("FunC has no indexing; read a tuple's element with `t.at(i)`")
            }
            ExprKind::Local(id) if gap.trim_start_matches('(').is_empty() => {
                error.with_related(self.frame.locals[id].span, "a variable, declared here")
            }
            _ => error
                .with_related(argument.span, "taken as its argument")
                .with_help("an operator, `,` or `;` may be missing between the two"),
        });
    }

    #[cold]
    pub(super) fn report_not_modifying(
        &mut self,
        method: Word,
        id: FunctionId,
        receiver: Operand,
        result: TypeId,
    ) {
        let name = self.shown(self.program.functions[id].name);
        let (receiver, result) = (self.display(receiver.ty), self.display(result));
        let message = format!("`{name}` cannot be called with `~`: it returns `{result}`");
        let error = Diagnostic::error(NOT_MODIFYING, method.span, message).with_note(format!(
            "a `~` method returns `({receiver}, _)`: the receiver's new value, and a result"
        ));
        let advice = match receiver == result {
            true => "call it with `.`, and assign the result",
            false => "call it with `.`",
        };
        self.errors.report(match self.sources.text(method.span).starts_with('~') {
            true if !name.starts_with('~') => error.with_fix(advice, method.span.part(0..1), "."),
            _ => error,
        });
    }
}
