//! `evaluation_order`: two arguments change one variable, and the later one goes first.

use super::subject::Subject;
use crate::{
    check::{ExprId, ExprKind},
    collections::Set,
    diagnostic::{Diagnostic, codes::lints::EVALUATION_ORDER, wording},
    tvm::Mnemonic::{LDDICT, LDREF},
};

/// How many parts of an argument are searched. The bound keeps a long chain linear.
const SEARCHED_PARTS: usize = 128;

/// A call with `~`.
#[derive(Clone, Copy)]
struct Change {
    whole: ExprId,
    call: ExprId,
    variable: ExprId,
}

pub(super) fn warnings(subject: &Subject<'_>) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut reported = Set::default();
    for &id in &subject.sites.reordered {
        let Some((call, arguments)) = subject.call(id) else { continue };
        // One of any two arguments is not the first, which in a chain is the long one.
        if !arguments[1..].iter().any(|&argument| subject.text(argument).contains('~')) {
            continue;
        }
        let order = call.order.of(&subject.program.orders);
        let evaluated: Vec<_> = order
            .iter()
            .filter_map(|&index| {
                Some((index, changes(subject, *arguments.get(usize::from(index))?)))
            })
            .filter(|it| !it.1.is_empty())
            .take(8)
            .collect();
        let pairs = evaluated
            .iter()
            .enumerate()
            .flat_map(|(at, first)| evaluated[at + 1..].iter().map(move |second| (first, second)));
        let clash =
            pairs.filter(|(first, second)| first.0 > second.0).find_map(|(first, second)| {
                first.1.iter().find_map(|&a| {
                    Some((a, *second.1.iter().rev().find(|&&b| interfere(subject, a, b))?))
                })
            });
        let Some((first, second)) = clash else { continue };
        reported.insert(first.whole);
        if reported.insert(second.whole) {
            let variable = wording::shown(subject.text(first.variable));
            let message = format!(
                "these calls change `{variable}` in the opposite order to how they are written"
            );
            let warning = Diagnostic::warning(EVALUATION_ORDER, subject.expr(first.whole).span, message)
                .with_label("this runs first")
                .with_related(subject.expr(second.whole).span, "this runs after it")
                .with_note("FunC computes the arguments of a built-in or `asm` function in the order in which its instruction takes them");
            warnings.push(
                warning.with_help(
                    "put the values in variables first, or add `#pragma compute-asm-ltr;`",
                ),
            );
        }
    }
    warnings
}

fn changes(subject: &Subject<'_>, argument: ExprId) -> Vec<Change> {
    let (mut changes, mut pending) = (Vec::new(), vec![argument]);
    for _ in 0..SEARCHED_PARTS {
        let Some(whole) = pending.pop() else { break };
        if let ExprKind::Modify(call) = subject.expr(whole).kind
            && let Some((_, &[variable, ..])) = subject.call(call)
        {
            changes.push(Change { whole, call, variable });
        }
        subject.push_parts(whole, &mut pending);
    }
    changes
}

fn interfere(subject: &Subject<'_>, a: Change, b: Change) -> bool {
    let is_same = match (subject.expr(a.variable).kind, subject.expr(b.variable).kind) {
        (ExprKind::Local(a), ExprKind::Local(b)) => a == b,
        (ExprKind::Global(a), ExprKind::Global(b)) => a == b,
        _ => false,
    };
    let uses = |change: Change, name| {
        subject
            .call(change.call)
            .is_some_and(|(call, _)| subject.instructions(call.function).contains(&name))
    };
    // A slice's references are read apart from its bits.
    let is_apart = |a, b| uses(a, LDREF) && !uses(b, LDREF) && !uses(b, LDDICT);
    is_same && !is_apart(a, b) && !is_apart(b, a)
}
