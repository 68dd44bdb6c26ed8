//! `dropped_call`: a call is removed although its function has an effect.

use super::effects::{Calls, Cause, Effect, asm_effects};
use crate::{
    check::{Function, FunctionId, FunctionKind, Program},
    collections,
    diagnostic::{Diagnostic, codes::lints::DROPPED_CALL},
    source::Span,
};

pub(super) fn warnings(program: &Program, calls: &Calls) -> Vec<Diagnostic> {
    // Most removed calls are of plain loads, which needs no look at the rest of the program.
    let may_have_effect = |&(id, _): &(FunctionId, Span)| match &program.functions[id].kind {
        FunctionKind::Asm(body) => {
            body.lines.iter().any(|&line| asm_effects(program.texts.text(line)).next().is_some())
        }
        _ => true,
    };
    let mut callees = calls.dropped.clone();
    collections::sort(&mut callees);
    callees.dedup_by_key(|&mut (id, _)| id);
    if !callees.iter().any(may_have_effect) {
        return Vec::new();
    }
    let causes = calls.causes(program);
    let warn = |&(id, call): &(FunctionId, Span)| {
        Some(warning(program, &program.functions[id], call, causes[id.0 as usize]?))
    };
    calls.dropped.iter().filter_map(warn).collect()
}

fn warning(program: &Program, callee: &Function, call: Span, cause: Cause) -> Diagnostic {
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
        call,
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
            warning.with_certain_fix(
                "mark the function `impure`",
                Span { start: after, end: after },
                " impure",
            )
        }
    }
}
