//! The checked tree to operations on slots, and the analyses on those.

mod budget;
mod facts;
mod hazard;
mod liveness;
mod lower;
mod no_return;
mod op;
mod prune;
mod rules;
mod values;

pub(crate) use budget::Budget;
pub(crate) use hazard::{Fault, Hazard};
pub(crate) use op::*;
pub(crate) use rules::Form;
pub(crate) use values::wrong_count;

use crate::{
    check::{Body, Program},
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    release::{Behaviour, Release},
    source::Span,
};

/// The official compiler runs a fixed number of rounds rather than until nothing changes. A
/// condition that would need one more to become known is not folded, so the number shows.
pub(crate) const FUNCTION_ROUNDS: u8 = 8;
/// The number of rounds for the initialiser of a constant.
pub(crate) const CONSTANT_ROUNDS: u8 = 16;

/// Lowers a body and analyses it, ready for code generation. `span` stands for the whole of it.
pub(crate) fn build(
    program: &mut Program,
    body: &Body,
    span: Span,
    rounds: u8,
    release: Release,
    budget: &mut Budget,
) -> Fallible<Code> {
    let mut code = lower::lower(program, body, span, release, budget.operands)?;
    budget.allow_for(code.operands.len());
    prune::prune(&mut code, release);
    for round in 1..=rounds {
        // Whatever is dead in the first round is dead in the second, so the first round's
        // liveness only counts in the releases whose loop analysis is not monotonic.
        if round > 1 || release.has(Behaviour::TrialLivenessMarksUnused) {
            liveness::analyse(&mut code, release, budget)?;
        }
        code.round = round;
        values::analyse(&mut code, &mut program.numbers, release, budget)?;
        let pruned = prune::prune(&mut code, release);
        if pruned.completes {
            return Err(endless_loop_error(&code, span, release).into());
        }
        if !pruned.changed && round < rounds {
            // Later rounds would only repeat this one, once liveness has caught up with it.
            liveness::analyse(&mut code, release, budget)?;
            break;
        }
    }
    no_return::mark(&mut code.body, release);
    Ok(code)
}

/// Every body ends in a `return`, so only an endless loop that is taken to end gets here.
fn endless_loop_error(code: &Code, span: Span, release: Release) -> Diagnostic {
    let mut at = span;
    code.body.visit(&mut |op| {
        if matches!(op.kind, OpKind::Forever(_)) {
            at = op.span;
        }
    });
    let message = format!("FunC {release} cannot compile a function that ends in an endless loop");
    Diagnostic::error(codes::ENDLESS_LOOP, at, message)
        .with_help("write `do { .. } until (false);` instead, or choose release 0.4.4 or later")
}
