//! Entry points, and calls of ordinary functions.

use super::{
    Completes, Follower, Visit,
    control::Meeting,
    library::Asm,
    value::{Known, Slots, Tracked},
};
use crate::{
    check::{FunctionId, FunctionKind},
    collections::Map,
    ir::{Op, Routine},
    layout::{EntryPoint, instruction, trace::NameSource},
    source::Span,
};
use std::rc::Rc;

/// The results of a function, or `None` if it never returns.
type Returned = Option<Rc<[Tracked]>>;

/// What is remembered of one function.
#[derive(Default)]
pub(super) struct Summary {
    /// The outcome of a walk for which nothing was known of the arguments.
    general: Option<Returned>,
    /// The other outcomes, by the arguments and by whether the call is under a guard.
    special: Option<Map<(Vec<Tracked>, bool), Returned>>,
    /// A walk found that it neither uses the storage nor returns a cell that it builds. What
    /// its arguments hold is then of no interest, unless they are being followed themselves.
    is_plain: bool,
    uses_storage: bool,
    is_running: bool,
    was_entered: bool,
    pub(super) asm: Option<Asm>,
}

impl<'a> Follower<'a> {
    pub(super) fn entry_points(&mut self) {
        let program = self.program;
        for &id in &program.listed {
            if let Some(entry) = EntryPoint::of(id, program) {
                self.enter(id, Some(entry));
            }
        }
        while let Some(id) = self.indirect.pop() {
            if !std::mem::replace(&mut self.functions[id.0 as usize].was_entered, true) {
                self.enter(id, None);
            }
        }
    }

    /// Walks a function that the network calls, or else one that is called in an unknown way.
    fn enter(&mut self, id: FunctionId, entry: Option<EntryPoint>) {
        let function = &self.program.functions[id];
        let span = function.header.map(|header| header.name).unwrap_or_default();
        if let FunctionKind::Asm(body) = &function.kind
            && instruction::words(body, self.program).any(instruction::reaches_storage)
        {
            self.lose_root(span);
        }
        let Some(code) = self.code(id) else { return };
        let count = code.body.ops.first().map_or(0, |parameters| parameters.outputs.len());
        self.stack.clear();
        self.stack.resize(count, Tracked::UNKNOWN);
        if let (Some(EntryPoint::Internal), Some(body)) = (entry, self.stack.last_mut()) {
            body.kind = Known::Body;
        }
        let results = self.walk(id, code, None, None, false).unwrap_or_default();
        for &result in results.iter() {
            match entry {
                Some(_) => self.use_whole(result, span),
                None => self.lose(result, span),
            }
        }
        if let (Some(EntryPoint::Method), [result]) = (entry, &*results) {
            self.name(*result, NameSource::Getter, function.name);
        }
    }

    fn code(&self, id: FunctionId) -> Option<&'a Routine> {
        self.routines.get(id.0 as usize)?.as_ref()
    }

    /// Walks a function, whose arguments are on the stack.
    fn walk(
        &mut self,
        id: FunctionId,
        code: &'a Routine,
        guard: Option<Span>,
        via: Option<Span>,
        doubtful: bool,
    ) -> Returned {
        if !self.spend(code.slot_count / 8 + 1) {
            return None;
        }
        let slots = Slots::new(code.slot_count);
        let mut visit =
            Visit { code, slots, results: None, guard, via, doubtful, returns: 0, in_loop: false };
        let uses = self.storage_uses;
        self.functions[id.0 as usize].is_running = true;
        self.block(&code.body, &mut visit);
        let memory = &mut self.functions[id.0 as usize];
        memory.is_running = false;
        memory.uses_storage |= self.storage_uses != uses;
        if via.is_none() {
            let is_built =
                |value: &Tracked| matches!(value.kind, Known::Builder(_) | Known::Built(_));
            memory.is_plain = !memory.uses_storage && !visit.results.iter().flatten().any(is_built);
        }
        visit.results.map(Rc::from)
    }

    /// A `return`.
    pub(super) fn leave(&mut self, op: &Op, visit: &mut Visit<'_>) {
        visit.returns += 1;
        let inputs = visit.code.operands(op.inputs);
        let results = visit.results.get_or_insert_with(|| vec![Tracked::UNSET; inputs.len()]);
        for (result, input) in results.iter_mut().zip(inputs) {
            let value = visit.slots.get(input.slot);
            if let Known::Cell(cell, _) = value.kind {
                self.trace.cells[cell].handed_on = true;
            }
            *result = self.join(*result, value, Meeting::of_returns(op.span));
        }
    }

    pub(super) fn call(&mut self, id: FunctionId, op: &Op, visit: &mut Visit<'a>) -> Completes {
        if let FunctionKind::Asm(body) = &self.program.functions[id].kind {
            self.call_asm(id, body, op, visit);
            return true;
        }
        let is_running = self.functions[id.0 as usize].is_running;
        let Some(code) = self.code(id).filter(|_| !op.disabled && !is_running) else {
            self.opaque(op, visit);
            return true;
        };
        self.take_inputs(op, visit);
        let from_stored_data = self.stack.iter().any(|value| value.stored);
        let Some(results) = self.outcome(id, code, op.span, visit) else { return false };
        for (index, output) in visit.code.operands(op.outputs).iter().enumerate() {
            let result = results.get(index).unwrap_or(&Tracked::UNKNOWN);
            visit
                .slots
                .set(output.slot, Tracked { stored: result.stored || from_stored_data, ..*result });
        }
        true
    }

    /// The outcome of a call whose arguments are on the stack, from memory if possible.
    fn outcome(
        &mut self,
        id: FunctionId,
        code: &'a Routine,
        span: Span,
        visit: &Visit<'_>,
    ) -> Returned {
        let memory = &self.functions[id.0 as usize];
        self.storage_uses += usize::from(memory.uses_storage);
        let is_followed = |value: &Tracked| {
            matches!(value.kind, Known::Builder(_) | Known::Body) || value.kind.opens_storage()
        };
        let is_helper = self.stack.iter().any(is_followed);
        let guard = visit.guard.filter(|_| is_helper || !memory.is_plain);
        let mut is_general = !is_helper && guard.is_none();
        for value in self.stack.iter_mut().filter(|_| !is_helper) {
            *value = match value.kind {
                Known::Shaped(_) | Known::Loaded(_) | Known::Built(_) if !memory.is_plain => {
                    is_general = false;
                    Tracked { name: None, ..*value }
                }
                _ if value.stored && !memory.is_plain => {
                    is_general = false;
                    Tracked::unknown(true)
                }
                _ => Tracked::UNKNOWN,
            };
        }
        if is_general {
            if let Some(outcome) = &memory.general {
                return outcome.clone();
            }
            let outcome = self.walk(id, code, None, None, false);
            return self.functions[id.0 as usize].general.insert(outcome).clone();
        }
        // A function that only passes cells along is no helper in the sense of `Visit::via`.
        let is_handed =
            |value: &Tracked| is_followed(value) && !matches!(value.kind, Known::Cell(..));
        let handles_builder =
            self.stack.iter().any(|value| matches!(value.kind, Known::Builder(_)));
        let via = self.stack.iter().any(is_handed).then(|| visit.via.unwrap_or(span));
        let doubtful = via.is_some() && visit.doubtful;
        let (reads, links) = (self.trace.reads.len(), self.trace.links.len());
        if handles_builder {
            // Each builder is new, so the same call will not come again.
            let outcome = self.walk(id, code, guard, via, doubtful);
            // A helper for a single field is known by its call, like a library function.
            if let [only] = &mut self.trace.links[links..] {
                only.span = span;
            }
            return outcome;
        }
        let key = (self.stack.clone(), guard.is_some());
        if let Some(outcome) = memory.special.as_ref().and_then(|known| known.get(&key)) {
            return outcome.clone();
        }
        if via.is_none() {
            // Constants would hide some of the code, and with it some of what the function does.
            let constants = self.stack.iter_mut().filter(|it| matches!(it.kind, Known::Int(_)));
            constants.for_each(|value| value.kind = Known::Unknown);
        }
        let outcome = self.walk(id, code, guard, via, doubtful);
        if let ([only], Some(_)) = (&mut self.trace.reads[reads..], via) {
            only.span = span;
        }
        self.functions[id.0 as usize].special.get_or_insert_default().insert(key, outcome.clone());
        outcome
    }
}
