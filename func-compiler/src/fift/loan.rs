//! What generated instructions borrow from the interpreter, so as to be written without running it.
//!
//! They need the current builder, the numbers that names stand for, and the bodies of procedures to
//! inline. `asm` strings can change all three, so the interpreter is their owner.

use super::{
    error::FiftResult,
    handlers::set_was_split,
    heap::Heap,
    machine::Machine,
    meter::Meter,
    predefined,
    program::{Flags, ProgramState},
    reader::is_one_token,
    value::{Executable, FiftValue},
    vocabulary::{Spacing, Vocabulary},
};
use crate::{
    tvm::{Int, Transfer},
    writer::{Terminator, Writer},
};

pub(crate) struct Loan<'m> {
    writer: Writer<'m>,
    program: &'m mut ProgramState,
    vocabulary: &'m Vocabulary,
    heap: &'m mut Heap,
    meter: &'m mut Meter,
}

impl<'m> Loan<'m> {
    /// There is none if an `asm` string has left something else than a builder on top.
    pub(super) fn of(machine: &'m mut Machine<'_>) -> Option<Self> {
        let Machine { stack, handlers, program, vocabulary, heap, meter, .. } = machine;
        let Ok(code) = stack.builder_mut(meter) else { return None };
        Some(Self { writer: handlers.workspace().writer(code), program, vocabulary, heap, meter })
    }

    #[inline(always)]
    pub(crate) fn writer(&mut self) -> &mut Writer<'m> {
        &mut self.writer
    }

    #[inline(always)]
    pub(crate) fn meanings(&self) -> Meanings<'_> {
        Meanings { vocabulary: self.vocabulary, heap: self.heap }
    }

    /// `CALLDICT` or one of its relatives, which keeps the procedure in the dictionary.
    pub(crate) fn call(&mut self, id: i32, transfer: Transfer) -> FiftResult {
        self.program.mark(id, Flags::CALLED, self.meter)?;
        Ok(self.writer.by_id(id, transfer)?)
    }

    /// `INLINECALLDICT`
    pub(crate) fn inline(&mut self, id: i32) -> FiftResult {
        Ok(match self.program.body_to_inline(id, self.meter)? {
            Some(body) => self.writer.inline_call(body),
            None => self.writer.by_id(id, Transfer::Call),
        }?)
    }

    /// Ends a block that the writer has opened.
    pub(crate) fn close(&mut self, terminator: Terminator) -> FiftResult {
        let spilled = self.writer.close(terminator)?;
        if spilled || matches!(terminator, Terminator::End) {
            set_was_split(self.heap, spilled);
        }
        Ok(())
    }
}

/// What names mean just now.
pub(crate) struct Meanings<'m> {
    vocabulary: &'m Vocabulary,
    heap: &'m Heap,
}

impl<'m> Meanings<'m> {
    pub(super) fn of(machine: &'m Machine<'_>) -> Self {
        Self { vocabulary: &machine.vocabulary, heap: &machine.heap }
    }

    /// A number above 0 that changes whenever the meaning of any name may.
    #[inline(always)]
    pub(crate) fn epoch(&self) -> u32 {
        self.vocabulary.epoch()
    }

    /// The small integer that a word pushes, if that is all that it does.
    pub(crate) fn constant(&self, name: &str) -> Option<i64> {
        let word = self.vocabulary.find(name.as_bytes(), Spacing::Separate, self.heap)?;
        match word.token {
            _ if word.active || !is_one_token(name) => None,
            Executable::Predefined(id) => predefined::get(id).int().map(i64::from),
            Executable::Push(values) => match self.heap.values(values) {
                [FiftValue::Int(Int::Small(value), _)] => Some(*value),
                _ => None,
            },
            _ => None,
        }
    }
}
