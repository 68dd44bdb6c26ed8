//! What a rule is, and the order in which the rules are tried.

use super::{
    Pass, WINDOW,
    basic::*,
    combined::*,
    effect::CAPACITY,
    operands::*,
    prefix::{Prefix, Rewrite},
};
use crate::stack::ListingItem;
use std::ops::RangeInclusive;

/// Where several rules accept a prefix, the first one here wins.
#[rustfmt::skip]
pub(super) static RULES: &[Rule] = &[
    PUSH_AND_CONSTANT, CONSTANT_AND_ROT, POSTPONED_CONSTANT, CONSTANT_AND_POP,
    NOTHING, ONE_EXCHANGE, ONE_PUSH, ONE_POP, TWO_POPS, TWO_EXCHANGES,
    NAMED_PERMUTATION, TUCK, XCHG2, XCPU, PUXC, PUSH2,
    BLKSWAP, BLKPUSH, BLKDROP, PUSH_AND_ROTREV, PUSH_AND_EXCHANGE, REVERSE,
    BLKDROP2, EXCHANGE_AND_DROPS, POP_AND_DROPS, TWO_POPS_AND_DROPS,
    XCHG3, XC2PU, XCPUXC, XCPU2, PUXC2, PUXCPU, PU2XC, PUSH3,
];

/// One way of rewriting moves.
pub(super) struct Rule {
    /// `before -> after`. A test checks that this very rule does that.
    #[cfg_attr(not(test), expect(dead_code))]
    pub(super) example: &'static str,
    /// What `rewrite` may take for granted.
    pub(super) when: When,
    pub(super) rewrite: fn(&Prefix<'_>) -> Rewrite,
}

/// By how many values the moves make the stack grow. It is negative if the stack shrinks.
pub(super) struct Growth(pub(super) RangeInclusive<i32>);

/// How many places end up with another value than they started with. New places count.
pub(super) struct Displacing(pub(super) RangeInclusive<i32>);

/// The end of a range that has no limit.
pub(super) const ANY: i32 = i32::MAX;

/// The precondition of a rule.
pub(super) struct When {
    growth: Growth,
    displacing: Displacing,
    keeps_constant: bool,
    fewest_moves: usize,
    in_every_pass: bool,
}

impl When {
    /// In a full pass, two moves or more that leave none of their constants on the stack.
    pub(super) const fn new(growth: Growth, displacing: Displacing) -> Self {
        Self { growth, displacing, keeps_constant: false, fewest_moves: 2, in_every_pass: false }
    }

    /// Instead, one of the constants stays on the stack.
    pub(super) const fn keeping_a_constant(self) -> Self {
        Self { keeps_constant: true, ..self }
    }

    /// Three moves or more. The result has two, which the rule would otherwise rewrite for ever.
    pub(super) const fn of_three_moves(self) -> Self {
        Self { fewest_moves: 3, ..self }
    }

    /// In the restricted passes too.
    pub(super) const fn in_every_pass(self) -> Self {
        Self { in_every_pass: true, ..self }
    }
}

/// A set of rules, with one bit for each index into [`RULES`].
type RuleSet = u64;

/// The rules whose precondition admits an effect: by whether it keeps a constant, by its growth
/// plus [`WINDOW`], and by how many places it displaces. Most effects leave none, or a few, to try.
static CANDIDATES: [[[RuleSet; CAPACITY + 1]; 2 * WINDOW + 1]; 2] = {
    let mut table = [[[0; CAPACITY + 1]; 2 * WINDOW + 1]; 2];
    let mut index = 0;
    while index < RULES.len() {
        let When { growth: Growth(growth), displacing: Displacing(displacing), .. } =
            &RULES[index].when;
        let rows = &mut table[RULES[index].when.keeps_constant as usize];
        let mut grown = *growth.start();
        while grown <= *growth.end() && grown <= WINDOW as i32 {
            let mut displaced = *displacing.start();
            while displaced <= *displacing.end() && displaced <= CAPACITY as i32 {
                rows[(WINDOW as i32 + grown) as usize][displaced as usize] |= 1 << index;
                displaced += 1;
            }
            grown += 1;
        }
        index += 1;
    }
    table
};

/// The first rule that accepts the prefix, and its result.
pub(super) fn first_accepting(
    prefix: &Prefix<'_>,
    pass: Pass,
) -> Option<(&'static Rule, Vec<ListingItem>)> {
    let effect = prefix.effect;
    let row = (WINDOW as i32 - effect.top) as usize;
    let mut candidates = CANDIDATES[effect.holds_constant() as usize][row][effect.count];
    while candidates != 0 {
        let rule = &RULES[candidates.trailing_zeros() as usize];
        candidates &= candidates - 1;
        if (rule.when.in_every_pass || matches!(pass, Pass::Full))
            && prefix.length >= rule.when.fewest_moves
            && let Some(result) = (rule.rewrite)(prefix)
        {
            return Some((rule, result));
        }
    }
    None
}
