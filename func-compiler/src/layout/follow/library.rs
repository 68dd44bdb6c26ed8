//! Calls of `asm` functions and built-ins, which are run instruction by instruction.

use super::{
    Completes, Follower, Visit,
    taint::{Operands, Taint},
    value::{Known, Tracked},
};
use crate::{
    asm::effects::Effects,
    check::{Builtin, Field, FunctionId, ThrowWhen},
    ir::{BuiltinCall, Form, Op, OpKind},
    layout::{
        instruction::{self, CellOp, Datum, Yields},
        trace::KnownInt,
    },
    source::Span,
};
use std::rc::Rc;

/// What an `asm` body was found to be.
#[derive(Clone)]
pub(super) enum Asm<'a> {
    Known(Rc<[CellOp]>),
    Unknown(&'a Effects),
}

impl<'a> Follower<'a> {
    pub(super) fn call_asm(&mut self, id: FunctionId, op: &Op, visit: &mut Visit<'_>) {
        self.note_key_width(id, op, visit);
        match self.asm(id) {
            Asm::Known(instructions) => self.execute(id, &instructions, op, visit),
            Asm::Unknown(effects) => self.unknown_asm(id, effects, op, visit),
        }
    }

    pub(super) fn asm(&mut self, id: FunctionId) -> Asm<'a> {
        let reading = self.readings.of(id);
        let read = || match instruction::of(reading) {
            Some(instructions) => Asm::Known(instructions.into()),
            None => Asm::Unknown(&reading.effects),
        };
        self.asm[id.0 as usize].get_or_insert_with(read).clone()
    }

    fn unknown_asm(&mut self, id: FunctionId, effects: &Effects, op: &Op, visit: &mut Visit<'_>) {
        let mut taint = match self.follows_body() && effects.callees.is_empty() {
            true => self.consume_body(id, op, visit),
            false => None,
        }
        .unwrap_or_else(|| self.opaque(op, visit));
        if op.disabled {
            return;
        }
        self.note_effects(effects, op.span);
        if effects.is_literal && op.inputs.is_empty() {
            visit.fill(op.outputs, Tracked::of(Known::Literal));
        }
        if effects.uses_globals {
            taint = taint.or(self.use_any_global(taint, op.span, visit));
            visit.fill(op.outputs, Tracked::unknown(taint));
        }
        if effects.may_leave || !effects.callees.is_empty() {
            self.check(taint, op.span, visit);
            self.quit(taint, op.span, visit);
        }
        if effects.sets_code {
            self.upgrade(op.span, visit);
            visit.path.upgrade.get_or_insert(op.span);
        }
    }

    /// Notes the effects that do not depend on the path.
    pub(super) fn note_effects(&mut self, effects: &Effects, span: Span) {
        let program = self.program;
        if effects.reaches_storage {
            self.lose_root(span);
        }
        self.makes_code |= effects.makes_code;
        if effects.sets_actions || (effects.sets_code && self.entry.is_none()) {
            self.trace.unseen_upgrade.get_or_insert(span);
        }
        if effects.runs_code {
            self.runs_code.get_or_insert(span);
        }
        if !effects.callees.is_empty() && self.spend(effects.callees.len() * program.listed.len()) {
            let is_called =
                |id: &&FunctionId| effects.callees.contains(&program.functions[**id].name);
            self.indirect.extend(program.listed.iter().filter(is_called));
        }
    }

    /// Looks for code that the walk cannot have seen.
    pub(super) fn hidden_code(&mut self) {
        if let Some(span) = self.runs_code.filter(|_| self.makes_code) {
            self.lose_root(span);
        }
        if self.trace.reads.is_empty() && self.trace.saves.is_empty() {
            return;
        }
        // A string redefines words when it is assembled, even if it never runs.
        for code in self.routines.iter().flatten() {
            code.body.visit(&mut |op| {
                if let (&OpKind::Call { function, .. }, false) = (&op.kind, op.disabled)
                    && self.readings.of(function).effects.may_redefine
                {
                    self.lose_everything(op.span);
                }
            });
        }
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
            (Builtin::Touch | Builtin::Dump | Builtin::StrDump, _) => {
                self.execute(call.function, &[], op, visit);
                return true;
            }
            (Builtin::IsNull, _) => CellOp::Inspect { operands: 1, results: 1 },
            (Builtin::Throw { when, argument }, _) => {
                self.opaque(op, visit);
                let last = visit.code.operands(op.inputs).last();
                let last = last.map_or(Tracked::UNKNOWN, |operand| visit.slots.get(operand.slot));
                let last = self.as_condition(last);
                let condition = last.small();
                if self.assumes_anything() && when == ThrowWhen::Always {
                    self.note_throw(last, visit);
                }
                self.dispatch.is_due = false;
                let taint = if when == ThrowWhen::Always { Taint::None } else { last.taint };
                self.check(taint, op.span, visit);
                let code = visit.code.operands(op.inputs).get(usize::from(argument));
                match code.and_then(|operand| visit.slots.get(operand.slot).small()) {
                    Some(0 | 1) => self.quit(taint, op.span, visit),
                    Some(_) => {}
                    None => self.trace.may_quit = true,
                }
                return match when {
                    ThrowWhen::Always => false,
                    _ => condition.is_none_or(|it| (it != 0) != (when == ThrowWhen::If)),
                };
            }
            (Builtin::RunMethod(_), _) => {
                self.lose_root(op.span);
                self.opaque(op, visit);
                return true;
            }
            (_, Form::Push(number)) if op.outputs.len() == 1 => {
                visit.fill(op.outputs, self.number(number));
                return true;
            }
            (builtin, _) => {
                if self.assumes_anything()
                    && let Some(kind) = self.assumed_result(builtin, op, visit)
                {
                    visit.fill(op.outputs, Tracked::of(kind));
                    return true;
                }
                let folded = fold(builtin, op, visit);
                let mut taint = self.opaque(op, visit);
                if let Builtin::Compare(_) = builtin {
                    taint = taint.narrowed();
                }
                let kind = folded.map_or(Known::Unknown, |it| Known::Int(KnownInt::Small(it)));
                visit.fill(op.outputs, Tracked { taint, ..Tracked::of(kind) });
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
            // It takes or leaves entries that belong to its caller, which may be the storage's.
            if !op.disabled {
                self.lose_everything(op.span);
            }
            self.opaque(op, visit);
            return;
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
    fn instruction(&mut self, instruction: CellOp, op: &Op, visit: &mut Visit<'_>) -> Option<()> {
        let top = self.stack.len().checked_sub(1);
        let place = |depth: usize| top?.checked_sub(depth);
        match instruction {
            CellOp::Push(constant) => self.stack.push(Tracked::of(Known::Int(constant))),
            CellOp::Exchange(first, second) => self.stack.swap(place(first)?, place(second)?),
            CellOp::Duplicate(depth) => self.stack.push(self.stack[place(depth)?]),
            CellOp::Overwrite(depth) => _ = self.stack.swap_remove(place(depth)?),
            CellOp::Inspect { operands: count, results } => {
                let mut operands = Operands::NONE;
                for _ in 0..count {
                    let mut value = self.stack.pop()?;
                    if let Some(cursor) = self.cursor_behind(value) {
                        self.use_whole(value, op.span);
                        // A hash or a depth tells forms apart as well as a flag does.
                        if value.taint == Taint::Stored {
                            value.taint = self.selector(cursor, false);
                        }
                    }
                    operands.add(value);
                }
                self.stack.extend((0..results).map(|_| Tracked::unknown(operands.result())));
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
    builtin.fold(operand(0).map(i64::from), operand(1).map(i64::from))?.try_into().ok()
}
