//! The rules of the comparisons. Only signs and parity prove anything, never a constant's size.

use super::{FIRST, Form, Outcome, Rules, SECOND};
use crate::{
    analysis::facts::{Belief, EVEN, NONNEG, NONPOS, NONZERO, ODD, sets},
    check::{Builtin, Comparison},
    ir::Fault,
    number::Number,
};
use Comparison::*;
use std::cmp::Ordering;

fn at_most(a: &Belief, b: &Belief) -> bool {
    a.has(NONPOS) && b.has(NONNEG)
}

fn below(a: &Belief, b: &Belief) -> bool {
    at_most(a, b) && (a.has(NONZERO) || b.has(NONZERO))
}

fn unequal(a: &Belief, b: &Belief) -> bool {
    below(a, b) || below(b, a) || (a.has(EVEN) && b.has(ODD)) || (a.has(ODD) && b.has(EVEN))
}

fn holds(comparison: Comparison, ordering: Ordering) -> bool {
    match comparison {
        Less => ordering.is_lt(),
        Greater => ordering.is_gt(),
        LessOrEqual => ordering.is_le(),
        GreaterOrEqual => ordering.is_ge(),
        Equal => ordering.is_eq(),
        NotEqual => ordering.is_ne(),
    }
}

/// The comparison with its operands exchanged.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Less => Greater,
        Greater => Less,
        LessOrEqual => GreaterOrEqual,
        GreaterOrEqual => LessOrEqual,
        Equal | NotEqual => comparison,
    }
}

/// The official compiler tests the constant's range first, and only then turns `x <= c` into
/// `x < c + 1`, or `x >= c` into `x > c - 1`. So the immediate can be 128 or -129.
fn against_constant(comparison: Comparison, constant: i16) -> Form {
    let (strict, bound) = match comparison {
        LessOrEqual => (Less, constant + 1),
        GreaterOrEqual => (Greater, constant - 1),
        _ => (comparison, constant),
    };
    Form::Immediate(Builtin::Compare(strict), bound)
}

impl Rules<'_> {
    /// Folds by the order of two constants' digits, which is not always that of their values.
    fn fold_ordering(&self, x: Number, y: Number, fold: impl Fn(Ordering) -> Outcome) -> Outcome {
        let outcome = fold(self.numbers.compare(x, y));
        if let (Number::Large(x), Number::Large(y)) = (x, y)
            && fold(self.numbers.large(x).cmp(self.numbers.large(y))).form != outcome.form
        {
            return outcome.with_wrong_result(Fault::HexComparison);
        }
        outcome
    }

    pub(super) fn compare(&self, comparison: Comparison, x: &Belief, y: &Belief) -> Outcome {
        if let (Some(x), Some(y)) = (x.number, y.number) {
            return self.fold_ordering(x, y, |ordering| self.flag(holds(comparison, ordering)));
        }
        let (is_true, is_false) = match comparison {
            Less => (below(x, y), at_most(y, x)),
            Greater => (below(y, x), at_most(x, y)),
            LessOrEqual => (at_most(x, y), below(y, x)),
            GreaterOrEqual => (at_most(y, x), below(x, y)),
            Equal => (false, unequal(x, y)),
            NotEqual => (unequal(x, y), false),
        };
        if is_true || is_false {
            return self.flag(is_true);
        }
        let (form, absorbed) = match (x.within(-128, 127), y.within(-128, 127)) {
            (_, Some(y)) => (against_constant(comparison, y), SECOND),
            (Some(x), _) => (against_constant(mirrored(comparison), x), FIRST),
            _ => (Form::General(Builtin::Compare(comparison)), 0),
        };
        Outcome::new(form, absorbed, sets::FLAG)
    }

    /// `<=>`
    pub(super) fn order(&self, x: &Belief, y: &Belief) -> Outcome {
        let fold = |ordering: Ordering| self.folded(Number::Small(ordering as i32));
        let facts = match (x.number, y.number) {
            (Some(x), Some(y)) => return self.fold_ordering(x, y, fold),
            _ if below(x, y) => return fold(Ordering::Less),
            _ if below(y, x) => return fold(Ordering::Greater),
            _ if at_most(x, y) => sets::FLAG,
            _ if at_most(y, x) => sets::ONE_BIT,
            _ => sets::SIGNED | (NONZERO | ODD).when(unequal(x, y)),
        };
        Outcome::general(Builtin::Order, facts)
    }
}
