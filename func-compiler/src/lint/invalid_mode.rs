//! `invalid_mode`: an action has a mode that TON refuses, as of its global version 15.

use super::{constants::Constants, subject::Subject};
use crate::{
    check::FunctionId,
    diagnostic::{Diagnostic, codes::lints::INVALID_MODE},
    tvm::Mnemonic::{self, *},
};

const IGNORE_ERRORS: i64 = 2;
const BOUNCE_ON_FAILURE: i64 = 16;
/// The flag of `SENDMSG` that only estimates the fee.
const ESTIMATE: i64 = 1024;

const OUT_OF_RANGE: &str = "this fails with exit code 5";
const REFUSED: &str = "the action phase fails with result code 34, and the transaction is undone";

/// What is wrong with a mode.
struct Refusal {
    reason: &'static str,
    outcome: &'static str,
}

/// One kind of action.
struct Action {
    name: &'static str,
    refusal: fn(i64) -> Option<Refusal>,
    help: &'static str,
}

fn action(instruction: Mnemonic) -> Option<Action> {
    let send = |refusal| Action {
        name: "send",
        refusal,
        help: "take one of 0, 64 and 128, and add any of 1, 2, 16 and 32",
    };
    Some(match instruction {
        SENDRAWMSG => send(of_send),
        // An estimate makes no action, so only the range counts.
        SENDMSG => {
            send(|mode| of_send(mode).filter(|_| !(ESTIMATE..ESTIMATE + 256).contains(&mode)))
        }
        RAWRESERVE | RAWRESERVEX => Action {
            name: "reserve",
            refusal: of_reserve,
            help: "take one of 0, 4 and 12, and add any of 1, 2 and 16",
        },
        SETLIBCODE | CHANGELIB => Action {
            name: "library",
            refusal: of_library,
            help: "take 0 to remove or 2 to publish, and perhaps add 16; only special accounts may do either",
        },
        _ => return None,
    })
}

fn of_send(mode: i64) -> Option<Refusal> {
    let reason = match mode {
        ..0 | 256.. => {
            return Some(Refusal { reason: "it is not from 0 to 255", outcome: OUT_OF_RANGE });
        }
        192.. => "64 and 128 exclude each other",
        _ if mode & 12 != 0 => "there are no flags 4 and 8",
        _ => return None,
    };
    let skipped = "the message is never sent: the flag 2 skips it, in place of result code 34";
    Some(Refusal { reason, outcome: if mode & IGNORE_ERRORS == 0 { REFUSED } else { skipped } })
}

fn of_reserve(mode: i64) -> Option<Refusal> {
    match mode {
        ..0 | 32.. => Some(Refusal { reason: "it is not from 0 to 31", outcome: OUT_OF_RANGE }),
        _ if mode & 12 == 8 => {
            Some(Refusal { reason: "the flag 8 needs the flag 4", outcome: REFUSED })
        }
        _ => None,
    }
}

fn of_library(mode: i64) -> Option<Refusal> {
    match mode & !BOUNCE_ON_FAILURE {
        0 | 2 => None,
        1 => Some(Refusal {
            reason: "there are no private libraries",
            outcome: "the action phase fails with result code 46, and the transaction is undone",
        }),
        _ => Some(Refusal { reason: "there is no such mode", outcome: OUT_OF_RANGE }),
    }
}

pub(super) fn warnings(subject: &Subject<'_>, constants: &Constants) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for id in subject.mentioned() {
        let Some(action) = subject.instructions(id).first().copied().and_then(action) else {
            continue;
        };
        let Some(mode) = top_of_stack(id, subject) else { continue };
        for arrival in constants.reaching(id, mode) {
            let Some(Refusal { reason, outcome }) = (action.refusal)(arrival.value) else {
                continue;
            };
            let message =
                format!("{} is not a valid {} mode: {reason}", arrival.value, action.name);
            warnings.push(
                arrival.warning(INVALID_MODE, message).with_label(outcome).with_help(action.help),
            );
        }
    }
    warnings
}

/// The index of the input that an `asm` function finds on top of the stack.
fn top_of_stack(id: FunctionId, subject: &Subject<'_>) -> Option<usize> {
    let (program, function) = (subject.program, &subject.program.functions[id]);
    match function.argument_order.of(&program.orders).last() {
        Some(&index) => Some(index.into()),
        None => program.types.leaves(program.types.signature(function.ty)?.0).checked_sub(1),
    }
}
