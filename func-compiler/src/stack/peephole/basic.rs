//! The rules that move constants, and those that give plain exchanges, pushes and pops.

use super::{
    effect::{self, Displaced, Effect, Move},
    prefix::{exchange, pop, push},
    rules::{ANY, Displacing, Growth, Rule, When},
};
use crate::{stack::Instruction, tvm::Mnemonic};

/// Whether one instruction can exchange these positions, the smaller first.
fn encodable(a: i32, b: i32) -> bool {
    b <= 15 || (a == 0 && b <= 255)
}

/// Makes the push first and the constant last.
pub(super) const PUSH_AND_CONSTANT: Rule = Rule {
    example: "5 PUSHINT; s2 PUSH; SWAP -> OVER; 5 PUSHINT",
    when: When::new(Growth(2..=2), Displacing(2..=2))
        .keeping_a_constant()
        .of_three_moves()
        .in_every_pass(),
    rewrite: |prefix| {
        let (top, under) = (prefix.effect.at(0), prefix.effect.at(1));
        if under < 0 {
            return None;
        }
        Some(vec![prefix.item(push(under)), prefix.constant(top)])
    },
};

/// Leaves a constant in place, and rotates after it.
pub(super) const CONSTANT_AND_ROT: Rule = Rule {
    example: "5 PUSHINT; SWAP; s0 s2 XCHG -> 5 PUSHINT; ROT",
    when: When::new(Growth(1..=1), Displacing(3..=3)).keeping_a_constant().of_three_moves(),
    rewrite: |prefix| {
        let effect = prefix.effect;
        let middle = effect.at(1);
        if effect.at(0) != 1 || middle >= 0 || effect.at(2) != 0 {
            return None;
        }
        Some(vec![prefix.constant(middle), prefix.item(Instruction::Plain(Mnemonic::ROT))])
    },
};

/// Moves a leading constant past exchanges and pushes that leave it on top.
pub(super) const POSTPONED_CONSTANT: Rule = Rule {
    example: "5 PUSHINT; s1 s2 XCHG -> SWAP; 5 PUSHINT",
    when: When::new(Growth(1..=ANY), Displacing(0..=ANY)).keeping_a_constant().in_every_pass(),
    rewrite: |prefix| {
        let constant = effect::constant(0);
        if prefix.effect.at(0) != constant {
            return None;
        }
        let (mut position, mut result, mut effect) = (0, Vec::new(), Effect::NONE);
        for &step in &prefix.moves[1..prefix.length] {
            let lowered = |operand| if operand > position { operand - 1 } else { operand };
            let (step, instruction) = match step {
                Move::Exchange(a, b) if a == position || b == position => {
                    position = a + b - position;
                    continue;
                }
                Move::Exchange(a, b) => {
                    let (a, b) = (lowered(a), lowered(b));
                    (Move::Exchange(a, b), exchange(a, b))
                }
                Move::Push(a) if a != position => {
                    let a = lowered(a);
                    position += 1;
                    (Move::Push(a), push(a))
                }
                _ => return None,
            };
            if !effect.apply(step) {
                return None;
            }
            result.push(prefix.item(instruction));
        }
        // Skipping an exchange that moves the constant far usually changes the effect.
        if !effect.apply(Move::Constant(constant)) || effect.live() != prefix.effect.live() {
            return None;
        }
        result.push(prefix.constant(constant));
        Some(result)
    },
};

/// Stores a constant into one position. As in the official pass, the position has no limit, so this
/// can give a pop that the assembler rejects.
pub(super) const CONSTANT_AND_POP: Rule = Rule {
    example: "NIP; 5 PUSHINT; SWAP -> 5 PUSHINT; s2 POP",
    when: When::new(Growth(0..=0), Displacing(1..=1))
        .keeping_a_constant()
        .of_three_moves()
        .in_every_pass(),
    rewrite: |prefix| {
        let Displaced { address, value } = prefix.effect.table[0];
        Some(vec![prefix.constant(value), prefix.item(pop(address + 1))])
    },
};

/// Moves that cancel out.
pub(super) const NOTHING: Rule = Rule {
    example: "5 PUSHINT; DROP ->",
    when: When::new(Growth(0..=0), Displacing(0..=0)).in_every_pass(),
    rewrite: |_| Some(Vec::new()),
};

/// Moves that amount to one exchange.
pub(super) const ONE_EXCHANGE: Rule = Rule {
    example: "SWAP; s0 s2 XCHG; SWAP -> s1 s2 XCHG",
    when: When::new(Growth(0..=0), Displacing(2..=2)).in_every_pass(),
    rewrite: |prefix| {
        let (upper, lower) = (prefix.effect.table[0], prefix.effect.table[1]);
        let (a, b) = (upper.address, lower.address);
        if upper.value != b || lower.value != a || !encodable(a, b) {
            return None;
        }
        prefix.one(exchange(a, b))
    },
};

/// Moves that amount to one push.
pub(super) const ONE_PUSH: Rule = Rule {
    example: "DUP; SWAP -> DUP",
    when: When::new(Growth(1..=1), Displacing(1..=1)).in_every_pass(),
    rewrite: |prefix| match prefix.effect.table[0].value {
        position @ ..=255 => prefix.one(push(position)),
        _ => None,
    },
};

/// Moves that amount to one pop.
pub(super) const ONE_POP: Rule = Rule {
    example: "SWAP; DROP -> NIP",
    when: When::new(Growth(-1..=-1), Displacing(0..=1)).in_every_pass(),
    rewrite: |prefix| match *prefix.effect.live() {
        [] => prefix.one(pop(0)),
        [Displaced { address: address @ ..=255, value: 0 }] => prefix.one(pop(address)),
        _ => None,
    },
};

/// Moves that amount to two pops.
pub(super) const TWO_POPS: Rule = Rule {
    example: "s2 POP; s2 POP; SWAP -> s3 POP; NIP",
    when: When::new(Growth(-2..=-2), Displacing(0..=2)).of_three_moves().in_every_pass(),
    rewrite: |prefix| {
        let (mut first, mut second) = (0, 0);
        for entry in prefix.effect.live() {
            match entry.value {
                0 if first == 0 => first = entry.address,
                1 if second == 0 => second = entry.address - 1,
                _ => return None,
            }
        }
        if first > 255 || second > 255 {
            return None;
        }
        prefix.two(pop(first), pop(second))
    },
};

/// Brings a cycle of three, or two separate swaps, into the form that later rules expect.
pub(super) const TWO_EXCHANGES: Rule = Rule {
    example: "s3 s4 XCHG; s1 s3 XCHG -> s1 s3 XCHG; s1 s4 XCHG",
    when: When::new(Growth(0..=0), Displacing(3..=4)).in_every_pass(),
    rewrite: |prefix| {
        let effect = prefix.effect;
        let Displaced { address, value } = effect.table[0];
        let (a, b, c, d) = match effect.count {
            3 => (address, effect.at(value), address, value),
            _ => (0, effect.at(0), 1, effect.at(1)),
        };
        let moves = [Move::Exchange(a, b), Move::Exchange(c, d)];
        if a > 1 || !encodable(a, b) || !encodable(c, d) {
            return None;
        }
        let unchanged =
            prefix.length == 2 && prefix.moves[0] == moves[0] && prefix.moves[1] == moves[1];
        if unchanged || !effect.is(&moves) {
            return None;
        }
        prefix.two(exchange(a, b), exchange(c, d))
    },
};
