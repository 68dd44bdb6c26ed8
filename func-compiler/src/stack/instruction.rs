//! Typed TVM instructions. Each is one line of the Fift text.

use crate::{
    check::TextId,
    number::{Number, Numbers},
    source::Span,
    tvm::Mnemonic,
};
use num_traits::Signed;

/// An instruction, and the source it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ListingItem {
    pub(crate) instruction: Instruction,
    pub(crate) span: Span,
}

/// The peephole pass understands the first four kinds, skips comments, and looks past nothing
/// else. The kind goes by who made the instruction: `Plain(SWAP)` is a barrier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    /// Swaps two stack positions, the smaller first.
    Exchange(u16, u16),
    Push(u16),
    Pop(u16),
    Constant(ConstantPush),
    /// `ADD`
    Plain(Mnemonic),
    /// `32 LDU`
    Number(i16, Mnemonic),
    /// `2 1 CALLXARGS`
    Numbers(i16, i16, Mnemonic),
    /// `s0 DUMP`
    Register(i8, Mnemonic),
    /// `s1 s(-1) PUXC`
    Registers2([i8; 2], Mnemonic),
    /// `s1 s2 s3 XCHG3`
    Registers3([i8; 3], Mnemonic),
    /// `c4 PUSH`
    Control(u8, Mnemonic),
    /// `name CALLDICT`, with an index into the listing's procedures.
    Procedure(u32, Mnemonic),
    /// `name GETGLOB`, with an index into the listing's globals.
    Global(u32, Mnemonic),
    Block(BlockWord),
    /// The single line `-1 PUSHINT SWAP LSHIFT`.
    ShiftMinusOne,
    /// The single line `n PUSHINT -1 PUSHINT CALLXVARARGS`.
    CallWithManyArguments(u8),
    /// A line of an `asm` body.
    Asm(TextId),
    /// A stack comment, as an index into the listing's comments.
    Comment(u32),
}

/// An instruction that pushes one value and reads none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConstantPush {
    /// Spelled as [`IntPush::of`] says.
    Int(Number),
    /// The counts before `CALLXVARARGS`, which are always spelled with `PUSHINT`.
    Count(u8),
    /// `TRUE`, `FALSE`, `PUSHNULL` or `NIL`.
    Word(Mnemonic),
    /// `x{…} PUSHSLICE`, with the hex digits.
    Slice(TextId),
    /// A line of an `asm` body that is one of the words known to push a value.
    Asm(TextId),
}

/// A word that opens or closes a block of code, or does both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockWord {
    If,
    IfNot,
    IfJump,
    IfNotJump,
    Repeat,
    Until,
    While,
    Again,
    Continuation,
    /// `<{`
    Bare,
    Else,
    Do,
    End,
    EndContinuation,
}

impl BlockWord {
    pub(crate) const fn text(self) -> &'static str {
        match self {
            Self::If => "IF:<{",
            Self::IfNot => "IFNOT:<{",
            Self::IfJump => "IFJMP:<{",
            Self::IfNotJump => "IFNOTJMP:<{",
            Self::Repeat => "REPEAT:<{",
            Self::Until => "UNTIL:<{",
            Self::While => "WHILE:<{",
            Self::Again => "AGAIN:<{",
            Self::Continuation => "CONT:<{",
            Self::Bare => "<{",
            Self::Else => "}>ELSE<{",
            Self::Do => "}>DO<{",
            Self::End => "}>",
            Self::EndContinuation => "}>CONT",
        }
    }

    pub(crate) const fn closes(self) -> bool {
        matches!(self, Self::Else | Self::Do | Self::End | Self::EndContinuation)
    }

    pub(crate) const fn opens(self) -> bool {
        !matches!(self, Self::End | Self::EndContinuation)
    }
}

/// How the push of an integer is written: `operand mnemonic`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IntPush {
    /// Absent for `PUSHNAN`; never NaN.
    pub(crate) operand: Option<Number>,
    pub(crate) mnemonic: Mnemonic,
}

impl IntPush {
    pub(crate) fn of(number: Number, numbers: &Numbers) -> Self {
        // The trailing zeros of the value, and whether it is 2^k, 2^k - 1 or -2^k, as (k, word).
        let (zeros, power) = match number {
            Number::NaN => return Self { operand: None, mnemonic: Mnemonic::PUSHNAN },
            Number::Small(-128..=127) => (0, None),
            Number::Small(small) => {
                let (magnitude, zeros) = (small.unsigned_abs(), small.trailing_zeros());
                let ones = magnitude.count_ones().into();
                let bits = (u32::BITS - magnitude.leading_zeros()).into();
                (zeros.into(), power_form(small < 0, ones, bits))
            }
            Number::Large(index) => {
                let value = numbers.large(index);
                let power =
                    power_form(value.is_negative(), value.magnitude().count_ones(), value.bits());
                (value.trailing_zeros().unwrap_or(0), power)
            }
        };
        match power {
            Some((exponent, mnemonic)) => {
                Self { operand: Some(Number::Small(exponent as i32)), mnemonic }
            }
            None if zeros >= 23 => Self { operand: Some(number), mnemonic: Mnemonic::PUSHINTX },
            None => Self { operand: Some(number), mnemonic: Mnemonic::PUSHINT },
        }
    }
}

/// The power-of-two instruction for a value whose magnitude has `ones` of its `bits` bits set.
fn power_form(negative: bool, ones: u64, bits: u64) -> Option<(u64, Mnemonic)> {
    match (negative, ones) {
        (false, 1) => Some((bits - 1, Mnemonic::PUSHPOW2)),
        (true, 1) => Some((bits - 1, Mnemonic::PUSHNEGPOW2)),
        (false, _) if ones == bits => Some((bits, Mnemonic::PUSHPOW2DEC)),
        _ => None,
    }
}
