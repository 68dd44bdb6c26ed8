//! What a constructor's constraints leave of a field's range.
//!
//! Each field has an interval: one value if it is drawn already. An end of an interval moves inwards while
//! the constraints cannot hold there, whatever the other fields are. With `a:# b:# { a < b } { b <= 5 }`,
//! `b` becomes `1..=5` and then `a` becomes `0..=4`. A value in the result may still fail, as an odd `a`
//! does for `{ a = 2 * b }`.

use super::{Constraint, Item, Kind, Term, Variant, model::Scope};
use crate::{BigInt, tlb::Nat};
use std::ops::RangeInclusive;

/// The least and the most that a number can be.
type Interval = (Nat, Nat);

/// The part of `range` that can suit the constraints, for the field that follows those in `scope`.
pub(super) fn narrow(
    range: RangeInclusive<BigInt>,
    variant: &Variant,
    scope: &Scope,
) -> RangeInclusive<BigInt> {
    let (mut constraints, next) = (Vec::new(), scope.fields.len());
    collect(&variant.items, &mut constraints);
    let is_bound =
        |field| constraints.iter().any(|it| it.left.mentions(field) || it.right.mentions(field));
    if !is_bound(next) {
        return range;
    }
    let later = variant.fields[next + 1..].iter().map(|field| match &field.kind {
        Kind::Integer(kind, Term::Number(argument)) => interval(&kind.range(*argument)),
        Kind::Bool => (0, 1),
        _ => (0, Nat::MAX),
    });
    let fields = scope.fields.iter().map(|&it| (it, it)).chain([interval(&range)]).chain(later);
    let mut bounds = Bounds { constraints: &constraints, scope, fields: fields.collect() };
    // A bound passes through one more constraint in each round.
    for _ in &constraints {
        (next..variant.fields.len()).filter(|&it| is_bound(it)).for_each(|it| bounds.trim(it));
    }
    let (least, most) = bounds.fields[next];
    least.into()..=most.into()
}

fn collect<'a>(items: &'a [Item], constraints: &mut Vec<&'a Constraint>) {
    for item in items {
        match item {
            Item::Constraint(constraint) => constraints.push(constraint),
            Item::Reference(inner) => collect(inner, constraints),
            Item::Field(_) => {}
        }
    }
}

fn interval(range: &RangeInclusive<BigInt>) -> Interval {
    (0, range.end().try_into().unwrap_or(Nat::MAX))
}

struct Bounds<'a> {
    constraints: &'a [&'a Constraint],
    scope: &'a Scope,
    fields: Vec<Interval>,
}

impl Bounds<'_> {
    fn trim(&mut self, field: usize) {
        let (least, most) = self.fields[field];
        let mut may_hold = |interval| {
            self.fields[field] = interval;
            self.constraints.iter().all(|it| self.may_hold(it))
        };
        let least = least + first_that(most - least, |more| may_hold((least, least + more)));
        let most = most - first_that(most - least, |less| may_hold((most - less, most)));
        self.fields[field] = (least, most);
    }

    fn may_hold(&self, constraint: &Constraint) -> bool {
        let (left, right) = (self.of(&constraint.left), self.of(&constraint.right));
        let allows = |relation| constraint.operator.contains(relation);
        allows('<') && left.0 < right.1
            || allows('>') && left.1 > right.0
            || allows('=') && left.0 <= right.1 && right.0 <= left.1
    }

    fn of(&self, term: &Term) -> Interval {
        let fold = |terms: &[Term], unit, join: fn(Nat, Nat) -> Nat| {
            terms
                .iter()
                .map(|it| self.of(it))
                .fold((unit, unit), |a, b| (join(a.0, b.0), join(a.1, b.1)))
        };
        match term {
            Term::Field(index) => self.fields[*index],
            Term::Number(_) | Term::Parameter(_) => {
                (self.scope.value(term), self.scope.value(term))
            }
            Term::Sum(terms) => fold(terms, 0, Nat::saturating_add),
            Term::Product(terms) => fold(terms, 1, Nat::saturating_mul),
            Term::Bit(term, position) => match self.of(term) {
                (least, most) if least >> position == most >> position => {
                    (least >> position & 1, least >> position & 1)
                }
                _ => (0, 1),
            },
        }
    }
}

/// The least number for which `holds` is true, or else `most`. It must stay true from there on.
fn first_that(mut most: Nat, mut holds: impl FnMut(Nat) -> bool) -> Nat {
    let mut least = 0;
    while least < most {
        let middle = least + (most - least) / 2;
        (least, most) = if holds(middle) { (least, middle) } else { (middle + 1, most) };
    }
    least
}
