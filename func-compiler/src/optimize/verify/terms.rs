//! Symbolic values, and the history of a run.
//!
//! A *term* says how a value is computed from the parameters. A *history* is a term too: the chain of
//! all that has happened which could throw or has an effect, with the branches that were taken. Equal
//! terms get equal numbers, so two runs are compared by comparing numbers.
//!
//! Code that does the same in different ways must give the same terms. So each primitive is spelled
//! out here in one normal form. `BTOS` is `ENDC` and then `CTOS`. A builder with constants stored in it
//! is the builder before them and all their bits, however many stores it took.

use super::canonical;
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Sort, Value, number_of},
    },
    collections::Map,
    optimize::graph::fresh,
    tvm::Mnemonic::*,
};
use num_bigint::BigInt;
use num_traits::Signed;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::optimize) enum TermKind {
    Start,
    Parameter(usize),
    /// A primitive of its operands. Unless it is harmless, the history before it comes last.
    Applied(Primitive),
    Called(usize),
    /// One of the results of the term below.
    Result(usize),
    /// A builder and then these bits, which follow a leading 1, and any references to cells.
    Appended(BigInt),
    /// A slice less so many of its first bits.
    Skipped(i32),
    /// What `SDBEGINSQ` leaves of a slice, for the bits of a number.
    Unprefixed,
    /// A history, and then the check that a builder or a slice could be made.
    Made,
    /// A history, and then the check that a value is a number.
    IsNumber,
    /// A history, and then a branch on a value that had this truth.
    Assumed(bool),
    /// Any one of several histories.
    Joined,
    /// A joined history, and for each of its parts the value that this is after it.
    Chosen,
    /// A history, and then the start of some trip round a loop.
    Trip,
    /// The value with this name in the trip below.
    Carried(u32),
    /// A history, and then going back to the start of a trip.
    Again,
    /// A call that the proof does not follow, with its number of results and whether it has a stack of
    /// its own.
    Unseen(usize, bool),
    /// A history, and then a handler's restoring this register to some content.
    Restored(u8),
    /// A history whose last step has thrown.
    Caught,
}

/// A history, and the values that a path has at its end.
pub(super) type PathEnd = (Value, Vec<Value>);

pub(in crate::optimize) struct Terms<'a> {
    pub(in crate::optimize) pool: &'a mut Pool,
    terms: Vec<Rc<(TermKind, Vec<Value>)>>,
    sorts: Vec<Sort>,
    numbers: Map<Rc<(TermKind, Vec<Value>)>, Value>,
}

impl<'a> Terms<'a> {
    pub(in crate::optimize) fn new(pool: &'a mut Pool) -> Self {
        Self { pool, terms: Vec::new(), sorts: Vec::new(), numbers: Map::default() }
    }

    pub(in crate::optimize) fn make(
        &mut self,
        kind: TermKind,
        parts: Vec<Value>,
        sort: Sort,
    ) -> Value {
        let term = Rc::new((kind, parts));
        *self.numbers.entry(term.clone()).or_insert_with(|| {
            self.terms.push(term);
            fresh(&mut self.sorts, sort)
        })
    }

    pub(in crate::optimize) fn plain(&mut self, kind: TermKind, parts: &[Value]) -> Value {
        self.make(kind, parts.to_vec(), Sort::Any)
    }

    pub(in crate::optimize) fn parts(&self, value: Value) -> Option<(&TermKind, &[Value])> {
        let Value::Computed(index) = value else { return None };
        let (kind, parts) = &*self.terms[index as usize];
        Some((kind, parts))
    }

    pub(in crate::optimize) fn sort(&self, value: Value) -> Sort {
        self.pool.sort(value, &self.sorts)
    }

    /// The results of a primitive. Adds to the history whatever could throw or has an effect.
    pub(in crate::optimize) fn apply(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
        history: &mut Value,
    ) -> Vec<Value> {
        let sorts: Vec<_> = operands.iter().map(|&operand| self.sort(operand)).collect();
        if let Some(result) = primitive.evaluate(operands, &sorts, self.pool) {
            return vec![result];
        }
        let mut then = |first, operands: &[Value], second| {
            let made = self.apply(Primitive::named(first), operands, history);
            self.apply(Primitive::named(second), &made, history)
        };
        match primitive.name() {
            BTOS => return then(ENDC, operands, CTOS),
            HASHBU => return then(ENDC, operands, HASHCU),
            HASHSU => return then(STSLICE, &[operands[0], Value::EmptyBuilder], HASHBU),
            _ => {}
        }
        let appended = match (primitive.name(), operands) {
            (name @ (STREF | STDICT), &[cell, builder]) if sorts[0].is(Sort::Cell) => {
                let flag = u64::from(name == STDICT);
                Some(((builder, flag, flag.into()), Some(cell)))
            }
            _ => stored_bits(primitive, operands, self.pool).map(|bits| (bits, None)),
        };
        if let Some(((builder, width, number), cell)) = appended {
            let (mut parts, before) = match self.parts(builder) {
                Some((TermKind::Appended(bits), parts)) => (parts.to_vec(), bits.clone()),
                _ => (vec![builder], 1.into()),
            };
            parts.extend(cell);
            let longer =
                self.make(TermKind::Appended(before << width | number), parts, Sort::Builder);
            self.check_made(longer, builder, history);
            return vec![longer];
        }
        let (primitive, mut parts) = canonical(primitive, operands);
        let mut rest = None;
        match (primitive.name(), parts.as_slice()) {
            (LDUX | LDIX | LDSLICEX, &[slice, Value::Small(size @ 1..=256)]) => {
                let (base, before) = match self.parts(slice) {
                    Some((&TermKind::Skipped(before), base)) => (base[0], before),
                    _ => (slice, 0),
                };
                let shorter = self.make(TermKind::Skipped(before + size), vec![base], Sort::Slice);
                self.check_made(shorter, slice, history);
                rest = Some(shorter);
            }
            (EQUAL | NEQ, &[x, Value::Small(0)] | &[Value::Small(0), x]) => {
                self.check_number(x, history)
            }
            // What has just been made can be made again.
            (ENDC, &[builder]) => {
                let is_made = |(kind, parts): (&TermKind, &[Value])| {
                    *kind == TermKind::Applied(primitive) && parts[0] == builder
                };
                if !self.parts(*history).is_some_and(is_made) {
                    *history = self.plain(TermKind::Applied(primitive), &[builder, *history]);
                }
            }
            _ if primitive.is_harmless(&sorts) => {}
            _ => {
                parts.push(*history);
                *history = self.plain(TermKind::Applied(primitive), &parts);
            }
        }
        let whole = self.make(TermKind::Applied(primitive), parts, Sort::Any);
        let mut result =
            |index| self.make(TermKind::Result(index), vec![whole], primitive.gives(index, &sorts));
        (0..primitive.arity().1)
            .map(|index| rest.filter(|_| index == 1).unwrap_or_else(|| result(index)))
            .collect()
    }

    /// A longer builder or a shorter slice cannot be made if the one that it comes from cannot, and
    /// fails in the same way. So if that was the latest check, this one takes its place.
    fn check_made(&mut self, value: Value, from: Value, history: &mut Value) {
        let same_kind = self.sort(value) == self.sort(from);
        let before = match self.parts(*history) {
            Some((TermKind::Made, &[before, checked])) if checked == from && same_kind => before,
            _ => *history,
        };
        *history = self.plain(TermKind::Made, &[before, value]);
    }

    pub(in crate::optimize) fn check_number(&mut self, value: Value, history: &mut Value) {
        let is_checked = matches!(self.parts(*history), Some((TermKind::IsNumber, &[_, checked])) if checked == value);
        if !self.sort(value).is(Sort::Int) && !is_checked {
            *history = self.plain(TermKind::IsNumber, &[*history, value]);
        }
    }

    /// The histories after a branch, for a nonzero and for a zero condition.
    pub(super) fn fork(&mut self, condition: Value, mut history: Value) -> [Value; 2] {
        self.check_number(condition, &mut history);
        let (tested, truths) = self.tested(condition);
        truths.map(|truth| self.plain(TermKind::Assumed(truth), &[history, tested]))
    }

    /// Which way a branch goes, if it tests a constant. That may be one which is too wide to be
    /// folded, and so still lies behind its comparison with zero.
    pub(super) fn truth(&self, condition: Value) -> Option<bool> {
        let (tested, [when_nonzero, _]) = self.tested(condition);
        Some(self.pool.truth(tested)? == when_nonzero)
    }

    /// The value behind any negations and comparisons with zero, and its truth for a nonzero and for
    /// a zero condition.
    pub(in crate::optimize) fn tested(&self, mut condition: Value) -> (Value, [bool; 2]) {
        let mut truths = [true, false];
        while let Some((TermKind::Result(0), &[whole])) = self.parts(condition)
            && let Some((TermKind::Applied(primitive), operands)) = self.parts(whole)
        {
            let is_negation;
            (condition, is_negation) = match (primitive.name(), operands) {
                (NOT, &[flag]) if self.sort(flag) == Sort::Flag => (flag, true),
                (name @ (EQUAL | NEQ), &[x, Value::Small(0)] | &[Value::Small(0), x]) => {
                    (x, name == EQUAL)
                }
                (LESS, &[Value::Small(0), x]) if self.sort(x) == Sort::Natural => (x, false),
                (LESS, &[x, Value::Small(1)]) if self.sort(x) == Sort::Natural => (x, true),
                _ => break,
            };
            truths.rotate_left(usize::from(is_negation));
        }
        (condition, truths)
    }

    /// Where paths meet. Paths that have only just met count singly, so it does not matter in how
    /// many steps they do.
    pub(super) fn join(&mut self, mut paths: Vec<PathEnd>) -> Option<PathEnd> {
        if paths.len() < 2 {
            return paths.pop();
        }
        let mut single = Vec::new();
        for (history, values) in paths {
            let Some((TermKind::Joined, parts)) = self.parts(history) else {
                single.push((history, values));
                continue;
            };
            for (index, &part) in parts.iter().enumerate() {
                let on_this_path = |&value: &Value| match self.parts(value) {
                    Some((TermKind::Chosen, [joined, options @ ..])) if *joined == history => {
                        options[index]
                    }
                    _ => value,
                };
                single.push((part, values.iter().map(on_this_path).collect()));
            }
        }
        single.sort();
        let joined =
            self.make(TermKind::Joined, single.iter().map(|path| path.0).collect(), Sort::Any);
        let mut chosen = |index: usize| {
            let (first, options) = (single[0].1[index], single.iter().map(|path| path.1[index]));
            if options.clone().all(|option| option == first) {
                return first;
            }
            let sort =
                options.clone().fold(self.sort(first), |sort, option| sort.join(self.sort(option)));
            self.make(TermKind::Chosen, [joined].into_iter().chain(options).collect(), sort)
        };
        let count = single.iter().map(|path| path.1.len()).min()?;
        Some((joined, (0..count).map(&mut chosen).collect()))
    }
}

/// If a primitive appends known bits to a builder: the builder, their count and their value.
pub(in crate::optimize) fn stored_bits(
    primitive: Primitive,
    operands: &[Value],
    pool: &Pool,
) -> Option<(Value, u64, BigInt)> {
    let power = |exponent: u64| BigInt::from(1) << exponent;
    let (builder, width, number) = match (primitive.name(), operands) {
        (STUX, &[number, builder, Value::Small(width @ 1..=256)]) => {
            (builder, width as u64, pool.number(number)?)
        }
        (STIX, &[number, builder, Value::Small(width @ 1..=256)]) => {
            let (number, half) = (pool.number(number)?, power(width as u64 - 1));
            (-&half <= number && number < half).then_some(())?;
            (builder, width as u64, if number.is_negative() { number + 2 * half } else { number })
        }
        (STGRAMS, &[builder, amount]) => {
            let amount = pool.number(amount).filter(|amount| !amount.is_negative())?;
            let bytes = (0..16).find(|bytes| amount < power(8 * bytes))?;
            (builder, 4 + 8 * bytes, power(8 * bytes) * bytes + amount)
        }
        (STSLICE, &[slice, builder]) => {
            let bits = pool.plain_slice(slice).filter(|bits| bits.len() > 0)?;
            (builder, bits.len() as u64, number_of(&bits, false))
        }
        (STDICT, &[Value::Null, builder]) => (builder, 1, BigInt::ZERO),
        _ => return None,
    };
    (!number.is_negative() && number.bits() <= width).then_some((builder, width, number))
}
