//! `swapped_arguments`: two values of one type stand in each other's place.

use super::subject::{Subject, exchanged, with_nested};
use crate::{
    check::{Body, Builtin, ExprId, ExprKind, FunctionId, FunctionKind, Statement, ThrowWhen},
    collections::Map,
    diagnostic::{Diagnostic, codes::lints::SWAPPED_ARGUMENTS, wording},
    limits,
    source::Span,
    syntax::Name,
};

/// Names that differ only in such a pair of words are the two sides of something, and are
/// exchanged on purpose to go the other way.
const SIDES: &[[&str; 2]] = &[
    ["from", "to"],
    ["in", "out"],
    ["left", "right"],
    ["src", "dst"],
    ["src", "dest"],
    ["source", "destination"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["first", "second"],
    ["base", "quote"],
    ["old", "new"],
    ["numerator", "denominator"],
];

/// The names that a list of values should have, where they are known.
type Expected = Vec<Option<Name>>;

pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let mut warnings: Vec<_> =
        subject.sites.checks.iter().filter_map(|&id| check(subject, id)).collect();
    let mut swaps = Vec::new();
    for &id in &subject.sites.calls {
        let Some((call, arguments @ [_, _, ..])) = subject.call(id) else { continue };
        let Some(callee) =
            body(subject, call.function).filter(|it| it.parameter_count == arguments.len())
        else {
            continue;
        };
        if let Some(pair) =
            swap(subject, call.function, arguments, |index| callee.locals[index].name)
        {
            swaps.push((id, call.function, arguments, pair));
        }
    }
    // A function that computes with the two in both orders means it.
    let owner = |id: ExprId| subject.function_at(subject.expr(id).span);
    for &(id, callee, arguments, (first, second)) in swaps.iter().take(limits::DIAGNOSTICS) {
        let Some((caller, body)) = owner(id) else { continue };
        let name = |id| subject.variable(id, body);
        let is_in_order = |&other: &ExprId| {
            subject.call(other).is_some_and(|(call, theirs)| {
                (call.function, theirs.len()) == (callee, arguments.len())
                    && owner(other).is_some_and(|it| it.0 == caller)
                    && (name(theirs[first]), name(theirs[second]))
                        == (name(arguments[second]), name(arguments[first]))
            })
        };
        let is_saver = subject.program.functions[callee].impure
            && subject.program.types.leaves(subject.expr(id).ty) == 0;
        if is_saver || !subject.sites.calls.iter().any(is_in_order) {
            warnings.push(warning(subject, callee, [arguments[first], arguments[second]], "takes"));
        }
    }
    let mut results = Map::default();
    for &id in &subject.sites.patterns {
        let ExprKind::Assign { target, value } = subject.expr(id).kind else { continue };
        let (ExprKind::Tensor(targets), Some((call, arguments))) =
            (subject.expr(target).kind, subject.call(value))
        else {
            continue;
        };
        let targets = targets.of(&subject.program.lists);
        let names =
            results.entry(call.function).or_insert_with(|| result_names(subject, call.function));
        // Exchanged results may answer exchanged arguments.
        if names.len() == targets.len()
            && arguments.len() < 2
            && let Some((first, second)) =
                swap(subject, call.function, targets, |index| names[index])
        {
            warnings.push(warning(
                subject,
                call.function,
                [targets[first], targets[second]],
                "returns",
            ));
        }
    }
    warnings
}

fn body<'a>(subject: &Subject<'a>, id: FunctionId) -> Option<&'a Body> {
    match &subject.program.functions[id].kind {
        FunctionKind::Ordinary(body) => body.as_deref(),
        _ => None,
    }
}

/// The variables that every `return` of a function has in each place.
fn result_names(subject: &Subject<'_>, id: FunctionId) -> Expected {
    let Some(body) = body(subject, id) else { return Vec::new() };
    let returned =
        with_nested(vec![&body.statements]).into_iter().flatten().filter_map(|statement| {
            let Statement::Return { value, .. } = statement else { return None };
            let ExprKind::Tensor(parts) = subject.expr(value.expr).kind else {
                return Some(Vec::new());
            };
            Some(
                parts
                    .of(&subject.program.lists)
                    .iter()
                    .map(|&it| subject.variable(it, body))
                    .collect(),
            )
        });
    let common = |a: Expected, b: Expected| {
        a.into_iter().zip(b).map(|(a, b)| a.filter(|_| a == b)).collect()
    };
    returned.reduce(common).unwrap_or_default()
}

/// Two places whose variables each have the name that is expected in the other.
fn swap(
    subject: &Subject<'_>,
    callee: FunctionId,
    values: &[ExprId],
    expected: impl Fn(usize) -> Option<Name>,
) -> Option<(usize, usize)> {
    let (_, body) =
        subject.function_at(subject.expr(*values.first()?).span).filter(|it| it.0 != callee)?;
    (0..values.len()).find_map(|first| {
        let name =
            subject.variable(values[first], body).filter(|&it| Some(it) != expected(first))?;
        let second = (first + 1..values.len()).find(|&index| expected(index) == Some(name))?;
        let other =
            subject.variable(values[second], body).filter(|&it| Some(it) == expected(first))?;
        let [a, b] = [name, other].map(|it| subject.program.names.text(it));
        let [first_type, second_type] =
            [first, second].map(|it| subject.program.types.display(subject.expr(values[it]).ty));
        (first_type == second_type && !are_sides(a, b)).then_some((first, second))
    })
}

/// Whether two names are too short or too alike to say which belongs where, as `x` and `y`, or
/// `reserve0` and `reserve1`.
fn are_sides(a: &str, b: &str) -> bool {
    let (a, b) = (a.to_lowercase(), b.to_lowercase());
    let differing = a.chars().zip(b.chars()).filter(|(a, b)| a != b).count();
    let is_pair =
        |[one, other]: &[&str; 2]| a.replace(one, other) == b || b.replace(one, other) == a;
    a.len().min(b.len()) < 3 || (a.len() == b.len() && differing == 1) || SIDES.iter().any(is_pair)
}

fn warning(
    subject: &Subject<'_>,
    callee: FunctionId,
    values: [ExprId; 2],
    verb: &str,
) -> Diagnostic {
    let function = &subject.program.functions[callee];
    // A declaration's type stays where it is, since both have the same.
    let [first, second] = values.map(|id| {
        let span = subject.expr(id).span;
        let name = subject.function_at(span).and_then(|(_, body)| subject.variable(id, body));
        let (whole, name) =
            (subject.text(id), name.map_or("", |it| subject.program.names.text(it)));
        span.part(whole.rfind(name).map_or(0..whole.len(), |at| at..at + name.len()))
    });
    let [a, b] = [first, second].map(|span| wording::shown(subject.sources.text(span)));
    let message = format!(
        "`{a}` and `{b}` are swapped: `{}` {verb} `{b}` first",
        subject.shown(function.name)
    );
    let (span, replacement) = exchanged(first, second, subject.sources);
    let warning = Diagnostic::warning(SWAPPED_ARGUMENTS, span, message)
        .with_label("each is taken for the other");
    match function.header {
        Some(header) => warning.with_related(header.name, "the function is defined here"),
        None => warning,
    }
    .with_fix("exchange them", span, replacement)
}

/// `throw_unless(condition, 400)`
fn check(subject: &Subject<'_>, id: ExprId) -> Option<Diagnostic> {
    let (Builtin::Throw { when, .. }, &[.., code, condition]) = subject.builtin(id)? else {
        return None;
    };
    let is_exit_code = subject.small(condition).map_or_else(
        || {
            subject.call(condition).is_some()
                && subject.builtin(condition).is_none()
                && subject.is_constant(condition)
                && subject.builtin(code).is_some()
        },
        |value| (2..=0xffff).contains(&value),
    );
    let is_sum = matches!(subject.builtin(code), Some((Builtin::Add | Builtin::Subtract, _)));
    if !is_exit_code || is_sum || subject.is_constant(code) {
        return None;
    }
    let span = subject.expr(id).span;
    let label = match when {
        ThrowWhen::Unless => "this never throws, since its condition is a constant that is not 0",
        _ => "this always throws, with the condition's value as its exit code",
    };
    let warning = Diagnostic::warning(
        SWAPPED_ARGUMENTS,
        span,
        "the exit code comes first, and the condition second",
    )
    .with_label(label);
    let (first, second) = (subject.expr(code).span, subject.expr(condition).span);
    if subject.sources.text(Span { start: first.end, end: second.start }).trim() != "," {
        return Some(warning.with_help("exchange them"));
    }
    let (span, replacement) = exchanged(first, second, subject.sources);
    // In `throw_if(code, strict)`, a named constant may well be the condition.
    let is_certain = subject.text(condition).starts_with(|it: char| it.is_ascii_digit())
        || matches!(subject.builtin(code), Some((Builtin::Compare(_), _)));
    Some(warning.with_fix("exchange them", span, replacement).certain_if(is_certain))
}
