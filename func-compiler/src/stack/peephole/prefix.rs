//! The start of a window, and the order in which the rules are tried on it.

use super::{
    Pass, WINDOW,
    effect::{Effect, Move, constant_index},
};
use crate::stack::{Instruction, Item};

/// What replaces a prefix, if the rule accepts it.
pub(super) type Rewrite = Option<Vec<Item>>;

/// The first `length` moves of a window; at least two.
pub(super) struct Prefix<'a> {
    pub(super) run: &'a [Item],
    pub(super) moves: &'a [Move; WINDOW],
    pub(super) places: &'a [usize; WINDOW],
    pub(super) length: usize,
    pub(super) effect: &'a Effect,
}

/// The result of the first rule that accepts.
macro_rules! first {
    ($prefix:ident: $($rule:ident),+) => {
        'found: {
            $(if let result @ Some(_) = $prefix.$rule() {
                break 'found result;
            })+
            None
        }
    };
}

impl Prefix<'_> {
    /// Tries the rules that could accept this change of depth and count of displaced addresses.
    /// Each rule relies on those two being as listed here.
    pub(super) fn rewrite(&self, pass: Pass) -> Rewrite {
        let shape = (self.effect.top, self.effect.count);
        if self.effect.holds_constant() {
            return match (shape, pass) {
                ((-2, 2), _) => first!(self: push_and_constant, postponed_constant),
                ((-1, 3), Pass::Full) => first!(self: constant_and_rot, postponed_constant),
                ((..0, _), _) => self.postponed_constant(),
                ((0, 1), _) => self.constant_and_pop(),
                _ => None,
            };
        }
        let basic = match shape {
            (-1, 1) => self.one_push(),
            (0, 0) => Some(Vec::new()),
            (0, 2) => self.one_exchange(),
            (0, 3 | 4) => self.two_exchanges(),
            (1, 0 | 1) => self.one_pop(),
            (2, 0..=2) => self.two_pops(),
            _ => None,
        };
        if matches!((&basic, pass), (Some(_), _) | (_, Pass::Restricted)) {
            return basic;
        }
        match shape {
            (-3, 3) => first!(self: blkpush, push3),
            (top @ ..-3, count) if count as i32 == -top => self.blkpush(),
            (-2, 2) => first!(self: push2, xcpu2, puxcpu, pu2xc),
            (-2, 3 | 4) => first!(self: xcpu2, puxcpu, pu2xc),
            (-1, 1..=3) => {
                first!(self: tuck, xcpu, puxc, push_and_rotrev, push_and_exchange, xc2pu, xcpuxc, puxc2)
            }
            (-1, 4 | 5) => first!(self: xc2pu, xcpuxc, puxc2),
            (0, 3 | 4) => first!(self: named_permutation, xchg2, blkswap, reverse, xchg3),
            (0, 2 | 5 | 6) => first!(self: blkswap, reverse, xchg3),
            (0, 7..) => first!(self: blkswap, reverse),
            (2..=15, 0) => self.blkdrop(),
            (3..=16, 1) => first!(self: blkdrop2, exchange_and_drops, pop_and_drops),
            (4..=17, 2) => first!(self: blkdrop2, two_pops_and_drops),
            (1..=15, 1..) => self.blkdrop2(),
            _ => None,
        }
    }

    /// A new instruction. Errors in it are reported where the prefix starts.
    pub(super) fn item(&self, instruction: Instruction) -> Item {
        Item { instruction, span: self.run[self.places[0]].span }
    }

    /// The instruction that pushed a constant.
    pub(super) fn constant(&self, value: i32) -> Item {
        self.run[self.places[constant_index(value)]]
    }

    pub(super) fn one(&self, instruction: Instruction) -> Rewrite {
        Some(vec![self.item(instruction)])
    }

    pub(super) fn two(&self, first: Instruction, second: Instruction) -> Rewrite {
        Some(vec![self.item(first), self.item(second)])
    }
}

pub(super) fn exchange(a: i32, b: i32) -> Instruction {
    Instruction::Exchange(a as u16, b as u16)
}

pub(super) fn push(position: i32) -> Instruction {
    Instruction::Push(position as u16)
}

pub(super) fn pop(position: i32) -> Instruction {
    Instruction::Pop(position as u16)
}
