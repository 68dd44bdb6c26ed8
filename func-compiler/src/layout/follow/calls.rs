//! Entry points, and calls of ordinary functions, `asm` functions and built-ins.

use super::{
    Completes, Follower, Visit,
    control::Meeting,
    value::{Known, Slots, Tracked},
};
use crate::{
    check::{AsmBody, Builtin, Comparison, Field, FunctionId, FunctionKind, ThrowWhen},
    ir::{BuiltinCall, Form, Op, Routine},
    layout::{
        EntryPoint,
        instruction::{self, CellOp, Datum, Yields},
        trace::{KnownInt, NameSource},
    },
    source::Span,
};
use std::{collections::HashMap, rc::Rc};

/// The results of a function, or `None` if it never returns.
type Returned = Option<Rc<[Tracked]>>;

/// What is remembered of one function.
#[derive(Default)]
pub(super) struct Summary {
    /// The outcome of a walk for which nothing was known of the arguments.
    general: Option<Returned>,
    /// The other outcomes, by the arguments and by whether the call is under a guard.
    special: Option<HashMap<(Vec<Tracked>, bool), Returned>>,
    /// A walk found that it neither uses the storage nor returns a cell that it builds. What
    /// its arguments hold is then of no interest, unless they are being followed themselves.
    is_plain: bool,
    uses_storage: bool,
    is_running: bool,
    was_entered: bool,
    asm: Option<Asm>,
}

#[derive(Clone)]
enum Asm {
    Known(Rc<[CellOp]>),
    Unknown { reaches_storage: bool },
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
        if via.is_none() {
            let is_built =
                |value: &Tracked| matches!(value.kind, Known::Builder(_) | Known::Built(_));
            memory.uses_storage = self.storage_uses != uses;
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
            match self.asm(id, body) {
                Asm::Known(instructions) => self.execute(id, &instructions, op, visit),
                Asm::Unknown { reaches_storage } => {
                    if reaches_storage && !op.disabled {
                        self.lose_root(op.span);
                    }
                    self.opaque(op, visit);
                }
            }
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

    fn asm(&mut self, id: FunctionId, body: &AsmBody) -> Asm {
        if let Some(asm) = &self.functions[id.0 as usize].asm {
            return asm.clone();
        }
        let asm = match instruction::read(body, self.program) {
            Some(instructions) => Asm::Known(instructions.into()),
            None => self.unknown_asm(body),
        };
        self.functions[id.0 as usize].asm.insert(asm).clone()
    }

    fn unknown_asm(&mut self, body: &AsmBody) -> Asm {
        let program = self.program;
        let mut reaches_storage = false;
        let mut calls = false;
        for word in instruction::words(body, program) {
            reaches_storage |= instruction::reaches_storage(word);
            calls |= instruction::calls_function(word);
            self.sets_code |= word == "SETCODE";
        }
        if calls && self.spend(program.listed.len()) {
            let names: Vec<_> =
                instruction::words(body, program).filter_map(|it| program.names.find(it)).collect();
            self.spend(names.len() * program.listed.len());
            let named =
                program.listed.iter().filter(|&&id| names.contains(&program.functions[id].name));
            self.indirect.extend(named);
        }
        Asm::Unknown { reaches_storage }
    }

    pub(super) fn builtin(
        &mut self,
        call: &BuiltinCall,
        op: &Op,
        visit: &mut Visit<'_>,
    ) -> Completes {
        let datum = |field| match field {
            Field::Bits => Datum::Bits,
            _ => Datum::Integer { signed: field == Field::Signed },
        };
        let instruction = match (call.builtin, call.form) {
            (Builtin::Load(field), _) => CellOp::Load(datum(field), Yields::Both),
            (Builtin::Preload(field), _) => CellOp::Load(datum(field), Yields::Value),
            (Builtin::Store { signed }, _) => {
                CellOp::Store { datum: Datum::Integer { signed }, builder_on_top: true }
            }
            (Builtin::Touch | Builtin::Dump | Builtin::StrDump, _) => CellOp::Shuffle(0, &[]),
            (Builtin::IsNull, _) => CellOp::Inspect { operands: 1, results: 1 },
            (Builtin::Throw { when, .. }, _) => {
                self.opaque(op, visit);
                let last = visit.code.operands(op.inputs).last();
                let condition = last.and_then(|operand| visit.slots.get(operand.slot).small());
                return match when {
                    ThrowWhen::Always => false,
                    _ => condition.is_none_or(|it| (it != 0) != (when == ThrowWhen::If)),
                };
            }
            (_, Form::Push(number)) if op.outputs.len() == 1 => {
                visit.fill(op.outputs, self.number(number));
                return true;
            }
            (builtin, _) => {
                match fold(builtin, op, visit) {
                    Some(it) => {
                        visit.fill(op.outputs, Tracked::of(Known::Int(KnownInt::Small(it))))
                    }
                    None => self.opaque(op, visit),
                }
                return true;
            }
        };
        self.execute(call.function, &[instruction], op, visit);
        true
    }

    /// Runs the instructions of a call, with its arguments and results in the function's orders.
    fn execute(&mut self, id: FunctionId, instructions: &[CellOp], op: &Op, visit: &mut Visit<'_>) {
        let program = self.program;
        let function = &program.functions[id];
        let (inputs, outputs) = (visit.code.operands(op.inputs), visit.code.operands(op.outputs));
        let argument_order = function.argument_order.of(&program.orders);
        let result_order = function.result_order.of(&program.orders);
        let place = |order: &[u16], index| order.get(index).map_or(index, |&it| usize::from(it));

        self.stack.clear();
        for index in 0..inputs.len() {
            let input = inputs.get(place(argument_order, index));
            self.stack.push(input.map_or(Tracked::UNKNOWN, |input| visit.slots.get(input.slot)));
        }
        let first_read = self.trace.reads.len();
        self.spend(instructions.len());
        let balanced = instructions.iter().all(|&it| self.instruction(it, op, visit).is_some());
        if !balanced || self.stack.len() != outputs.len() {
            if instructions.iter().any(|it| matches!(it, CellOp::GetData | CellOp::SetData)) {
                self.lose_root(op.span);
            }
            return self.opaque(op, visit);
        }
        for index in 0..outputs.len() {
            let Some(output) = outputs.get(place(result_order, index)) else { continue };
            let value = self.stack[index];
            if let Known::Loaded(read) = value.kind
                && read.0 as usize >= first_read
            {
                self.trace.reads[read].unused = !output.needed_after;
            }
            visit.slots.set(output.slot, value);
        }
    }

    /// Runs one instruction. It gives `None` if the stack has too few entries.
    fn instruction(&mut self, instruction: CellOp, op: &Op, visit: &Visit<'_>) -> Option<()> {
        match instruction {
            CellOp::Push(constant) => self.stack.push(Tracked::of(Known::Int(constant))),
            CellOp::Shuffle(count, order) => {
                let base = self.stack.len().checked_sub(count.into())?;
                for &index in order {
                    self.stack.push(self.stack[base + usize::from(index)]);
                }
                self.stack.drain(base..base + usize::from(count));
            }
            CellOp::Inspect { operands, results } => {
                let mut stored = false;
                for _ in 0..operands {
                    let value = self.stack.pop()?;
                    stored |= value.stored;
                    self.use_whole(value, op.span);
                }
                self.stack.extend((0..results).map(|_| Tracked::unknown(stored)));
            }
            CellOp::BeginCell | CellOp::EndCell | CellOp::SetData | CellOp::Store { .. } => {
                self.building(instruction, op, visit)?
            }
            _ => self.parsing(instruction, op, visit)?,
        }
        Some(())
    }
}

/// Computes with the constants that a helper is given, which the compiler does not see.
fn fold(builtin: Builtin, op: &Op, visit: &Visit<'_>) -> Option<i32> {
    let operand =
        |index: usize| visit.slots.get(visit.code.operands(op.inputs).get(index)?.slot).small();
    let flag = |holds: bool| Some(-i32::from(holds));
    match builtin {
        Builtin::True => return flag(true),
        Builtin::False => return flag(false),
        Builtin::Not => return Some(!operand(0)?),
        Builtin::Negate => return operand(0)?.checked_neg(),
        _ => {}
    }
    let (a, b) = (operand(0)?, operand(1)?);
    match builtin {
        Builtin::Add => a.checked_add(b),
        Builtin::Subtract => a.checked_sub(b),
        Builtin::Multiply => a.checked_mul(b),
        Builtin::And => Some(a & b),
        Builtin::Or => Some(a | b),
        Builtin::Compare(Comparison::Less) => flag(a < b),
        Builtin::Compare(Comparison::Greater) => flag(a > b),
        Builtin::Compare(Comparison::LessOrEqual) => flag(a <= b),
        Builtin::Compare(Comparison::GreaterOrEqual) => flag(a >= b),
        Builtin::Compare(Comparison::Equal) => flag(a == b),
        Builtin::Compare(Comparison::NotEqual) => flag(a != b),
        _ => None,
    }
}
