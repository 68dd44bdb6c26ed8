//! Messages about types that do not fit.

use super::{
    Atom, Builtin, Clash, Expr, ExprId, ExprKind, FunctionId, FunctionKind, Misfit, Shape,
    Statement, ThrowWhen, TypeId,
    calls::{OpenCall, Style},
    checker::Checker,
    expressions::Operand,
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
    fn display(&self, ty: TypeId) -> String {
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

    /// Adds the likely remedy for a value of the wrong type.
    fn with_advice(
        &self,
        error: Diagnostic,
        expr: ExprId,
        found: TypeId,
        expected: TypeId,
    ) -> Diagnostic {
        let types = &self.program.types;
        let Expr { kind, span, .. } = self.program.exprs[expr];
        let (found_shape, expected_shape) = (types.shape(found), types.shape(expected));
        if let (ExprKind::Function(id), None) = (kind, types.signature(expected)) {
            let name = self.shown(self.program.functions[id].name);
            let advice = format!("`{name}` is a function; call it");
            return match types.signature(found).map(|(argument, _)| types.shape(argument)) {
                Some(Shape::Tensor([])) => error.with_fix(advice, span.after(), "()"),
                _ => error.with_help(advice),
            };
        }
        if let (ExprKind::Call(call), Shape::Tensor(&[first, _])) = (kind, found_shape)
            && self.sources.text(call.callee_span).starts_with('.')
            && let Some(&receiver) = call.arguments.of(&self.program.lists).first()
            && self.display(first) == self.display(self.program.exprs[receiver].ty)
        {
            let advice =
                "with `~`, the method updates its receiver and gives only the second value";
            return error.with_fix(advice, call.callee_span.part(0..1), "~");
        }
        let conversion = match (found_shape, expected_shape) {
            (Shape::Atom(Atom::Cell), Shape::Atom(Atom::Slice)) => ".begin_parse()",
            (Shape::Atom(Atom::Builder), Shape::Atom(Atom::Cell)) => ".end_cell()",
            (Shape::Atom(Atom::Builder), Shape::Atom(Atom::Slice)) => ".end_cell().begin_parse()",
            (Shape::Tensor(found), Shape::Tensor(expected)) if found.len() != expected.len() => {
                let (found, expected) = (found.len(), counted(expected.len(), "value"));
                return error.with_label(format!("expected {expected}, found {found}"));
            }
            _ => return error,
        };
        error.with_fix(format!("convert it with `{conversion}`"), span.after(), conversion)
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
            let error = Diagnostic::error(ARGUMENT_COUNT, call.callee_span, message);
            match call.style {
                Style::Method => error.with_note("the receiver counts as the first argument"),
                _ => error,
            }
        };
        if call.style == Style::Operator {
            error = error.with_related(call.callee_span, format!("`{callee}` works only on `int`"));
            let is_slice = |&it: &ExprId| types.display(self.program.exprs[it].ty) == "slice";
            if matches!(&*callee, "==" | "!=") && given.iter().all(is_slice) {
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

    #[cold]
    pub(super) fn report_missing_return(&mut self, name: Word, brace: Span, body: &[Statement]) {
        let Some((result, written)) = self.frame.result else { return };
        let (name, result) = (self.shown(name.name), self.display(result));
        let message = format!("`{name}` can reach its end without a `return`");
        let error = Diagnostic::error(MISSING_RETURN, brace, message)
            .with_related(written, format!("it must return `{result}`"));
        let error = match self.false_exit(body) {
            Some((span, what)) => {
                error.with_related(span, format!("{what} does not count as leaving"))
            }
            None => error,
        };
        self.errors.report(error.with_help("end the function with a `return` statement"));
    }

    /// A last statement that looks as if it left the function.
    fn false_exit(&self, block: &[Statement]) -> Option<(Span, &'static str)> {
        match block.last()? {
            Statement::Expr(root) => {
                let Expr { kind: ExprKind::Call(call), span, .. } = self.program.exprs[root.expr]
                else {
                    return None;
                };
                let kind = &self.program.functions[call.function].kind;
                matches!(
                    kind,
                    FunctionKind::Builtin(Builtin::Throw { when: ThrowWhen::Always, .. })
                )
                .then_some((span, "`throw`"))
            }
            Statement::While { keyword, body, .. } | Statement::Repeat { keyword, body, .. } => {
                let returns = body.iter().any(|it| matches!(it, Statement::Return { .. }));
                returns.then_some((*keyword, "a `return` inside a loop"))
            }
            Statement::If { arms, otherwise } => {
                let mut blocks = arms.iter().map(|arm| &arm.body).chain([otherwise]);
                blocks.find_map(|block| self.false_exit(block))
            }
            Statement::Try { attempt, handler, .. } => {
                self.false_exit(attempt).or_else(|| self.false_exit(handler))
            }
            _ => None,
        }
    }
}
