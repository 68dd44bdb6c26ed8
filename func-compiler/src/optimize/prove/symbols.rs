//! What the proof knows of values, beyond the verifier's [`Terms`].
//!
//! Where two paths meet, an entry that differs becomes a *choice* between its two values. Paths meet
//! only at the next branch, so by then one build may have computed something from the entry that the
//! other computes later:
//!
//! ```text
//! default      choice(cell a, cell b)        and HASHCU after the branch
//! optimised    choice(hash a, hash b)        since HASHBU has taken the place of ENDC
//! ```
//!
//! So such an operation of a choice is the choice of the two results, and conditions are compared path
//! by path.

use super::fields::Match;
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Sort, Value},
    },
    collections::Map,
    number::fits_tvm,
    optimize::verify::{TermKind, Terms},
    tvm::Mnemonic::{self, *},
};

/// How many pairs of values are looked at, to tell whether two conditions agree.
const MOST_COMPARED: usize = 256;

/// Values that branches have tested, and whether each was nonzero.
pub(super) type Facts = Vec<(Value, bool)>;

pub(super) struct Symbols<'a> {
    pub(super) terms: Terms<'a>,
    unknowns: usize,
    /// The choices that are zero on both paths, or nonzero on both.
    truths: Map<Value, bool>,
    distributed: Map<(Primitive, Value), Value>,
    /// By the value that a branch on its flag tests, each `SDBEGINSQ` of a whole field.
    pub(super) matches: Map<Value, Match>,
}

impl<'a> Symbols<'a> {
    pub(super) fn new(pool: &'a mut Pool) -> Self {
        let (truths, distributed, matches) = Default::default();
        Self { terms: Terms::new(pool), unknowns: 0, truths, distributed, matches }
    }

    /// A value or a history of which nothing is known.
    pub(super) fn unknown(&mut self) -> Value {
        self.unknowns += 1;
        self.terms.plain(TermKind::Parameter(self.unknowns), &[])
    }

    /// The value that is one of two, by the way in which the history `joined` was reached.
    pub(super) fn choice(&mut self, joined: Value, [first, second]: [Value; 2]) -> Value {
        if first == second {
            return first;
        }
        let sort = self.terms.sort(first).join(self.terms.sort(second));
        let choice = self.terms.make(TermKind::Chosen, vec![joined, first, second], sort);
        if let Some(truth) =
            self.truth(first, &[]).filter(|&it| self.truth(second, &[]) == Some(it))
        {
            self.truths.insert(choice, truth);
        }
        choice
    }

    fn options(&self, value: Value) -> Option<(Value, [Value; 2])> {
        match self.terms.parts(value)? {
            (TermKind::Chosen, &[joined, first, second]) => Some((joined, [first, second])),
            _ => None,
        }
    }

    /// Like [`Terms::apply`].
    pub(super) fn apply(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
        history: &mut Value,
    ) -> Vec<Value> {
        match (primitive.name(), operands) {
            // `PUSHINTX` makes a wide constant so.
            (LSHIFT_IMM, &[operand]) => {
                let shifted = self.terms.pool.number(operand).map(|it| it << primitive.immediate);
                if let Some(number) = shifted.filter(fits_tvm) {
                    return vec![self.terms.pool.int(number)];
                }
            }
            (CTOS | HASHCU, &[cell]) if primitive.is_harmless(&[self.terms.sort(cell)]) => {
                return vec![self.distribute(primitive, cell)];
            }
            (NEQ, &[x, y]) if self.is(x, Sort::Int) && self.is(y, Sort::Int) => {
                let equal = self.apply(Primitive::named(EQUAL), operands, history);
                return self.apply(Primitive::named(NOT), &equal, history);
            }
            (HASHSU, &[slice]) => {
                let copy =
                    self.apply(Primitive::named(STSLICE), &[slice, Value::EmptyBuilder], history);
                return self.apply(Primitive::named(HASHBU), &copy, history);
            }
            _ => {}
        }
        let results = self.apply_to_fields(primitive, operands, history);
        results.unwrap_or_else(|| self.terms.apply(primitive, operands, history))
    }

    /// The result of a harmless primitive with one operand.
    fn distribute(&mut self, primitive: Primitive, operand: Value) -> Value {
        // A chain of choices is as long as the code, so this keeps its own list of what is left to do.
        let mut pending = vec![operand];
        while let Some(&value) = pending.last() {
            let done = |value| self.distributed.get(&(primitive, value)).copied();
            let result = match self.options(value) {
                _ if done(value).is_some() => done(value),
                None => self.terms.apply(primitive, &[value], &mut Value::Junk).pop(),
                Some((joined, options)) => match options.map(done) {
                    [Some(first), Some(second)] => Some(self.choice(joined, [first, second])),
                    _ => {
                        pending.extend(options);
                        continue;
                    }
                },
            };
            self.distributed.extend(result.map(|result| ((primitive, value), result)));
            pending.pop();
        }
        self.distributed[&(primitive, operand)]
    }

    /// The primitive that a value is the first result of, and its operands.
    pub(super) fn origin(&self, value: Value) -> Option<(Primitive, &[Value])> {
        let (TermKind::Result(0), &[whole]) = self.terms.parts(value)? else { return None };
        let (&TermKind::Applied(primitive), operands) = self.terms.parts(whole)? else {
            return None;
        };
        Some((primitive, operands))
    }

    /// The first operand, if a value is the first result of a primitive with this name.
    pub(super) fn operand_of(&self, name: Mnemonic, value: Value) -> Option<Value> {
        self.origin(value).filter(|it| it.0.name() == name).map(|it| it.1[0])
    }

    /// Whether a continuation is sure to have been made from data, and so is the same in both builds.
    pub(super) fn is_blessed(&self, code: Value) -> bool {
        self.is_blessed_from(code, |_| true)
    }

    /// Whether it has been made from a cell whose loading has cost gas. A built one may not be loaded.
    pub(super) fn is_blessed_cell(&self, code: Value) -> bool {
        self.is_blessed_from(code, |slice| {
            self.operand_of(CTOS, slice).is_some_and(|cell| !self.is(cell, Sort::BuiltCell))
        })
    }

    fn is_blessed_from(&self, code: Value, is_fit: impl Fn(Value) -> bool) -> bool {
        let mut pending = vec![code];
        for _ in 0..MOST_COMPARED {
            let Some(code) = pending.pop() else { return true };
            match self.options(code) {
                Some((_, options)) => pending.extend(options),
                None if self.operand_of(BLESS, code).is_some_and(&is_fit) => {}
                None => return false,
            }
        }
        false
    }

    /// Which way a branch goes, if that is known.
    pub(super) fn truth(&self, condition: Value, facts: &[(Value, bool)]) -> Option<bool> {
        let (tested, [when_nonzero, _]) = self.terms.tested(condition);
        let fact = || facts.iter().find(|fact| fact.0 == tested).map(|fact| fact.1);
        let constant = self.terms.pool.truth(tested).or_else(|| self.truths.get(&tested).copied());
        Some(constant.or_else(fact)? == when_nonzero)
    }

    /// What it says of a value that a branch has gone this way.
    pub(super) fn fact(&self, condition: Value, truth: bool) -> (Value, bool) {
        let (tested, [when_nonzero, _]) = self.terms.tested(condition);
        (tested, truth == when_nonzero)
    }

    /// A value and what it must equal, now that a branch has gone this way.
    pub(super) fn equality(&self, condition: Value, truth: bool) -> Option<[Value; 2]> {
        let (tested, truth) = self.fact(condition, truth);
        self.matches.get(&tested).map(|it| if it.when == truth { it.matched } else { it.unmatched })
    }

    /// Whether two conditions always have the same truth, or else always the opposite one.
    pub(super) fn agreement(&self, conditions: [Value; 2]) -> Option<bool> {
        let (mut pending, mut agreement) = (vec![(conditions, true)], None);
        for _ in 0..MOST_COMPARED {
            let Some((conditions, sign)) = pending.pop() else { return agreement };
            let [(first, a), (second, b)] = conditions.map(|it| self.fact(it, true));
            let sign = sign == (a == b);
            let own = match [first, second].map(|it| self.truth(it, &[])) {
                _ if first == second => sign,
                [Some(a), Some(b)] => sign == (a == b),
                _ => {
                    let options = [first, second].map(|it| self.options(it));
                    let latest = options.iter().flatten().map(|it| it.0).max()?;
                    let on = |path: usize, side: usize| match options[side] {
                        Some((joined, options)) if joined == latest => options[path],
                        _ => [first, second][side],
                    };
                    pending.extend([0, 1].map(|path| ([on(path, 0), on(path, 1)], sign)));
                    continue;
                }
            };
            (*agreement.get_or_insert(own) == own).then_some(())?;
        }
        None
    }

    pub(super) fn is(&self, value: Value, sort: Sort) -> bool {
        self.terms.sort(value).is(sort)
    }
}
