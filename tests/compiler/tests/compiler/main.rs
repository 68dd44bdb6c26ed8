//! The compiler through its public interface. `CONTRIBUTING.md` describes the fixtures.

mod assembling;
mod assembling_limits;
mod cells;
mod code_map;
mod determinism;
mod fixes;
mod generation_limits;
mod habits;
mod input;
mod internals;
mod layers;
mod lexer;
mod miscompilations;
mod mistakes;
mod mutation;
mod nearby;
mod official;
mod pipeline;
mod reading_limits;
mod recovery;
mod structure;
mod ui;

/// Fails with the first few of the faults, so that one run shows how much is wrong.
#[track_caller]
fn assert_none(faults: &[String]) {
    let shown = &faults[..faults.len().min(30)];
    assert!(faults.is_empty(), "{} failed:\n{}", faults.len(), shown.join("\n"));
}
