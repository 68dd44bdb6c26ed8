//! The instructions that tell something about a message, by their opcode.

use crate::explore::body::Format;

/// A depth counts from the top of the stack, which is 0.
#[derive(Clone, Copy)]
pub(super) enum Instruction {
    /// It goes one of two ways, by the integer at this depth.
    Branch {
        depth: usize,
        may_throw: bool,
    },
    /// It compares two integers, or one with the `constant`.
    Compare {
        holds: Relation,
        constant: Option<i8>,
    },
    Arithmetic(Arithmetic),
    /// It reads from the slice on top, or else from the one below a count of bits.
    Load(Load),
    /// It takes the reference with this index, or with the index on top, from a slice.
    Reference {
        index: Option<u8>,
    },
    /// It reads a `Maybe ^Cell`.
    MaybeReference,
    /// It fails unless the slice is used up.
    End,
    /// It asks whether a slice has no bits, no references, or neither.
    IsEmpty {
        bits: bool,
        references: bool,
    },
    /// It counts a slice's bits, references or both, and leaves the counts at these depths.
    Size {
        bits: Option<usize>,
        references: Option<usize>,
    },
    /// It compares the bits of two slices, or asks whether one starts with the other.
    CompareSlices {
        is_prefix: bool,
    },
    /// It asks whether a slice starts with bits that are part of the instruction.
    BeginsWith {
        length: u16,
    },
    HashSlice,
    /// It gives an address's workchain and hash.
    SplitAddress,
    /// It takes a dictionary below the length of its keys. A lookup has the key below that.
    Dictionary {
        lookup: Option<Lookup>,
    },
    CheckSignature,
    SetGasLimit,
    Random,
    SendMessage,
}

/// Whether a comparison is true when the left side is less, equal and greater.
pub(super) type Relation = [bool; 3];

pub(super) const EQUAL: Relation = [false, true, false];
pub(super) const UNEQUAL: Relation = [true, false, true];
pub(super) const LESS: Relation = [true, false, false];
const GREATER: Relation = [false, false, true];

#[derive(Clone, Copy)]
pub(super) struct Load {
    /// The width of an integer or of bits is 0 here if it is on the stack.
    pub(super) format: Format,
    pub(super) width_is_on_stack: bool,
    /// Where it leaves the value, if it does.
    pub(super) result: Option<usize>,
    pub(super) is_quiet: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Lookup {
    pub(super) is_signed: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    /// One operand times this factor, plus any constant.
    Scale(f64),
    /// The sum of two operands with these factors.
    Sum(f64, f64),
    Product,
    Quotient,
    /// The first two operands' product, divided by the third.
    ScaledQuotient,
}

impl Arithmetic {
    pub(super) fn operands(self) -> usize {
        match self {
            Self::Scale(_) => 1,
            Self::Sum(..) | Self::Product | Self::Quotient => 2,
            Self::ScaledQuotient => 3,
        }
    }
}

impl Instruction {
    /// The first opcode that [`decode`](Self::decode) knows. Most instructions that run are below it.
    pub(super) const FIRST: u32 = 0xa0_0000;

    pub(super) fn decode(opcode: u32) -> Option<Self> {
        let (first, second, third) = ((opcode >> 16) as u8, (opcode >> 8) as u8, opcode as u8);
        match first {
            0xa0..=0xb2 => arithmetic(first, second).map(Self::Arithmetic),
            0xb6..=0xc3 => comparison(first, second),
            0xc7 | 0xd1..=0xd7 | 0xfa => reading(first, second, third),
            0xdb..=0xe3 | 0xf2 => {
                branch(first, second).map(|depth| Self::Branch { depth, may_throw: first == 0xf2 })
            }
            0xf4 => dictionary(second),
            0xf8 if second == 0x01 => Some(Self::SetGasLimit),
            0xf8 if matches!(second, 0x10 | 0x11) => Some(Self::Random),
            0xf9 if matches!(second, 0x01 | 0x02) => Some(Self::HashSlice),
            0xf9 if matches!(second, 0x10 | 0x11) => Some(Self::CheckSignature),
            0xfb if matches!(second, 0x00 | 0x08) => Some(Self::SendMessage),
            _ => None,
        }
    }
}

fn arithmetic(first: u8, second: u8) -> Option<Arithmetic> {
    use Arithmetic::*;
    Some(match (first, second) {
        // A mask or a remainder often leaves a small number as it is, so those count as sums.
        (0xa0 | 0xb0..=0xb2, _) => Sum(1.0, 1.0),
        (0xa9, 0x08..=0x0a) => Sum(1.0, 0.0),
        (0xa1, _) => Sum(1.0, -1.0),
        (0xa2, _) => Sum(-1.0, 1.0),
        (0xa3, _) => Scale(-1.0),
        (0xa4..=0xa6, _) | (0xa9, 0x38) => Scale(1.0),
        (0xa7, factor) => Scale((factor as i8).into()),
        (0xa8, _) => Product,
        (0xa9, 0x04..=0x06) => Quotient,
        (0xa9, 0x84..=0x86) => ScaledQuotient,
        (0xaa, shift) => Scale(2f64.powi(i32::from(shift) + 1)),
        (0xab, shift) => Scale(0.5f64.powi(i32::from(shift) + 1)),
        _ => return None,
    })
}

fn comparison(first: u8, second: u8) -> Option<Instruction> {
    let holds = match first {
        // `MIN` and `MAX` choose as a branch would.
        0xb6 if matches!(second, 0x08 | 0x09) => LESS,
        0xb9 | 0xc1 => LESS,
        0xba | 0xbf | 0xc0 => EQUAL,
        0xbb => [true, true, false],
        0xbc | 0xc2 => GREATER,
        0xbd | 0xc3 => UNEQUAL,
        0xbe => [false, true, true],
        _ => return None,
    };
    Some(Instruction::Compare { holds, constant: (first >= 0xc0).then_some(second as i8) })
}

fn reading(first: u8, second: u8, third: u8) -> Option<Instruction> {
    use Instruction as I;
    let load = |format, width_is_on_stack, only_peeks: bool, is_quiet: bool| {
        let result = Some(usize::from(!only_peeks) + usize::from(is_quiet));
        I::Load(Load { format, width_is_on_stack, result, is_quiet })
    };
    let skip = |is_quiet| {
        I::Load(Load { format: Format::Bits(0), width_is_on_stack: true, result: None, is_quiet })
    };
    let int = |bits, flags: u8| Format::Int { bits, is_signed: flags & 1 == 0 };
    let (short, long) = (u16::from(second) + 1, u16::from(third) + 1);
    let flag = |bit: u8| second & bit != 0;
    Some(match (first, second) {
        (0xc7, 0x00..=0x02) => I::IsEmpty { bits: second != 0x02, references: second != 0x01 },
        (0xc7, 0x04 | 0x05) => I::CompareSlices { is_prefix: false },
        (0xc7, 0x08..=0x0b) | (0xd7, 0x26 | 0x27) => I::CompareSlices { is_prefix: true },
        (0xd1, _) => I::End,
        (0xd2 | 0xd3, _) => load(int(short, first), false, false, false),
        (0xd4 | 0xd5, _) => I::Reference { index: Some(0) },
        (0xd6, _) => load(Format::Bits(short), false, false, false),
        (0xd7, 0x00..=0x07) => load(int(0, second), true, flag(2), flag(4)),
        (0xd7, 0x08..=0x0f) => load(int(long, second), false, flag(2), flag(4)),
        (0xd7, 0x18..=0x1b) => load(Format::Bits(0), true, flag(1), flag(2)),
        (0xd7, 0x1c..=0x1f) => load(Format::Bits(long), false, flag(1), flag(2)),
        (0xd7, 0x20..=0x23 | 0x41 | 0x45) => skip(second == 0x45),
        (0xd7, 0x28..=0x2f) => {
            I::BeginsWith { length: 8 * (u16::from_be_bytes([second, third]) >> 3 & 0x7f) + 3 }
        }
        (0xd7, 0x48) => I::Reference { index: None },
        (0xd7, 0x49) => I::Size { bits: Some(0), references: None },
        (0xd7, 0x4a) => I::Size { bits: None, references: Some(0) },
        (0xd7, 0x4b) => I::Size { bits: Some(1), references: Some(0) },
        (0xd7, 0x4c..=0x4f) => I::Reference { index: Some(second & 3) },
        (0xfa, 0x00 | 0x01 | 0x04 | 0x05) => {
            let count_bits = if flag(4) { 5 } else { 4 };
            load(Format::VarInt { count_bits, is_signed: flag(1) }, false, false, false)
        }
        (0xfa, 0x40 | 0x41 | 0x48 | 0x49 | 0x50 | 0x51) => {
            load(Format::Address, false, false, flag(1))
        }
        (0xfa, 0x44) => I::SplitAddress,
        _ => return None,
    })
}

/// The depth of the condition.
fn branch(first: u8, second: u8) -> Option<usize> {
    match (first, second) {
        (0xdb, 0x32) | (0xdc | 0xdd, _) | (0xe3, 0x00..=0x03 | 0x08 | 0x09 | 0x0f) => Some(0),
        (0xf2, 0x40..=0xbf | 0xd0..=0xef | 0xf2..=0xf5) => Some(0),
        (0xde..=0xe1, _) | (0xe3, 0x0d | 0x0e) => Some(1),
        (0xe2, _) | (0xe3, 0x04 | 0x05) => Some(2),
        _ => None,
    }
}

fn dictionary(second: u8) -> Option<Instruction> {
    let is_signed = match second {
        0x01..=0x07 => return Some(Instruction::MaybeReference),
        0x0a..=0x0f | 0x62..=0x67 => Some(second & 2 == 0),
        0x59..=0x5b | 0x69..=0x6b | 0xa0..=0xa3 | 0xbc..=0xbf => Some(second & 1 == 0),
        0x10..=0x9f => None,
        _ => return None,
    };
    Some(Instruction::Dictionary { lookup: is_signed.map(|is_signed| Lookup { is_signed }) })
}
