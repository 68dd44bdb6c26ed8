//! Liveness: finds which slots are read later, and disables the operations that nobody needs.
//!
//! The walk goes backwards. A read puts a slot into the live set, and a write takes it out. Read this
//! example from the bottom up:
//!
//! ```text
//!                     live before the operation
//! %2 = _*_ a, b       a, b
//! %3 = g b            %2, b (not needed)      disabled: `g` is pure, and nobody reads %3
//! return %2           %2
//! ```
//!
//! A call of an `impure` function is never disabled.

mod loops;
mod set;

use super::Budget;
use crate::{
    arena::Run,
    diagnostic::Fallible,
    ir::{Block, Fault, Hazard, Live, Op, OpKind, Operand, Routine, Slot},
    release::{Behaviour, Release},
};
use set::LiveSet;

pub(super) fn analyse(code: &mut Routine, release: Release, budget: &mut Budget) -> Fallible<()> {
    code.live_sets.clear();
    code.hazards.retain(|hazard| hazard.fault != Fault::LoopDropsVariable);
    Liveness {
        live: LiveSet::new(code.slot_count),
        operands: &mut code.operands,
        sets: &mut code.live_sets,
        hazards: &mut code.hazards,
        trial: false,
        release,
        budget,
        old_loops: loops::OldLoops::default(),
    }
    .block(&mut code.body)
}

struct Liveness<'a> {
    /// What is live at the point that the walk has reached.
    live: LiveSet,
    operands: &'a mut [Operand],
    sets: &'a mut Vec<Live>,
    hazards: &'a mut Vec<Hazard>,
    /// This is a trial walk, which only finds what a loop reads. It disables and records nothing.
    trial: bool,
    release: Release,
    budget: &'a mut Budget,
    old_loops: loops::OldLoops,
}

impl Liveness<'_> {
    fn save(&mut self) -> Run {
        self.budget.spend(self.live.members().len() / 4);
        Run::store(self.sets, self.live.members())
    }

    fn restore(&mut self, set: Run) {
        self.live.replace(set.of(self.sets));
    }

    fn unite(&mut self, set: Run) {
        self.live.unite(set.of(self.sets));
    }

    /// Takes the set from the end of the block to its start.
    fn block(&mut self, block: &mut Block) -> Fallible<()> {
        let ops = block.ops.as_mut_slice();
        self.budget.spend(ops.len() + 1);
        let mut after = None;
        if !self.trial {
            after = Some(self.save());
            block.end.live = after;
        }
        let mut index = ops.len();
        while index > 0 {
            index -= 1;
            let straight = ops[index].kind.is_straight();
            let stored = !straight || index == 0 || !ops[index - 1].kind.is_straight();
            let op = &mut ops[index];
            if straight {
                self.straight(op);
            } else {
                self.control(op, after)?;
            }
            if !self.trial {
                after = if stored { Some(self.save()) } else { None };
                op.point.live = after;
            }
        }
        Ok(())
    }

    fn straight(&mut self, op: &mut Op) {
        let (inputs, outputs) = (op.inputs.start as usize, op.outputs.start as usize);
        let (inputs_end, outputs_end) = (op.inputs.end as usize, op.outputs.end as usize);
        let (live, operands) = (&mut self.live, &mut *self.operands);

        let mut i = inputs;
        while i < inputs_end {
            operands[i].needed_after = live.needs(operands[i].slot);
            i += 1;
        }
        let mut wanted = op.kind.is_impure();
        i = outputs;
        while i < outputs_end {
            operands[i].needed_after = live.needs(operands[i].slot);
            wanted |= operands[i].needed_after;
            live.remove(operands[i].slot);
            i += 1;
        }
        op.disabled |= !wanted && !self.trial;

        // A trial walk takes every assignment for needed. So a variable stays alive around a loop
        // even if the loop only copies it to one that nobody reads.
        let is_let = matches!(op.kind, OpKind::Let);
        let believed =
            is_let && self.trial && !self.release.has(Behaviour::TrialLivenessMarksUnused);
        let survivors = live.members().len();
        i = inputs;
        while i < inputs_end {
            let target = outputs + (i - inputs);
            let real = match is_let {
                true => believed || (target < outputs_end && operands[target].needed_after),
                false => wanted && !operands[i].absorbed,
            };
            // This is the last use only if the slot was not in the set before. A read by a disabled
            // operation further down puts it there too.
            operands[i].last_use = live.read(operands[i].slot, real) >= survivors;
            i += 1;
        }
    }

    /// `after` is the current set, if it has been saved already.
    fn control(&mut self, op: &mut Op, after: Option<Run>) -> Fallible<()> {
        match &mut op.kind {
            OpKind::Params | OpKind::Return => {
                self.live.clear();
                for operand in
                    op.inputs.of(self.operands).iter().chain(op.outputs.of(self.operands))
                {
                    self.live.read(operand.slot, true);
                }
            }
            OpKind::If(control) => {
                let after = after.unwrap_or_else(|| self.save());
                self.branches(&mut control.blocks, after)?;
                let condition = self.tested(op);
                self.operands[op.inputs.start as usize].last_use = !self.live.contains(condition);
                self.live.read(condition, true);
            }
            OpKind::Try(control) => {
                let after = after.unwrap_or_else(|| self.save());
                self.branches(&mut control.blocks, after)?;
                self.unite(after);
                op.outputs
                    .of(self.operands)
                    .iter()
                    .for_each(|caught| self.live.remove(caught.slot));
            }
            OpKind::While(_) | OpKind::Until(_) | OpKind::Repeat(_) | OpKind::Forever(_) => {
                let after = after.unwrap_or_else(|| self.save());
                self.visit_loop(op, after)?;
            }
            _ => {}
        }
        self.budget.check(op.span)
    }

    /// The slot of an operation's condition or count.
    fn tested(&self, op: &Op) -> Slot {
        self.operands[op.inputs.start as usize].slot
    }

    fn branches(&mut self, [first, second]: &mut [Block; 2], after: Run) -> Fallible<()> {
        // Most `if`s have no `else`. What is live before an empty block is what is live after it.
        if second.is_empty() {
            second.end.live = Some(after);
            self.block(first)?;
            self.unite(after);
            return Ok(());
        }
        self.block(first)?;
        let before_first =
            first.start().live.filter(|_| !self.trial).unwrap_or_else(|| self.save());
        self.restore(after);
        self.block(second)?;
        self.unite(before_first);
        Ok(())
    }
}
