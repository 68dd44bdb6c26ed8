//! Immediates, the operands that are stored in the code, and the checks on their ranges.

use super::{
    error::{EncodeError, Encoded},
    int::Int,
};
use crate::cell::Cell;

#[derive(Clone, Debug)]
pub(crate) enum Immediate {
    Int(Int),
    Register(Register),
    /// Becomes a reference of the cell that holds the instruction.
    Cell(Cell),
}

impl Immediate {
    #[inline(always)]
    pub(crate) const fn int(value: i64) -> Self {
        Self::Int(Int::Small(value))
    }

    #[inline(always)]
    pub(crate) const fn stack(index: i16) -> Self {
        Self::Register(Register::Stack(index))
    }

    /// The value of an integer from `low` to `high`.
    #[inline(always)]
    pub(super) fn within(&self, low: i64, high: i64) -> Encoded<i64> {
        match self {
            Self::Int(Int::Small(value)) if low <= *value && *value <= high => Ok(*value),
            Self::Int(value) => Err(EncodeError::outside(value, low, high)),
            _ => Err(EncodeError::wrong_operands()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Register {
    /// A position on the stack, from `s0` at the top. Some compound instructions take `s(-1)`.
    Stack(i16),
    /// `c0` to `c7`.
    Control(u8),
}

/// Checks the number of a stack register.
#[inline(always)]
pub(crate) fn stack_register_within(index: i64, low: i64, high: i64) -> Encoded<i64> {
    if low <= index && index <= high { Ok(index) } else { Err(stack_range(index, low, high)) }
}

#[cold]
fn stack_range(index: i64, low: i64, high: i64) -> Box<EncodeError> {
    let name = |index: i64| if index < 0 { format!("s({index})") } else { format!("s{index}") };
    EncodeError::range(name(index), format!("{} to {}", name(low), name(high)))
}

/// Checks the number of a control register. There is no `c6`.
pub(crate) fn control_register(index: u8) -> Encoded<i64> {
    match index {
        0..=5 | 7 => Ok(index as i64),
        _ => Err(EncodeError::range(format_args!("c{index}"), "c0 to c5, or c7")),
    }
}
