//! The payload with which a message ends: bits that a contract passes on without looking at them.

use super::{
    Either, Result,
    formats::{Format, Rest},
    reader::{Mode, Reader},
    writer::Writer,
};
use crate::{Cell, Slice};

/// TL-B's `Either Cell ^Cell`: any data, in the message's own cell or in a reference.
pub type Payload = Either<Slice, Cell>;

impl Payload {
    /// The payload of an `Either Cell ^Cell`, wherever it lies.
    pub fn into_cell(self) -> Cell {
        match self {
            Self::Left(slice) => slice.to_cell(),
            Self::Right(cell) => cell,
        }
    }
}

/// In a reference, where it fits whatever its size.
impl From<Cell> for Payload {
    fn from(cell: Cell) -> Self {
        Self::Right(cell)
    }
}

/// The format of a last field that is an `Either Cell ^Cell` or a `Maybe ^Cell`.
///
/// The standard jetton wallet credits a transfer whatever stands there, so `read` must not fail on it.
pub struct LastPayload<F>(pub F);

/// The type of such a field.
pub trait Salvage {
    /// The value for a field that is broken, and has `rest` in its place.
    fn salvage(rest: Slice) -> Self;
}

impl Salvage for Payload {
    fn salvage(rest: Slice) -> Self {
        Self::Left(rest)
    }
}

impl<T> Salvage for Option<T> {
    fn salvage(_: Slice) -> Self {
        None
    }
}

impl<T: Salvage, F: Format<T>> Format<T> for LastPayload<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
        let start = reader.slice;
        match self.0.read(reader) {
            Err(_) if reader.mode == Mode::Body => {
                // All the rest is taken, so that no field of an outer type is read from a wrong place.
                reader.slice = start;
                Rest.read(reader).map(T::salvage)
            }
            value => value,
        }
    }

    fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
        self.0.write(value, writer)
    }
}
