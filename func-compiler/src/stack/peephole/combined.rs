//! The rules that give fixed shuffles, and instructions on blocks of values.

use super::{
    effect::{
        Displaced,
        Move::{Exchange, Push},
    },
    prefix::{exchange, pop, push},
    rules::{ANY, Displacing, Growth, Rule, When},
};
use crate::{
    stack::Instruction::{self, Number, Numbers, Plain, Registers2},
    tvm::Mnemonic,
};

fn drops(count: i32) -> Instruction {
    if count == 2 { Plain(Mnemonic::DROP2) } else { Number(count as i16, Mnemonic::BLKDROP) }
}

/// The permutations that have a name: `ROT`, `-ROT` and `2SWAP`.
pub(super) const NAMED_PERMUTATION: Rule = Rule {
    example: "s0 s2 XCHG; s1 s3 XCHG -> 2SWAP",
    when: When::new(Growth(0..=0), Displacing(3..=4)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        match (effect.count, effect.at(0), effect.at(1), effect.at(2), effect.at(3)) {
            (3, 2, 0, 1, _) => prefix.one(Plain(Mnemonic::ROT)),
            (3, 1, 2, 0, _) => prefix.one(Plain(Mnemonic::ROTREV)),
            (4, 2, 3, 0, 1) => prefix.one(Plain(Mnemonic::SWAP2)),
            _ => None,
        }
    },
};

/// Copies the top under the value below it.
pub(super) const TUCK: Rule = Rule {
    example: "SWAP; OVER -> TUCK",
    when: When::new(Growth(1..=1), Displacing(1..=3)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        match (effect.at(0), effect.at(1), effect.at(2)) {
            (0, 1, 0) => prefix.one(Plain(Mnemonic::TUCK)),
            _ => None,
        }
    },
};

/// Two pushes: `2DUP`, `2OVER` or `PUSH2`.
pub(super) const PUSH2: Rule = Rule {
    example: "DUP; DUP -> s0 s0 PUSH2",
    when: When::new(Growth(2..=2), Displacing(2..=2)),
    rewrite: |prefix| match (prefix.effect.at(1), prefix.effect.at(0)) {
        (1, 0) => prefix.one(Plain(Mnemonic::DUP2)),
        (3, 2) => prefix.one(Plain(Mnemonic::OVER2)),
        (i @ ..=15, j @ ..=15) => prefix.one(Registers2([i as i8, j as i8], Mnemonic::PUSH2)),
        _ => None,
    },
};

/// A push whose copy ends up third from the top.
pub(super) const PUSH_AND_ROTREV: Rule = Rule {
    example: "s2 PUSH; s0 s2 XCHG; SWAP -> s2 PUSH; -ROT",
    when: When::new(Growth(1..=1), Displacing(1..=3)).of_three_moves(),
    rewrite: |prefix| {
        let i = prefix.effect.at(2);
        if i > 15 || !prefix.effect.is(&[Push(i), Exchange(0, 2), Exchange(0, 1)]) {
            return None;
        }
        prefix.two(push(i), Plain(Mnemonic::ROTREV))
    },
};

/// Makes the push first and the exchange last, unless they are so already.
pub(super) const PUSH_AND_EXCHANGE: Rule = Rule {
    example: "s2 s3 XCHG; DUP -> DUP; s3 s4 XCHG",
    when: When::new(Growth(1..=1), Displacing(1..=3)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        if matches!((prefix.length, prefix.moves[0], prefix.moves[1]), (2, Push(_), Exchange(..))) {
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
        prefix.two(push(i), exchange(a, b))
    },
};

/// Two blocks of values at the top change places.
pub(super) const BLKSWAP: Rule = Rule {
    example: "s0 s3 XCHG; s0 s2 XCHG; SWAP -> 3 -ROLL",
    when: When::new(Growth(0..=0), Displacing(2..=ANY)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        let (count, upper) = (effect.count as i32, effect.at(0));
        let rotated = |position| effect.at(position) == (position + upper) % count;
        if upper == 0 || upper >= count || !(1..count).all(rotated) {
            return None;
        }
        // The official rule also reads the leftovers by mistake, and so misses some block swaps.
        if effect.leftovers().iter().any(|left| left.value == 0 && left.address != 0) {
            return None;
        }
        prefix.one(match ((count - upper) as i16, upper as i16) {
            (1, upper) => Number(upper, Mnemonic::ROLL),
            (lower, 1) => Number(lower, Mnemonic::ROLLREV),
            (lower, upper) => Numbers(lower, upper, Mnemonic::BLKSWAP),
        })
    },
};

/// The same push, three times or more.
pub(super) const BLKPUSH: Rule = Rule {
    example: "s1 s3 XCHG; DUP; OVER; s3 s5 XCHG; OVER; DUP -> 4 0 BLKPUSH",
    when: When::new(Growth(3..=15), Displacing(3..=15)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        let count = -effect.top;
        let source = effect.at(count - 1);
        let copied = |position| effect.at(position) == effect.at(position + 1 + source);
        // The official rule asks for more reach than the instruction needs. Plain repeated pushes
        // never have that much, and so become `PUSH3` instead.
        if effect.count as i32 != count
            || source > 15
            || effect.reach < count + source
            || !(0..count).all(copied)
        {
            return None;
        }
        prefix.one(Numbers(count as i16, source as i16, Mnemonic::BLKPUSH))
    },
};

/// A block of values is turned upside down.
pub(super) const REVERSE: Rule = Rule {
    example: "s1 s4 XCHG; s2 s3 XCHG -> 4 1 REVERSE",
    when: When::new(Growth(0..=0), Displacing(2..=ANY)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        let (first, last) = (effect.table[0].address, effect.table[effect.count - 1].address);
        let count = last - first + 1;
        let mirrored = |position| effect.at(position) == first + last - position;
        if count > 17 || first > 15 || !(first..=last).all(mirrored) {
            return None;
        }
        prefix.one(Numbers(count as i16, first as i16, Mnemonic::REVERSE))
    },
};

/// Several values go from the top.
pub(super) const BLKDROP: Rule = Rule {
    example: "DROP; DROP; DROP -> 3 BLKDROP",
    when: When::new(Growth(-15..=-2), Displacing(0..=0)),
    rewrite: |prefix| prefix.one(drops(prefix.effect.top)),
};

/// Several values go from under a block that stays.
pub(super) const BLKDROP2: Rule = Rule {
    example: "NIP; NIP -> 2 1 BLKDROP2",
    when: When::new(Growth(-15..=-1), Displacing(1..=15)),
    rewrite: |prefix| {
        let effect = prefix.effect;
        let (dropped, kept) = (effect.top, effect.count as i32);
        if !(0..kept).all(|position| effect.at(position) == position) {
            return None;
        }
        prefix.one(Numbers(dropped as i16, kept as i16, Mnemonic::BLKDROP2))
    },
};

/// Of the values at the top, one stays and the others go.
pub(super) const EXCHANGE_AND_DROPS: Rule = Rule {
    example: "DROP; NIP; NIP -> s1 s3 XCHG; 3 BLKDROP",
    when: When::new(Growth(-15..=-3), Displacing(1..=1)),
    rewrite: |prefix| {
        let (top, Displaced { address, value }) = (prefix.effect.top, prefix.effect.table[0]);
        if address != top || value >= top {
            return None;
        }
        prefix.two(exchange(value, top), drops(top))
    },
};

/// The top replaces a deeper value, and those that were under it go.
pub(super) const POP_AND_DROPS: Rule = Rule {
    example: "NIP; NIP; s2 POP -> s4 POP; 2DROP",
    when: When::new(Growth(-16..=-3), Displacing(1..=1)),
    rewrite: |prefix| match prefix.effect.table[0] {
        Displaced { address, value: 0 } => prefix.two(pop(address), drops(prefix.effect.top - 1)),
        _ => None,
    },
};

/// The top two replace deeper values, and those that were under them go.
pub(super) const TWO_POPS_AND_DROPS: Rule = Rule {
    example: "s2 POP; s2 POP; s3 POP; s5 POP -> s5 POP; s7 POP; 2DROP",
    when: When::new(Growth(-17..=-4), Displacing(2..=2)),
    rewrite: |prefix| {
        let (top, upper, lower) =
            (prefix.effect.top, prefix.effect.table[0], prefix.effect.table[1]);
        let (first, second) = match (upper.value, lower.value) {
            (0, 1) => (upper.address, lower.address),
            (1, 0) => (lower.address, upper.address),
            _ => return None,
        };
        if top >= 5 && lower.address <= 15 {
            return prefix
                .two(Registers2([second as i8, first as i8], Mnemonic::XCHG2), drops(top));
        }
        Some(vec![
            prefix.item(pop(first)),
            prefix.item(pop(second - 1)),
            prefix.item(drops(top - 2)),
        ])
    },
};
