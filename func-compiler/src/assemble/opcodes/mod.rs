//! The opcode table: a row for each mnemonic and alias, in the order of the opcodes.

pub(super) mod arithmetic;
pub(super) mod blockchain;
pub(super) mod cells;
pub(super) mod control;
pub(super) mod dictionaries;
pub(super) mod stack;

use super::builtin::{Action, Builtin};
use crate::release::Release::*;

/// The fixed bits that an instruction starts with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Opcode {
    pub(super) value: u32,
    pub(super) len: u8,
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
pub(super) enum Form {
    Plain,
    /// One operand for each field.
    Fields(&'static [Field]),
    /// An integer in a signed byte. A larger one is pushed, and this other opcode takes it.
    Small(Adjust, u8),
    Rule(Rule),
}

/// What is done to the operand of a [`Form::Small`] first.
#[derive(Clone, Copy, Debug)]
pub(super) enum Adjust {
    Keep,
    Negate,
    Increment,
    Decrement,
}

/// An operand with a place of its own after the opcode.
#[derive(Clone, Copy, Debug)]
pub(super) enum Field {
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

const fn int(width: u8, low: i16, high: u32, bias: i8) -> Field {
    Field::Int { width, low, high, bias }
}

const U2: Field = int(2, 0, 3, 0);
pub(super) const U4: Field = int(4, 0, 15, 0);
const U5: Field = int(5, 0, 31, 0);
pub(super) const U8: Field = int(8, 0, 255, 0);
const U11: Field = int(11, 0, 2047, 0);
pub(super) const U12: Field = int(12, 0, 4095, 0);
const U32: Field = int(32, 0, u32::MAX, 0);
pub(super) const I8: Field = int(8, -128, 127, 0);
pub(super) const U8_FROM_1: Field = int(8, 1, 256, -1);
const U4_FROM_1: Field = int(4, 1, 16, -1);
const U4_FROM_2: Field = int(4, 2, 17, -2);
const U4_NONZERO: Field = int(4, 1, 15, 0);
const U4_OR_ANY: Field = int(4, -1, 15, 0);
const GLOBAL: Field = int(5, 1, 31, 0);
const DEBUG: Field = int(8, 0, 239, 0);
const CODEPAGE: Field = int(8, -14, 239, 0);
pub(super) const S: Field = Field::Stack(0);
const S_PLUS_1: Field = Field::Stack(1);
const S_PLUS_2: Field = Field::Stack(2);

/// An encoding that depends on the operands, or on the room left in the cell.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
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
    /// With the opcode that takes the prefix from the stack instead.
    Begins(u16),
    BeginsImmediate,
    /// With the opcode for codes above 63.
    Throw(Opcode),
    CallWithArguments,
    ThroughC3(Transfer),
    ById(Transfer),
    Inline,
    InlineById,
    PushDictionary,
    PrefixSwitch,
    DebugString,
    /// With the byte before the text, unless that is an operand.
    DebugStringTagged(Option<u8>),
    DumpTop,
}

/// What is done with a procedure.
#[derive(Clone, Copy, Debug)]
pub(super) enum Transfer {
    Call,
    Jump,
    Prepare,
}

const fn row(name: &'static str, opcode: &str, form: Form) -> Builtin {
    Builtin::new(name, Action::Instruction(Opcode::parse(opcode), form))
}

const fn plain(name: &'static str, opcode: &str) -> Builtin {
    row(name, opcode, Form::Plain)
}

const fn fields(name: &'static str, opcode: &str, fields: &'static [Field]) -> Builtin {
    row(name, opcode, Form::Fields(fields))
}

const fn small(name: &'static str, opcode: &str, adjust: Adjust, alternative: u8) -> Builtin {
    row(name, opcode, Form::Small(adjust, alternative))
}

const fn rule(name: &'static str, opcode: &str, rule: Rule) -> Builtin {
    row(name, opcode, Form::Rule(rule))
}
