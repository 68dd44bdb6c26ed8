use super::*;
use crate::check::{Comparison, Rounding};

/// Small integers, each as a constant and as the same facts without the value.
fn samples() -> Vec<(i32, Belief)> {
    let constant = |int| Belief::constant(Number::Small(int), &Numbers::default());
    let blurred = |value: Belief| Belief::of(value.facts.without(facts::CONST));
    let flags = [
        (0, sets::FLAG),
        (-1, sets::FLAG),
        (0, sets::ONE_BIT),
        (1, sets::ONE_BIT),
        (1, sets::ONE_BIT | facts::NONZERO),
    ];
    (-5..=5)
        .flat_map(|int| {
            [(int, constant(int)), (int, blurred(constant(int))), (int, Belief::UNKNOWN)]
        })
        .chain(flags.map(|(int, facts)| (int, Belief::of(facts))))
        .collect()
}

fn apply(release: Release, builtin: Builtin, x: Belief, y: Belief) -> Ruling {
    Rules { numbers: &mut Numbers::default(), release }
        .apply(builtin, &[x, y, Belief::UNKNOWN, Belief::UNKNOWN])
}

/// The facts that are true of an integer.
fn truths(int: i32) -> Facts {
    let value = Belief::constant(Number::Small(int), &Numbers::default());
    value.facts | facts::NOTNULL | facts::BIT.when(int == 1)
}

/// This is what lets the `miscompilation` lint claim to know every wrong belief.
#[test]
fn every_false_fact_is_reported_as_a_flaw() {
    use {Builtin::*, Comparison::*, Rounding::*};
    let mut builtins = vec![Add, Subtract, Negate, Multiply, ShiftLeft, And, Or, Xor, Not, Order];
    builtins.extend(
        [Floor, Nearest, Ceiling]
            .into_iter()
            .flat_map(|it| [Divide(it), Remainder(it), ShiftRight(it)]),
    );
    builtins.extend([Less, Greater, LessOrEqual, GreaterOrEqual, Equal, NotEqual].map(Compare));
    let samples = samples();
    let constant = |int| Belief::constant(Number::Small(int), &Numbers::default());
    let mut flaws = 0;
    for (release, builtin) in [Release::V0_3_0, Release::LATEST]
        .into_iter()
        .flat_map(|it| builtins.iter().map(move |&b| (it, b)))
    {
        for (&(x, left), &(y, right)) in
            samples.iter().flat_map(|x| samples.iter().map(move |y| (x, y)))
        {
            let Ok(exact) = apply(Release::LATEST, builtin, constant(x), constant(y)) else {
                continue;
            };
            let outcome = apply(release, builtin, left, right).unwrap();
            let wrong = outcome.result.facts.without(truths(exact.result.small().unwrap()));
            let reported = outcome.flaw.map_or(facts::NONE, |flaw| flaw.facts);
            assert!(reported.has(wrong), "{release} {builtin:?} on {x} {left:?} and {y} {right:?}");
            assert!(outcome.result.number.is_none_or(|number| Some(number) == exact.result.number));
            flaws += usize::from(wrong != facts::NONE);
        }
    }
    assert!(flaws > 0);
}

#[test]
fn division_rounds_in_three_ways() {
    let constant = |int| Belief::constant(Number::Small(int), &Numbers::default());
    let quotient = |x, y, mode| {
        apply(Release::LATEST, Builtin::Divide(mode), constant(x), constant(y)).map(|it| it.form)
    };
    assert_eq!(quotient(-7, 2, Rounding::Floor), Ok(Form::Push(Number::Small(-4))));
    assert_eq!(quotient(-7, 2, Rounding::Nearest), Ok(Form::Push(Number::Small(-3))));
    assert_eq!(quotient(7, -2, Rounding::Nearest), Ok(Form::Push(Number::Small(-3))));
    assert_eq!(quotient(7, 2, Rounding::Ceiling), Ok(Form::Push(Number::Small(4))));
    assert_eq!(quotient(7, 0, Rounding::Floor), Err(Refusal::DivisionByZero));
}
