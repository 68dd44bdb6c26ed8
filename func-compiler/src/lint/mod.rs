//! Warnings about accepted programs. Nothing here changes the output.

mod allow;
mod dropped_call;
mod effects;
mod global_redeclared;
mod levels;
mod miscompilation;
mod precedence;
mod stdlib_nearby;

pub(crate) use levels::Levels;
pub use levels::{Lint, LintLevel, UnknownLint};
pub(crate) use stdlib_nearby::stdlib_nearby;

use crate::{
    check::{FunctionId, Program},
    diagnostic::Diagnostic,
    ir::{Hazard, Routine},
    release::Release,
    source::SourceMap,
};

/// Gathers what the lints need from each function's code, and warns once all have been seen.
pub(crate) struct Linter {
    levels: Levels,
    release: Release,
    calls: effects::Calls,
    hazards: Vec<Hazard>,
}

impl Linter {
    pub(crate) fn new(levels: Levels, release: Release) -> Self {
        Self { levels, release, calls: effects::Calls::default(), hazards: Vec::new() }
    }

    /// `generating` holds the hazards that code generation met.
    pub(crate) fn observe(&mut self, function: FunctionId, code: &Routine, generating: &[Hazard]) {
        self.calls.observe(function, &code.body);
        self.hazards.extend_from_slice(&code.hazards);
        self.hazards.extend_from_slice(generating);
    }

    pub(crate) fn finish(
        self,
        program: &Program,
        sources: &SourceMap,
        _routines: &[Option<Routine>],
        _findings: &crate::layout::Findings,
    ) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        for &lint in Lint::ALL {
            let warnings = || match lint {
                Lint::DroppedCall => dropped_call::warnings(program, &self.calls),
                Lint::Miscompilation => {
                    let hazards = self
                        .hazards
                        .iter()
                        .copied()
                        .chain(self.calls.dropped_indirect_calls(program));
                    miscompilation::warnings(hazards, self.release)
                }
                Lint::GlobalRedeclared => global_redeclared::warnings(program, &self.hazards),
                Lint::Precedence => precedence::warnings(program, sources),
                // It is given for wrong programs too, so the pipeline asks for it apart.
                Lint::StdlibNearby => Vec::new(),
            };
            diagnostics.extend(self.levels.apply(lint, sources, warnings));
        }
        diagnostics
    }
}
