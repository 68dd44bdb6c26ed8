//! Tells an op's handler from the rest of a receiver.
//!
//! ```text
//! int op = body~load_uint(32);
//! if (is_from_pool) {
//!   if (op == 1) { deposit(body); }       ;; the handler, with all that was read on the way here
//!   return ();
//! }
//! int limit = body~load_coins();          ;; read on the way to other handlers only
//! ```
//!
//! A handler is made of the runs that test for its op. What other runs read is no part of it.

use super::{
    Completes, Follower, Visit, name_of,
    taint::{Operands, Taint},
    value::{Known, Tracked},
};
use crate::{
    check::{Atom, FunctionId, Shape, TypeId},
    ir::{Block, Op, Routine},
    layout::trace::{CellId, Cursor, NameSource, ReadId},
};

#[derive(Default)]
pub(super) struct Dispatch {
    /// The op has just been found, so the next branch is its own.
    pub(super) is_due: bool,
    /// How many calls are under way.
    pub(super) calls: u16,
    /// That number in the op's own branch, and the last function to which that has given the body.
    branch: Option<(u16, Option<FunctionId>)>,
}

pub(super) fn is_body(value: &Tracked) -> bool {
    matches!(value.kind, Known::Cursor(Cursor { cell: CellId::ROOT, .. }))
}

impl Visit<'_> {
    pub(super) fn has_found_op(&self) -> bool {
        self.before.has_found_op || self.path.has_found_op
    }
}

impl<'a> Follower<'a> {
    #[inline(always)]
    pub(super) fn follows_body(&self) -> bool {
        self.trace.scenario.body.is_some()
    }

    /// Leaves a read of the body out of the handler until its path finds the op.
    pub(super) fn hold_back(&mut self, read: ReadId, visit: &mut Visit<'_>) {
        if self.follows_body() && !self.looks_for_ops() && !visit.has_found_op() {
            self.trace.reads[read].is_outside_handler = true;
            visit.path.held_back.push(read);
        }
    }

    /// Gives the handler all that was read on the way here.
    pub(super) fn adopt_reads(&mut self, visit: &Visit<'_>) {
        self.spend(visit.before.cost() + visit.path.cost());
        for &read in visit.before.held_back.iter().chain(&visit.path.held_back) {
            self.trace.reads[read].is_outside_handler = false;
        }
    }

    /// Walks the only branch that a constant condition leaves.
    pub(super) fn chosen_branch(&mut self, block: &'a Block, visit: &mut Visit<'a>) -> Completes {
        if !std::mem::take(&mut self.dispatch.is_due) {
            return self.block(block, visit);
        }
        let outer = self.dispatch.branch.replace((self.dispatch.calls, None));
        let completes = self.block(block, visit);
        let handler = std::mem::replace(&mut self.dispatch.branch, outer).and_then(|it| it.1);
        self.trace.evidence.handler = self.trace.evidence.handler.or(handler);
        completes
    }

    /// Notes a call that is given the body and does not give it back, as a loader would.
    pub(super) fn note_handler(&mut self, function: FunctionId) {
        if let Some((calls, handler)) = &mut self.dispatch.branch
            && *calls == self.dispatch.calls
        {
            *handler = Some(function);
        }
    }

    /// Fields on the stack that no variable has received are named after the callee's parameters.
    pub(super) fn name_arguments(&mut self, callee: &Routine) {
        let parameters = callee.body.ops.first().map_or(&[][..], |it| callee.operands(it.outputs));
        for (index, parameter) in parameters.iter().enumerate().take(self.stack.len()) {
            if let Some(name) = name_of(callee, parameter.slot) {
                self.name(self.stack[index], NameSource::Local(self.dispatch.calls + 1), name);
            }
        }
    }

    /// A call of unknown `asm` that gives back no slice, such as a check of a signature, uses the
    /// rest of the body whole. Gives the taint of the results if this is one.
    pub(super) fn consume_body(
        &mut self,
        function: FunctionId,
        op: &Op,
        visit: &mut Visit<'_>,
    ) -> Option<Taint> {
        let types = &self.program.types;
        let (_, result) = types.signature(self.program.functions[function].ty)?;
        let is_final = |&ty: &TypeId| {
            matches!(types.shape(ty), Shape::Atom(Atom::Int | Atom::Cell | Atom::Builder))
        };

        let gives_no_slice = match types.shape(result) {
            Shape::Tensor(parts) => parts.iter().all(is_final),
            _ => is_final(&result),
        };
        if op.disabled || !gives_no_slice {
            return None;
        }
        let mut operands = Operands::NONE;
        for input in visit.code.operands(op.inputs) {
            let value = visit.slots.get(input.slot);
            operands.add(value);
            if is_body(&value) { self.use_whole(value, op.span) } else { self.lose(value, op.span) }
        }
        visit.fill(op.outputs, Tracked::unknown(operands.result()));
        Some(operands.result())
    }

    /// `throw(0)` and `throw(1)` end a run as well as a `return` does.
    pub(super) fn note_throw(&mut self, code: Tracked, visit: &Visit<'_>) {
        if matches!(code.small(), Some(0 | 1)) {
            self.note_success(&visit.whole_path());
        }
    }
}
