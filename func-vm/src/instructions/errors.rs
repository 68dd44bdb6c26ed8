//! Failures for which tycho-vm gives another exit code than TVM.
//!
//! TVM counts most instructions' operands before it looks at any, and tycho-vm takes them as they
//! come. So `ADD` on a stack that holds only null exits with 2 on TON, but with 7 on tycho-vm.

use super::Opcode;
use super::mended::MAX_COUNT;
use std::ops::RangeInclusive;
use tycho_types::error::Error as CellError;
use tycho_vm::{Stack, StackValueType, VmError, VmException};

/// The error that TVM gives where tycho-vm gave `error`. The stack was `depth` deep, and is now `rest`.
pub(crate) fn official_error(
    opcode: Opcode,
    depth: usize,
    rest: &Stack,
    error: VmError,
) -> VmError {
    const LDSTDADDR: u16 = 0xfa48;
    const LDOPTSTDADDR: u16 = 0xfa50;
    let (_, [first, second, _]) = opcode.without_quiet_prefix();
    let code = u16::from_be_bytes([first, second]);
    let (count, popped) = (operand_count(opcode, code), depth.saturating_sub(rest.depth()));
    match (error.as_exception(), code) {
        (VmException::OutOfGas | VmException::InvalidOpcode, _) => error,
        _ if depth < count => VmError::StackUnderflow(count),
        (VmException::Fatal, LDSTDADDR | LDOPTSTDADDR) => CellError::CellUnderflow.into(),
        _ if matches!(error, VmError::IntegerOverflow)
            && ranged_operands(code).is_some_and(|it| it.contains(&popped)) =>
        {
            VmError::IntegerOutOfRange { min: 0, max: isize::MAX, actual: "NaN".to_owned() }
        }
        // tycho-vm refuses a large count of stack entries. TVM takes it, and fails on what comes next.
        (_, 0x6000..=0x6aff) if popped == 1 && is_large_count(&error) => match rest.items.last() {
            _ if !matches!(first, 0x63 | 0x64) => VmError::StackUnderflow(depth),
            Some(next) if next.raw_ty() != StackValueType::Int as u8 => {
                VmError::InvalidType { expected: StackValueType::Int as u8, actual: next.raw_ty() }
            }
            _ => error,
        },
        // TVM looks at the type of a dictionary's new value before it finds the key too short.
        (VmException::CellUnderflow, _) if popped == 3 => {
            match (stored_type(code), rest.items.last()) {
                (Some(StackValueType::Cell), Some(value)) if code == 0xf46d && value.is_null() => {
                    error
                }
                (Some(expected), Some(value)) if value.raw_ty() != expected as u8 => {
                    VmError::InvalidType { expected: expected as u8, actual: value.raw_ty() }
                }
                _ => error,
            }
        }
        _ => error,
    }
}

fn is_large_count(error: &VmError) -> bool {
    matches!(error, VmError::IntegerOutOfRange { actual, .. }
        if actual.parse().is_ok_and(|count: u32| count <= MAX_COUNT))
}

/// The operands, from 1 at the top, for which NaN is out of range. For tycho-vm it is an overflow.
#[rustfmt::skip]
fn ranged_operands(code: u16) -> Option<RangeInclusive<usize>> {
    Some(match code {
        0x6f80..=0x6f87 | 0xb600..=0xb601 | 0xcf00..=0xcf07 | 0xe500..=0xe5ff | 0xe315 | 0xede0..=0xede4
        | 0xf2f0..=0xf2f1 | 0xf40a..=0xf4bf | 0xf840 | 0xf860 | 0xf880
        | 0xfb00..=0xfb08 => 1..=1,
        0x6000..=0x6bff | 0xcf28..=0xcf42 | 0xd700..=0xd771 | 0xdb38..=0xdb50 | 0xed10..=0xed1f | 0xf904..=0xf907 => 1..=4,
        // A flag or a continuation lies on top.
        0xe400..=0xe4ff | 0xe314 | 0xf2f2..=0xf2f5 | 0xf836..=0xf838 | 0xf83b..=0xf83c => 2..=4,
        _ => return None,
    })
}

/// The type of the value, if the instruction stores one in a dictionary.
fn stored_type(code: u16) -> Option<StackValueType> {
    match code {
        0xf412..=0xf43f if code & 1 == 0 => Some(StackValueType::Slice),
        0xf412..=0xf43f | 0xf46d => Some(StackValueType::Cell),
        0xf441..=0xf457 => Some(StackValueType::Builder),
        _ => None,
    }
}

/// How many operands TVM counts first, as `scripts/record-instructions.mjs --sweep` shows.
#[rustfmt::skip]
fn operand_count(opcode: Opcode, code: u16) -> usize {
    match code {
        0x6300..=0x64ff | 0x6f81..=0x6f84 | 0x6f86 | 0x6fa2..=0x6fa3 | 0x6fa6..=0x6fa7
        | 0xa000..=0xa2ff | 0xa800..=0xa8ff | 0xa904..=0xa90e | 0xa924..=0xa932
        | 0xa9b4..=0xa9be | 0xa9d4..=0xa9de | 0xac00..=0xadff | 0xb000..=0xb2ff
        | 0xb600..=0xb601 | 0xb608..=0xb60a | 0xb900..=0xbfff | 0xc704..=0xc70f
        | 0xca00..=0xceff | 0xcf08..=0xcf1f | 0xcf23..=0xcf2b | 0xcf39..=0xcf3a
        | 0xcf3d..=0xcf3e | 0xcf40..=0xcf41 | 0xd700..=0xd707 | 0xd718..=0xd71b
        | 0xd720..=0xd723 | 0xd726..=0xd727 | 0xd748 | 0xd762 | 0xdb3a | 0xde00..=0xe1ff
        | 0xe30d..=0xe30e | 0xe314 | 0xe318 | 0xe380..=0xe3bf | 0xe400..=0xe4ff
        | 0xe800..=0xe8ff | 0xed11..=0xed12 | 0xed1f | 0xed60..=0xed67 | 0xede1
        | 0xede4..=0xedf2 | 0xf2d8..=0xf2df | 0xf2e8..=0xf2ef | 0xf2f1..=0xf2f2 | 0xf2f4
        | 0xf2ff | 0xf400 | 0xf482..=0xf49f | 0xf836 | 0xf83a..=0xf83b | 0xf860
        | 0xf940..=0xf943 | 0xfa02..=0xfa03 | 0xfa06..=0xfa07 | 0xfa52..=0xfb02
        | 0xfb06..=0xfb08 => 2,
        0x6f85 | 0x6f87 | 0xa900..=0xa902 | 0xa920..=0xa922 | 0xa984..=0xa98e
        | 0xa9a4..=0xa9b2 | 0xa9c4..=0xa9d2 | 0xcf00..=0xcf07 | 0xcf3b | 0xcf3f | 0xcf42
        | 0xd724 | 0xd730..=0xd733 | 0xd736..=0xd737 | 0xdb38 | 0xdb3b | 0xe200..=0xe2ff
        | 0xe304..=0xe305 | 0xede2 | 0xf2f3 | 0xf2f5 | 0xf40a..=0xf40f | 0xf459..=0xf46b
        | 0xf473..=0xf47f | 0xf4a0..=0xf4a3 | 0xf4bc..=0xf4bf | 0xf838 | 0xf83c
        | 0xf910..=0xf911 | 0xfb03 => 3,
        0xa980..=0xa982 | 0xa9a0..=0xa9a2 | 0xa9c0..=0xa9c2 | 0xf412..=0xf457
        | 0xf46d..=0xf472 | 0xf837 => 4,
        0xd734 => 5,
        // These pass on as many more as a part of the opcode says.
        0xec00..=0xecff | 0xee00..=0xeeff => 1 + usize::from(opcode.second_byte() >> 4),
        0xdb36 => 1 + usize::from(opcode.third_byte() >> 4),
        0xf300..=0xf3ff => 2 + usize::from(opcode.second_byte() >> 4),
        _ => 0,
    }
}
