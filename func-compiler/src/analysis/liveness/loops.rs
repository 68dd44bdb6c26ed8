//! Liveness of loops.
//!
//! The end of a loop's body leads back to its start, so what the start reads is live at the end. A
//! *trial walk* over the body finds that out first, and the real walk then starts from the result.
//! Releases from 0.4.3 make one trial walk. Older ones repeat it until the set stops growing.

use super::Liveness;
use crate::{
    arena::Run,
    collections::Map,
    diagnostic::Fallible,
    ir::{Block, Fault, Hazard, Live, Op, OpKind, Slot},
    release::Behaviour,
    source::Span,
};

/// The older releases iterate, which is exponential in the depth unless results are remembered.
#[derive(Default)]
pub(super) struct OldLoops {
    /// What is live before a loop, by the loop and what is live after it.
    trials: Map<(Span, Vec<Live>), Vec<Live>>,
}

impl Liveness<'_> {
    pub(super) fn visit_loop(&mut self, op: &mut Op, after: Run) -> Fallible<()> {
        let stored = self.sets.len();
        if !self.release.has(Behaviour::TrialLivenessMarksUnused) {
            self.around(op, after)?;
        } else if self.trial {
            self.iterate_remembering(op, after)?;
        } else {
            self.iterate(op, after)?;
        }
        if self.trial {
            self.sets.truncate(stored);
        }
        if let OpKind::Repeat(_) = op.kind {
            let count = self.tested(op);
            self.operands[op.inputs.start as usize].last_use =
                match self.release.has(Behaviour::RepeatCountNotLast) {
                    true => !self.live.contains(count),
                    false => !self.live.needs(count),
                };
            self.live.read(count, true);
        }
        Ok(())
    }

    fn look_ahead(&mut self, block: &mut Block) -> Fallible<()> {
        let (trial, stored) = (std::mem::replace(&mut self.trial, true), self.sets.len());
        self.block(block)?;
        self.trial = trial;
        self.sets.truncate(stored);
        Ok(())
    }

    /// Finds what is live all around a loop with one trial walk, then walks the loop for real. As
    /// in the official compiler, what the real walk disables does not shrink that set again.
    fn around(&mut self, op: &mut Op, after: Run) -> Fallible<()> {
        let condition =
            matches!(op.kind, OpKind::While(_) | OpKind::Until(_)).then(|| self.tested(op));
        let endless = matches!(op.kind, OpKind::Forever(_));
        if endless {
            self.live.clear();
        }
        self.read_condition(condition);
        op.kind.blocks_mut().iter_mut().try_for_each(|block| self.look_ahead(block))?;
        if !endless {
            self.unite(after);
        }
        match op.kind.blocks_mut() {
            [body] if !self.trial => {
                let around = self.save();
                self.read_condition(condition);
                self.block(body)?;
                self.restore(around);
            }
            [_, _] => {
                self.while_condition(op)?;
                if !self.trial {
                    let before = self.save();
                    self.block(&mut op.kind.blocks_mut()[1])?;
                    self.restore(before);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn read_condition(&mut self, condition: Option<Slot>) {
        if let Some(condition) = condition {
            self.live.read(condition, true);
        }
    }

    /// Walks the condition block of a `while`.
    fn while_condition(&mut self, op: &mut Op) -> Fallible<()> {
        let condition = self.tested(op);
        let absent = !self.live.contains(condition);
        self.live.read(condition, true);
        let block = &mut op.kind.blocks_mut()[0];
        self.block(block)?;
        // A `while` has no use for this mark. But the last pruning may turn the loop into an `if`,
        // which then takes the mark from the first operation of the condition.
        self.operands[op.inputs.start as usize].last_use =
            block.ops.first().map_or(absent, |first| {
                first
                    .inputs
                    .of(self.operands)
                    .iter()
                    .any(|input| input.slot == condition && input.last_use)
            });
        Ok(())
    }

    fn iterate_remembering(&mut self, op: &mut Op, after: Run) -> Fallible<()> {
        let mut key = (op.span, self.live.members().to_vec());
        key.1.sort();
        self.budget.spend(key.1.len());
        if let Some(before) = self.old_loops.trials.get(&key) {
            self.live.replace(before);
            return Ok(());
        }
        self.iterate(op, after)?;
        self.old_loops.trials.insert(key, self.live.members().to_vec());
        Ok(())
    }

    /// The older way: go round until the set stops growing. A slot that merely becomes needed does
    /// not count as growth, so this can stop too early.
    fn iterate(&mut self, op: &mut Op, after: Run) -> Fallible<()> {
        match &mut op.kind {
            OpKind::Forever(_) => self.live.clear(),
            OpKind::Until(control) => {
                self.live.read(self.operands[op.inputs.start as usize].slot, true);
                self.look_ahead(&mut control.blocks[0])?;
            }
            _ => {}
        }
        let trial = std::mem::replace(&mut self.trial, true);
        loop {
            let size = self.live.members().len();
            self.trip(op, after)?;
            if self.live.members().len() == size {
                break;
            }
        }
        self.trial = trial;
        if !trial {
            let needed =
                |this: &Self| this.live.members().iter().filter(|live| live.is_needed()).count();
            let assumed = needed(self);
            self.trip(op, after)?;
            if needed(self) > assumed {
                self.hazards.push(Hazard::new(Fault::LoopDropsVariable, op.span));
            }
        }
        match op.kind {
            OpKind::Until(_) => self.unite(after),
            OpKind::While(_) => self.while_condition(op)?,
            _ => {}
        }
        Ok(())
    }

    /// Adds to the current set what is live at the start of the body, going round once.
    fn trip(&mut self, op: &mut Op, after: Run) -> Fallible<()> {
        let around = self.save();
        match op.kind {
            OpKind::Until(_) => {
                self.unite(after);
                self.live.read(self.tested(op), true);
            }
            OpKind::While(_) => self.while_condition(op)?,
            _ => {}
        }
        if let [.., body] = op.kind.blocks_mut() {
            self.block(body)?;
        }
        self.unite(around);
        self.budget.check(op.span)
    }
}
