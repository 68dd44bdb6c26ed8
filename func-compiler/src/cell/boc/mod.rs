//! The bag of cells: a tree of cells as bytes.
//!
//! After a header, the file lists each distinct cell once, parents first. A reference is the
//! position of a later cell in that list.

mod order;
mod read;
mod write;

pub(crate) use order::Bag;
pub(crate) use read::read;
pub(crate) use write::Extras;

const MAGIC: u32 = 0xB5EE_9C72;
const HAS_INDEX: u8 = 0x80;
const HAS_CHECKSUM: u8 = 0x40;
