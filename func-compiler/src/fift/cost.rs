//! What the work of `asm` strings counts for, against the limits on steps and memory.
//!
//! A step is about the time of the simplest word. Words that do more pay more, so that the limit on
//! steps bounds the time whatever is run. Work that grows with its input is a function of the size.

// Running and reading.
/// Starting any execution token.
pub(super) const CALL: usize = 1;
/// Going back to a word that has run a token, as a loop does.
pub(super) const RETURN: usize = 2;
/// Finding the meaning of a word in the text.
pub(super) const READ_WORD: usize = 4;
pub(super) const READ_NAME: usize = 8;
pub(super) const OPEN_BRACE: usize = 2;

pub(super) const fn load_line(bytes: usize) -> usize {
    1 + bytes / 2
}

pub(super) const fn parse_number(bytes: usize) -> usize {
    bytes / 4
}

/// Trying so many beginnings of a word as a prefix word.
pub(super) const fn search_prefixes(count: usize) -> usize {
    count.saturating_mul(count + 8)
}

pub(super) const fn find_name(bytes: usize) -> usize {
    16 + bytes
}

pub(super) const fn define_name(bytes: usize) -> usize {
    24 + bytes
}

// Values.
pub(super) const NEW_STRING: usize = 4;
pub(super) const NEW_SLICE_OR_BUILDER: usize = 2;
pub(super) const UPDATE_BOX: usize = 4;
pub(super) const LIST_ITEM: usize = 4;

pub(super) const fn find_atom(bytes: usize) -> usize {
    8 + bytes
}

/// Copying or moving values all at once.
pub(super) const fn move_values(count: usize) -> usize {
    count / 4
}

// Integers.
/// Reading or making an integer of more than 64 bits.
pub(super) const BIG_INT: usize = 40;
pub(super) const SMALL_DIVISION: usize = 4;
pub(super) const BIG_DIVISION: usize = 100;
/// Working out the digits in which the official Fift would hold a product.
pub(super) const OFFICIAL_DIGITS: usize = 400;
pub(super) const NEXT_DIGIT: usize = 8;
pub(super) const INT_TO_BYTES: usize = 16;
pub(super) const INT_FROM_BYTES: usize = 8;

pub(super) const fn int_from_bits(bits: usize) -> usize {
    bits / 4
}

pub(super) const fn print_int(digits: usize) -> usize {
    16 + 2 * digits
}

// Strings and byte strings.
pub(super) const DECODE_BASE64: usize = 16;
/// Parsing or printing an address.
pub(super) const ADDRESS: usize = 100;
pub(super) const PARSE_VERSION: usize = 32;
pub(super) const READ_FILE: usize = 1000;

pub(super) const fn compare_bytes(bytes: usize) -> usize {
    bytes / 256
}

/// Hashing or encoding a byte string.
pub(super) const fn convert_bytes(bytes: usize) -> usize {
    8 + 2 * bytes
}

// Cells.
/// Making a cell, and hashing it later.
pub(super) const CELL: usize = 64;
/// Making the cell behind a slice, which is not hashed.
pub(super) const SLICE_CELL: usize = 8;
/// Copying a builder that two values share, before one of them is changed.
pub(super) const COPY_BUILDER: usize = 4;
pub(super) const WRITE_TO_BUILDER: usize = 6;
pub(super) const READ_FROM_SLICE: usize = 12;

pub(super) const fn measure_tree(cells: usize) -> usize {
    32 * cells
}

pub(super) const fn write_boc(bytes: usize) -> usize {
    bytes / 2
}

// Assembling.
pub(super) const INSTRUCTION: usize = 3;
/// Appending code that is encoded already.
pub(super) const RAW_CODE: usize = 4;
pub(super) const INSTALL_HANDLER: usize = 6;
pub(super) const RUN_HANDLER: usize = 8;
pub(super) const ATTACH_BLOCK: usize = 8;
/// Finding a procedure whose id is large or negative.
pub(super) const FIND_SPARSE_ID: usize = 8;
pub(super) const STORE_SPARSE_ID: usize = 16;

// Memory, in bytes.
/// A cell or a builder.
pub(super) const CELL_BYTES: usize = 256;
/// A stored value may keep a slice or a large integer alive, which nothing else pays for.
pub(super) const VALUE_BYTES: usize = 96;
