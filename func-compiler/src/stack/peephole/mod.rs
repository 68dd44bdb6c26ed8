//! The peephole pass: rewrites sequences of stack moves into fewer, combined instructions.
//!
//! A *move* is an exchange, a push, a pop or a constant. Any other instruction is a barrier, which
//! nothing crosses. The pass puts a cursor on the first move, and looks at the *window* of up to 20
//! moves from there. It computes the [effect] of each *prefix* of the window, and offers the prefixes
//! to the [rules], the longest first:
//!
//! ```text
//! SWAP; s0 s2 XCHG; s7 s9 XCHG        no one instruction has this effect
//! SWAP; s0 s2 XCHG                    this is the effect of ROT, so the result is
//! ROT; s7 s9 XCHG
//! ```
//!
//! After a rewrite it tries again at the same place, and otherwise moves the cursor on.
//!
//! The official pass is neither optimal nor idempotent, and all of its accidents affect the code
//! hash: the number of passes, the size of the window, the order of the rules, and the cases that
//! they miss.
//!
//! The hot loops are `while` loops over arrays, because iterators are slow when unoptimised.

mod basic;
mod combined;
mod effect;
mod operands;
mod prefix;
mod rules;
#[cfg(test)]
mod tests;

use super::{Instruction, ListingItem};
use effect::{Effect, Move};
use prefix::Prefix;

/// The most instructions that one rewrite can replace.
const WINDOW: usize = 20;
/// There are this many passes of each kind, whether or not the last one finishes the job.
const PASSES: usize = 4;

/// Which rules a pass may use.
#[derive(Clone, Copy)]
enum Pass {
    /// Only those that give plain moves, which can be rewritten again.
    Restricted,
    Full,
}

/// Runs the pass on functions' items, one function at a time. The fields describe the window.
#[derive(Default)]
pub(crate) struct Peephole {
    moves: [Move; WINDOW],
    /// Where each move is in the stretch, which may also hold comments.
    places: [usize; WINDOW],
    /// The effect of the moves up to and including each one.
    effects: [Effect; WINDOW],
}

/// Moves that follow one another, with nothing but comments between them.
struct Stretch<'a> {
    items: &'a mut [ListingItem],
    /// How many of `items` are still in use.
    length: usize,
    /// Windows that start here or later have failed, and would fail again in a pass of that kind.
    settled: usize,
}

impl Peephole {
    /// Rewrites in place, which works because no result is longer than what it replaces.
    pub(crate) fn optimise(&mut self, items: &mut Vec<ListingItem>) {
        let all = items.as_mut_slice();
        let (mut next, mut kept) = (0, 0);
        while next < all.len() {
            let (start, mut end, mut ahead, mut moves) = (next, next, next, 0);
            while ahead < all.len() {
                match all[ahead].instruction {
                    Instruction::Exchange(..)
                    | Instruction::Push(_)
                    | Instruction::Pop(_)
                    | Instruction::Constant(_) => (end, moves) = (ahead + 1, moves + 1),
                    Instruction::Comment(_) if moves > 0 => {}
                    _ => break,
                }
                ahead += 1;
            }
            if moves < 2 {
                all[kept] = all[next];
                (next, kept) = (next + 1, kept + 1);
            } else {
                let length = self.optimise_stretch(&mut all[start..end], moves);
                move_down(all, start, kept, length);
                (next, kept) = (end, kept + length);
            }
        }
        items.truncate(kept);
    }

    /// Makes all the passes over a stretch, and returns its new length.
    fn optimise_stretch(&mut self, items: &mut [ListingItem], moves: usize) -> usize {
        let mut stretch = Stretch { length: items.len(), settled: 0, items };
        // For two moves the restricted passes can be skipped: a full pass tries their rules first.
        if moves > 2 {
            self.repeat(Pass::Restricted, &mut stretch);
        }
        self.repeat(Pass::Full, &mut stretch);
        stretch.length
    }

    fn repeat(&mut self, pass: Pass, stretch: &mut Stretch<'_>) {
        // A single instruction is never rewritten.
        stretch.settled = if stretch.length > 0 { stretch.length - 1 } else { 0 };
        let mut done = 0;
        while done < PASSES && stretch.settled > 0 {
            self.pass(pass, stretch);
            done += 1;
        }
    }

    /// The cursor never goes back, so what a rewrite opens to its left waits for the next pass.
    fn pass(&mut self, pass: Pass, stretch: &mut Stretch<'_>) {
        let items = &mut stretch.items[..stretch.length];
        let (mut cursor, mut kept, mut last_change) = (0, 0, 0);
        while cursor < stretch.settled {
            // Comments left by a deletion go with the next rewrite there; others stay.
            if !matches!(items[cursor].instruction, Instruction::Comment(_)) {
                while let Some((end, result)) = self.rewrite(pass, items, cursor) {
                    cursor = end - result.len();
                    items[cursor..end].copy_from_slice(&result);
                    (stretch.settled, last_change) = (stretch.settled.max(end), kept);
                }
                if cursor == items.len() {
                    break;
                }
            }
            items[kept] = items[cursor];
            (cursor, kept) = (cursor + 1, kept + 1);
        }
        let rest = items.len() - cursor;
        move_down(items, cursor, kept, rest);
        (stretch.length, stretch.settled) = (kept + rest, last_change);
    }

    /// The end of the longest prefix at `cursor` that a rule accepts, and what replaces it.
    fn rewrite(
        &mut self,
        pass: Pass,
        stretch: &[ListingItem],
        cursor: usize,
    ) -> Option<(usize, Vec<ListingItem>)> {
        let mut length =
            if cursor + 1 < stretch.len() { self.open_window(stretch, cursor) } else { 0 };
        while length >= 2 {
            let effect = &self.effects[length - 1];
            let prefix =
                Prefix { items: stretch, moves: &self.moves, places: &self.places, length, effect };
            if let Some((_, result)) = rules::first_accepting(&prefix, pass) {
                return Some((self.places[length - 1] + 1, result));
            }
            length -= 1;
        }
        None
    }

    /// Fills the window, and returns its length.
    fn open_window(&mut self, stretch: &[ListingItem], mut place: usize) -> usize {
        let mut length = 0;
        while length < WINDOW && place < stretch.len() {
            self.moves[length] = match stretch[place].instruction {
                Instruction::Exchange(a, b) => Move::Exchange(a as i32, b as i32),
                Instruction::Push(a) => Move::Push(a as i32),
                Instruction::Pop(a) => Move::Pop(a as i32),
                Instruction::Constant(_) => Move::Constant(effect::constant(length)),
                Instruction::Comment(_) => {
                    place += 1;
                    continue;
                }
                _ => break,
            };
            self.places[length] = place;
            (length, place) = (length + 1, place + 1);
        }
        if length < 2 {
            return length;
        }
        let (mut effect, mut fitting) = (Effect::NONE, 0);
        while fitting < length && effect.apply(self.moves[fitting]) {
            self.effects[fitting] = effect;
            fitting += 1;
        }
        fitting
    }
}

fn move_down(items: &mut [ListingItem], from: usize, to: usize, count: usize) {
    let mut index = 0;
    while index < count {
        items[to + index] = items[from + index];
        index += 1;
    }
}
