//! Turning the interpreter's errors into diagnostics, and going on after one to find others.
//!
//! The line that fails is often not the one that is wrong. If an `asm` string is `5` where
//! `5 PUSHINT` was meant, it runs well, and the next generated instruction finds an integer in place
//! of its builder. So each `asm` line that changes the interpreter's footprint is remembered as
//! the *suspect*, and gets the blame for a later failure that has no cause of its own. Likewise a
//! function named `count` makes many lines fail, so the first failure starts an *audit* of all names.
//!
//! Nothing here decides whether a program is accepted: it all starts from a real failure.

mod asm_strings;
mod audit;
mod generated;
mod hints;
mod tokens;

use crate::{
    cell::Cell,
    collections::Set,
    diagnostic::{Diagnostic, Errors},
    fift::{FiftError, FiftResult, Interpreter, Line},
    source::Span,
};
use asm_strings::Suspect;
use audit::Audit;
use std::ops::ControlFlow;

#[derive(Default)]
pub(super) struct Report {
    errors: Errors,
    advises: bool,
    /// Made at the first fault.
    audit: Option<Audit>,
    /// The `asm` lines and instructions that have an error already.
    blamed: Set<Span>,
    suspect: Option<Suspect>,
    last_asm: Option<Line>,
    /// The last line of the present procedure that had a fault. The blocks that were open there
    /// are gone, and so are the values.
    damaged: Option<Line>,
}

impl Report {
    pub(super) fn new(advises: bool) -> Self {
        Self { advises, ..Self::default() }
    }

    /// Runs a line of text, and notes what an `asm` line leaves behind.
    pub(super) fn run_line(&mut self, fift: &mut Interpreter<'_>) -> FiftResult {
        let (listing, line) = (fift.listing(), fift.line());
        if line.asm(listing).is_none() {
            return fift.run_line();
        }
        let before = fift.footprint();
        self.last_asm = Some(line);
        fift.run_line()?;
        let after = fift.footprint();
        let read_on = fift.line().asm(listing).is_none();
        let top = || fift.describe_top();
        match &mut self.suspect {
            Some(suspect) if suspect.before == after && !suspect.read_on => self.suspect = None,
            Some(suspect) if suspect.line.is_same_call(line, listing) => {
                (suspect.after, suspect.top) = (after, top());
            }
            None if before != after || read_on => {
                self.suspect = Some(Suspect { line, before, after, top: top(), read_on });
            }
            _ => {}
        }
        Ok(())
    }

    /// Called before each line outside a body. Says whether to pass over it.
    pub(super) fn skips(&mut self, fift: &mut Interpreter<'_>) -> bool {
        match fift.line() {
            Line::Opener(_) if fift.footprint().stack == 0 => {
                self.suspect = None;
                false
            }
            Line::Closer(_) if self.damaged.take().is_some() => {
                fift.reset();
                true
            }
            Line::End => self.audit.is_some(),
            _ => false,
        }
    }

    /// Reports a fault, and if it can, makes the interpreter fit for the next line.
    pub(super) fn recover(
        &mut self,
        fift: &mut Interpreter<'_>,
        fault: &FiftError,
    ) -> ControlFlow<()> {
        self.report(fift, fault);
        let is_hopeless = fault.is_limit()
            || self.errors.is_full()
            || fift.footprint().braces.are_open()
            || !fift.is_in_outer_program()
            || fift.spend(tokens::STEPS_PER_BYTE * fift.line_text().len()).is_err()
            || tokens::may_define_words(fift.line_text());
        if is_hopeless {
            return ControlFlow::Break(());
        }
        fift.reset();
        self.suspect = None;
        let line = fift.line();
        self.damaged = matches!(line, Line::Opener(_) | Line::Item { .. }).then_some(line);
        if self.damaged.is_some() {
            fift.push_empty_builder();
        }
        ControlFlow::Continue(())
    }

    fn report(&mut self, fift: &Interpreter<'_>, fault: &FiftError) {
        let (listing, line) = (fift.listing(), fift.word().0);
        let audit = self.audit.get_or_insert_with(|| Audit::run(fift, &mut self.errors));
        let is_asm = line.asm(listing).is_some();
        let stands_alone = match fault {
            FiftError::SliceTooLong => true,
            FiftError::Range { .. } => is_asm || !generated::mentions_name(listing, line),
            FiftError::UnknownWord(_) | FiftError::Literal(_) | FiftError::File(..) => is_asm,
            FiftError::Unsupported => is_asm,
            _ => fault.is_limit(),
        };
        let suspect = self.suspect.filter(|suspect| {
            let wants_builder = matches!(fault, FiftError::Operand { expected: "a builder", .. });
            !stands_alone && (!is_asm || wants_builder && !suspect.line.is_same_call(line, listing))
        });
        // After a failure the rest of the procedure runs without its blocks and values, so its own
        // errors may be false. Those of another call of an `asm` function are real, unless that
        // call closes or takes what an earlier one had made.
        let follows_damage = self.damaged.is_some_and(|damaged| match suspect {
            Some(suspect) => suspect.line.is_same_call(damaged, listing),
            None => {
                let misses = matches!(
                    fault,
                    FiftError::Unbalanced(_)
                        | FiftError::Operand { expected: "a builder", found: None }
                );
                !is_asm || misses || line.is_same_call(damaged, listing)
            }
        });
        if !stands_alone && (follows_damage || audit.may_explain(line, is_asm)) {
            return;
        }
        // If a generated line has no reason of its own to fail, the last `asm` string is to blame.
        let earlier_asm =
            self.last_asm.filter(|_| !is_asm && !generated::is_own_fault(fift, fault));
        let culprit = suspect.map(|suspect| suspect.line).or(earlier_asm).unwrap_or(line);
        if culprit.span(listing).is_some_and(|span| !self.blamed.insert(span)) {
            return;
        }
        self.errors.report(match (suspect, earlier_asm) {
            (Some(suspect), _) => asm_strings::left_behind(listing, &suspect),
            (None, Some(earlier_asm)) => asm_strings::after_effect(fift, earlier_asm, fault),
            (None, None) if is_asm => asm_strings::at_word(fift, fault, self.advises),
            (None, None) => generated::at_line(fift, fault),
        });
        if suspect.is_none() && is_asm {
            asm_strings::report_later_unknown_words(fift, fault, self.advises, &mut self.errors);
        }
    }

    /// The code, unless there has been a fault.
    pub(super) fn finish(mut self, mut fift: Interpreter<'_>) -> Result<Cell, Vec<Diagnostic>> {
        if self.audit.is_none() {
            fift.go_to(Line::End);
            match fift.pop_code() {
                Ok(code) => return Ok(code),
                Err(fault) => self.report(&fift, &fault),
            }
        } else if let Some(suspect) = self.suspect.filter(|_| fift.line() == Line::End)
            && suspect.after.blocks > suspect.before.blocks
            && fift.footprint().blocks > 0
            && suspect.line.span(fift.listing()).is_none_or(|it| !self.blamed.contains(&it))
        {
            // The last line, which would have failed on this block, was passed over.
            self.errors.report(asm_strings::left_behind(fift.listing(), &suspect));
        }
        Err(self.errors.finish())
    }
}
