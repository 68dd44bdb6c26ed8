//! What the types generated from TL-B schemas are made of.
//!
//! TL-B is TON's language for the layout of cells. Each type that the macros generate from a schema,
//! and a contract's `Storage`, implements [`ToCell`] and [`FromCell`]. It has both methods as its
//! own too, so that these traits are needed only in generic code:
//!
//! ```
//! use func_runtime::{Cell, tlb::{Error, FromCell, ToCell}};
//!
//! fn copy<T: ToCell + FromCell>(value: &T) -> Result<T, Error> {
//!     T::from_cell(&value.to_cell()?)
//! }
//!
//! assert_eq!(copy(&Cell::default())?, Cell::default());
//! # Ok::<(), Error>(())
//! ```
//!
//! # How it works
//!
//! A Rust type does not say how it lies in a cell: a `u8` may be a `uint3` or a `^uint8`. So generated
//! code describes each field by a *format*, a small value that mirrors the TL-B type. The field
//! `limit:(Maybe ^uint3)` is an `Option<u8>` that is read by
//!
//! ```text
//! let limit = reader.field("limit", Maybe(Ref(Uint(3))))?;
//! ```
//!
//! and written with the same format. The reader counts its work and its depth, since cells from the
//! chain may be hostile. It accepts only the one encoding that the writer gives each value, except
//! that a number of variable length may be padded, and a text split anywhere. For a stranger's message
//! it has a lenient mode: see [`FromCell::read`].

mod chains;
mod comment;
mod dictionary;
mod entries;
mod error;
mod flat;
mod formats;
mod generated;
mod integers;
#[cfg(feature = "layouts")]
#[doc(hidden)]
pub mod layouts;
mod partial;
mod payload;
mod reader;
mod tag;
mod writer;

pub use comment::Comment;
pub use entries::{DictKey, DictValue};
pub use error::Error;
pub use partial::Partial;
pub use payload::Payload;
pub use tag::Constructor;

use crate::{Cell, Slice, annotations::EmbeddedTypes};
use generated::Nat;

/// How much work [`FromCell::from_cell`] and [`FromCell::read`] may do.
///
/// Each field, item and dictionary node costs a step, and one more for each 64 bytes that it takes in
/// memory. Without a limit, 256 cells that share their children could spell a dictionary of 2²⁵⁶
/// entries.
pub const MAX_STEPS: usize = 1 << 20;

/// A value that makes up a whole cell: a message body, or a contract's storage.
#[diagnostic::on_unimplemented(
    note = "use a type from a TL-B schema, a contract's `Storage`, a `Cell`, a `&str` for a comment, or `()` for an empty cell"
)]
pub trait ToCell {
    /// The cell, or an error that names the field which does not fit.
    fn to_cell(&self) -> Result<Cell, Error>;

    /// The schema's constructor of this value, if it comes from a schema.
    fn constructor(&self) -> Option<Constructor> {
        None
    }

    /// The types of the generated module that this value comes from, for traces.
    #[doc(hidden)]
    fn __types(&self) -> Option<EmbeddedTypes> {
        None
    }
}

/// A type that can be read from a whole cell.
#[diagnostic::on_unimplemented(
    note = "use a type from a TL-B schema, a contract's `Storage`, or `Cell`"
)]
pub trait FromCell: Sized {
    /// The schema's constructors of this type, if it comes from a schema.
    const CONSTRUCTORS: &'static [Constructor] = &[];

    /// Reads all of a cell. Bits or references that are left over are an error.
    fn from_cell(cell: &Cell) -> Result<Self, Error> {
        Self::from_cell_within(cell, MAX_STEPS)
    }

    /// Like [`from_cell`](Self::from_cell), with another limit than [`MAX_STEPS`].
    fn from_cell_within(cell: &Cell, steps: usize) -> Result<Self, Error>;

    /// Reads a stranger's message body, as a contract would take it.
    ///
    /// It gives `None` if the body has another op, or none, and an error if it has this type's op
    /// but lacks its fields. What is left over in any cell is ignored. A last field that is an
    /// `Either Cell ^Cell` or a `Maybe ^Cell` never fails: if it is broken, the first is
    /// [`Either::Left`] of all that stands there, and the second is `None`.
    fn read(body: &Cell) -> Result<Option<Self>, Error> {
        Self::read_within(body, MAX_STEPS)
    }

    /// Like [`read`](Self::read), with another limit than [`MAX_STEPS`]. Unless a type has its own,
    /// this is as strict as [`from_cell_within`](Self::from_cell_within).
    fn read_within(body: &Cell, steps: usize) -> Result<Option<Self>, Error> {
        Self::from_cell_within(body, steps).map(Some)
    }
}

/// TL-B's `Either X Y`: one bit, and then the value that it chooses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "L: crate::serde_ton::SerializeTon, R: crate::serde_ton::SerializeTon",
        deserialize = "L: crate::serde_ton::DeserializeTon, R: crate::serde_ton::DeserializeTon"
    ))
)]
pub enum Either<L, R> {
    /// The bit is 0. In `Either Cell ^Cell`, the data follows in the same cell.
    Left(#[cfg_attr(feature = "serde", serde(with = "crate::serde_ton"))] L),
    /// The bit is 1. In `Either Cell ^Cell`, the data is a cell of its own.
    Right(#[cfg_attr(feature = "serde", serde(with = "crate::serde_ton"))] R),
}

#[cfg(feature = "serde")]
crate::serde_ton::by_serialize!(Either<L, R>);
#[cfg(feature = "serde")]
crate::serde_ton::by_deserialize!(Either<L, R>);

/// The left side, which for the usual `Either Cell ^Cell` is an empty payload.
impl<L: Default, R> Default for Either<L, R> {
    fn default() -> Self {
        Self::Left(L::default())
    }
}

impl<T: ToCell + ?Sized> ToCell for &T {
    fn to_cell(&self) -> Result<Cell, Error> {
        T::to_cell(self)
    }

    fn constructor(&self) -> Option<Constructor> {
        T::constructor(self)
    }

    fn __types(&self) -> Option<EmbeddedTypes> {
        T::__types(self)
    }
}

impl ToCell for Cell {
    fn to_cell(&self) -> Result<Cell, Error> {
        Ok(self.clone())
    }
}

impl FromCell for Cell {
    fn from_cell_within(cell: &Cell, _: usize) -> Result<Self, Error> {
        Ok(cell.clone())
    }
}

impl ToCell for Slice {
    fn to_cell(&self) -> Result<Cell, Error> {
        Ok(Self::to_cell(self))
    }
}

impl FromCell for Slice {
    fn from_cell_within(cell: &Cell, steps: usize) -> Result<Self, Error> {
        reader::read_cell(cell, steps, &formats::Rest)
    }
}

/// The empty cell.
impl ToCell for () {
    fn to_cell(&self) -> Result<Cell, Error> {
        Ok(Cell::default())
    }
}

impl FromCell for () {
    fn from_cell_within(cell: &Cell, steps: usize) -> Result<Self, Error> {
        reader::read_cell(cell, steps, &formats::Unit)
    }
}

/// For generated code only.
#[doc(hidden)]
pub mod __private {
    pub use super::{
        chains::{OutList, SnakeData, Text},
        dictionary::{Hashmap, HashmapE},
        flat::{AnyField, Field, Row},
        formats::*,
        generated::*,
        integers::{AtMost, Int, LessThan, Uint, VarInt, VarUint},
        payload::{LastPayload, Salvage},
        reader::Reader,
        tag::Tag,
        writer::Writer,
    };
    pub use crate::__strategies as strategies;
    pub use crate::annotations::{EmbeddedLayouts, EmbeddedTypes};
    #[cfg(feature = "proptest")]
    pub use proptest::arbitrary::Arbitrary;

    /// The result of reading or writing.
    pub type Result<T, E = super::Error> = std::result::Result<T, E>;
}

use __private::Result;
