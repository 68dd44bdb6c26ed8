//! Appending code to the current builder, which spills into a new cell when it is full.

use super::{fault::Run, machine::Machine};
use crate::cell::{Builder, Cell, MAX_BITS, MAX_REFS, Slice};

/// Whether code of this size can be appended. The last reference is kept for a spill.
#[inline(always)]
pub(super) fn has_room(builder: &Builder, bits: usize, refs: usize) -> bool {
    builder.bit_len() + bits <= MAX_BITS && builder.ref_len() + refs < MAX_REFS
}

impl Machine<'_> {
    pub(super) fn has_room(&self, bits: usize, refs: usize) -> Run<bool> {
        Ok(has_room(self.builder()?, bits, refs))
    }

    /// The builder for a unit of code, which is never divided. It spills at most once.
    pub(super) fn make_room(&mut self, bits: usize, refs: usize) -> Run<&mut Builder> {
        if !self.has_room(bits, refs)? {
            self.spill()?;
        }
        self.builder_mut()
    }

    /// Emits the low `bits` bits of `code`.
    pub(super) fn emit(&mut self, code: u64, bits: usize) -> Run {
        let builder = self.builder_mut()?;
        if has_room(builder, bits, 0) {
            return Ok(builder.store(code, bits)?);
        }
        self.spill()?;
        Ok(self.builder_mut()?.store(code, bits)?)
    }

    pub(super) fn emit_with_ref(&mut self, code: u64, bits: usize, cell: Cell) -> Run {
        self.budget.add_code_cell()?;
        let builder = self.make_room(bits, 1)?;
        builder.store(code, bits)?;
        Ok(builder.store_ref(cell)?)
    }

    pub(super) fn emit_slice(&mut self, unit: &Slice) -> Run {
        self.budget.spend(4)?;
        Ok(self.make_room(unit.bit_len(), unit.ref_len())?.store_slice(unit)?)
    }

    pub(super) fn emit_builder(&mut self, unit: &Builder) -> Run {
        self.budget.spend(4)?;
        Ok(self.make_room(unit.bit_len(), unit.ref_len())?.store_builder(unit)?)
    }
}
