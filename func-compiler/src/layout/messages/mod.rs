//! Finds the handlers of `recv_internal` and `recv_external`, and the body that each takes.
//!
//! ```
//! use func_compiler::Compiler;
//!
//! let source = r#"
//!     const op::pay = 7;
//!     () recv_internal(slice body) impure {
//!       int op = body~load_uint(32);
//!       if (op == op::pay) {
//!         int amount = body~load_coins();
//!         body.end_parse();
//!         return raw_reserve(amount, 0);
//!       }
//!       throw(0xffff);
//!     }"#;
//! let compilation = Compiler::new().stdlib(true).cell_types(true).text("a.fc", source).compile();
//! let pay = &compilation.contract.as_ref().unwrap().interface().handlers[0];
//! assert_eq!(pay.to_tlb(&compilation.sources), "pay#00000007\n  amount:Coins\n= InternalMsgBody;\n");
//! ```
//!
//! A first walk collects the constants with which the body's first integer is compared. The receiver
//! is then walked once for each, with that integer as the op. What is left of the code is the
//! handler, and its loads are resolved as those of the storage are.

mod names;

use super::{
    Analysis, EntryPoint, Field, FieldType, Handler, Layout, NoLayout, OpCode, Reason, resolve,
    scenario::{AssumedOp, Body, OpSite, OpTest, Scenario},
    tail,
    trace::{CellId, Trace},
};
use crate::{
    check::{Atom, FunctionId, Program, Shape},
    collections::{Map, Set},
    source::{SourceMap, Span},
};
use names::Wish;

/// The width of an op by convention. A text comment starts with so many zeros.
const USUAL_BITS: u16 = 32;
const TOO_COMPLEX: &str = "the program is too complex to follow this body";

impl AssumedOp {
    fn code(self) -> OpCode {
        let bits = self.site.bits;
        OpCode { value: self.value as u32 & (u32::MAX >> (32 - bits)), bits }
    }
}

impl Analysis<'_> {
    /// Those of `recv_internal` come first, and each receiver's are in the order of their tests.
    pub(super) fn handlers(&mut self, sources: &SourceMap) -> Vec<Handler> {
        let program = self.program;
        let mut found = Vec::new();
        for entry in [EntryPoint::Internal, EntryPoint::External] {
            let is_receiver = |id: &&FunctionId| {
                EntryPoint::of(**id, program) == Some(entry) && takes_body(**id, program)
            };
            if let Some(&receiver) = program.listed.iter().find(is_receiver) {
                found.extend(self.handlers_of(receiver, entry == EntryPoint::External, sources));
            }
        }
        // This comes last, so that its steps cost no handler its layout.
        for (handler, _, scenario) in &mut found {
            self.look_inside(handler, *scenario);
        }
        names::grant(found.into_iter().map(|(handler, wish, _)| (handler, wish)).collect())
    }

    /// Adds what a handler reads from each `Maybe ^Cell`, so that a schema can be compared with it.
    fn look_inside(&mut self, handler: &mut Handler, scenario: Option<Scenario>) {
        let fields =
            handler.layout.as_mut().map_or_else(|none| &mut none.known, |it| &mut it.fields);
        if let Some(scenario) = scenario.filter(|_| has_maybe_ref(fields))
            && let Some(second) = self.trace_with(scenario, Some(Set::default()))
        {
            tail::with_tail_in_line(fields, |fields| {
                resolve::look_inside_body(self.program, fields, second, &self.places);
            });
        }
    }

    /// Each comes with the scenario that gave its layout.
    fn handlers_of(
        &mut self,
        receiver: FunctionId,
        is_external: bool,
        sources: &SourceMap,
    ) -> Vec<(Handler, Wish, Option<Scenario>)> {
        let handler =
            |op, span, layout| Handler { is_external, op, name: String::new(), span, layout };
        let tests = match self.op_tests(receiver) {
            Ok(tests) => tests,
            Err(reason) => {
                let span = reason.span.unwrap_or_default();
                return vec![(handler(None, span, Err(*reason)), Wish::Receiver, None)];
            }
        };
        // Ops of different widths could not be told apart, and a narrower load is only a first look.
        let widest = tests.iter().map(|test| test.op.site.bits).max();
        let mut seen = Set::default();
        let tests =
            tests.into_iter().filter(|test| seen.insert((test.op.site.bits, test.op.code().value)));
        let describe = |test: OpTest| {
            let refuse =
                |message| Some((Err(NoLayout::at(test.span, Reason::NoOpMessage, message)), None));
            let (layout, trace) = match test.op.site {
                other if !other.is_first() => refuse("the op does not start the body")?,
                other if Some(other.bits) != widest => refuse("other handlers read a wider op")?,
                _ => self.body(receiver, test),
            };
            // The first walk also enters branches that no such message can reach.
            let evidence = trace.as_ref().map(|trace: &Trace| &trace.evidence);
            let tests = evidence.map_or(std::slice::from_ref(&test), |it| &it.op_tests);
            let span = tests.first()?.span;
            let constant = tests.iter().find_map(|test| self.constant_in(test, sources));
            let function = evidence.and_then(|it| it.handler);
            let function =
                function.map(|id| self.program.names.text(self.program.functions[id].name));
            let scenario = trace.as_ref().map(|trace| trace.scenario);
            Some((
                handler(Some(test.op.code()), span, layout),
                Wish::of(constant, function),
                scenario,
            ))
        };
        tests.filter_map(describe).collect()
    }

    /// The tests of the integers that can be the receiver's op.
    fn op_tests(&mut self, receiver: FunctionId) -> Result<Vec<OpTest>, Box<NoLayout>> {
        let body = Body { receiver, op: None, least_bits: 0 };
        let Some(trace) = self.trace(Scenario { body: Some(body), tail: None }) else {
            let span =
                self.program.functions[receiver].header.map(|it| it.name).unwrap_or_default();
            return Err(NoLayout::at(span, Reason::TooComplex, TOO_COMPLEX).into());
        };
        let mut tests = trace.evidence.op_tests;
        if tests.iter().any(|test| test.op.site.is_first()) {
            tests.retain(|test| test.op.site.is_first());
            return Ok(tests);
        }
        // Further in, as after a signature, only a choice among several values suggests an op.
        let mut values: Map<OpSite, Set<i64>> = Map::default();
        for OpTest { op, .. } in &tests {
            values.entry(op.site).or_default().insert(op.value);
        }
        let site = tests.iter().map(|test| test.op.site).find(|site| values[site].len() > 1);
        tests.retain(|test| Some(test.op.site) == site);
        let obstacles = &trace.cells[CellId::ROOT].obstacles;
        match obstacles.iter().find(|it| tests.is_empty() && it.cursor.at.bits() == (0, 0)) {
            Some(it) => Err(NoLayout::at(it.span, it.reason, it.message).of_body().into()),
            None => Ok(tests),
        }
    }

    /// The layout for one op, and the trace that shows its handler.
    fn body(
        &mut self,
        receiver: FunctionId,
        OpTest { op, span, .. }: OpTest,
    ) -> (Result<Layout, NoLayout>, Option<Trace>) {
        // The body is first taken to pass every test of its size, and then must be that large.
        let mut body = Body { receiver, op: Some(op), least_bits: u32::MAX };
        loop {
            let Some(mut trace) = self.trace(Scenario { body: Some(body), tail: None }) else {
                return (Err(NoLayout::at(span, Reason::TooComplex, TOO_COMPLEX)), None);
            };
            let mut layout = resolve::body(self.program, &mut trace, &self.places, op.site);
            let mut assumed_bits = trace.evidence.body_bits;
            if layout.is_err()
                && let tail @ Some(_) = tail::size_marker(&trace)
                && let Some(mut both) = self.trace(Scenario { body: Some(body), tail })
            {
                layout = resolve::body(self.program, &mut both, &self.places, op.site).or(layout);
                assumed_bits = assumed_bits.max(both.evidence.body_bits);
            }
            let fields = layout.as_ref().map_or_else(|reason| &reason.known, |it| &it.fields);
            let least_bits = u32::from(op.site.bits) + resolve::least_size(fields).bits;
            if assumed_bits <= least_bits {
                return (as_message(layout, op, span, &trace), Some(trace));
            }
            body.least_bits = least_bits;
        }
    }
}

fn has_maybe_ref(fields: &[Field]) -> bool {
    fields.iter().any(|field| match &field.ty {
        FieldType::Nested(inner) | FieldType::Tail { fields: inner, .. } => has_maybe_ref(inner),
        other => *other == FieldType::MaybeRef && !field.is_unread,
    })
}

/// Whether a function's last parameter can be a slice. A `main` that only computes has others.
fn takes_body(function: FunctionId, program: &Program) -> bool {
    let types = &program.types;
    let last = types.signature(program.functions[function].ty).and_then(|(all, _)| {
        match types.shape(all) {
            Shape::Tensor(parts) => parts.last().copied(),
            _ => Some(all),
        }
    });
    last.is_some_and(|it| {
        matches!(types.shape(it), Shape::Atom(Atom::Slice) | Shape::Hole | Shape::Variable)
    })
}

/// Refuses the layout of code that tests for an op without handling such a message.
fn as_message(
    layout: Result<Layout, NoLayout>,
    op: AssumedOp,
    span: Span,
    trace: &Trace,
) -> Result<Layout, NoLayout> {
    let first = layout.as_ref().ok().and_then(|layout| layout.fields.first());
    let has_query_id = first.is_some_and(|field| field.ty == FieldType::Uint(64));
    let message = match op.code() {
        OpCode { value: 0, bits: USUAL_BITS } if !has_query_id => "this op starts a text comment",
        _ if layout.is_ok() && !trace.evidence.is_handled => "a message with this op always throws",
        _ => return layout,
    };
    Err(NoLayout::at(span, Reason::NoOpMessage, message))
}
