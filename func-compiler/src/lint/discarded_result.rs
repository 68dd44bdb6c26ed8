//! `discarded_result`: a call whose result is the only point of it, and is thrown away.

use super::{effects::Calls, subject::Subject};
use crate::{
    check::{Builtin, Call, ExprId, ExprKind, FunctionKind, Shape, Statement},
    diagnostic::{Diagnostic, codes::lints::DISCARDED_RESULT},
    source::Span,
    tvm::{Effect, Mnemonic},
};
use std::cell::LazyCell;

/// How many expressions ahead a later use of a variable is looked for.
const LOOKAHEAD: usize = 2000;
/// Wording one takes a search of the program. This is far more than are ever shown.
const MOST_WARNINGS: usize = 1000;

pub(super) fn warnings(subject: &Subject<'_>, calls: &Calls) -> Vec<Diagnostic> {
    let causes = LazyCell::new(|| calls.causes(subject));
    let mut warnings = Vec::new();
    for statement in subject.blocks.iter().copied().flatten() {
        let Statement::Expr(root) = statement else { continue };
        if warnings.len() == MOST_WARNINGS {
            break;
        }
        let expr = subject.expr(root.expr);
        match expr.kind {
            // `dropped_call` speaks of functions with effects.
            ExprKind::Call(call @ Call { impure: false, .. })
                if subject.program.types.leaves(expr.ty) > 0
                    && !is_hint(subject, root.expr)
                    && causes[call.function.0 as usize].is_none() =>
            {
                warnings.push(idle_statement(subject, root.expr, &call));
            }
            ExprKind::Assign { target, value } => {
                warnings.extend(lost_change(subject, target, value))
            }
            _ => {}
        }
    }
    warnings
}

/// Whether a call is there for the compiler: `touch`, or a cast or `+ 0` that settles a type, as a
/// caught value needs.
fn is_hint(subject: &Subject<'_>, id: ExprId) -> bool {
    let Some((call, arguments)) = subject.call(id) else { return false };
    match &subject.program.functions[call.function].kind {
        FunctionKind::Builtin(Builtin::Add) => {
            arguments.iter().any(|&it| subject.small(it) == Some(0))
        }
        FunctionKind::Builtin(builtin) => *builtin == Builtin::Touch,
        FunctionKind::Asm(_) => matches!(subject.steps(call.function), Some([])),
        FunctionKind::Ordinary(_) => false,
    }
}

fn idle_statement(subject: &Subject<'_>, id: ExprId, call: &Call) -> Diagnostic {
    let expr = subject.expr(id);
    let warning = |message: String| Diagnostic::warning(DISCARDED_RESULT, expr.span, message);
    let mut receiver = id;
    while let Some((inner, [first, ..])) = subject.call(receiver)
        && subject.sources.text(inner.callee_span).starts_with('.')
    {
        receiver = *first;
    }
    let types = &subject.program.types;
    let is_like_receiver = |ty| types.display(ty) == types.display(subject.expr(receiver).ty);
    let is_modifier = match types.shape(expr.ty) {
        Shape::Tensor(parts) => parts.first().is_some_and(|&first| is_like_receiver(first)),
        _ => is_like_receiver(expr.ty),
    };
    let is_variable =
        matches!(subject.expr(receiver).kind, ExprKind::Local(_) | ExprKind::Global(_));
    if receiver != id && is_variable && is_modifier {
        let variable = subject.text(receiver);
        let warning = warning(format!("this leaves `{variable}` as it was"))
            .with_label("the changed copy is thrown away, so the call is removed")
            .with_note(
                "a call with `.` returns a new value; only one with `~` changes its variable",
            );
        return match types.shape(expr.ty) {
            _ if subject.call(id).is_some_and(|(_, it)| it[0] == receiver)
                && has_tilde_form(subject, id, call) =>
            {
                warning.with_fix("call it with `~`", call.callee_span.part(0..1), "~")
            }
            Shape::Tensor(_) => {
                warning.with_help(format!("assign the first result to `{variable}`"))
            }
            _ => {
                warning.with_fix("assign the result", expr.span.before(), format!("{variable} = "))
            }
        };
    }
    if let Some((Builtin::Compare(_), _)) = subject.builtin(id) {
        return warning("the result of this comparison is not used".into())
            .with_label("this does nothing")
            .with_help("to check it, pass it to `throw_unless`; to assign, write `=`");
    }
    warning("this call is removed, because its result is not used".into())
        .with_label("never runs, so it checks and changes nothing")
        .with_help(
            "use the result, or declare the function `impure` if it is called for its exceptions",
        )
}

/// Whether the call is valid with `~` in place of its `.`.
fn has_tilde_form(subject: &Subject<'_>, id: ExprId, call: &Call) -> bool {
    let program = subject.program;
    let twin = program
        .names
        .find(&format!("~{}", program.names.text(program.functions[call.function].name)));
    let is_declared_by_now = |span: Span| {
        subject.sources.file(span).start != subject.sources.file(call.callee_span).start
            || span < call.callee_span
    };
    matches!(program.types.shape(subject.expr(id).ty), Shape::Tensor([_, _]))
        || matches!(subject.builtin(id), Some((Builtin::Store { .. }, _)))
        || program
            .functions
            .iter()
            .any(|it| Some(it.name) == twin && it.first_seen.is_some_and(is_declared_by_now))
}

/// `(_, int found) = dict.udict_delete?(..);` where `dict` is used again. The same with a load is
/// a usual way to peek.
fn lost_change(subject: &Subject<'_>, target: ExprId, value: ExprId) -> Option<Diagnostic> {
    let ExprKind::Tensor(targets) = subject.expr(target).kind else { return None };
    let first = *targets.of(&subject.program.lists).first()?;
    let (call, &[receiver, ..]) = subject.call(value).filter(|_| subject.text(first) == "_")?
    else {
        return None;
    };
    let changes = |name: &Mnemonic| name.meaning().effect == Some(Effect::ChangesDictionary);
    if !subject.instructions(call.function).iter().any(changes) {
        return None;
    }
    let span = subject.expr(value).span;
    let (function, body) = subject.function_at(span)?;
    let name = subject.shown(subject.variable(receiver, body)?);
    if let ExprKind::Local(local) = subject.expr(receiver).kind {
        let later = (value.0..subject.program.exprs.len() as u32).map(ExprId).take(LOOKAHEAD);
        let mut later =
            later.filter(|&it| subject.expr(it).span.start >= span.end).take_while(|&it| {
                subject.function_at(subject.expr(it).span).is_some_and(|(id, _)| id == function)
            });
        later.find(
            |&it| matches!(subject.expr(it).kind, ExprKind::Local(other) if other == local),
        )?;
    }
    let warning =
        Diagnostic::warning(DISCARDED_RESULT, span, format!("this leaves `{name}` as it was"))
            .with_related(subject.expr(first).span, "the changed dictionary is thrown away here")
            .with_note(
                "a call with `.` returns a new value; only one with `~` changes its variable",
            );
    Some(warning.with_fix(
        format!("assign it to `{name}`"),
        subject.expr(first).span,
        subject.text(receiver),
    ))
}
