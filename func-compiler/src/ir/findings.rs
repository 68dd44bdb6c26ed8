//! What analysis writes on operations, for pruning and code generation to read.
//!
//! Lowering leaves all of it blank. The types live here, and not in `analysis`, so that the later
//! stages can read the conclusions without knowing how they were reached.

use super::{Slot, Suspicion};
use crate::{
    arena::Run,
    check::{Builtin, Rounding},
    number::Number,
};

/// The form of instruction that a call of a built-in becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The kept operands become the results.
    Nothing,
    Push(Number),
    /// `TRUE` or `FALSE`.
    Flag(bool),
    /// The instruction of this built-in that takes all its operands from the stack.
    General(Builtin),
    /// The instruction of this built-in with a constant in it. For a remainder and for `muldiv`
    /// the constant is the exponent of the divisor.
    Immediate(Builtin, i16),
    /// Shifts left by the constant, then divides.
    ShiftDivide(Rounding, i16),
    /// `1 << y`
    PowerOfTwo,
    /// `-1 << y`
    NegatedPowerOfTwo,
}

/// What is known of how a number compares with zero. A `false` means "not known".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sign {
    pub(crate) zero: bool,
    pub(crate) nonzero: bool,
    pub(crate) not_negative: bool,
    pub(crate) not_positive: bool,
}

impl Sign {
    pub(crate) fn is_positive(self) -> bool {
        self.not_negative && self.nonzero
    }

    /// How a condition with this sign comes out, if that is known.
    pub(crate) fn truth(self) -> Option<bool> {
        (self.zero || self.nonzero).then_some(self.nonzero)
    }
}

/// What is known about the condition of a branch or loop, or about the count of a `repeat`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tested {
    /// What the official compiler believes, which decides the code.
    pub(crate) believed: Sign,
    /// What it would believe without its faults.
    pub(crate) trusted: Sign,
    /// The fault to blame where the two differ.
    pub(crate) suspicion: Suspicion,
}

/// A member of a live set: a slot that some later operation reads.
///
/// The slot is *needed* if at least one such operation will be generated. If only disabled
/// operations read it, it stays in the set as not needed. The official code generator treats that
/// differently from a slot that is not in the set at all, so we keep the difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Live(u32);

impl Live {
    #[inline(always)]
    pub(crate) fn new(slot: Slot, needed: bool) -> Self {
        Self(slot.0 << 1 | needed as u32)
    }

    #[inline(always)]
    pub(crate) fn slot(self) -> Slot {
        Slot(self.0 >> 1)
    }

    #[inline(always)]
    pub(crate) fn is_needed(self) -> bool {
        self.0 & 1 != 0
    }
}

/// The place just before an operation, or at the end of a block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    /// The live set. To save memory it is stored only next to control flow. Between two
    /// straight-line operations, it follows from the set before and the `needed_after` marks.
    pub(crate) live: Option<Run>,
    /// The latest round of analysis that found no path to this point, or 0 if none did.
    pub(crate) unreachable_in: u8,
    /// Control never gets from here to the end of the block. A `throw` does not count.
    pub(crate) no_return: bool,
}

impl Point {
    #[inline(always)]
    pub(crate) fn is_unreachable(&self, round: u8) -> bool {
        self.unreachable_in == round
    }
}
