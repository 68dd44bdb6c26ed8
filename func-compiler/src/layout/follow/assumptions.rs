//! The values that a [scenario](crate::layout::scenario) decides, and what is computed from them.

use super::{
    Follower, Visit,
    value::{Known, Tracked},
};
use crate::{
    check::{Builtin, Comparison, Rounding},
    ir::Op,
    layout::{
        Reason,
        instruction::Measure,
        scenario::{AssumedOp, Gauge, OpSite, OpTest, Run, TailMarker},
        trace::{CellId, Cursor, Encoding, KnownInt, Obstacle, Position},
    },
    source::Span,
};
use std::cmp::Ordering;

/// A message's header starts with four flags, of which the last says that it has bounced.
const FLAG_BITS: u16 = 4;

fn truth(holds: bool) -> Known {
    Known::Int(KnownInt::Small(-i32::from(holds)))
}

fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::Greater => order.is_gt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::GreaterOrEqual => order.is_ge(),
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
    }
}

/// The value and the rest that a load gives, `offset` bits into a header.
pub(super) fn load_from_header(offset: u16, form: Encoding) -> (Known, Known) {
    match form {
        Encoding::Integer { bits, .. } | Encoding::Bits(bits) if offset + bits < FLAG_BITS => {
            (Known::Unknown, Known::Header(offset + bits))
        }
        Encoding::Integer { bits, .. } if offset + bits == FLAG_BITS => {
            (if bits == 1 { truth(false) } else { Known::Even }, Known::Unknown)
        }
        _ => (Known::Unknown, Known::Unknown),
    }
}

impl Follower<'_> {
    #[inline(always)]
    pub(super) fn assumes_anything(&self) -> bool {
        self.trace.scenario.body.is_some() || self.trace.scenario.tail.is_some()
    }

    fn assumed_op(&self) -> Option<AssumedOp> {
        self.trace.scenario.body?.op
    }

    pub(super) fn looks_for_ops(&self) -> bool {
        self.trace.scenario.body.is_some_and(|body| body.op.is_none())
    }

    fn is_short_walk(&self) -> bool {
        self.trace.evidence.short_walk.is_some()
    }

    /// The value of a field, if the scenario says something about it.
    pub(super) fn assumed_field(
        &self,
        Cursor { cell, at }: Cursor,
        form: Encoding,
        visit: &mut Visit<'_>,
    ) -> Option<Known> {
        if cell != CellId::ROOT {
            return None;
        }
        if let Encoding::Integer { bits: 1, signed } = form
            && self.trace.scenario.tail == Some(TailMarker::Flag(at))
        {
            visit.path.has_asked_for_tail = true;
            let set = if signed { -1 } else { 1 };
            return Some(Known::Int(KnownInt::Small(if self.is_short_walk() { 0 } else { set })));
        }
        let (body, site) = (self.trace.scenario.body?, OpSite::of(at, form)?);
        body.op.is_none_or(|op| op.site == site).then_some(Known::Op(site))
    }

    /// Notes how far an entry point has read, if a flag is assumed.
    pub(super) fn note_run(&mut self, first_read: usize, may_return: bool) {
        if let Some(TailMarker::Flag(_)) = self.trace.scenario.tail {
            let reads =
                self.trace.reads[first_read..].iter().filter(|it| it.cursor.cell == CellId::ROOT);
            let extent = reads.filter_map(|it| it.end()).fold(Position::default(), Position::later);
            self.trace.evidence.runs.push(Run { extent, may_return });
            // The next one must note its own reads, even in the same functions.
            self.spend(self.functions.len() / 8);
            self.forget_calls();
        }
    }

    /// Whether a load goes past the end that the short form is assumed to have. It then throws.
    pub(super) fn overruns(
        &mut self,
        cursor: Cursor,
        form: Encoding,
        op: &Op,
        visit: &Visit<'_>,
    ) -> bool {
        let Some(TailMarker::Size(end)) = self.trace.scenario.tail else { return false };
        if !self.is_short_walk()
            || cursor.cell != CellId::ROOT
            || !cursor.at.after(form).passes(end)
        {
            return false;
        }
        self.has_thrown |= !op.disabled;
        if !op.disabled && visit.has_asked_for_tail() {
            let message = "this is loaded whatever the size test has found";
            self.obstruct(Obstacle { cursor, reason: Reason::Branches, message, span: op.span });
        }
        true
    }

    /// Pushes the results of a size test, if the scenario decides them.
    pub(super) fn assumed_size(
        &mut self,
        slice: Tracked,
        measure: Measure,
        span: Span,
        visit: &mut Visit<'_>,
    ) -> bool {
        let Known::Cursor(Cursor { cell: CellId::ROOT, at }) = slice.kind else { return false };
        let of_body = self.trace.scenario.body.is_some() && at == Position::default();
        if !of_body && self.trace.scenario.tail != Some(TailMarker::Size(at)) {
            return false;
        }
        if !of_body {
            self.test_for_tail(at, span, visit);
        }
        let is_empty = !of_body && self.is_short_walk();
        let taint = slice.taint.narrowed();
        match measure {
            Measure::Count(gauges) => {
                self.stack.extend(gauges.iter().map(|&gauge| match is_empty {
                    true => Tracked::of(Known::Int(KnownInt::Small(0))),
                    false => Tracked { taint, ..Tracked::of(Known::Size { gauge, of_body }) },
                }))
            }
            Measure::IsEmpty(gauge) => {
                let is_decided = is_empty || self.is_at_least(gauge, 1, of_body);
                let decided = is_decided.then(|| Tracked::of(truth(is_empty)));
                self.stack.push(decided.unwrap_or(Tracked::unknown(taint)));
            }
        }
        true
    }

    /// Notes a test of what is left `at` the tail's place, and objects if it shows that the short form
    /// does not simply end there.
    fn test_for_tail(&mut self, at: Position, span: Span, visit: &mut Visit<'_>) {
        let reach = visit.whole_path().reach.of(CellId::ROOT);
        let (is_short, is_body) = (self.is_short_walk(), self.follows_body());
        let sites = &mut self.trace.evidence.tail_tests;
        let message = match is_short {
            false if reach.refs > at.refs && !visit.has_asked_for_tail() => {
                Some("a reference that would be in the tail is loaded before this test")
            }
            // The first test has only shown that there is too little for the tail.
            true if is_body && !sites.contains(&span) => {
                Some("this tests what is left of a body that lacks the tail")
            }
            _ => None,
        };
        sites.insert(span);
        visit.path.has_asked_for_tail = true;
        if let Some(message) = message {
            let cursor = Cursor { cell: CellId::ROOT, at };
            self.obstruct(Obstacle { cursor, reason: Reason::Branches, message, span });
        }
    }

    /// Whether the body or the tail is assumed to be so large. The result is checked against that.
    fn is_at_least(&mut self, gauge: Option<Gauge>, size: u32, of_body: bool) -> bool {
        let evidence = &mut self.trace.evidence;
        match self.trace.scenario.body.filter(|_| of_body) {
            Some(body) if gauge == Some(Gauge::Refs) || size > body.least_bits => return false,
            Some(_) => evidence.body_bits = evidence.body_bits.max(size),
            None => evidence.tail_sizes.push((gauge, size)),
        }
        true
    }

    /// A value as the condition of a branch or a `throw`.
    #[inline(always)]
    pub(super) fn as_condition(&mut self, value: Tracked) -> Tracked {
        match value.kind {
            Known::Op(_) => self.assumed_op().map_or(value, |op| Tracked::of(truth(op.value != 0))),
            Known::Size { gauge, of_body } if self.is_at_least(Some(gauge), 1, of_body) => {
                Tracked::of(truth(true))
            }
            _ => value,
        }
    }

    /// The result of a built-in, if that follows from what is assumed.
    pub(super) fn assumed_result(
        &mut self,
        builtin: Builtin,
        op: &Op,
        visit: &mut Visit<'_>,
    ) -> Option<Known> {
        let [left, right] = visit.code.operands(op.inputs) else { return None };
        let kinds = [left, right].map(|operand| visit.slots.get(operand.slot).kind);
        let constants = kinds.map(|kind| if let Known::Int(it) = kind { it.exact() } else { None });
        let operand = constants.iter().rposition(Option::is_some).filter(|_| !op.disabled)?;
        let (constant, other) = (constants[operand]?, kinds[1 - operand]);
        // How the operands compare, given how `other` compares with the constant.
        let written = |order: Ordering| if operand == 1 { order } else { order.reverse() };
        let integer = |value: i64| Known::Int(KnownInt::of(&value.into()));
        match (builtin, other) {
            (Builtin::And, _) if constant == 0 => Some(truth(false)),
            (Builtin::Or, _) if constant == -1 => Some(truth(true)),
            (Builtin::And, Known::Even) if constant == 1 => Some(truth(false)),
            (Builtin::Remainder(_), Known::Even) if (operand, constant) == (1, 2) => {
                Some(truth(false))
            }
            (Builtin::And, Known::Op(_)) => Some(integer(self.assumed_op()?.value & constant)),
            (Builtin::ShiftRight(Rounding::Floor), Known::Op(_)) if operand == 1 => {
                Some(integer(self.assumed_op()?.value.checked_shr(constant.try_into().ok()?)?))
            }
            (Builtin::Compare(comparison), Known::Op(site)) => {
                if matches!(comparison, Comparison::Equal | Comparison::NotEqual) {
                    self.test_op(AssumedOp { site, value: constant }, op.span, operand, visit);
                }
                Some(truth(holds(comparison, written(self.assumed_op()?.value.cmp(&constant)))))
            }
            (Builtin::Compare(comparison), Known::Size { gauge, of_body }) => {
                let [below, at, above] = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                    .map(|order| holds(comparison, written(order)));
                // A test for one exact size says that there is a form of that size.
                let is_bound = constant == 0 || below != above;
                let least = u32::try_from(constant + i64::from(at != above)).ok()?;
                (is_bound && self.is_at_least(Some(gauge), least, of_body)).then(|| truth(above))
            }
            _ => None,
        }
    }

    fn test_op(&mut self, op: AssumedOp, span: Span, operand: usize, visit: &mut Visit<'_>) {
        let assumed = self.assumed_op();
        if op.site.holds(op.value) && assumed.is_none_or(|it| it == op) {
            self.trace.evidence.op_tests.push(OpTest { op, span, operand });
        }
        if assumed == Some(op) {
            (visit.path.has_found_op, self.dispatch.is_due) = (true, true);
            self.adopt_reads(visit);
        }
    }
}
