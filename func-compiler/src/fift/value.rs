//! What lies on the Fift stack.
//!
//! A value that can hold other values is an index into the [`Heap`](super::heap::Heap). So
//! cycles do not leak, and dropping a long list does not recurse.

use super::error::FiftError;
use crate::{
    arena::Run,
    cell::{self, Bits, Builder, Cell, Slice},
    tvm::{Int, Register},
    writer::Terminator,
};
use std::rc::Rc;

/// The content of a string or byte string, or the name of a word.
pub(super) type Bytes = Rc<[u8]>;

#[derive(Clone, Debug)]
pub(super) enum FiftValue {
    Null,
    /// An integer and its serial number, since `eq?` tells a copy from an equal integer.
    Int(Int, u32),
    String(Bytes),
    Bytes(Bytes),
    Cell(Cell),
    /// Officially a cell, and made into one when used as one.
    Register(Register),
    Slice(Rc<Slice>),
    Builder(Rc<Builder>),
    /// A range of the heap's values.
    Tuple(Run),
    Box(BoxId),
    Atom(AtomId),
    /// A hash map that is not empty, as its newest entry in the heap.
    Map(u32),
    Executable(Executable),
    /// What `{` has collected so far.
    Collected(Rc<Vec<Executable>>),
    /// The content of the box that is a word list.
    Words(u32),
}

impl FiftValue {
    /// An integer that no word has pushed, such as the first content of a box.
    pub(super) const fn small(value: i64) -> Self {
        Self::Int(Int::Small(value), 0)
    }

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
            Self::Executable(_) => "an execution token",
            Self::Collected(_) => "an unfinished `{`",
        }
    }
}

/// The error for finding one thing, or an empty stack, in place of another.
#[cold]
pub(super) fn mismatch(expected: &'static str, found: Option<&FiftValue>) -> Box<FiftError> {
    Box::new(FiftError::Operand { expected, found: found.map(FiftValue::describe) })
}

/// An execution token: something that can be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Executable {
    Nop,
    Predefined(PredefinedId),
    /// Runs a Rust function that is no word of its own, by its index in the machine.
    Native(usize),
    /// Pushes these values from the heap.
    Push(Run),
    /// Runs these tokens from the heap.
    Sequence(Run),
    /// Ends a block or a spill, by its index among the handlers.
    Handler(u32),
    /// Fails. It is the handler outside all blocks.
    NoBlock,
}

/// The place of a word in the table of predefined words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PredefinedId(pub(super) u16);

/// A mutable place in the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BoxId(pub(super) u32);

impl BoxId {
    pub(super) const BASE_WORDS: Self = Self(0);
    pub(super) const ASSEMBLER_WORDS: Self = Self(1);
    /// The token that the next block terminator runs.
    pub(super) const AT_END: Self = Self(2);
    /// Whether the block closed last had spilled.
    pub(super) const WAS_SPLIT: Self = Self(3);
    /// `@procdict`
    pub(super) const BODIES: Self = Self(4);
    /// `@procinfo`
    pub(super) const FLAGS: Self = Self(5);
    pub(super) const GLOBAL_COUNT: Self = Self(6);
    /// `asm-mode`
    pub(super) const MODE: Self = Self(7);
    pub(super) const RADIX: Self = Self(8);
    /// The number of boxes above.
    pub(super) const PREDEFINED: usize = 9;
}

/// A symbol. The first few are the tags by which block terminators are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct AtomId(pub(super) u32);

impl AtomId {
    /// In the order of the terminators' discriminants.
    pub(super) const TAGS: [(Terminator, &str); 6] = [
        (Terminator::End, "normal"),
        (Terminator::Else, "else"),
        (Terminator::ElseRest, "else:"),
        (Terminator::Do, "do"),
        (Terminator::DoRest, "do:"),
        (Terminator::Catch, "catch"),
    ];

    pub(super) const fn tag(terminator: Terminator) -> Self {
        Self(terminator as u32)
    }

    pub(super) fn terminator(self) -> Option<Terminator> {
        Self::TAGS.get(self.0 as usize).map(|(terminator, _)| *terminator)
    }
}

// Officially a register is a cell: one of these bytes, and then the register's number.
const STACK_REGISTER_MARK: u64 = 0xEF;
pub(super) const CONTROL_REGISTER_MARK: u64 = 0xCC;

pub(super) fn register_to_cell(register: Register) -> cell::Result<Cell> {
    let (mark, index, width) = match register {
        Register::Stack(index) => (STACK_REGISTER_MARK, index as u64, 12),
        Register::Control(index) => (CONTROL_REGISTER_MARK, index.into(), 4),
    };
    let mut bits = Bits::of(mark, 8);
    bits.push(index, width);
    Builder::from_bits(bits)?.into_cell()
}

pub(super) fn register_from_cell(cell: &Cell) -> Option<Register> {
    let bits = cell.bits();
    match (bits.get(0, 8), bits.len(), cell.refs().len()) {
        (STACK_REGISTER_MARK, 20, 0) => Some(Register::Stack((bits.get(8, 12) as i16) << 4 >> 4)),
        (CONTROL_REGISTER_MARK, 12, 0) => Some(Register::Control(bits.get(8, 4) as u8)),
        _ => None,
    }
}
