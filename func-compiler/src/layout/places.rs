//! From an operation back to the call that was written.

use crate::{
    check::{Call, ExprKind, Program},
    collections::Map,
    source::Span,
};
use std::cell::{Cell, OnceCell};

/// How many calls are looked for one by one. An index costs about as much as that.
const SEARCHES: usize = 12;

/// Finds calls by their spans.
pub(crate) struct Places<'a> {
    program: &'a Program,
    calls: OnceCell<Map<Span, Call>>,
    searches: Cell<usize>,
}

impl<'a> Places<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        Self { program, calls: OnceCell::new(), searches: Cell::new(0) }
    }

    /// The call that has exactly this span.
    pub(crate) fn call(&self, span: Span) -> Option<Call> {
        let mut calls = self.program.exprs.iter().filter_map(|expr| match &expr.kind {
            ExprKind::Call(call) => Some((expr.span, call)),
            _ => None,
        });
        if self.searches.replace(self.searches.get() + 1) < SEARCHES {
            return calls.find(|call| call.0 == span).map(|call| *call.1);
        }
        self.calls
            .get_or_init(|| calls.map(|(span, call)| (span, *call)).collect())
            .get(&span)
            .copied()
    }

    /// Cuts a call in a chain, such as `a.f(x).g(y)`, down to its own part, `g(y)`.
    pub(crate) fn narrow(&self, span: Span) -> Span {
        let Program { exprs, lists, .. } = self.program;
        let follows_call = |call: &Call| {
            call.arguments.of(lists).first().map(|&first| &exprs[first]).is_some_and(|first| {
                matches!(first.kind, ExprKind::Call(_)) && first.span.end <= call.callee_span.start
            })
        };
        self.call(span).filter(follows_call).map_or(span, |call| call.callee_span.to(span))
    }
}
