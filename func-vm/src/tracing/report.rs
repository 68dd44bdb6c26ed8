//! A report that runs the code again when it is first asked something.

use super::{
    coverage,
    program::Programs,
    tracer::{Ending, Notes, Tracer, with_frames},
};
use crate::observer::Observer;
use func_core::debug::{Backtrace, Dump, GasProfile, Recording, Report};
use std::{panic::AssertUnwindSafe, sync::LazyLock};

/// Nothing in it changes once it can be seen, so errors and outcomes may cross `catch_unwind`.
struct Replay {
    notes: AssertUnwindSafe<LazyLock<Notes, Box<dyn FnOnce() -> Notes + Send>>>,
    has_remarks: bool,
}

impl Programs {
    /// The report of a run. `replay` must run the same code on the same inputs, under the observer.
    ///
    /// Unless it `has_remarks`, it has dumped nothing and skipped no action, and printing a success
    /// needs no replay.
    pub fn report(
        &self,
        has_remarks: bool,
        replay: impl FnOnce(&mut dyn Observer) -> Ending + Send + 'static,
    ) -> Report {
        let programs = self.clone();
        let record = move |hits| {
            let mut tracer = Tracer::new(programs, hits);
            let ending = replay(&mut tracer);
            tracer.finish(ending)
        };
        let notes: Box<dyn FnOnce() -> Notes + Send> = if coverage::is_on() {
            let (notes, hits) = record(Some(coverage::Hits::default()));
            hits.into_iter().for_each(coverage::add_run);
            Box::new(|| notes)
        } else {
            Box::new(|| record(None).0)
        };
        Report::new(Replay { notes: AssertUnwindSafe(LazyLock::new(notes)), has_remarks })
    }
}

impl Recording for Replay {
    fn backtrace(&self) -> Option<&Backtrace> {
        self.notes.backtrace.as_ref()
    }

    fn caught(&self) -> Box<dyn Iterator<Item = Backtrace> + '_> {
        Box::new(self.notes.caught.iter().cloned().map(|it| with_frames(it, &self.notes.calls)))
    }

    fn last_caught_with(&self, code: i32) -> Option<Backtrace> {
        let exception = self.notes.caught.iter().rfind(|(exception, _)| exception.code == code)?;
        Some(with_frames(exception.clone(), &self.notes.calls))
    }

    fn skipped_actions(&self) -> &[Backtrace] {
        if self.has_remarks { &self.notes.skipped } else { &[] }
    }

    fn dumps(&self) -> &[Dump] {
        if self.has_remarks { &self.notes.dumps } else { &[] }
    }

    fn gas_profile(&self) -> GasProfile {
        self.notes.gas.profile(self.notes.contract, &self.notes.calls)
    }
}
