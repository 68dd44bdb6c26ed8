//! From an operation back to the call that was written.

use crate::{
    check::{Call, ExprKind, Program},
    source::Span,
};
use std::{cell::OnceCell, collections::HashMap};

/// Finds calls by their spans. The index is built only if it is needed.
pub(crate) struct Places<'a> {
    program: &'a Program,
    calls: OnceCell<HashMap<Span, Call>>,
}

impl<'a> Places<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        Self { program, calls: OnceCell::new() }
    }

    /// The call that has exactly this span.
    pub(crate) fn call(&self, span: Span) -> Option<Call> {
        let index = || {
            let calls = self.program.exprs.iter().filter_map(|expr| match expr.kind {
                ExprKind::Call(call) => Some((expr.span, call)),
                _ => None,
            });
            calls.collect()
        };
        self.calls.get_or_init(index).get(&span).copied()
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
