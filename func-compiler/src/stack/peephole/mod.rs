//! The peephole pass: rewrites runs of stack moves and constants into combined instructions.
//!
//! The official pass is neither optimal nor idempotent, and all of its accidents show in the code
//! hash: the number of passes, the size of the window, the order of the rules, and the cases that
//! they miss.
//!
//! The hot loops are `while` loops over arrays, because iterators are slow when unoptimised.

mod basic;
mod combined;
mod effect;
mod operands;
mod prefix;
#[cfg(test)]
mod tests;

use super::{Instruction, Item};
use effect::{Effect, Move};
use prefix::Prefix;

/// The most instructions that one rewrite can replace.
const WINDOW: usize = 20;
/// There are this many passes of each kind, whether or not the last one finishes the job.
const PASSES: usize = 4;

/// Which rules a pass may use.
#[derive(Clone, Copy)]
enum Pass {
    /// Only those whose results can be rewritten again.
    Restricted,
    Full,
}

/// Runs the pass on functions' items, one function at a time. The fields describe the window.
#[derive(Default)]
pub(crate) struct Peephole {
    moves: [Move; WINDOW],
    /// Where each move is in the run, which may also hold comments.
    places: [usize; WINDOW],
    /// The effect of the moves up to and including each one.
    effects: [Effect; WINDOW],
}

impl Peephole {
    /// Rewrites in place, which works because no result is longer than what it replaces.
    pub(crate) fn optimise(&mut self, items: &mut Vec<Item>) {
        let all = items.as_mut_slice();
        let (mut next, mut kept) = (0, 0);
        while next < all.len() {
            let (start, mut moves) = (kept, 0);
            while next < all.len() {
                let item = all[next];
                all[kept] = item;
                (next, kept) = (next + 1, kept + 1);
                match item.instruction {
                    Instruction::Exchange(..)
                    | Instruction::Push(_)
                    | Instruction::Pop(_)
                    | Instruction::Constant(_) => moves += 1,
                    Instruction::Comment(_) => {}
                    _ => break,
                }
            }
            if moves > 1 {
                kept = start + self.optimise_run(&mut all[start..kept]);
            }
        }
        items.truncate(kept);
    }

    /// Makes all the passes over the items between two barriers, and returns their new number.
    fn optimise_run(&mut self, run: &mut [Item]) -> usize {
        let length = self.repeat(Pass::Restricted, run);
        self.repeat(Pass::Full, &mut run[..length])
    }

    fn repeat(&mut self, pass: Pass, run: &mut [Item]) -> usize {
        let (mut length, mut done) = (run.len(), 0);
        while done < PASSES {
            let Some(shorter) = self.pass(pass, &mut run[..length]) else { break };
            (length, done) = (shorter, done + 1);
        }
        length
    }

    /// One pass. Returns the new number of items, unless nothing was rewritten.
    fn pass(&mut self, pass: Pass, run: &mut [Item]) -> Option<usize> {
        let (mut cursor, mut kept, mut changed) = (0, 0, false);
        while cursor < run.len() {
            // Comments left by a deletion go with the next rewrite there; others stay.
            if !matches!(run[cursor].instruction, Instruction::Comment(_)) {
                while let Some((end, result)) = self.rewrite(pass, run, cursor) {
                    cursor = end - result.len();
                    run[cursor..end].copy_from_slice(&result);
                    changed = true;
                }
                if cursor == run.len() {
                    break;
                }
            }
            run[kept] = run[cursor];
            (cursor, kept) = (cursor + 1, kept + 1);
        }
        if changed { Some(kept) } else { None }
    }

    /// The end of the longest prefix at `cursor` that a rule accepts, and what replaces it.
    fn rewrite(&mut self, pass: Pass, run: &[Item], cursor: usize) -> Option<(usize, Vec<Item>)> {
        let mut length = self.open_window(run, cursor);
        while length >= 2 {
            let effect = &self.effects[length - 1];
            let prefix = Prefix { run, moves: &self.moves, places: &self.places, length, effect };
            if let Some(result) = prefix.rewrite(pass) {
                return Some((self.places[length - 1] + 1, result));
            }
            length -= 1;
        }
        None
    }

    /// Fills the window, and returns its length.
    fn open_window(&mut self, run: &[Item], mut place: usize) -> usize {
        let mut length = 0;
        while length < WINDOW && place < run.len() {
            self.moves[length] = match run[place].instruction {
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
