//! The procedures that rearrange the stack. None looks for a short sequence: the peephole pass
//! works on exactly what these emit, so the official order of steps is kept even where it is silly.

use super::{
    Generator, Step, Stuck,
    model::{Entry, Model},
};
use crate::{
    ir::{Fault, Hazard, Point, Slot},
    stack::Instruction,
};

/// An operand to bring to the top.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub(super) slot: Slot,
    /// Move the entry rather than copy it.
    pub(super) moved: bool,
}

impl Generator<'_> {
    #[inline(always)]
    fn reach(&self, position: usize) -> Step<u16> {
        if position < self.depth_limit { Ok(position as u16) } else { Err(Stuck::TooDeep) }
    }

    pub(super) fn find(&self, model: &Model, slot: Slot) -> Step<usize> {
        model.find(slot, 0).ok_or(Stuck::Missing(slot))
    }

    pub(super) fn push(&mut self, model: &mut Model, position: usize) -> Step {
        self.emit(Instruction::Push(self.reach(position)?));
        model.add(*model.at(position));
        Ok(())
    }

    fn pop(&mut self, model: &mut Model, position: usize) {
        self.emit(Instruction::Pop(position as u16));
        *model.at_mut(position) = *model.at(0);
        model.remove(1);
        model.changed = true;
    }

    fn exchange(&mut self, model: &mut Model, i: usize, j: usize) -> Step {
        let (upper, lower) = if i < j { (i, j) } else { (j, i) };
        let instruction = Instruction::Exchange(upper as u16, self.reach(lower)?);
        let (first, second) = (*model.at(upper), *model.at(lower));
        if upper != lower && !first.is_twin_of(&second) {
            self.emit(instruction);
            (*model.at_mut(upper), *model.at_mut(lower)) = (second, first);
            model.changed = true;
        }
        Ok(())
    }

    /// Removes the entries that are not needed, from the top down. Each pop moves the top entry
    /// into the hole, so the survivors are reordered.
    pub(super) fn sweep(&mut self, model: &mut Model) -> Step {
        let mut position = 0;
        while position < model.height() {
            let slot = model.at(position).slot;
            // A second entry for a slot is dropped, unless it lies directly under the first. That
            // exception is an official accident, which changes the dead code after some `return`s.
            let is_spare = model.may_have_twins
                && model.find(slot, 0).is_some_and(|twin| twin + 2 <= position);
            if position >= self.depth_limit {
                return Err(Stuck::TooDeep);
            }
            if self.needed.contains(slot) && !is_spare {
                position += 1;
                continue;
            }
            self.pop(model, position);
            // What was above the hole is needed, so only twins call for a new look at it.
            if model.may_have_twins {
                position = 0;
            }
        }
        Ok(())
    }

    /// Sweeps against the live set of a point other than the next one.
    pub(super) fn sweep_against(&mut self, model: &mut Model, point: &Point) -> Step {
        self.load(point);
        self.sweep(model)
    }

    /// Brings `self.wanted` to the top, the last one topmost, and returns how many there are.
    pub(super) fn gather(&mut self, model: &mut Model) -> Step<usize> {
        let count = self.wanted.len();
        // Of a slot that is wanted several times, only the last occurrence may move.
        let mut moves = 0;
        self.marked.clear();
        let (wanted, mut index) = (self.wanted.as_mut_slice(), count);
        while index > 0 {
            index -= 1;
            let operand = &mut wanted[index];
            if model.find(operand.slot, 0).is_none() {
                return Err(Stuck::Missing(operand.slot));
            }
            operand.moved &= !self.marked.contains(operand.slot);
            self.marked.set(operand.slot, true);
            moves += operand.moved as usize;
        }
        // The operands placed so far lie together, `moves` entries below the top. Each operand
        // still to be moved will be exchanged with one of the entries above them.
        while index < count {
            let Wanted { slot, moved } = self.wanted.as_slice()[index];
            let mut position = self.find(model, slot)?;
            if position >= moves && position < moves + index {
                position = model.find(slot, moves + index).ok_or(Stuck::Missing(slot))?;
            }
            if moved {
                moves -= 1;
                self.exchange(model, moves, position)?;
            } else {
                self.push(model, position)?;
                self.exchange(model, 0, moves)?;
            }
            index += 1;
        }
        self.wanted.clear();
        self.comment(model);
        Ok(count)
    }

    /// Brings one slot to the top for a control instruction, which consumes it.
    pub(super) fn consume(&mut self, model: &mut Model, slot: Slot, moved: bool) -> Step {
        self.wanted.push(Wanted { slot, moved });
        self.gather(model)?;
        model.remove(1);
        model.changed = true;
        Ok(())
    }

    /// Makes the stack hold exactly the slots of `target`, in that order, working from the bottom up.
    pub(super) fn conform(&mut self, model: &mut Model, target: &[Slot]) -> Step {
        self.marked.clear();
        for &slot in target {
            model.may_have_twins |= self.marked.contains(slot);
            self.marked.set(slot, true);
        }
        for (place, &slot) in target.iter().enumerate() {
            if place < model.height() && model.entries()[place].slot.0 == slot.0 {
                continue;
            }
            while model.height() > 0 && !self.marked.contains(model.at(0).slot) {
                self.pop(model, 0);
            }
            let Some(mut position) = model.find(slot, 0) else {
                self.pass_over_missing(model, slot, place)?;
                continue;
            };
            if position + place >= model.height() {
                self.push(model, position)?;
                position = 0;
            }
            match model.height().checked_sub(place + 1) {
                Some(destination) => self.exchange(model, position, destination)?,
                None if model.height() == place
                    && model.above_top().is_some_and(|it| it.is_twin_of(model.at(0))) => {}
                None => return Err(Stuck::Missing(slot)),
            }
        }
        while model.height() > target.len() {
            self.pop(model, 0);
        }
        Ok(())
    }

    /// Without their assertions, the older releases take a missing slot to lie just above the top.
    /// The assembler refuses a negative position, so this passes only if no instruction is needed.
    fn pass_over_missing(&mut self, model: &mut Model, slot: Slot, place: usize) -> Step {
        let holds_twin =
            |entry: &Entry| model.above_top().is_some_and(|above| above.is_twin_of(entry));
        let passes = place == model.height() || model.entries().get(place).is_some_and(holds_twin);
        if !(self.unchecked && passes) {
            return Err(Stuck::Missing(slot));
        }
        model.may_have_twins = true;
        self.note_lost_variable();
        Ok(())
    }

    /// Only the first loss is worth a warning, and only if its cause has none.
    pub(super) fn note_lost_variable(&mut self) {
        use Fault::{CodeInsideEndlessLoop, LayoutLosesVariable, LoopDropsVariable};
        let explained = self.hazards.iter().chain(&self.code.hazards).any(|hazard| {
            matches!(hazard.fault, CodeInsideEndlessLoop | LayoutLosesVariable | LoopDropsVariable)
        });
        if !explained && self.endless.is_none() {
            self.hazards.push(Hazard::new(LayoutLosesVariable, self.span));
        }
    }

    /// Meets another path. `model` is the one that continues.
    pub(super) fn join(&mut self, model: &mut Model, other: &Model) -> Step {
        if !model.has_layout_of(other) {
            self.conform(model, &other.layout())?;
        }
        model.keep_tags_shared_with(other);
        self.comment(model);
        Ok(())
    }
}
