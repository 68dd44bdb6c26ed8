//! A bounded collection of errors.

use super::{Diagnostic, codes::reading::TOO_MANY_ERRORS};
use crate::limits::{DIAGNOSTICS, FIXES_AT_ONCE};

const HOPELESS: usize = 200 * DIAGNOSTICS;

/// Who reads the diagnostics, which decides how much work goes into them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Audience {
    /// A person, who wants the first few, with good advice.
    #[default]
    Person,
    /// `funcc --fix`, which wants every fix that is certain, and no other.
    Fixer,
    /// Only the code is of interest, so no fix is tried.
    Nobody,
}

impl Audience {
    /// The most errors of a stage, and the most warnings of a lint.
    pub(crate) fn most_diagnostics(self) -> usize {
        if self == Self::Fixer { FIXES_AT_ONCE } else { DIAGNOSTICS }
    }
}

/// Collects the errors of a stage that goes on after the first.
#[derive(Debug, Default)]
pub(crate) struct Errors {
    kept: Vec<Diagnostic>,
    count: usize,
    overflowed: bool,
    pub(crate) audience: Audience,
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

    /// Whether further errors are dropped.
    pub(crate) fn is_full(&self) -> bool {
        self.kept.len() >= self.audience.most_diagnostics()
    }

    /// Whether a person would see a further error, so that a long search for advice is worth it.
    pub(crate) fn deserves_advice(&self) -> bool {
        self.kept.len() < DIAGNOSTICS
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
            let most = self.audience.most_diagnostics();
            let message = format!("there are more errors; only {most} are shown");
            let last = self.kept.last().and_then(|error| error.span);
            self.kept.push(Diagnostic::error(TOO_MANY_ERRORS, last, message));
        }
        self.kept
    }
}
