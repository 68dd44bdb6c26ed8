//! `dropped_call`: a call is removed although its function has an effect.

use super::{
    effects::{Calls, Cause, DroppedCall, Effect, asm_effects},
    subject::Subject,
};
use crate::{
    check::{FunctionKind, Program},
    diagnostic::{Diagnostic, codes::lints::DROPPED_CALL},
    source::Span,
};

pub(super) fn warnings(subject: &Subject<'_>, calls: &Calls) -> Vec<Diagnostic> {
    let program = subject.program;
    // Most removed calls are of plain loads, which needs no look at the rest of the program.
    let may_have_effect = |call: &DroppedCall| match &program.functions[call.callee].kind {
        FunctionKind::Asm(body) => {
            body.lines.iter().any(|&line| asm_effects(program.texts.text(line)).next().is_some())
        }
        _ => true,
    };
    let mut callees = calls.dropped.clone();
    callees.sort_by_key(|call| call.callee);
    callees.dedup_by_key(|call| call.callee);
    if !callees.iter().any(may_have_effect) {
        return Vec::new();
    }
    let causes = calls.causes(subject);
    let warn = |call: &DroppedCall| Some(warning(program, call, causes[call.callee.0 as usize]?));
    calls.dropped.iter().filter_map(warn).collect()
}

fn warning(program: &Program, call: &DroppedCall, cause: Cause) -> Diagnostic {
    let callee = &program.functions[call.callee];
    let name = program.names.text(callee.name);
    let effect = match cause.effect {
        Effect::Throws => "can throw",
        Effect::Sends => "sends a message",
        Effect::WritesStorage => "writes the contract's storage",
        Effect::WritesGlobal => "writes a global",
        Effect::ChangesTransaction => "affects the transaction",
    };
    let warning = Diagnostic::warning(
        DROPPED_CALL,
        call.span,
        format!("this call is removed, although `{name}` {effect}"),
    )
    .with_label("never runs")
    .with_related(cause.span, format!("this {effect}"))
    .with_note("FunC removes a call whose results are not used, unless the function is `impure`");
    let Some(header) = callee.header else { return warning };
    match callee.first_seen {
        Some(first) if first != header.name && matches!(callee.kind, FunctionKind::Ordinary(_)) => {
            let advice = if header.says_impure {
                "the later `impure` is ignored"
            } else {
                "`impure` must be known by here"
            };
            warning
                .with_related(first, format!("the first mention decides, so {advice}"))
                .with_help(format!(
                    "give `{name}` one prototype that says `impure`, before any use"
                ))
        }
        _ => {
            let after = header.closing_parenthesis.end;
            // If the function has a result, the mistake may be that the call ignores it.
            warning
                .with_fix(
                    "mark the function `impure`",
                    Span { start: after, end: after },
                    " impure",
                )
                .certain_if(!call.has_results)
        }
    }
}
