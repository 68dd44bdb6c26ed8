//! What lies on the Fift stack.
//!
//! A value that can hold other values is an index into the [`Heap`](super::heap::Heap). So
//! cycles do not leak, and dropping a long list does not recurse.

use super::{
    builtin::{Builtin, Native},
    int::Int,
};
use crate::{
    arena::Run as Range,
    cell::{self, Bits, Builder, Cell, Slice},
};
use std::rc::Rc;

/// The content of a string or byte string, or the name of a word.
pub(super) type Bytes = Rc<[u8]>;

#[derive(Clone, Debug)]
pub(super) enum Value {
    Null,
    /// With a serial number, since `eq?` tells a copy from an equal integer.
    Int(Int, u32),
    String(Bytes),
    Bytes(Bytes),
    Cell(Cell),
    /// Officially a cell, and made into one when used as one.
    Register(Register),
    Slice(Rc<Slice>),
    Builder(Rc<Builder>),
    /// A range of the heap's values.
    Tuple(Range),
    Box(BoxId),
    Atom(Atom),
    /// A hash map that is not empty, as its newest entry in the heap.
    Map(u32),
    Token(Token),
    /// What `{` has collected so far.
    Collected(Rc<Vec<Token>>),
    /// The content of the box that is a word list.
    Words(u32),
}

impl Value {
    /// The type, for messages.
    pub(super) fn describe(&self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Int(..) => "an integer",
            Self::String(_) => "a string",
            Self::Bytes(_) => "a byte string",
            Self::Cell(_) => "a cell",
            Self::Register(Register::Stack(_)) => "a stack register",
            Self::Register(Register::Control(_)) => "a control register",
            Self::Slice(_) => "a slice",
            Self::Builder(_) => "a builder",
            Self::Tuple(_) => "a tuple",
            Self::Box(_) => "a box",
            Self::Atom(_) => "an atom",
            Self::Map(_) | Self::Words(_) => "a hash map",
            Self::Token(_) => "an execution token",
            Self::Collected(_) => "an unfinished `{`",
        }
    }
}

/// Something that can be run.
#[derive(Clone, Copy, Debug)]
pub(super) enum Token {
    Nop,
    Builtin(&'static Builtin),
    Native(Native),
    /// Pushes a range of the heap's values.
    Push(Range),
    /// Runs a range of the heap's tokens.
    Sequence(Range),
    /// Ends a block. An index into the machine's handlers.
    Handler(u32),
}

impl Token {
    pub(super) fn is_same(self, other: Self) -> bool {
        match (self, other) {
            (Self::Nop, Self::Nop) => true,
            (Self::Builtin(a), Self::Builtin(b)) => std::ptr::eq(a, b),
            (Self::Native(a), Self::Native(b)) => std::ptr::fn_addr_eq(a, b),
            (Self::Push(a), Self::Push(b)) | (Self::Sequence(a), Self::Sequence(b)) => a == b,
            (Self::Handler(a), Self::Handler(b)) => a == b,
            _ => false,
        }
    }
}

/// A mutable place in the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BoxId(pub(super) u32);

impl BoxId {
    pub(super) const BASE_WORDS: Self = Self(0);
    pub(super) const ASSEMBLER_WORDS: Self = Self(1);
    /// The token that the next block terminator runs.
    pub(super) const AT_END: Self = Self(2);
    /// Whether the block closed last had spilled.
    pub(super) const WAS_SPLIT: Self = Self(3);
    pub(super) const BODIES: Self = Self(4);
    pub(super) const FLAGS: Self = Self(5);
    pub(super) const GLOBAL_COUNT: Self = Self(6);
    pub(super) const MODE: Self = Self(7);
    pub(super) const RADIX: Self = Self(8);
    pub(super) const PREDEFINED: usize = 9;
}

/// A symbol. The first few are the tags by which block terminators are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Atom(pub(super) u32);

impl Atom {
    pub(super) const NORMAL: Self = Self(0);
    pub(super) const ELSE: Self = Self(1);
    pub(super) const ELSE_REST: Self = Self(2);
    pub(super) const DO: Self = Self(3);
    pub(super) const DO_REST: Self = Self(4);
    pub(super) const CATCH: Self = Self(5);
    pub(super) const TAG_NAMES: [&str; 6] = ["normal", "else", "else:", "do", "do:", "catch"];
}

/// A register operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Register {
    Stack(i16),
    Control(u8),
}

impl Register {
    pub(super) fn to_cell(self) -> cell::Result<Cell> {
        let bits = match self {
            Self::Stack(index) => Bits::of(0xEF << 12 | (index as u64 & 0xFFF), 20),
            Self::Control(index) => Bits::of(0xCC << 4 | u64::from(index), 12),
        };
        Builder::from_bits(bits)?.into_cell()
    }

    pub(super) fn from_cell(cell: &Cell) -> Option<Self> {
        let bits = cell.bits();
        match (bits.get(0, 8), bits.len(), cell.refs().len()) {
            (0xEF, 20, 0) => Some(Self::Stack((bits.get(8, 12) as i16) << 4 >> 4)),
            (0xCC, 12, 0) => Some(Self::Control(bits.get(8, 4) as u8)),
            _ => None,
        }
    }
}
