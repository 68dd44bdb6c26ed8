//! Cells, their hashes, dictionaries made of them, and the bag-of-cells file format.
//!
//! All code and data on TON is a tree of *cells*. A cell holds up to 1023 bits and four references to
//! other cells, and never changes. A [`Builder`] is a cell being written, and a [`Slice`] is one
//! being read. A cell's hash covers its bits and the hashes of its references, so the hash of the
//! root stands for the whole tree, and a contract's address is derived from it.
//!
//! ```text
//! store(0xA4, 8), into_cell()             a = A4
//! store(0xDB3C, 16), store_ref(a), ..     b = DB3C [a]
//! b.hash()                                SHA-256 of: 1 reference, 2 bytes, DB3C, a's depth and hash
//! Bag::new(&b).write(..)                  the bytes of a file that lists b and then a
//! ```
//!
//! An *exotic* cell stands for something else: a library, a *pruned* branch of which only the hash is
//! left, or a Merkle proof. Code has one only if an `asm` string puts it there.
//!
//! The compiler has its own cells, rather than a crate's, for two reasons. The bytes of the file must
//! be in the official order, and every user builds and runs this code unoptimised.

mod bits;
pub(crate) mod boc;
mod builder;
pub(crate) mod dict;
mod hash;
mod marks;
mod node;
mod slice;

pub(crate) use bits::Bits;
pub(crate) use builder::Builder;
pub(crate) use hash::{Hash, sha256};
pub(crate) use marks::{Extent, MarkKind, MarkLabel, Marks};
pub(crate) use node::Cell;
pub(crate) use slice::Slice;

/// The most bits that a cell holds.
pub const MAX_BITS: usize = 1023;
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
    /// The text says what is wrong.
    MalformedBoc(&'static str),
}

pub(crate) type Result<T = ()> = std::result::Result<T, CellError>;
