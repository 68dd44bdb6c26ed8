//! Code for calls and function values.

use super::{
    Generator, Step, Stuck,
    model::{Entry, Model},
    straight::expect_count,
};
use crate::{
    check::{AsmBody, Function, FunctionId, FunctionKind, Inlining},
    ir::{BuiltinCall, Fault, Form, Hazard, Op},
    release::Behaviour,
    stack::{BlockWord, ConstantPush, Instruction},
    tvm::Mnemonic,
};

/// The most arguments, and the most results, of a call that counts them.
pub(super) const CALL_WIDTH: usize = 254;

impl Generator<'_> {
    pub(super) fn call_builtin(&mut self, call: &BuiltinCall, op: &Op, model: &mut Model) -> Step {
        if let Some(suspicion) = call.suspicion {
            self.hazards.push(self.code.suspicions.confirm(suspicion, op.span));
        }
        let callee = &self.program.functions[call.function];
        self.take_arguments(callee, op, model)?;
        self.emit_form(call.form);
        self.add_results(callee, op, model)
    }

    pub(super) fn call(&mut self, function: FunctionId, op: &Op, model: &mut Model) -> Step {
        let callee = &self.program.functions[function];
        self.take_arguments(callee, op, model)?;
        match &callee.kind {
            FunctionKind::Asm(body) => self.emit_asm(body)?,
            _ if callee.inlining != Inlining::None => {
                self.emit_call(function, Mnemonic::INLINECALLDICT)
            }
            // An exception clears the stack, so the callee gets one of its own.
            FunctionKind::Ordinary(Some(body))
                if body.contains_try && !self.release.has(Behaviour::PlainCalls) =>
            {
                self.emit_call(function, Mnemonic::PREPAREDICT);
                self.counted_call(op.inputs.len() + 1, op.outputs.len())?;
            }
            _ => self.emit_call(function, Mnemonic::CALLDICT),
        }
        self.add_results(callee, op, model)
    }

    fn emit_call(&mut self, function: FunctionId, mnemonic: Mnemonic) {
        // A constant is evaluated before there is a listing; a call disqualifies it anyway.
        let procedure = self.procedures.get(function.0 as usize).copied().unwrap_or(0);
        self.emit(Instruction::Procedure(procedure, mnemonic));
    }

    fn take_arguments(&mut self, callee: &Function, op: &Op, model: &mut Model) -> Step<usize> {
        if callee.argument_order.is_empty() {
            return self.take_inputs(op, model);
        }
        expect_count(callee.argument_order.len(), op.inputs.len())?;
        for &index in callee.argument_order.of(&self.program.orders) {
            self.want(op.inputs.start as usize + index as usize);
        }
        self.take_wanted(model)
    }

    fn add_results(&self, callee: &Function, op: &Op, model: &mut Model) -> Step {
        if callee.result_order.is_empty() {
            self.add_outputs(op, model);
            return Ok(());
        }
        expect_count(op.outputs.len(), callee.result_order.len())?;
        let outputs = self.code.operands(op.outputs);
        for &index in callee.result_order.of(&self.program.orders) {
            model.add(Entry::of(outputs[index as usize].slot));
        }
        Ok(())
    }

    pub(super) fn counted_call(&mut self, arguments: usize, results: usize) -> Step {
        let widest = arguments.max(results);
        if widest > CALL_WIDTH {
            return Err(Stuck::CallTooWide);
        }
        if widest <= 15 || self.release.has(Behaviour::PlainCalls) {
            self.emit(Instruction::Numbers(arguments as i16, results as i16, Mnemonic::CALLXARGS));
        } else {
            self.emit(Instruction::Constant(ConstantPush::Count(arguments as u8)));
            self.emit(Instruction::Constant(ConstantPush::Count(results as u8)));
            self.emit(Instruction::Plain(Mnemonic::CALLXVARARGS));
        }
        Ok(())
    }

    /// The argument and result orders are ignored here, so the value can differ from a direct call.
    pub(super) fn function_value(&mut self, id: FunctionId) -> Step {
        let function = &self.program.functions[id];
        let orders = [function.argument_order, function.result_order];
        if !orders.iter().all(|order| order.of(&self.program.orders).is_sorted()) {
            self.hazards.push(Hazard::new(Fault::ValueIgnoresOrder, self.span));
        }
        self.emit(Instruction::Block(BlockWord::Continuation));
        match &function.kind {
            FunctionKind::Builtin(builtin) => self.emit_form(Form::General(*builtin)),
            FunctionKind::Asm(body) => self.emit_asm(body)?,
            FunctionKind::Ordinary(_) => self.emit_call(id, Mnemonic::CALLDICT),
        }
        self.emit(Instruction::Block(BlockWord::End));
        Ok(())
    }

    /// A line that is exactly one of a few words is open to the peephole pass; `"SWAP "` is not.
    fn emit_asm(&mut self, body: &AsmBody) -> Step {
        let mut may_be_constant = body.pushes_one_value;
        for &line in &body.lines {
            let text = self.program.texts.text(line).as_bytes();
            *self.asm_room = self.asm_room.checked_sub(text.len() + 16).ok_or(Stuck::TooMuchAsm)?;
            let instruction = match text {
                b"NOP" => continue,
                b"SWAP" => Instruction::Exchange(0, 1),
                b"DUP" => Instruction::Push(0),
                b"OVER" => Instruction::Push(1),
                b"DROP" => Instruction::Pop(0),
                b"NIP" => Instruction::Pop(1),
                _ => match (std::mem::take(&mut may_be_constant), text) {
                    (true, b"PUSHNULL" | b"NEWC" | b"NEWB" | b"TRUE" | b"FALSE" | b"NOW") => {
                        Instruction::Constant(ConstantPush::Asm(line))
                    }
                    _ => Instruction::Asm(line),
                },
            };
            self.emit(instruction);
        }
        Ok(())
    }
}
