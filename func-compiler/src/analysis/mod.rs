//! The official compiler's analyses, with their faults: what it folds, and what it leaves out.
//!
//! These decide which instructions appear, so they must reach exactly the official conclusions, no
//! fewer and no more. Each *round* runs three passes over the operations of a function:
//!
//! | Pass | Direction | Finds |
//! |---|---|---|
//! | [`liveness`] | backwards | which slots are read later; it disables operations that nobody needs |
//! | [`values`] | forwards | *facts* about each slot, such as "not negative" or "the constant 8" |
//! | [`prune`] | forwards | branches and loops that the facts rule out; it removes them |
//!
//! One pass gives the next more to do. For example:
//!
//! ```func
//! int f(slice s) {
//!   int n = s~load_uint(8);
//!   if (n < 0) { return 0; }
//!   return n + 1;
//! }
//! ```
//!
//! In round 1, the [rule](rules) of `load_uint` says that `n` is not negative. So the rule of `<`
//! folds the comparison to false, and pruning removes the `if`. The rule of `+` sees the constant 1,
//! and chooses `INC`. In round 2, liveness finds the comparison and all constants unused, and
//! disables them. Nothing more is pruned, and what remains becomes `8 LDU DROP INC`.

mod budget;
mod facts;
mod liveness;
mod no_return;
mod prune;
mod rules;
mod values;

pub(crate) use budget::Budget;

use crate::{
    check::{Body, Program},
    diagnostic::{Diagnostic, Fallible, codes::generating as codes},
    ir::{self, OpKind, Routine},
    release::{Behaviour, Release},
    source::Span,
};

/// The official compiler runs a fixed number of rounds rather than until nothing changes. A
/// condition that would need one more round to become known is not folded, so the number affects
/// the code.
pub(crate) const FUNCTION_ROUNDS: u8 = 8;
/// The number of rounds for the initialiser of a constant.
pub(crate) const CONSTANT_ROUNDS: u8 = 16;

/// Lowers a body and analyses it, ready for code generation. `span` stands for the whole of it.
pub(crate) fn lower_and_analyse(
    program: &mut Program,
    body: &Body,
    span: Span,
    rounds: u8,
    release: Release,
    budget: &mut Budget,
) -> Fallible<Routine> {
    let mut code = ir::lower(program, body, span, release, budget.operands)?;
    budget.allow_for(code.operands.len());
    prune::prune(&mut code, release);
    for round in 1..=rounds {
        // Whatever is dead in the first round is dead in the second too, so the first round can
        // skip liveness. The exception is the older releases, whose result for a loop depends on
        // how often liveness has run.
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

/// The error for a body whose end seems reachable. Every body ends in a `return`, so the cause is
/// an endless loop, which the older releases take for one that ends.
fn endless_loop_error(code: &Routine, span: Span, release: Release) -> Diagnostic {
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
