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
struct Replay(AssertUnwindSafe<LazyLock<Notes, Box<dyn FnOnce() -> Notes + Send>>>);

impl Programs {
    /// The report of a run. `replay` must run the same code on the same inputs, under the observer.
    pub fn report(
        &self,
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
        Report::new(Replay(AssertUnwindSafe(LazyLock::new(notes))))
    }
}

impl Recording for Replay {
    fn backtrace(&self) -> Option<&Backtrace> {
        self.0.backtrace.as_ref()
    }

    fn caught(&self) -> Box<dyn Iterator<Item = Backtrace> + '_> {
        Box::new(self.0.caught.iter().cloned().map(|it| with_frames(it, &self.0.calls)))
    }

    fn last_caught_with(&self, code: i32) -> Option<Backtrace> {
        let exception = self.0.caught.iter().rfind(|(exception, _)| exception.code == code)?;
        Some(with_frames(exception.clone(), &self.0.calls))
    }

    fn skipped_actions(&self) -> &[Backtrace] {
        &self.0.skipped
    }

    fn dumps(&self) -> &[Dump] {
        &self.0.dumps
    }

    fn gas_profile(&self) -> GasProfile {
        self.0.gas.profile(self.0.contract, &self.0.calls)
    }
}
