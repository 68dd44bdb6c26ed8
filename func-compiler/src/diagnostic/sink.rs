//! A bounded collection of errors.

use super::{Diagnostic, codes::reading::TOO_MANY_ERRORS};
use crate::limits::DIAGNOSTICS;

const HOPELESS: usize = 200 * DIAGNOSTICS;

/// Collects the errors of a stage that goes on after the first.
#[derive(Debug, Default)]
pub(crate) struct Errors {
    kept: Vec<Diagnostic>,
    count: usize,
    overflowed: bool,
}

impl Errors {
    /// Adds an error, unless the last one was at the same place.
    pub(crate) fn report(&mut self, error: Diagnostic) {
        self.count += 1;
        if error.span.is_some() && self.kept.last().is_some_and(|last| last.span == error.span) {
            return;
        }
        if self.is_full() {
            self.overflowed = true;
        } else {
            self.kept.push(error);
        }
    }

    /// Counts an error that follows from one reported elsewhere.
    pub(crate) fn count_silently(&mut self) {
        self.count += 1;
    }

    /// How many errors were met, shown or not.
    #[inline(always)]
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// Whether further errors are dropped, and so not worth elaborating.
    pub(crate) fn is_full(&self) -> bool {
        self.kept.len() >= DIAGNOSTICS
    }

    /// Whether there are so many errors that reading on is a waste of time.
    #[inline(always)]
    pub(crate) fn is_hopeless(&self) -> bool {
        self.count > HOPELESS
    }

    /// Adds an error after which nothing more should be read.
    pub(crate) fn give_up(&mut self, error: Diagnostic) {
        self.report(error);
        self.count += HOPELESS;
    }

    pub(crate) fn last(&self) -> Option<&Diagnostic> {
        self.kept.last()
    }

    pub(crate) fn kept(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.kept
    }

    /// The errors in source order.
    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|error| error.span.map(|span| span.start));
        if self.overflowed {
            let message = format!("there are more errors; only {DIAGNOSTICS} are shown");
            let last = self.kept.last().and_then(|error| error.span);
            self.kept.push(Diagnostic::error(TOO_MANY_ERRORS, last, message));
        }
        self.kept
    }
}
