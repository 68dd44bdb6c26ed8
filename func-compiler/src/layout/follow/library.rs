//! Calls of `asm` functions and built-ins, which are run instruction by instruction.

use super::{
    Completes, Follower, Visit,
    value::{Known, Tracked},
};
use crate::{
    check::{AsmBody, Builtin, Comparison, Field, FunctionId, ThrowWhen},
    ir::{BuiltinCall, Form, Op},
    layout::{
        instruction::{self, CellOp, Datum, Yields},
        trace::KnownInt,
    },
};
use std::rc::Rc;

/// What an `asm` body was found to be.
#[derive(Clone)]
pub(super) enum Asm {
    Known(Rc<[CellOp]>),
    Unknown { reaches_storage: bool },
}

impl Follower<'_> {
    pub(super) fn call_asm(
        &mut self,
        id: FunctionId,
        body: &AsmBody,
        op: &Op,
        visit: &mut Visit<'_>,
    ) {
        match self.asm(id, body) {
            Asm::Known(instructions) => self.execute(id, &instructions, op, visit),
            Asm::Unknown { reaches_storage } => {
                if reaches_storage && !op.disabled {
                    self.lose_root(op.span);
                }
                self.opaque(op, visit);
            }
        }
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
