//! The bodies that a search starts from.

use super::{
    body::{fresh_cell, written, zeros},
    dice::Dice,
};
use crate::{Address, Cell, Chain};
use func_core::{
    BigInt,
    tlb::layouts::{Choices, Layout, MessageLayout},
};
use std::ops::RangeInclusive;

/// An op that no contract is likely to know, so that the code compares it with each one that it does.
pub(super) const UNKNOWN_OP: u32 = 0x7e57_ab1e;

/// The messages that a contract's schema declares, or that were inferred from its handlers.
pub(super) fn known_messages(chain: &Chain, contract: Address) -> &[MessageLayout] {
    chain.names.layouts(chain.code(contract).as_ref()).map_or(&[], |layouts| &layouts.messages)
}

/// A plain body for each known message, and some from which to find the others.
pub(super) fn bodies(
    chain: &Chain,
    contract: Address,
    author: Address,
    are_external: bool,
) -> Vec<Cell> {
    let known = known_messages(chain, contract).iter().filter(|it| it.is_external == are_external);
    let declared = known.filter_map(|message| {
        let drawn =
            message.body.as_ref().and_then(|it| draw(it, Simple { author, count: 0, dice: None }));
        drawn.or_else(|| {
            let mut tag = zeros(0);
            tag.store_uint(message.op?.into(), message.op_bits).ok()?;
            Some(fresh_cell(tag))
        })
    });
    declared.chain([written(UNKNOWN_OP), written(0u32), zeros(0)].map(fresh_cell)).collect()
}

/// A body for a known message in which constructors, optional parts and entries are chosen at random.
pub(super) fn random_body(
    chain: &Chain,
    contract: Address,
    author: Address,
    dice: &mut Dice,
) -> Option<Cell> {
    let handled =
        known_messages(chain, contract).iter().filter(|it| it.is_handled && !it.is_external);
    let layouts = Vec::from_iter(handled.filter_map(|message| message.body.as_ref()));
    draw(dice.pick(&layouts)?, Simple { author, count: 0, dice: Some(dice) })
}

/// A type that no cell can hold has no value, and is left to be learnt by watching.
fn draw(layout: &Layout, mut choices: Simple<'_>) -> Option<Cell> {
    layout.draw(&mut choices).ok().map(|(_, cell)| cell)
}

/// Small numbers that differ from each other, the author's address, and empty cells.
struct Simple<'a> {
    author: Address,
    count: u8,
    dice: Option<&'a mut Dice>,
}

impl Choices for Simple<'_> {
    fn below(&mut self, count: u64) -> u64 {
        self.dice.as_mut().map_or(0, |dice| dice.any() % count)
    }

    fn integer(&mut self, _: &'static str, range: &RangeInclusive<BigInt>) -> Option<BigInt> {
        self.count = (self.count + 1) % 13;
        // A narrow one is more likely a flag or a length, which the dice may choose.
        (range.end().bits() >= 8).then(|| (2 + self.count).into())
    }

    fn address(&mut self, _: &'static str) -> Option<Address> {
        Some(self.author)
    }

    fn cell(&mut self, _: &'static str) -> Option<Cell> {
        Some(fresh_cell(zeros(0)))
    }
}
