//! Writing cells, with errors that say what does not fit.

use super::{Constructor, Error, Nat, Result, formats::Format};
use crate::text::counted;
use crate::{Cell, CellBuilder, CellSlice, Slice, convert::MAX_CHAIN};
use tycho_types::{
    cell::{CellContext, CellFamily},
    error::Error as CellError,
};

/// The end of a cell that is being built.
pub struct Writer<'a> {
    pub(super) builder: &'a mut CellBuilder,
    context: &'a dyn CellContext,
    /// A bare `Cell` was written. A reader gives it all that follows, so nothing may follow.
    pub(super) is_closed: bool,
}

/// Fills a cell. It is not a generic parameter, so that users do not compile its callers again and again.
pub(super) type Write<'a> = dyn FnMut(&mut Writer<'_>) -> Result<()> + 'a;

/// Writes one value as a whole cell.
pub(super) fn write_cell<T>(value: &T, format: &impl Format<T>) -> Result<Cell> {
    build_cell(&mut |writer| format.write(value, writer))
}

pub(super) fn build_cell(write: &mut Write<'_>) -> Result<Cell> {
    let cell = Writer::new(&mut CellBuilder::new(), Cell::empty_context()).cell(write)?;
    // tycho-types builds deeper cells, but no node would take them.
    match usize::from(cell.repr_depth()) {
        ..=MAX_CHAIN => Ok(cell),
        depth => {
            let message = format!("its cells nest {depth} deep, and TON allows {MAX_CHAIN}");
            Err(Error::of(CellError::DepthOverflow, message))
        }
    }
}

pub(super) fn in_field(written: Result<()>, name: &str) -> Result<()> {
    written.map_err(|error| error.in_field(name))
}

impl<'a> Writer<'a> {
    pub(super) fn new(builder: &'a mut CellBuilder, context: &'a dyn CellContext) -> Self {
        Self { builder, context, is_closed: false }
    }

    /// Writes a field.
    pub fn field<T>(&mut self, name: &str, value: &T, format: impl Format<T>) -> Result<()> {
        in_field(format.write(value, self), name)
    }

    /// Writes the fields of a `^[ .. ]`.
    pub fn in_reference(&mut self, write: &mut Write<'_>) -> Result<()> {
        let cell = self.cell(write)?;
        self.reference(cell)
    }

    /// Writes a constructor's tag.
    pub fn tag(&mut self, constructor: Constructor) -> Result<()> {
        self.raw(constructor.tag.1, constructor.tag.0.into())
    }

    /// Builds another cell.
    pub(super) fn cell(&self, write: &mut Write<'_>) -> Result<Cell> {
        // On the heap, so that deep values need less stack.
        let mut builder = Box::<CellBuilder>::default();
        write(&mut Writer::new(&mut builder, self.context))?;
        self.finish(builder)
    }

    /// Apart from [`Self::cell`], since this copies the builder to the stack.
    fn finish(&self, builder: Box<CellBuilder>) -> Result<Cell> {
        Ok(builder.build_ext(self.context)?)
    }

    /// Checks that there is room for so many bits and references.
    pub(super) fn need(&self, bits: Nat, references: u8) -> Result<u16> {
        if self.is_closed && (bits, references) != (0, 0) {
            return Err(Error::new(
                "it follows a bare `Cell`, which takes all the rest of its cell",
            ));
        }
        let spare = self.builder.spare_capacity_bits();
        let message = match u16::try_from(bits) {
            _ if references > self.builder.spare_capacity_refs() => {
                "the cell is full: it holds at most 4 references".to_owned()
            }
            Ok(bits) if bits <= spare => return Ok(bits),
            _ => format!("the cell is full: it has room for {}, not {bits}", counted(spare, "bit")),
        };
        Err(Error::of(CellError::CellOverflow, message))
    }

    pub(super) fn bit(&mut self, bit: bool) -> Result<()> {
        self.need(1, 0)?;
        Ok(self.builder.store_bit(bit)?)
    }

    /// Writes the first bits of `bytes`.
    pub(super) fn raw(&mut self, bytes: &[u8], bits: Nat) -> Result<()> {
        let bits = self.need(bits, 0)?;
        Ok(self.builder.store_raw(bytes, bits)?)
    }

    /// Writes the bits and references of a user's slice.
    pub(super) fn contents(&mut self, slice: &Slice) -> Result<()> {
        if slice.is_exotic() {
            let message = format!(
                "the slice is an exotic cell ({:?}), which only a `^Cell` can hold",
                slice.cell.cell_type()
            );
            return Err(Error::of(CellError::UnexpectedExoticCell, message));
        }
        self.slice(slice.reader())
    }

    pub(super) fn slice(&mut self, slice: CellSlice<'_>) -> Result<()> {
        self.need(slice.size_bits().into(), slice.size_refs())?;
        Ok(self.builder.store_slice(slice)?)
    }

    pub(super) fn reference(&mut self, cell: Cell) -> Result<()> {
        self.need(0, 1)?;
        Ok(self.builder.store_reference(cell)?)
    }
}
