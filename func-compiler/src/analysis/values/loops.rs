//! Value analysis of loops.
//!
//! The rules are not monotonic and can fail, so a loop is iterated exactly as the official
//! compiler does it. Done plainly, that takes time exponential in the depth of nesting. So the
//! results of deep loops are remembered by the facts they start from.

use super::{
    Analysis,
    state::{Delta, Reach},
};
use crate::{
    analysis::facts::Belief,
    collections::Map,
    diagnostic::Fallible,
    ir::{Fault, Op, OpKind, Slot},
    release::Behaviour,
    source::Span,
};

/// Loops inside fewer others than this are cheaper to walk again than to look up.
const REMEMBERED_DEPTH: usize = 3;

#[derive(Default)]
pub(super) struct Loops {
    /// How many loops enclose the current operation.
    pub(super) depth: usize,
    /// A remembered result may replace a walk. That is so inside another loop, because the
    /// outermost one ends with a walk that skips nothing.
    may_skip: bool,
    /// A walk was skipped, so the operations inside do not hold the results of their last visit.
    skipped: bool,
    memories: Map<Span, Memory>,
}

struct Memory {
    /// The slots that the loop mentions, temporaries that it defines aside.
    slots: Vec<Slot>,
    /// The state after the loop, by the values of those slots before it.
    results: Map<Vec<Belief>, Delta>,
}

impl Analysis<'_> {
    pub(super) fn visit_loop(&mut self, op: &mut Op) -> Fallible<()> {
        self.budget.check(op.span)?;
        let remember = self.loops.may_skip
            && self.loops.depth >= REMEMBERED_DEPTH
            && self.state.reach == Reach::Reachable;
        let key = remember.then(|| self.entry_values(op));
        if let Some(result) =
            key.as_ref().and_then(|key| self.loops.memories[&op.span].results.get(key))
        {
            self.state.apply(result);
            self.loops.skipped = true;
            return Ok(());
        }

        let may_skip = std::mem::replace(&mut self.loops.may_skip, true);
        let skipped_before = std::mem::take(&mut self.loops.skipped);
        self.loops.depth += 1;
        let (head, result) = self.iterate(op)?;
        self.loops.may_skip = may_skip;
        if !may_skip && self.loops.skipped {
            self.trip(op, &head)?;
            self.loops.skipped = false;
        }
        self.loops.depth -= 1;
        self.loops.skipped |= skipped_before;

        self.state.apply(&result);
        // Passing through an unreachable state also erases slots that the loop does not mention.
        if let (Some(key), Some(memory)) = (key, self.loops.memories.get_mut(&op.span))
            && result.reach != Reach::Unreachable
        {
            memory.results.insert(key, result);
        }
        Ok(())
    }

    fn entry_values(&mut self, op: &Op) -> Vec<Belief> {
        let memory = self.loops.memories.entry(op.span).or_insert_with(|| {
            let mut slots = Vec::new();
            for block in op.kind.blocks() {
                block.visit(&mut |inner| {
                    let operands = inner
                        .inputs
                        .of(self.operands)
                        .iter()
                        .chain(inner.outputs.of(self.operands));
                    slots.extend(
                        operands
                            .map(|operand| operand.slot)
                            .filter(|slot| slot.index() < self.local_slots),
                    );
                });
            }
            self.budget.spend(slots.len() / 8);
            // A count is computed before the loop, and a condition may be a bare variable.
            let is_count = matches!(op.kind, OpKind::Repeat(_));
            let tested = op.inputs.of(self.operands).iter().map(|operand| operand.slot);
            slots.extend(tested.filter(|slot| is_count || slot.index() < self.local_slots));
            slots.sort();
            slots.dedup();
            Memory { slots, results: Map::default() }
        });
        self.budget.spend(memory.slots.len());
        memory.slots.iter().map(|&slot| self.state.get(slot)).collect()
    }

    /// The stable state at the head of the loop, and the state after the loop.
    fn iterate(&mut self, op: &mut Op) -> Fallible<(Delta, Delta)> {
        let mut head = self.state.here();
        let mut runs_once = true;
        match &mut op.kind {
            OpKind::Repeat(control) => {
                control.tested =
                    self.state.get(self.operands[op.inputs.start as usize].slot).tested();
                runs_once = control.tested.believed.is_positive();
            }
            OpKind::While(_) => {
                runs_once = false;
                head = self.condition(op, &head)?;
                if let OpKind::While(control) = &op.kind
                    && control.tested.believed.zero
                {
                    self.trip_of_dead_loop(op, &head)?;
                    return Ok((head.clone(), head));
                }
            }
            _ => {}
        }
        loop {
            let end = self.trip(op, &head)?;
            let joined = self.join(&head, &end, op.span);
            if joined == head {
                return Ok((head, if runs_once { end } else { joined }));
            }
            head = joined;
        }
    }

    /// The body of a `while` that never runs is walked once all the same, for its errors.
    fn trip_of_dead_loop(&mut self, op: &mut Op, head: &Delta) -> Fallible<()> {
        let skipped = self.loops.skipped;
        self.explore(head, &mut op.kind.blocks_mut()[1])?;
        // The body is about to be pruned, so walks that were skipped in it need not be repeated.
        self.loops.skipped = skipped;
        Ok(())
    }

    /// The state at the head of the loop after going round it once.
    fn trip(&mut self, op: &mut Op, head: &Delta) -> Fallible<Delta> {
        let OpKind::While(control) = &mut op.kind else {
            return self.explore(head, &mut op.kind.blocks_mut()[0]);
        };
        let after_body = self.explore(head, &mut control.blocks[1])?;
        let mut start = self.join(&self.state.here(), &after_body, op.span);
        if self.rules.release.has(Behaviour::WhileConditionForgetsEntry) {
            let suspicion = self.suspicions.intern(Fault::WhileConditionForgetsEntry, op.span);
            let doubt = |value: Belief, sound: Belief| {
                value.doubting(value.facts.without(sound.facts), suspicion)
            };
            start = self.state.merge(&after_body, &start, doubt);
        }
        self.condition(op, &start)
    }

    /// Walks the condition block of a `while`, and records what it finds of the condition.
    fn condition(&mut self, op: &mut Op, start: &Delta) -> Fallible<Delta> {
        let mark = self.state.enter(start);
        if let OpKind::While(control) = &mut op.kind {
            self.block(&mut control.blocks[0])?;
            control.tested = self.state.get(self.operands[op.inputs.start as usize].slot).tested();
        }
        Ok(self.state.leave(mark))
    }
}
