//! Cells, their hashes, dictionaries made of them, and the bag-of-cells file format.

mod bits;
pub(crate) mod boc;
mod builder;
pub(crate) mod dict;
mod hash;
mod node;
mod slice;

pub(crate) use bits::Bits;
pub(crate) use builder::Builder;
pub(crate) use hash::{Hash, sha256};
pub(crate) use node::Cell;
pub(crate) use slice::Slice;

/// The most bits that a cell holds.
pub(crate) const MAX_BITS: usize = 1023;
/// The most references that a cell holds.
pub(crate) const MAX_REFS: usize = 4;
/// The longest path from a cell to one without references.
pub(crate) const MAX_DEPTH: u16 = 1024;

/// Why a cell could not be written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CellError {
    /// More than [`MAX_BITS`] bits or [`MAX_REFS`] references.
    Overflow,
    /// A read past the end of a slice.
    Underflow,
    /// Deeper than [`MAX_DEPTH`].
    TooDeep,
    /// An exotic cell was read as an ordinary one.
    Exotic,
    MalformedExotic,
    MalformedDictionary,
    /// With what is wrong.
    MalformedBoc(&'static str),
}

pub(crate) type Result<T = ()> = std::result::Result<T, CellError>;
