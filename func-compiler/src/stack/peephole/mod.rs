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

/// Items with no barrier among them, of which the first and the last are moves at the outset.
struct Run<'a> {
    items: &'a mut [Item],
    /// How many of `items` are still in use.
    length: usize,
    /// Windows that start here or later have failed, and would fail again in a pass of that kind.
    settled: usize,
}

impl Peephole {
    /// Rewrites in place, which works because no result is longer than what it replaces.
    pub(crate) fn optimise(&mut self, items: &mut Vec<Item>) {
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
                let length = self.optimise_run(&mut all[start..end], moves);
                move_down(all, start, kept, length);
                (next, kept) = (end, kept + length);
            }
        }
        items.truncate(kept);
    }

    /// Makes all the passes over a run, and returns its new length.
    fn optimise_run(&mut self, items: &mut [Item], moves: usize) -> usize {
        let mut run = Run { length: items.len(), settled: 0, items };
        // Two moves have only one prefix, on which a full pass starts with the restricted rules.
        if moves > 2 {
            self.repeat(Pass::Restricted, &mut run);
        }
        self.repeat(Pass::Full, &mut run);
        run.length
    }

    fn repeat(&mut self, pass: Pass, run: &mut Run<'_>) {
        // A single instruction is never rewritten.
        run.settled = if run.length > 0 { run.length - 1 } else { 0 };
        let mut done = 0;
        while done < PASSES && run.settled > 0 {
            self.pass(pass, run);
            done += 1;
        }
    }

    /// The cursor never goes back, so what a rewrite opens to its left waits for the next pass.
    fn pass(&mut self, pass: Pass, run: &mut Run<'_>) {
        let items = &mut run.items[..run.length];
        let (mut cursor, mut kept, mut last_change) = (0, 0, 0);
        while cursor < run.settled {
            // Comments left by a deletion go with the next rewrite there; others stay.
            if !matches!(items[cursor].instruction, Instruction::Comment(_)) {
                while let Some((end, result)) = self.rewrite(pass, items, cursor) {
                    cursor = end - result.len();
                    items[cursor..end].copy_from_slice(&result);
                    (run.settled, last_change) = (run.settled.max(end), kept);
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
        (run.length, run.settled) = (kept + rest, last_change);
    }

    /// The end of the longest prefix at `cursor` that a rule accepts, and what replaces it.
    fn rewrite(&mut self, pass: Pass, run: &[Item], cursor: usize) -> Option<(usize, Vec<Item>)> {
        let mut length = if cursor + 1 < run.len() { self.open_window(run, cursor) } else { 0 };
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

fn move_down(items: &mut [Item], from: usize, to: usize, count: usize) {
    let mut index = 0;
    while index < count {
        items[to + index] = items[from + index];
        index += 1;
    }
}
