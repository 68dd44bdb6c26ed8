//! The rules that move constants, and those that give plain exchanges, pushes and pops.

use super::{
    effect::{self, Displaced, Effect, Move},
    prefix::{Prefix, Rewrite, exchange, pop, push},
};
use crate::stack::{Instruction, Mnemonic};

/// Whether one instruction can exchange these positions, the smaller first.
fn encodable(a: i32, b: i32) -> bool {
    b <= 15 || (a == 0 && b <= 255)
}

impl Prefix<'_> {
    pub(super) fn push_and_constant(&self) -> Rewrite {
        let (top, under) = (self.effect.at(0), self.effect.at(1));
        if self.length < 3 || under < 0 {
            return None;
        }
        Some(vec![self.item(push(under)), self.constant(top)])
    }

    pub(super) fn constant_and_rot(&self) -> Rewrite {
        let effect = self.effect;
        let middle = effect.at(1);
        if self.length < 3 || effect.at(0) != 1 || middle >= 0 || effect.at(2) != 0 {
            return None;
        }
        Some(vec![self.constant(middle), self.item(Instruction::Plain(Mnemonic::ROT))])
    }

    /// Moves a leading constant past exchanges and pushes that leave it on top.
    pub(super) fn postponed_constant(&self) -> Rewrite {
        let constant = effect::constant(0);
        if self.effect.at(0) != constant {
            return None;
        }
        let (mut position, mut result, mut effect) = (0, Vec::new(), Effect::NONE);
        for &step in &self.moves[1..self.length] {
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
            result.push(self.item(instruction));
        }
        // Skipping an exchange that moves the constant far usually changes the effect.
        if !effect.apply(Move::Constant(constant)) || effect.live() != self.effect.live() {
            return None;
        }
        result.push(self.constant(constant));
        Some(result)
    }

    /// The position is not limited, so this can give a pop that the assembler rejects.
    pub(super) fn constant_and_pop(&self) -> Rewrite {
        let Displaced { address, value } = self.effect.table[0];
        if self.length < 3 {
            return None;
        }
        Some(vec![self.constant(value), self.item(pop(address + 1))])
    }

    pub(super) fn one_exchange(&self) -> Rewrite {
        let (upper, lower) = (self.effect.table[0], self.effect.table[1]);
        let (a, b) = (upper.address, lower.address);
        if upper.value != b || lower.value != a || !encodable(a, b) {
            return None;
        }
        self.one(exchange(a, b))
    }

    pub(super) fn one_push(&self) -> Rewrite {
        match self.effect.table[0].value {
            position @ ..=255 => self.one(push(position)),
            _ => None,
        }
    }

    pub(super) fn one_pop(&self) -> Rewrite {
        match *self.effect.live() {
            [] => self.one(pop(0)),
            [Displaced { address: address @ ..=255, value: 0 }] => self.one(pop(address)),
            _ => None,
        }
    }

    pub(super) fn two_pops(&self) -> Rewrite {
        if self.length < 3 {
            return None;
        }
        let (mut first, mut second) = (0, 0);
        for entry in self.effect.live() {
            match entry.value {
                0 if first == 0 => first = entry.address,
                1 if second == 0 => second = entry.address - 1,
                _ => return None,
            }
        }
        if first > 255 || second > 255 {
            return None;
        }
        self.two(pop(first), pop(second))
    }

    /// Brings a cycle of three, or two separate swaps, into the form that later rules expect.
    pub(super) fn two_exchanges(&self) -> Rewrite {
        let effect = self.effect;
        let Displaced { address, value } = effect.table[0];
        let (a, b, c, d) = match effect.count {
            3 => (address, effect.at(value), address, value),
            _ => (0, effect.at(0), 1, effect.at(1)),
        };
        let moves = [Move::Exchange(a, b), Move::Exchange(c, d)];
        if a > 1 || !encodable(a, b) || !encodable(c, d) {
            return None;
        }
        let unchanged = self.length == 2 && self.moves[0] == moves[0] && self.moves[1] == moves[1];
        if unchanged || !effect.is(&moves) {
            return None;
        }
        self.two(exchange(a, b), exchange(c, d))
    }
}
