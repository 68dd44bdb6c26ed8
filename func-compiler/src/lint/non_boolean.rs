//! `non_boolean`: code that mixes up two kinds of truth, the 1 of a bit and the -1 of a flag.

use super::{
    ranges::{BIT, FLAG, Located, NATURAL, Ranges},
    subject::Subject,
};
use crate::{
    check::{Builtin, Comparison},
    diagnostic::{Diagnostic, codes::lints::NON_BOOLEAN},
};

const TRUE_IS_MINUS_ONE: &str = "true is -1 in FunC, and `~` inverts every bit";

/// How many parts of one condition are looked at.
const CONDITION_PARTS: usize = 32;

pub(super) fn warnings<'a>(subject: &Subject<'_>, ranges: &Ranges<'a>) -> Vec<Diagnostic> {
    let mut warnings: Vec<_> =
        ranges.equalities.iter().filter_map(|&it| comparison(subject, ranges, it)).collect();
    let mut pending = Vec::new();
    for &test in &ranges.tests {
        pending.clear();
        pending.extend(ranges.origin(test, test.op.inputs.len().saturating_sub(1)));
        for _ in 0..CONDITION_PARTS {
            let Some(part) = pending.pop() else { break };
            match part.builtin() {
                Some(Builtin::Not) => warnings.extend(negation(subject, ranges, part)),
                Some(Builtin::Or) => {
                    pending.extend([0, 1].iter().filter_map(|&it| ranges.origin(part, it)))
                }
                // `bit & ~ other_bit` is right, so the other side must have all its bits alike.
                Some(Builtin::And) => {
                    for (side, other) in [(0, 1), (1, 0)] {
                        let inner = |index| ranges.origin(part, index);
                        let is_logic = |it: &Located<'_>| {
                            matches!(it.builtin(), Some(Builtin::Not | Builtin::And | Builtin::Or))
                        };
                        let is_negated_bit = |it: Located<'a>| {
                            it.builtin() == Some(Builtin::Not) && ranges.of(it, 0) == BIT
                        };
                        pending.extend(inner(side).filter(is_logic).filter(|_| {
                            ranges.of(part, other) == FLAG
                                || [side, other]
                                    .iter()
                                    .all(|&it| inner(it).is_some_and(is_negated_bit))
                        }));
                    }
                }
                _ => {}
            }
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}

fn negation<'a>(
    subject: &Subject<'_>,
    ranges: &Ranges<'a>,
    not: Located<'a>,
) -> Option<Diagnostic> {
    let label = match ranges.of(not, 0) {
        BIT => "the operand is 0 or 1, so this is -1 or -2",
        NATURAL => "the operand is never negative, so this is never 0",
        _ => return None,
    };
    let span = not.op.span;
    let operand = subject.sources.text(span).strip_prefix('~')?.trim_start();
    let warning =
        Diagnostic::warning(NON_BOOLEAN, span, "this condition is always true").with_label(label);
    Some(warning.with_note(TRUE_IS_MINUS_ONE).with_fix(
        "compare with 0 instead",
        span,
        format!("({operand} == 0)"),
    ))
}

fn comparison<'a>(
    subject: &Subject<'_>,
    ranges: &Ranges<'a>,
    at: Located<'a>,
) -> Option<Diagnostic> {
    let (side, constant) =
        [1, 0].into_iter().find_map(|side| Some((side, ranges.constant(at, side)?)))?;
    let (label, meant) = match constant {
        1 if ranges.of(at, 1 - side) == FLAG => ("the other side is 0 or -1, and never 1", "true"),
        -1 if ranges.of(at, 1 - side) == BIT => ("the other side is 0 or 1, and never -1", "1"),
        _ => return None,
    };
    let outcome = at.builtin() != Some(Builtin::Compare(Comparison::Equal));
    let warning = Diagnostic::warning(
        NON_BOOLEAN,
        at.op.span,
        format!("this comparison is always {outcome}"),
    )
    .with_label(label)
    .with_note("true is -1 in FunC");
    let written =
        *subject.places.call(at.op.span)?.arguments.of(&subject.program.lists).get(side)?;
    Some(warning.with_fix(format!("compare with `{meant}`"), subject.expr(written).span, meant))
}
