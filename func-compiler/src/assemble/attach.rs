//! Putting the content of a finished block into the code around it.

use super::{emit::has_room, fault::Run, machine::Machine};
use crate::cell::Builder;
use std::rc::Rc;

/// The opcodes of a conditional with one arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Conditional {
    /// Stands for the whole if the arm is empty.
    empty: u8,
    /// Takes the arm from the stack.
    inline: u8,
    /// Has the arm as a reference.
    by_ref: u16,
}

impl Conditional {
    pub(super) const IF: Self = Self { empty: 0x30, inline: 0xDE, by_ref: 0xE300 };
    pub(super) const IF_NOT: Self = Self { empty: 0x30, inline: 0xDF, by_ref: 0xE301 };
    pub(super) const IF_JUMP: Self = Self { empty: 0xDC, inline: 0xE0, by_ref: 0xE302 };
    pub(super) const IF_NOT_JUMP: Self = Self { empty: 0xDD, inline: 0xE1, by_ref: 0xE303 };
}

/// The way in which an arm goes into the code.
#[derive(Clone, Copy)]
pub(super) enum Placement {
    Empty,
    Embedded,
    ByRef,
}

pub(super) fn is_aligned(content: &Builder) -> bool {
    content.bit_len() & 7 == 0
}

/// The margin is that of the long form, even where the short one will be used.
pub(super) fn is_embeddable(code: &Builder, content: &Builder) -> bool {
    is_aligned(content) && has_room(code, content.bit_len() + 16, content.ref_len())
}

pub(super) fn both_fit(code: &Builder, first: &Builder, second: &Builder) -> bool {
    let (bits, refs) = (first.bit_len() + second.bit_len(), first.ref_len() + second.ref_len());
    is_aligned(first) && is_aligned(second) && has_room(code, bits + 32, refs)
}

/// Whether `content` can be embedded, with the other arm as a reference.
pub(super) fn fits_beside_ref(code: &Builder, content: &Builder) -> bool {
    is_aligned(content) && has_room(code, content.bit_len() + 32, content.ref_len() + 1)
}

impl Machine<'_> {
    /// `PUSHCONT`
    pub(super) fn emit_continuation(&mut self, content: Rc<Builder>) -> Run {
        self.budget.spend(8)?;
        if !is_embeddable(self.builder()?, &content) {
            let cell = self.make_cell(content)?;
            return self.emit_with_ref(0x8A, 8, cell);
        }
        let builder = self.builder_mut()?;
        match (content.bit_len() as u64 / 8, content.ref_len() as u64) {
            (bytes @ ..=15, 0) => builder.store(0x90 | bytes, 8)?,
            (bytes, refs) => builder.store(0x8E00 | refs << 7 | bytes, 16)?,
        }
        Ok(builder.store_builder(&content)?)
    }

    /// Decides where an arm goes, and spills if there is no room even for a reference.
    pub(super) fn place_arm(&mut self, arm: &Builder) -> Run<Placement> {
        if arm.is_empty() {
            return Ok(Placement::Empty);
        }
        if !is_embeddable(self.builder()?, arm) && !self.has_room(16, 1)? {
            self.spill()?;
        }
        Ok(if is_embeddable(self.builder()?, arm) { Placement::Embedded } else { Placement::ByRef })
    }

    pub(super) fn emit_conditional(&mut self, kind: Conditional, arm: Rc<Builder>) -> Run {
        match self.place_arm(&arm)? {
            Placement::Empty => self.emit(kind.empty.into(), 8),
            Placement::Embedded => {
                self.emit_continuation(arm)?;
                self.emit(kind.inline.into(), 8)
            }
            Placement::ByRef => {
                let cell = self.make_cell(arm)?;
                self.emit_with_ref(kind.by_ref.into(), 16, cell)
            }
        }
    }

    pub(super) fn emit_if_else(&mut self, then: Rc<Builder>, otherwise: Rc<Builder>) -> Run {
        if otherwise.is_empty() {
            return self.emit_conditional(Conditional::IF, then);
        }
        if then.is_empty() {
            return self.emit_conditional(Conditional::IF_NOT, otherwise);
        }
        // An empty builder suits the last case at least.
        if !both_fit(self.builder()?, &then, &otherwise)
            && !fits_beside_ref(self.builder()?, &otherwise)
            && !fits_beside_ref(self.builder()?, &then)
            && !self.has_room(32, 2)?
        {
            self.spill()?;
        }
        let code = self.builder()?;
        let (embedded, opcode, referred) = if both_fit(code, &then, &otherwise) {
            self.emit_continuation(then)?;
            self.emit_continuation(otherwise)?;
            return self.emit(0xE2, 8);
        } else if fits_beside_ref(code, &otherwise) {
            (otherwise, 0xE30D, then)
        } else if fits_beside_ref(code, &then) {
            (then, 0xE30E, otherwise)
        } else {
            let (then, otherwise) = (self.make_cell(then)?, self.make_cell(otherwise)?);
            self.emit_with_ref(0xE30F, 16, then)?;
            self.budget.add_code_cell()?;
            return Ok(self.builder_mut()?.store_ref(otherwise)?);
        };
        self.emit_continuation(embedded)?;
        let cell = self.make_cell(referred)?;
        self.emit_with_ref(opcode, 16, cell)
    }

    /// Pushes `content` as a continuation, and emits the opcode that takes it.
    pub(super) fn emit_applied(&mut self, content: Rc<Builder>, opcode: u16) -> Run {
        self.emit_continuation(content)?;
        self.emit(opcode.into(), if opcode > 0xFF { 16 } else { 8 })
    }
}
