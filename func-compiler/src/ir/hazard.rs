//! The known faults of the official compiler. We reproduce them, and note where one strikes.
//!
//! A *fault* is a kind of bug, and a *hazard* is a place where one makes the code wrong. Some faults
//! only give the analysis a wrong belief. Such a belief is a *suspicion*, which becomes a hazard once
//! code relies on it:
//!
//! ```func
//! int q = x / -1;         ;; a suspicion: the quotient is believed to be 1
//! if (q > 0) { .. }       ;; a hazard: that belief decides the branch at compile time
//! ```
//!
//! The `miscompilation` lint reports hazards only, so a wrong belief that does no harm is silent.

use crate::{collections::Map, source::Span};

/// A way in which the official compiler produces wrong code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Fault {
    /// The value of `(a, b) = (b, a)` shows the variables' new contents.
    AssignmentValueOverwritten,
    /// The value of `[a, b] = t` is the unpacked elements.
    TupleAssignmentValue,
    /// The argument of an indirect call is changed while the callee is computed.
    CalleeChangesArgument,
    /// Stack positions are taken for argument indices in choosing the order of evaluation.
    ArgumentOrderMisread,
    /// A global in a `catch` pattern is not assigned.
    CatchIntoGlobal,
    /// An assignment in a `catch` pattern sends the caught value to its right side.
    CatchIntoAssignment,
    /// A list element shows a change that a later element makes.
    ModifiedAfterUse,

    /// A remainder is given a sign or a range that it need not have.
    RemainderSign,
    /// `x / -1` is believed to be 1.
    QuotientByMinusOne,
    /// `x << y` is believed to be even.
    EvenLeftShift,
    /// Where two paths meet, the first one's constant replaces the second one's value.
    ConstantSurvivesJoin,
    /// A `while` condition is compiled as if the body had already run.
    WhileConditionForgetsEntry,
    /// `muldiv` with a zero factor does not throw for a zero divisor.
    ZeroFactorHidesDivisor,
    /// What uses a quotient or remainder is folded, and the division goes with its exception.
    FoldDropsDivision,
    /// A bitwise operation on constants gives NaN.
    BitwiseNan,
    /// An operation that should throw gives NaN.
    FoldedToNan,
    /// A negative hexadecimal literal compares wrongly.
    HexComparison,
    /// `x * 0` leaves `x` on the stack.
    ZeroProductLeavesOperand,
    /// A `throw_arg_if` that cannot throw leaves its argument on the stack.
    ThrowLeavesArgument,
    /// `run_method0` and its kin do not call the method with the given arguments.
    RunMethod,
    /// A value that a later trip round a loop needs is dropped.
    LoopDropsVariable,
    /// A call through a variable is removed.
    IndirectCallDropped,

    /// A literal is copied from a variable that only a `repeat` body sets to it.
    RepeatReusesLiteral,
    /// A `return` in the `try` block of an inline function only ends that block.
    ReturnInInlineTry,
    /// A function value ignores the function's argument and result orders.
    ValueIgnoresOrder,
    /// Instructions meant to follow an endless loop land inside it.
    CodeInsideEndlessLoop,
    /// The stack layout that a loop restores names a variable that is gone.
    LayoutLosesVariable,
}

/// A place where a fault strikes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hazard {
    pub(crate) fault: Fault,
    pub(crate) span: Span,
    /// The other place involved, such as the code that relies on a wrong belief.
    pub(crate) other: Option<Span>,
}

impl Hazard {
    pub(crate) fn new(fault: Fault, span: Span) -> Self {
        Self { fault, span, other: None }
    }

    pub(crate) fn with_other(self, other: Span) -> Self {
        Self { other: Some(other), ..self }
    }
}

/// A fault that has given the analysis a wrong belief. It does harm only if code relies on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Suspicion(u32);

impl Suspicion {
    /// Stands in where nothing is doubted, and so is never looked up.
    pub(crate) const NONE: Self = Self(0);
}

/// The suspicions of one function.
#[derive(Debug, Default)]
pub(crate) struct Suspicions {
    /// For each division, whether it is risky: its divisor is not known to differ from 0.
    pub(crate) divisions: Map<Span, bool>,
    /// The condition of each branch or loop that was pruned, and its place.
    pub(crate) decided_conditions: Vec<(super::Slot, Span)>,
    list: Vec<Hazard>,
    index: Map<(Span, u8), Suspicion>,
}

impl Suspicions {
    /// The one suspicion for this fault at this place, however often analysis comes by.
    pub(crate) fn intern(&mut self, fault: Fault, span: Span) -> Suspicion {
        *self.index.entry((span, fault as u8)).or_insert_with(|| {
            self.list.push(Hazard::new(fault, span));
            Suspicion(self.list.len() as u32 - 1)
        })
    }

    /// The hazard that arises when the code at `span` relies on the wrong belief.
    pub(crate) fn confirm(&self, suspicion: Suspicion, span: Span) -> Hazard {
        let hazard = self.list[suspicion.0 as usize];
        if hazard.span == span { hazard } else { hazard.with_other(span) }
    }
}
