//! The rules that give fixed shuffles, and instructions on blocks of values.

use super::{
    effect::{
        Displaced,
        Move::{Exchange, Push},
    },
    prefix::{Prefix, Rewrite, exchange, pop, push},
};
use crate::stack::{
    Instruction::{self, Number, Numbers, Plain, Registers2},
    Mnemonic::*,
};

fn drops(count: i32) -> Instruction {
    if count == 2 { Plain(DROP2) } else { Number(count as i16, BLKDROP) }
}

impl Prefix<'_> {
    pub(super) fn named_permutation(&self) -> Rewrite {
        let effect = self.effect;
        match (effect.count, effect.at(0), effect.at(1), effect.at(2), effect.at(3)) {
            (3, 2, 0, 1, _) => self.one(Plain(ROT)),
            (3, 1, 2, 0, _) => self.one(Plain(ROTREV)),
            (4, 2, 3, 0, 1) => self.one(Plain(SWAP2)),
            _ => None,
        }
    }

    pub(super) fn tuck(&self) -> Rewrite {
        let effect = self.effect;
        match (effect.at(0), effect.at(1), effect.at(2)) {
            (0, 1, 0) => self.one(Plain(TUCK)),
            _ => None,
        }
    }

    pub(super) fn push2(&self) -> Rewrite {
        match (self.effect.at(1), self.effect.at(0)) {
            (1, 0) => self.one(Plain(DUP2)),
            (3, 2) => self.one(Plain(OVER2)),
            (i @ ..=15, j @ ..=15) => self.one(Registers2([i as i8, j as i8], PUSH2)),
            _ => None,
        }
    }

    pub(super) fn push_and_rotrev(&self) -> Rewrite {
        let i = self.effect.at(2);
        if self.length < 3 || i > 15 || !self.effect.is(&[Push(i), Exchange(0, 2), Exchange(0, 1)])
        {
            return None;
        }
        self.two(push(i), Plain(ROTREV))
    }

    pub(super) fn push_and_exchange(&self) -> Rewrite {
        let effect = self.effect;
        if matches!((self.length, self.moves[0], self.moves[1]), (2, Push(_), Exchange(..))) {
            return None;
        }
        let top = effect.at(0);
        let (i, a, b) = match effect.count {
            2 => (effect.at(top + 1), 0, top + 1),
            3 => (top, effect.table[1].address + 1, effect.table[2].address + 1),
            _ => return None,
        };
        if i > 15 || b > 15 || !effect.is(&[Push(i), Exchange(a, b)]) {
            return None;
        }
        self.two(push(i), exchange(a, b))
    }

    pub(super) fn blkswap(&self) -> Rewrite {
        let effect = self.effect;
        let (count, upper) = (effect.count as i32, effect.at(0));
        let rotated = |position| effect.at(position) == (position + upper) % count;
        if upper == 0 || upper >= count || !(1..count).all(rotated) {
            return None;
        }
        // The official test also reads stale entries, and so misses some block swaps.
        if effect.leftovers().iter().any(|stale| stale.value == 0 && stale.address != 0) {
            return None;
        }
        self.one(match ((count - upper) as i16, upper as i16) {
            (1, upper) => Number(upper, ROLL),
            (lower, 1) => Number(lower, ROLLREV),
            (lower, upper) => Numbers(lower, upper, BLKSWAP),
        })
    }

    pub(super) fn blkpush(&self) -> Rewrite {
        let effect = self.effect;
        let count = -effect.top;
        let source = effect.at(count - 1);
        let copied = |position| effect.at(position) == effect.at(position + 1 + source);
        // The official test asks for a reach that plain repeated pushes never have.
        if count > 15 || source > 15 || effect.reach < count + source || !(0..count).all(copied) {
            return None;
        }
        self.one(Numbers(count as i16, source as i16, BLKPUSH))
    }

    pub(super) fn reverse(&self) -> Rewrite {
        let effect = self.effect;
        let (first, last) = (effect.table[0].address, effect.table[effect.count - 1].address);
        let count = last - first + 1;
        let mirrored = |position| effect.at(position) == first + last - position;
        if count > 17 || first > 15 || !(first..=last).all(mirrored) {
            return None;
        }
        self.one(Numbers(count as i16, first as i16, REVERSE))
    }

    pub(super) fn blkdrop(&self) -> Rewrite {
        self.one(drops(self.effect.top))
    }

    pub(super) fn blkdrop2(&self) -> Rewrite {
        let effect = self.effect;
        let (dropped, kept) = (effect.top, effect.count as i32);
        if dropped > 15 || kept > 15 || !(0..kept).all(|position| effect.at(position) == position) {
            return None;
        }
        self.one(Numbers(dropped as i16, kept as i16, BLKDROP2))
    }

    pub(super) fn exchange_and_drops(&self) -> Rewrite {
        let (top, Displaced { address, value }) = (self.effect.top, self.effect.table[0]);
        if top > 15 || address != top || value >= top {
            return None;
        }
        self.two(exchange(value, top), drops(top))
    }

    pub(super) fn pop_and_drops(&self) -> Rewrite {
        match self.effect.table[0] {
            Displaced { address, value: 0 } => self.two(pop(address), drops(self.effect.top - 1)),
            _ => None,
        }
    }

    pub(super) fn two_pops_and_drops(&self) -> Rewrite {
        let (top, upper, lower) = (self.effect.top, self.effect.table[0], self.effect.table[1]);
        let (first, second) = match (upper.value, lower.value) {
            (0, 1) => (upper.address, lower.address),
            (1, 0) => (lower.address, upper.address),
            _ => return None,
        };
        if top >= 5 && lower.address <= 15 {
            return self.two(Registers2([second as i8, first as i8], XCHG2), drops(top));
        }
        Some(vec![self.item(pop(first)), self.item(pop(second - 1)), self.item(drops(top - 2))])
    }
}
