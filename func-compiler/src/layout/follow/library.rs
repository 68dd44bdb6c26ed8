//! Calls of `asm` functions and built-ins, which are run instruction by instruction.

use super::{
    Completes, Follower, Visit,
    taint::{Operands, Taint},
    value::{Known, Tracked},
};
use crate::{
    check::{AsmBody, Builtin, Comparison, Field, FunctionId, FunctionKind, Program, ThrowWhen},
    collections::Set,
    ir::{BuiltinCall, Form, Op, OpKind},
    layout::{
        effects::Effects,
        instruction::{self, CellOp, Datum, Yields},
        trace::KnownInt,
    },
    source::Span,
    syntax::Name,
};
use std::rc::Rc;

/// What an `asm` body was found to be.
#[derive(Clone)]
pub(super) enum Asm {
    Known(Rc<[CellOp]>),
    Unknown(Rc<Effects>),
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
            Asm::Unknown(effects) => self.unknown_asm(&effects, op, visit),
        }
    }

    pub(super) fn asm(&mut self, id: FunctionId, body: &AsmBody) -> Asm {
        let (program, declared) = (self.program, &self.declared);
        let is_declared = |name| declared.get_or_init(|| declared_names(program)).contains(&name);
        let read = || match instruction::read(body, program) {
            Some(instructions) => Asm::Known(instructions.into()),
            None => Asm::Unknown(Effects::of(body, program, &is_declared).into()),
        };
        self.asm[id.0 as usize].get_or_insert_with(read).clone()
    }

    fn unknown_asm(&mut self, effects: &Effects, op: &Op, visit: &mut Visit<'_>) {
        let mut taint = self.opaque(op, visit);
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
        let program = self.program;
        for code in self.routines.iter().flatten() {
            code.body.visit(&mut |op| {
                if let (&OpKind::Call { function, .. }, false) = (&op.kind, op.disabled)
                    && !matches!(self.asm[function.0 as usize], Some(Asm::Known(_)))
                    && let FunctionKind::Asm(body) = &program.functions[function].kind
                    && matches!(self.asm(function, body), Asm::Unknown(it) if it.may_redefine)
                {
                    self.lose_root(op.span);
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
            (Builtin::Touch | Builtin::Dump | Builtin::StrDump, _) => CellOp::Shuffle(0, &[]),
            (Builtin::IsNull, _) => CellOp::Inspect { operands: 1, results: 1 },
            (Builtin::Throw { when, .. }, _) => {
                self.opaque(op, visit);
                let last = visit.code.operands(op.inputs).last();
                let last = last.map_or(Tracked::UNKNOWN, |operand| visit.slots.get(operand.slot));
                let condition = last.small();
                let taint = if when == ThrowWhen::Always { Taint::None } else { last.taint };
                self.check(taint, op.span, visit);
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
                self.lose_root(op.span);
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
        let place = |depth: u8| top?.checked_sub(depth.into());
        match instruction {
            CellOp::Push(constant) => self.stack.push(Tracked::of(Known::Int(constant))),
            CellOp::Shuffle(count, order) => {
                let base = self.stack.len().checked_sub(count.into())?;
                for &index in order {
                    self.stack.push(self.stack[base + usize::from(index)]);
                }
                self.stack.drain(base..base + usize::from(count));
            }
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

/// The names of the program that are Fift words too.
fn declared_names(program: &Program) -> Set<Name> {
    let functions = program.listed.iter().map(|&id| &program.functions[id]);
    let procedures = functions.filter(|it| !matches!(it.kind, FunctionKind::Asm(_)));
    procedures.map(|it| it.name).chain(program.globals.iter().map(|it| it.name)).collect()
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
