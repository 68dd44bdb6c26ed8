//! Warnings about accepted programs. Nothing here changes the output.
//!
//! A lint warns only of what is certain, says what will happen at run time, and gives a remedy.
//! Where code may well be meant, it stays silent. Take:
//!
//! ```func
//! builder b = begin_cell();
//! b.store_uint(7, 32);
//! ```
//!
//! [`Subject`] lists the program's statements and sorts its expressions once, for all lints.
//! [`discarded_result`] finds the second statement there: a pure call whose result is unused. Its
//! receiver is a variable of the result's type, so the warning says that `b` stays as it was, and
//! its fix turns the `.` into `~`. [`Levels::apply`] then drops the warning if the line has
//! `;; allow(discarded_result)`, or makes it an error if the lint is denied.
//!
//! Lints about how code is written read the checked tree. Those about values read the analysed
//! operations, through [`ranges`], [`constants`] and [`crate::layout`].

mod allow;
mod confusable_name;
mod constants;
mod discarded_result;
mod dropped_call;
mod effects;
mod entry_points;
mod evaluation_order;
mod global_redeclared;
mod habits;
mod invalid_exit_code;
mod invalid_mode;
mod levels;
mod lost_assignment;
mod lost_division;
mod miscompilation;
mod non_boolean;
mod precedence;
mod ranges;
mod stdlib_nearby;
mod stores;
mod subject;
mod swapped_arguments;
mod unchecked_accept;
mod unreachable_code;
mod unset_global;

pub(crate) use levels::Levels;
pub use levels::{Lint, LintLevel, UnknownLint};
pub(crate) use stdlib_nearby::stdlib_nearby;

use crate::{
    asm::Readings,
    check::{FunctionId, Program},
    collections::Set,
    diagnostic::{Audience, Diagnostic},
    ir::{Hazard, Routine},
    layout::Findings,
    release::Release,
    source::SourceMap,
};
use constants::Constants;
use ranges::Ranges;
use std::cell::LazyCell;
use subject::Subject;

/// Gathers what the lints need from each function's code, and warns once all have been seen.
pub(crate) struct Linter {
    levels: Levels,
    release: Release,
    audience: Audience,
    calls: effects::Calls,
    hazards: Vec<Hazard>,
}

impl Linter {
    pub(crate) fn new(levels: Levels, release: Release, audience: Audience) -> Self {
        Self { levels, release, audience, calls: effects::Calls::default(), hazards: Vec::new() }
    }

    /// `generating` holds the hazards that code generation met.
    pub(crate) fn observe(&mut self, function: FunctionId, code: &Routine, generating: &[Hazard]) {
        self.calls.observe(function, &code.body);
        self.hazards.extend_from_slice(&code.hazards);
        self.hazards.extend_from_slice(generating);
        self.hazards.extend(lost_division::hazards(code));
    }

    /// `findings` is called only if a lint needs them.
    pub(crate) fn finish<'f>(
        self,
        program: &Program,
        asm: &Readings<'_>,
        sources: &SourceMap,
        routines: &[Option<Routine>],
        findings: &dyn Fn() -> &'f Findings,
    ) -> Vec<Diagnostic> {
        let subject = Subject::new(program, asm, sources, routines);
        let ranges = LazyCell::new(|| Ranges::new(&subject));
        let constants = LazyCell::new(|| Constants::new(&subject));
        let mut diagnostics = Vec::new();
        for &lint in Lint::ALL {
            let warnings = || match lint {
                Lint::DroppedCall => dropped_call::warnings(&subject, &self.calls),
                Lint::Miscompilation => {
                    let hazards = self
                        .hazards
                        .iter()
                        .copied()
                        .chain(self.calls.dropped_indirect_calls(&subject));
                    miscompilation::warnings(hazards, self.release)
                }
                Lint::GlobalRedeclared => global_redeclared::warnings(program, &self.hazards),
                Lint::Precedence => {
                    // Parentheses would not mend `2 ^ 32 - 1`.
                    let end = |warning: &Diagnostic| warning.span.map(|span| span.end);
                    let powers: Set<_> = habits::xors_as_powers(&subject).iter().map(end).collect();
                    let mut warnings = precedence::warnings(program, sources);
                    warnings.retain(|warning| !powers.contains(&end(warning)));
                    warnings
                }
                Lint::DiscardedResult => discarded_result::warnings(&subject, &self.calls),
                Lint::NonBoolean => non_boolean::warnings(&subject, &ranges),
                Lint::ImpossibleStore => stores::impossible(&subject, findings(), &ranges),
                Lint::StorageLayout => stores::mismatches(&subject, findings()),
                Lint::SwappedArguments => swapped_arguments::warnings(&subject),
                Lint::LostAssignment => lost_assignment::warnings(&subject),
                Lint::UnsetGlobal => unset_global::warnings(&subject),
                Lint::EvaluationOrder => evaluation_order::warnings(&subject),
                Lint::EntryPointSignature => entry_points::signatures(&subject),
                Lint::ConfusableName => confusable_name::warnings(&subject),
                Lint::AssignmentAsCondition => habits::assignments_as_conditions(&subject),
                Lint::XorAsPower => habits::xors_as_powers(&subject),
                Lint::NullComparison => habits::null_comparisons(&subject),
                Lint::AddressAsText => habits::addresses_as_text(&subject),
                Lint::MisspeltEntryPoint => entry_points::misspellings(&subject),
                Lint::UnreachableCode => unreachable_code::warnings(&subject),
                Lint::InvalidMode => invalid_mode::warnings(&subject, &constants),
                Lint::InvalidExitCode => invalid_exit_code::warnings(&subject, &constants),
                Lint::UncheckedAccept => unchecked_accept::warnings(&subject),
                // It is given for wrong programs too, so the pipeline asks for it apart.
                Lint::StdlibNearby => Vec::new(),
            };
            let most = self.audience.most_diagnostics();
            diagnostics.extend(self.levels.apply(lint, sources, most, warnings));
        }
        diagnostics
    }
}
