//! Value analysis: walks forward through a function, with what is believed about every slot.
//!
//! ```text
//! %1 = 4              %1 is the constant 4
//! n = %1              so is n
//! if c:
//!   n = 6             here n is the constant 6
//!                     after the `if`, n is even and positive, but no constant
//! ```
//!
//! Every operation is visited, disabled ones and both blocks of every `if` included, and an error
//! from a rule on any visit rejects the program. What the last visit finds is what counts.

mod builtin;
mod loops;
mod state;

use super::{
    Budget,
    facts::{self, Belief},
    rules::Rules,
};
use crate::{
    diagnostic::Fallible,
    ir::{Block, Fault, Op, OpKind, Operand, Point, Routine, Suspicions, wrong_count},
    number::Numbers,
    release::Release,
    source::Span,
};
use state::{Delta, Reach, State};

pub(super) fn analyse(
    code: &mut Routine,
    numbers: &mut Numbers,
    release: Release,
    budget: &mut Budget,
) -> Fallible<()> {
    Analysis {
        state: State::new(code.slot_count),
        local_slots: code.local_slots.len(),
        operands: &mut code.operands,
        suspicions: &mut code.suspicions,
        round: code.round,
        rules: Rules { numbers, release },
        budget,
        loops: loops::Loops::default(),
        sources: Vec::new(),
    }
    .block(&mut code.body)
}

struct Analysis<'a> {
    state: State,
    local_slots: usize,
    operands: &'a mut [Operand],
    suspicions: &'a mut Suspicions,
    round: u8,
    rules: Rules<'a>,
    budget: &'a mut Budget,
    loops: loops::Loops,
    /// Scratch space for the values that a `let` assigns.
    sources: Vec<Belief>,
}

impl Analysis<'_> {
    fn block(&mut self, block: &mut Block) -> Fallible<()> {
        self.budget.spend(block.ops.len() + 1);
        for op in &mut block.ops {
            if !matches!(self.state.reach, Reach::Reachable) {
                self.visit_unreachable(op)?;
            }
            self.op(op)?;
        }
        self.pass(&mut block.end);
        Ok(())
    }

    fn visit_unreachable(&mut self, op: &mut Op) -> Fallible<()> {
        self.pass(&mut op.point);
        if self.state.reach == Reach::Returned {
            self.state.forget(self.local_slots);
            self.budget.spend(self.local_slots / 8);
        }
        self.budget.check(op.span)
    }

    /// One unreachable visit marks a point for the whole round, whatever later visits find.
    fn pass(&self, point: &mut Point) {
        if !matches!(self.state.reach, Reach::Reachable) {
            point.unreachable_in = self.round;
        }
    }

    fn op(&mut self, op: &mut Op) -> Fallible<()> {
        match &mut op.kind {
            OpKind::Int(number) => {
                let value = Belief::constant(*number, self.rules.numbers);
                self.state.set_temporary(self.operands[op.outputs.start as usize].slot, value);
            }
            OpKind::Let => return self.assign(op),
            OpKind::Builtin(call) => return self.builtin(call, op.inputs, op.outputs, op.span),
            OpKind::Return => self.state.reach = Reach::Returned,
            OpKind::If(control) => {
                control.tested =
                    self.state.get(self.operands[op.inputs.start as usize].slot).tested();
                return self.branches(&mut control.blocks, op.span);
            }
            OpKind::Try(control) => return self.branches(&mut control.blocks, op.span),
            OpKind::While(_) | OpKind::Until(_) | OpKind::Repeat(_) | OpKind::Forever(_) => {
                return self.visit_loop(op);
            }
            // The outputs of the rest are temporaries that nothing else writes: they stay unknown.
            _ => {}
        }
        Ok(())
    }

    fn assign(&mut self, op: &Op) -> Fallible<()> {
        match (op.inputs.of(self.operands), op.outputs.of(self.operands)) {
            ([source], [target]) => self.state.assign(target.slot, self.state.get(source.slot)),
            (sources, targets) if sources.len() == targets.len() => {
                self.sources.clear();
                self.sources.extend(sources.iter().map(|source| self.state.get(source.slot)));
                for (target, &value) in targets.iter().zip(&self.sources) {
                    self.state.assign(target.slot, value);
                }
            }
            (sources, targets) => {
                return Err(wrong_count(op.span, targets.len(), sources.len()).into());
            }
        }
        Ok(())
    }

    /// The state at the end of a block that is walked from `start`. The current state is kept.
    fn explore(&mut self, start: &Delta, block: &mut Block) -> Fallible<Delta> {
        let mark = self.state.enter(start);
        self.block(block)?;
        let end = self.state.leave(mark);
        self.budget.spend(end.changes.len());
        Ok(end)
    }

    fn branches(&mut self, [first, second]: &mut [Block; 2], span: Span) -> Fallible<()> {
        let entry = self.state.here();
        let (first, second) = (self.explore(&entry, first)?, self.explore(&entry, second)?);
        let joined = self.join(&first, &second, span);
        self.state.apply(&joined);
        self.budget.check(span)
    }

    /// The state where two paths meet. The first path's constant wins, so the order matters.
    fn join(&mut self, first: &Delta, second: &Delta, span: Span) -> Delta {
        match (first.reach, second.reach) {
            (Reach::Reachable, Reach::Reachable) => {
                self.state.merge(first, second, |first, second| {
                    let joined = first.join(second);
                    if joined.number.is_some() && second.number.is_none() {
                        return joined.doubting(
                            facts::CONST,
                            self.suspicions.intern(Fault::ConstantSurvivesJoin, span),
                        );
                    }
                    joined
                })
            }
            (_, Reach::Reachable) => second.clone(),
            _ => first.clone(),
        }
    }
}
