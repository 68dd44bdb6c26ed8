//! What a row of the opcode table says, and the shorthand in which the rows are written.

use crate::release::Release;
pub(super) use crate::release::Release::*;

/// A mnemonic and its encoding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Row {
    pub(crate) name: &'static str,
    /// For a [`Rule`] with several opcodes, the principal one.
    pub(crate) opcode: Opcode,
    pub(crate) encoding: Encoding,
    /// The first release whose assembler has the mnemonic. Some are newer than all releases.
    pub(crate) first: Option<Release>,
}

impl Row {
    pub(super) const fn since(self, release: Release) -> Self {
        Self { first: Some(release), ..self }
    }

    pub(super) const fn unreleased(self) -> Self {
        Self { first: None, ..self }
    }
}

/// The fixed bits that an instruction starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Opcode {
    pub(crate) value: u32,
    pub(crate) len: u8,
}

impl Opcode {
    /// From hexadecimal digits. A final `_` removes the trailing zeros and the 1 bit before them.
    pub(super) const fn parse(text: &str) -> Self {
        let (mut digits, mut value, mut len) = (text.as_bytes(), 0u32, 0);
        while let [digit, rest @ ..] = digits {
            (value, len) = match *digit {
                b'_' => (value >> (value.trailing_zeros() + 1), len - value.trailing_zeros() - 1),
                b'0'..=b'9' => (value << 4 | (*digit - b'0') as u32, len + 4),
                _ => (value << 4 | (*digit - b'A' + 10) as u32, len + 4),
            };
            digits = rest;
        }
        Self { value, len: len as u8 }
    }
}

/// How an instruction's operands are encoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Encoding {
    Plain,
    /// One operand for each field.
    Fields(&'static [OperandField]),
    /// An integer that is stored in a signed byte. A larger one is pushed instead, and followed by
    /// the given opcode, which does the same work on the stack: `128 ADDCONST` is `128 PUSHINT ADD`.
    Small(Adjust, Opcode),
    Rule(Rule),
}

/// What is done to the operand of a [`Encoding::Small`] first.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Adjust {
    Keep,
    Negate,
    Increment,
    Decrement,
}

/// An operand with a place of its own after the opcode.
#[derive(Clone, Copy, Debug)]
pub(crate) enum OperandField {
    /// An integer in a range. Its sum with `bias` is stored, modulo the width.
    Int {
        width: u8,
        low: i16,
        high: u32,
        bias: i8,
    },
    /// A stack register. The sum of its number and this bias is stored in four bits.
    Stack(u8),
    Control,
    /// An exponent from 1 to 255.
    Power,
    /// A multiple of 32, up to 256.
    Multiple32,
    /// A cell, which becomes a reference.
    Ref,
}

const fn int(width: u8, low: i16, high: u32, bias: i8) -> OperandField {
    OperandField::Int { width, low, high, bias }
}

pub(super) const U2: OperandField = int(2, 0, 3, 0);
pub(crate) const U4: OperandField = int(4, 0, 15, 0);
pub(super) const U5: OperandField = int(5, 0, 31, 0);
pub(crate) const U8: OperandField = int(8, 0, 255, 0);
pub(super) const U11: OperandField = int(11, 0, 2047, 0);
pub(crate) const U12: OperandField = int(12, 0, 4095, 0);
pub(super) const U32: OperandField = int(32, 0, u32::MAX, 0);
pub(crate) const I8: OperandField = int(8, -128, 127, 0);
pub(crate) const U8_FROM_1: OperandField = int(8, 1, 256, -1);
pub(super) const U4_FROM_1: OperandField = int(4, 1, 16, -1);
pub(super) const U4_FROM_2: OperandField = int(4, 2, 17, -2);
pub(crate) const U4_NONZERO: OperandField = int(4, 1, 15, 0);
pub(crate) const U4_OR_ANY: OperandField = int(4, -1, 15, 0);
pub(super) const GLOBAL: OperandField = int(5, 1, 31, 0);
pub(super) const DEBUG: OperandField = int(8, 0, 239, 0);
pub(super) const CODEPAGE: OperandField = int(8, -14, 239, 0);
pub(crate) const S: OperandField = OperandField::Stack(0);
pub(super) const S_PLUS_1: OperandField = OperandField::Stack(1);
pub(super) const S_PLUS_2: OperandField = OperandField::Stack(2);

/// An encoding that depends on the operands, or on the room left in the cell.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    Exchange,
    Push,
    Pop,
    Roll,
    RollBack,
    PushInt,
    PushIntShort,
    PushSlice,
    PushContinuation,
    StoreSlice,
    /// Holds the opcode to use when the prefix does not fit, and is pushed on the stack instead.
    Begins(Opcode),
    BeginsImmediate,
    /// Holds the longer opcode that exit codes above 63 need.
    Throw(Opcode),
    CallWithArguments,
    /// Goes to the procedure whose id is on the stack, by way of the dispatcher in `c3`.
    ThroughC3(Transfer),
    /// Goes to the procedure whose id is the operand.
    ById(Transfer),
    Inline,
    InlineById,
    PushDictionary,
    PrefixSwitch,
    DebugString,
    /// Holds the byte that goes before the text. Without one, that byte is a second operand.
    DebugStringTagged(Option<u8>),
    DumpTop,
}

/// What is done with a procedure.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Transfer {
    Call,
    Jump,
    /// Pushes it as a continuation, without running it.
    Prepare,
}

const fn row(name: &'static str, opcode: &str, encoding: Encoding) -> Row {
    Row { name, opcode: Opcode::parse(opcode), encoding, first: Some(Release::ALL[0]) }
}

pub(super) const fn plain(name: &'static str, opcode: &str) -> Row {
    row(name, opcode, Encoding::Plain)
}

pub(super) const fn fields(
    name: &'static str,
    opcode: &str,
    fields: &'static [OperandField],
) -> Row {
    row(name, opcode, Encoding::Fields(fields))
}

pub(super) const fn small(name: &'static str, opcode: &str, adjust: Adjust, on_stack: &str) -> Row {
    row(name, opcode, Encoding::Small(adjust, Opcode::parse(on_stack)))
}

pub(super) const fn rule(name: &'static str, opcode: &str, rule: Rule) -> Row {
    row(name, opcode, Encoding::Rule(rule))
}
