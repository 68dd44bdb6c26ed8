//! A report that runs the code again when it is first asked something.

use super::{
    program::Programs,
    tracer::{Ending, Notes, Tracer, with_frames},
};
use crate::observer::Observer;
use func_core::debug::{Backtrace, Dump, GasProfile, Recording, Report};
use std::{panic::AssertUnwindSafe, sync::LazyLock};

/// Nothing in it changes once it can be seen, so errors and outcomes may cross `catch_unwind`.
struct Replay {
    notes: AssertUnwindSafe<LazyLock<Box<Notes>, Record>>,
    is_uneventful: bool,
}

type Record = Box<dyn FnOnce() -> Box<Notes> + Send>;

impl Programs {
    /// The report of a run. `replay` must run the same code on the same inputs, under the observer.
    ///
    /// A run that `is_uneventful` did not fail, throw, dump or skip an action, and so prints without a replay.
    pub fn report(
        &self,
        is_uneventful: bool,
        replay: impl FnOnce(&mut dyn Observer) -> Ending + Send + 'static,
    ) -> Report {
        let programs = self.clone();
        let record = move || {
            let mut tracer = Tracer::new(programs);
            let ending = replay(&mut tracer);
            Box::new(tracer.finish(ending))
        };
        Report::new(Replay {
            notes: AssertUnwindSafe(LazyLock::new(Box::new(record))),
            is_uneventful,
        })
    }
}

impl Replay {
    fn events(&self) -> Option<&Notes> {
        (!self.is_uneventful).then(|| &**self.notes.0)
    }
}

impl Recording for Replay {
    fn backtrace(&self) -> Option<&Backtrace> {
        self.events()?.backtrace.as_ref()
    }

    fn caught(&self) -> Box<dyn Iterator<Item = Backtrace> + '_> {
        Box::new(self.notes.caught.iter().cloned().map(|it| with_frames(it, &self.notes.calls)))
    }

    fn last_caught_with(&self, code: i32) -> Option<Backtrace> {
        let exception = self.notes.caught.iter().rfind(|(exception, _)| exception.code == code)?;
        Some(with_frames(exception.clone(), &self.notes.calls))
    }

    fn skipped_actions(&self) -> &[Backtrace] {
        self.events().map_or(&[], |notes| &notes.skipped)
    }

    fn dumps(&self) -> &[Dump] {
        self.events().map_or(&[], |notes| &notes.dumps)
    }

    fn gas_profile(&self) -> GasProfile {
        self.notes.gas.profile(self.notes.contract, &self.notes.calls)
    }
}
