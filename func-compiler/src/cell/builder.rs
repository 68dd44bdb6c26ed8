//! A cell being written.

use super::{Bits, Cell, CellError, Extent, MAX_BITS, MAX_REFS, MarkKind, Marks, Result, Slice};
use std::rc::Rc;

/// The content of a cell. A write that does not fit changes nothing.
#[derive(Clone, Debug)]
pub(crate) struct Builder {
    bits: Bits,
    refs: Vec<Cell>,
    marks: Option<Rc<Marks>>,
}

impl Builder {
    #[inline(always)]
    pub(crate) const fn new() -> Self {
        Self { bits: Bits::EMPTY, refs: Vec::new(), marks: None }
    }

    pub(crate) fn from_bits(bits: Bits) -> Result<Self> {
        if bits.len() > MAX_BITS {
            return Err(CellError::Overflow);
        }
        Ok(Self { bits, refs: Vec::new(), marks: None })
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
        let (cell, extent) = slice.window();
        self.append(cell.bits(), slice.refs(), cell.marks(), extent)
    }

    pub(crate) fn store_builder(&mut self, other: &Self) -> Result {
        let (end, end_ref) = (other.bit_len() as u16, other.ref_len() as u8);
        let extent = Extent { start: 0, end, first_ref: 0, end_ref };
        self.append(&other.bits, other.refs(), &other.marks, extent)
    }

    /// Appends the part `from` of a source that has these bits and marks. `refs` are that part's.
    fn append(
        &mut self,
        bits: &Bits,
        refs: &[Cell],
        marks: &Option<Rc<Marks>>,
        from: Extent,
    ) -> Result {
        let size = (from.end - from.start) as usize;
        if !self.fits(size, refs.len()) {
            return Err(CellError::Overflow);
        }
        // An empty function has a mark too. Only one is kept, or nothing would bound their number.
        if let Some(source) = marks
            && (size + refs.len() > 0 || self.marks.is_none())
        {
            let (source, Extent { start, first_ref, .. }) = (source.clone(), from);
            let extent = self.next_extent(size, refs.len());
            self.marks_mut().push(extent, MarkKind::Copied { source, start, first_ref });
        }
        self.bits.extend(bits, from.start as usize, from.end as usize);
        if !refs.is_empty() {
            self.refs.extend_from_slice(refs);
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn marks(&self) -> &Option<Rc<Marks>> {
        &self.marks
    }

    #[inline(always)]
    pub(crate) fn marks_mut(&mut self) -> &mut Marks {
        Rc::make_mut(match &mut self.marks {
            Some(marks) => marks,
            none => none.insert(Rc::default()),
        })
    }

    /// Where so many more bits and references would go.
    #[inline(always)]
    pub(crate) fn next_extent(&self, bits: usize, refs: usize) -> Extent {
        let (start, first_ref) = (self.bit_len() as u16, self.ref_len() as u8);
        Extent { start, end: start + bits as u16, first_ref, end_ref: first_ref + refs as u8 }
    }

    pub(crate) fn into_cell(self) -> Result<Cell> {
        Cell::new(self, false)
    }

    pub(crate) fn into_slice(self) -> Result<Slice> {
        Slice::new(self.into_cell()?)
    }
}
