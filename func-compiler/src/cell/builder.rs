//! A cell being written.

use super::{Bits, Cell, CellError, MAX_BITS, MAX_REFS, Result, Slice};

/// The content of a cell. A write that does not fit changes nothing.
#[derive(Clone, Debug)]
pub(crate) struct Builder {
    bits: Bits,
    refs: Vec<Cell>,
}

impl Builder {
    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self { bits: Bits::EMPTY, refs: Vec::new() }
    }

    pub(crate) fn from_bits(bits: Bits) -> Result<Self> {
        if bits.len() > MAX_BITS {
            return Err(CellError::Overflow);
        }
        Ok(Self { bits, refs: Vec::new() })
    }

    #[inline(always)]
    pub(crate) fn bits(&self) -> &Bits {
        &self.bits
    }

    #[inline(always)]
    pub(crate) fn refs(&self) -> &[Cell] {
        self.refs.as_slice()
    }

    #[inline(always)]
    pub(crate) fn bit_len(&self) -> usize {
        self.bits.len()
    }

    #[inline(always)]
    pub(crate) fn ref_len(&self) -> usize {
        self.refs().len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.bit_len() == 0 && self.ref_len() == 0
    }

    #[inline(always)]
    pub(crate) fn fits(&self, bits: usize, refs: usize) -> bool {
        self.bit_len() + bits <= MAX_BITS && self.ref_len() + refs <= MAX_REFS
    }

    /// The bits, for appending at most `count` more.
    pub(crate) fn reserve(&mut self, count: usize) -> Result<&mut Bits> {
        if self.bits.len() + count > MAX_BITS {
            return Err(CellError::Overflow);
        }
        Ok(&mut self.bits)
    }

    /// Appends the low `count` bits of `value`, for a `count` up to 64.
    #[inline]
    pub(crate) fn store(&mut self, value: u64, count: usize) -> Result {
        if self.bits.len() + count > MAX_BITS {
            return Err(CellError::Overflow);
        }
        self.bits.push(value, count);
        Ok(())
    }

    pub(crate) fn store_bytes(&mut self, bytes: &[u8]) -> Result {
        self.reserve(bytes.len() * 8).map(|bits| bits.push_bytes(bytes))
    }

    /// Appends a 1 bit and then zeros, `count` bits in all.
    pub(crate) fn store_padding(&mut self, count: usize) -> Result {
        self.store(1 << (count - 1), count)
    }

    pub(crate) fn store_ref(&mut self, cell: Cell) -> Result {
        if self.ref_len() == MAX_REFS {
            return Err(CellError::Overflow);
        }
        self.refs.push(cell);
        Ok(())
    }

    pub(crate) fn store_slice(&mut self, slice: &Slice) -> Result {
        let (bits, start, end) = slice.window();
        self.append(bits, start, end, slice.refs())
    }

    pub(crate) fn store_builder(&mut self, other: &Self) -> Result {
        self.append(&other.bits, 0, other.bit_len(), other.refs())
    }

    fn append(&mut self, bits: &Bits, start: usize, end: usize, refs: &[Cell]) -> Result {
        if !self.fits(end - start, refs.len()) {
            return Err(CellError::Overflow);
        }
        self.bits.extend(bits, start, end);
        if !refs.is_empty() {
            self.refs.extend_from_slice(refs);
        }
        Ok(())
    }

    pub(crate) fn into_cell(self) -> Result<Cell> {
        Cell::new(self, false)
    }

    pub(crate) fn into_slice(self) -> Result<Slice> {
        Slice::new(self.into_cell()?)
    }
}
