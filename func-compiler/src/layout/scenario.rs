//! What one walk through a program follows, and what it takes for granted.
//!
//! Code that serves several forms of a cell branches on them, and a plain walk must give up there.
//! A walk that assumes one form sees only that form's code:
//!
//! ```text
//! int op = body~load_uint(32);     ;; assumed to be 2
//! if (op == 1) { .. }              ;; not walked
//! if (op == 2) { .. }              ;; the handler
//! ```

use super::trace::{Encoding, Position, ReadId};
use crate::{check::FunctionId, collections::Set, source::Span};

/// The default is the storage, with nothing assumed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scenario {
    /// The root cell is this body, and not the storage.
    pub(super) body: Option<Body>,
    /// The program is walked twice: with the root cell's optional tail, and without.
    pub(super) tail: Option<TailMarker>,
}

/// The body of a message that has not bounced.
#[derive(Clone, Copy, Debug)]
pub(super) struct Body {
    pub(super) receiver: FunctionId,
    /// Without one, the walk only looks for the ops that there are.
    pub(super) op: Option<AssumedOp>,
    /// The whole body passes any test for having at least this many bits.
    pub(super) least_bits: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct AssumedOp {
    pub(super) site: OpSite,
    pub(super) value: i64,
}

/// An integer in a body that could be its op.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct OpSite {
    pub(super) at: Position,
    pub(super) bits: u16,
    pub(super) signed: bool,
}

impl OpSite {
    /// Narrower integers are flags, and wider ones are data.
    pub(super) fn of(at: Position, form: Encoding) -> Option<Self> {
        let Encoding::Integer { bits: bits @ 4..=32, signed } = form else { return None };
        Some(Self { at: Position { refs: 0, ..at }, bits, signed })
    }

    pub(super) fn is_first(self) -> bool {
        self.at == Position::default()
    }

    pub(super) fn holds(self, value: i64) -> bool {
        let least = if self.signed { -1 << (self.bits - 1) } else { 0 };
        (least..least + (1 << self.bits)).contains(&value)
    }
}

/// How the code tells whether the root cell has its tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TailMarker {
    /// It asks whether anything is left here.
    Size(Position),
    /// The bit here is set.
    Flag(Position),
}

/// What a size test counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gauge {
    Bits,
    Refs,
}

/// An `==` or `!=` between an op and a constant.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpTest {
    pub(super) op: AssumedOp,
    pub(super) span: Span,
    /// Which of the two operands is the constant.
    pub(super) operand: usize,
}

/// What a walk found about its assumptions.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    /// With an assumed op, only the tests for that one.
    pub(super) op_tests: Vec<OpTest>,
    /// Some run that tests for the assumed op ends well.
    pub(super) is_handled: bool,
    /// The function to which the op's own branch hands the body.
    pub(super) handler: Option<FunctionId>,
    /// The most bits for which the whole body was taken to pass a test.
    pub(super) body_bits: u32,
    /// The sizes that the tail was taken to have at least. A test for emptiness has no gauge.
    pub(super) tail_sizes: Vec<(Option<Gauge>, u32)>,
    /// The places of those tests.
    pub(super) tail_tests: Set<Span>,
    /// Some run that finds no tail ends well.
    pub(super) takes_short_form: bool,
    /// The first read and the number of the first save in the walk without the tail.
    pub(super) short_walk: Option<(ReadId, u32)>,
    /// With a flag, what each entry point does: first all with the tail, and then all without.
    pub(super) runs: Vec<Run>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    /// How far it reads the root cell.
    pub(super) extent: Position,
    pub(super) may_return: bool,
}
