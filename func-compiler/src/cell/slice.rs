//! A cell being read.

use super::{Bits, Builder, Cell, CellError, Extent, Result};

/// What is left to read of an ordinary cell. A read that fails changes nothing.
#[derive(Clone, Debug)]
pub(crate) struct Slice {
    cell: Cell,
    start: u16,
    end: u16,
    first_ref: u8,
    end_ref: u8,
}

impl Slice {
    pub(crate) fn new(cell: Cell) -> Result<Self> {
        if cell.is_exotic() {
            return Err(CellError::Exotic);
        }
        let (end, end_ref) = (cell.bits().len() as u16, cell.refs().len() as u8);
        Ok(Self { cell, start: 0, end, first_ref: 0, end_ref })
    }

    #[inline(always)]
    pub(crate) fn bit_len(&self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline(always)]
    pub(crate) fn ref_len(&self) -> usize {
        (self.end_ref - self.first_ref) as usize
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.bit_len() == 0 && self.ref_len() == 0
    }

    /// The cell, and the part of it that is left.
    #[inline(always)]
    pub(super) fn window(&self) -> (&Cell, Extent) {
        let Self { start, end, first_ref, end_ref, .. } = *self;
        (&self.cell, Extent { start, end, first_ref, end_ref })
    }

    pub(crate) fn bits(&self) -> Bits {
        self.cell.bits().range(self.start as usize, self.end as usize)
    }

    pub(crate) fn refs(&self) -> &[Cell] {
        &self.cell.refs()[self.first_ref as usize..self.end_ref as usize]
    }

    /// Reads a number of up to 64 bits.
    pub(crate) fn load(&mut self, count: usize) -> Result<u64> {
        if count > self.bit_len() {
            return Err(CellError::Underflow);
        }
        let value = self.cell.bits().get(self.start as usize, count);
        self.start += count as u16;
        Ok(value)
    }

    pub(crate) fn load_ref(&mut self) -> Result<Cell> {
        let cell = self.refs().first().ok_or(CellError::Underflow)?.clone();
        self.first_ref += 1;
        Ok(cell)
    }

    pub(crate) fn load_slice(&mut self, bits: usize, refs: usize) -> Result<Self> {
        if bits > self.bit_len() || refs > self.ref_len() {
            return Err(CellError::Underflow);
        }
        let (end, end_ref) = (self.start + bits as u16, self.first_ref + refs as u8);
        let front = Self { end, end_ref, ..self.clone() };
        (self.start, self.first_ref) = (end, end_ref);
        Ok(front)
    }

    pub(crate) fn to_builder(&self) -> Result<Builder> {
        let mut builder = Builder::new();
        builder.store_slice(self)?;
        Ok(builder)
    }

    pub(crate) fn to_cell(&self) -> Result<Cell> {
        self.to_builder()?.into_cell()
    }

    /// Whether both hold the same bits and references.
    pub(crate) fn same_content(&self, other: &Self) -> bool {
        let hashes =
            |slice: &Self| slice.refs().iter().map(|cell| *cell.hash()).collect::<Vec<_>>();
        self.bits() == other.bits() && hashes(self) == hashes(other)
    }
}
