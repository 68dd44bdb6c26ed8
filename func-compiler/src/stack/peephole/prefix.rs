//! The moves that a rule is offered, and helpers for writing its result.

use super::{
    WINDOW,
    effect::{Effect, Move, constant_index},
};
use crate::stack::{Instruction, ListingItem};

/// What replaces a prefix, if the rule accepts it.
pub(super) type Rewrite = Option<Vec<ListingItem>>;

/// The first `length` moves of a window; at least two.
pub(super) struct Prefix<'a> {
    pub(super) items: &'a [ListingItem],
    pub(super) moves: &'a [Move; WINDOW],
    pub(super) places: &'a [usize; WINDOW],
    pub(super) length: usize,
    pub(super) effect: &'a Effect,
}

impl Prefix<'_> {
    /// A new instruction. Errors in it are reported where the prefix starts.
    pub(super) fn item(&self, instruction: Instruction) -> ListingItem {
        ListingItem { instruction, span: self.items[self.places[0]].span }
    }

    /// The instruction that pushed a constant.
    pub(super) fn constant(&self, value: i32) -> ListingItem {
        self.items[self.places[constant_index(value)]]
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
