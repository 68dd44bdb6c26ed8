//! What the map needs to know of the program's calls, beyond their spans.
//!
//! An instruction has the span of its whole expression, and in a method chain all of those start on
//! the first line. The checked tree knows where each function's name is, and what its arguments are.

use crate::{
    check::{Builtin, Call, Expr, ExprKind, FunctionKind, Program},
    collections::Map,
    source::{SourceMap, Span},
};

/// The calls and operations of a program, by their spans.
pub(crate) struct CallIndex {
    /// By source offset, one more than the index of the last call that ends there, or 0.
    last_ending_at: Vec<u32>,
    calls: Vec<IndexedCall>,
}

pub(super) struct IndexedCall {
    start: u32,
    /// Like an item of `last_ending_at`, for the call before this one that has the same end.
    previous: u32,
    /// The offset of the function's name or the operator.
    pub(super) focus: u32,
    /// The name by which a throw gives its exit code.
    pub(super) exit_code_name: Option<Span>,
}

impl CallIndex {
    pub(crate) fn of(program: &Program, sources: &SourceMap) -> Self {
        let names = program.constants.iter().map(|it| (program.names.text(it.name).as_bytes(), ()));
        let constants = names.collect();
        let (mut last_ending_at, mut calls) = (vec![0; sources.size() + 1], Vec::new());
        let mut exprs = program.exprs.as_slice();
        while let [Expr { kind, span, .. }, rest @ ..] = exprs {
            exprs = rest;
            let ExprKind::Call(call) = kind else { continue };
            let exit_code_name = match program.functions[call.function].kind {
                FunctionKind::Builtin(Builtin::Throw { argument, .. }) => {
                    name_of_argument(program, sources, &constants, call, argument.into())
                }
                _ => None,
            };
            let callee = call.callee_span.start;
            let focus = if span.start <= callee && callee < span.end { callee } else { span.start };
            let last = &mut last_ending_at.as_mut_slice()[span.end as usize];
            calls.push(IndexedCall { start: span.start, previous: *last, focus, exit_code_name });
            *last = calls.len() as u32;
        }
        Self { last_ending_at, calls }
    }

    pub(super) fn find(&self, span: Span) -> Option<&IndexedCall> {
        let mut number = self.last_ending_at.as_slice()[span.end as usize];
        while number > 0 {
            let call = &self.calls.as_slice()[number as usize - 1];
            if call.start == span.start {
                return Some(call);
            }
            number = call.previous;
        }
        None
    }
}

/// The name, if an argument is a constant or calls an `asm` function that only pushes a value.
fn name_of_argument(
    program: &Program,
    sources: &SourceMap,
    constants: &Map<&[u8], ()>,
    call: &Call,
    position: usize,
) -> Option<Span> {
    let argument = &program.exprs[*call.arguments.of(&program.lists).get(position)?];
    match argument.kind {
        ExprKind::Int(_) => {
            constants.contains_key(sources.text(argument.span).as_bytes()).then_some(argument.span)
        }
        ExprKind::Call(Call { function, callee_span, .. }) => {
            let kind = &program.functions[function].kind;
            matches!(kind, FunctionKind::Asm(body) if body.pushes_one_value).then_some(callee_span)
        }
        _ => None,
    }
}
