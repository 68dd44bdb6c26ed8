//! Guesses how likely each condition is to hold, from how it is computed.
//!
//! ```text
//! if (op == 3) { A }      1 time in 4, so the moves that make both paths meet go into A
//! if (op != 3) { A }      3 times in 4
//! ```
//!
//! A wrong guess only moves gas from one path to another. The proof holds on all of them.

use super::graph::{Graph, ValueMap};
use crate::{asm::value::Value, tvm::Mnemonic::*};

/// A probability, in sixteenths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Chance(u32);

impl Chance {
    const PARTS: u32 = 16;
    /// That a message is empty or has bounced, or that any one flag is set.
    pub(super) const SLIGHT: Self = Self(1);
    /// That a number has one given value.
    const LOW: Self = Self(4);
    pub(super) const EVEN: Self = Self(8);

    pub(super) fn opposite(self) -> Self {
        Self(Self::PARTS - self.0)
    }

    /// The chance that the condition has this truth.
    pub(super) fn of_being(self, truth: bool) -> Self {
        if truth { self } else { self.opposite() }
    }

    fn and(self, other: Self) -> Self {
        Self((self.0 * other.0 / Self::PARTS).max(1))
    }

    /// This part of an amount.
    pub(super) fn of(self, amount: u64) -> u64 {
        amount * u64::from(self.0) / u64::from(Self::PARTS)
    }

    /// What is to be expected, if it is the first amount with this chance and else the second.
    pub(super) fn between(self, [first, second]: [u32; 2]) -> u32 {
        (first * self.0 + second * self.opposite().0) / Self::PARTS
    }
}

/// For each value, the chance that it is not zero.
pub(super) fn guess(graph: &Graph) -> ValueMap<Chance> {
    let mut chances = ValueMap::new(graph, Chance::EVEN);
    graph.body.each_region(&mut |region| {
        for operation in &region.operations {
            let known = |value| chances.get(value).unwrap_or(Chance::EVEN);
            let chance = match (operation.name(), operation.inputs.as_slice()) {
                (name @ (EQUAL | NEQ), &[x, y]) if x.is_constant() || y.is_constant() => {
                    Chance::LOW.of_being(name == EQUAL)
                }
                (SDBEGINSXQ, _) => Chance::LOW,
                (SEMPTY | SDEMPTY, _) | (AND, [_, Value::Small(_)]) => Chance::SLIGHT,
                (NOT, &[x]) => known(x).opposite(),
                (AND, &[x, y]) => known(x).and(known(y)),
                (OR, &[x, y]) => known(x).opposite().and(known(y).opposite()).opposite(),
                _ => continue,
            };
            operation.outputs.last().into_iter().for_each(|&it| chances.set(it, chance));
        }
    });
    chances
}
