//! A slice that owns its cell.

use crate::{Address, Cell, CellBuilder, CellSlice};
use std::{
    fmt,
    hash::{Hash, Hasher},
};
use tycho_types::{
    cell::{CellContext, CellSliceParts, CellSliceRange, Load, Store},
    error::Error as CellError,
};

/// FunC's `slice`: a stretch of the bits and references of a cell.
///
/// Two slices are equal if their contents are. A slice displays its bits in hexadecimal, as Fift
/// does, and the number of its references: `x{2A4_} + 1 ref`. The `_` marks a last digit that is
/// padded with a 1 and then zeros.
///
/// A slice of a whole exotic cell, such as a library cell, stands for that cell. It cannot be
/// stored within another cell, where its bits would pass for ordinary data.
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

    /// A cell with just these bits and references. The slice of a whole exotic cell gives that cell.
    pub fn to_cell(&self) -> Cell {
        if self.is_exotic() {
            return self.cell.clone();
        }
        CellBuilder::build_from(self).expect("part of a cell fits in a cell")
    }

    /// Whether this is all of an exotic cell. A part of one is only bits.
    pub(crate) fn is_exotic(&self) -> bool {
        self.cell.is_exotic() && self.range.is_full(self.cell.as_ref())
    }

    /// The address, if the slice holds a standard one and nothing more.
    pub fn to_address(&self) -> Option<Address> {
        let mut reader = self.reader();
        Address::load_from(&mut reader).ok().filter(|_| reader.is_empty())
    }
}

impl From<Cell> for Slice {
    fn from(cell: Cell) -> Self {
        Self { range: CellSliceRange::full(cell.as_ref()), cell }
    }
}

impl From<CellSliceParts> for Slice {
    fn from((range, cell): CellSliceParts) -> Self {
        Self { cell, range }
    }
}

impl From<Slice> for CellSliceParts {
    fn from(slice: Slice) -> Self {
        (slice.range, slice.cell)
    }
}

impl From<Address> for Slice {
    fn from(address: Address) -> Self {
        CellBuilder::build_from(address).expect("an address fits in a cell").into()
    }
}

impl Store for Slice {
    fn store_into(&self, builder: &mut CellBuilder, _: &dyn CellContext) -> Result<(), CellError> {
        if self.is_exotic() {
            return Err(CellError::UnexpectedExoticCell);
        }
        builder.store_slice(self.reader())
    }
}

impl PartialEq for Slice {
    fn eq(&self, other: &Self) -> bool {
        self.to_cell() == other.to_cell()
    }
}

impl Eq for Slice {}

impl Hash for Slice {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.to_cell().repr_hash().hash(state);
    }
}

impl fmt::Display for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let references = match self.ref_count() {
            0 => String::new(),
            1 => " + 1 ref".to_owned(),
            count => format!(" + {count} refs"),
        };
        f.pad(&format!("x{{{:X}}}{references}", self.reader().display_data()))
    }
}

impl fmt::Debug for Slice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
