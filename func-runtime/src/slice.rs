//! A slice that owns its cell.

use crate::{Address, Cell, CellBuilder, CellSlice};
use std::fmt;
use tycho_types::{
    cell::{CellContext, CellSliceRange, Store},
    error::Error as CellError,
};

/// FunC's `slice`: a stretch of the bits and references of a cell.
///
/// Two slices are equal if their contents are.
#[derive(Clone, Default)]
pub struct Slice {
    pub(crate) cell: Cell,
    pub(crate) range: CellSliceRange,
}

impl Slice {
    /// A cursor at the start of the slice, to load from.
    pub fn reader(&self) -> CellSlice<'_> {
        self.range.apply_allow_exotic(&self.cell)
    }

    /// The number of bits.
    pub fn bit_len(&self) -> u16 {
        self.range.size_bits()
    }

    /// The number of references.
    pub fn ref_count(&self) -> u8 {
        self.range.size_refs()
    }

    /// A cell with just these bits and references.
    pub fn to_cell(&self) -> Cell {
        CellBuilder::build_from(self).expect("part of a cell fits in a cell")
    }
}

impl From<Cell> for Slice {
    fn from(cell: Cell) -> Self {
        Self { range: CellSliceRange::full(cell.as_ref()), cell }
    }
}

impl From<Address> for Slice {
    fn from(address: Address) -> Self {
        CellBuilder::build_from(address).expect("an address fits in a cell").into()
    }
}

impl Store for Slice {
    fn store_into(&self, builder: &mut CellBuilder, _: &dyn CellContext) -> Result<(), CellError> {
        builder.store_slice(self.reader())
    }
}

impl PartialEq for Slice {
    fn eq(&self, other: &Self) -> bool {
        self.to_cell() == other.to_cell()
    }
}

impl Eq for Slice {}

impl fmt::Debug for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "x{{{:X}}}", self.reader().display_data())?;
        match self.ref_count() {
            0 => Ok(()),
            count => write!(f, " + {count} refs"),
        }
    }
}
