//! The questions that can be asked about a run.

use super::{
    Backtrace, Dump, GasProfile, coverage,
    program::Programs,
    text::counted,
    tracer::{Ending, Recording, Tracer},
};
use func_vm::Observer;
use std::{
    fmt,
    panic::{RefUnwindSafe, UnwindSafe},
    sync::{Arc, LazyLock},
};

type LazyRecording = LazyLock<Recording, Box<dyn FnOnce() -> Recording + Send>>;

/// What a run did: where it failed, what it dumped, and where its gas went.
///
/// It displays as the dumps, the skipped actions and the backtrace. It costs nothing until it is asked something,
/// and then the code is run once more and watched. If no code ran in this process, it is empty.
///
/// All reports are equal, so that errors and outcomes compare by their other fields alone.
#[derive(Clone, Default)]
pub struct Report(Option<Arc<LazyRecording>>);

impl Report {
    pub(crate) const EMPTY: &Self = &Self(None);

    /// For func-sandbox. `replay` must run the same code on the same inputs, under the observer.
    #[doc(hidden)]
    pub fn __new(
        programs: Programs,
        replay: impl FnOnce(&mut dyn Observer) -> Ending + Send + 'static,
    ) -> Self {
        let record = move |hits| {
            let mut tracer = Tracer::new(programs, hits);
            let ending = replay(&mut tracer);
            tracer.finish(ending)
        };
        let recording: Box<dyn FnOnce() -> Recording + Send> = if coverage::is_on() {
            let (recording, hits) = record(Some(coverage::Hits::default()));
            hits.into_iter().for_each(coverage::add_run);
            Box::new(|| recording)
        } else {
            Box::new(|| record(None).0)
        };
        Self(Some(Arc::new(LazyLock::new(recording))))
    }

    /// The exception that ended the run, or else the action that failed after it.
    pub fn backtrace(&self) -> Option<&Backtrace> {
        self.recording()?.backtrace.as_ref()
    }

    /// The exceptions that the contract caught, in order.
    pub fn caught(&self) -> impl Iterator<Item = Backtrace> {
        self.recording().into_iter().flat_map(Recording::caught)
    }

    /// The sends that failed and were passed over, since their mode has the flag +2.
    pub fn skipped_actions(&self) -> &[Backtrace] {
        self.recording().map_or(&[], |recording| &recording.skipped)
    }

    /// What `~dump`, `~strdump` and `dump_stack` printed, in order.
    pub fn dumps(&self) -> &[Dump] {
        self.recording().map_or(&[], |recording| &recording.dumps)
    }

    /// The gas by function and by line.
    pub fn gas_profile(&self) -> GasProfile {
        self.recording().map(Recording::gas_profile).unwrap_or_default()
    }

    fn recording(&self) -> Option<&Recording> {
        self.0.as_deref().map(LazyLock::force)
    }

    /// For func-sandbox too: what `Display` shows, to go below the first line of an error.
    #[doc(hidden)]
    pub fn __indented(&self) -> String {
        self.__lines(true).iter().map(|line| format!("\n    {line}")).collect()
    }

    /// For func-sandbox: what `Display` shows, with or without the backtrace.
    #[doc(hidden)]
    pub fn __lines(&self, with_backtrace: bool) -> Vec<String> {
        /// The last ones are kept, since they are nearest to a failure.
        const MOST_DUMPS: usize = 200;

        let (hidden, shown) = self.dumps().split_at(self.dumps().len().saturating_sub(MOST_DUMPS));
        let mut lines = Vec::new();
        if !hidden.is_empty() {
            lines.push(format!("… {}", counted(hidden.len() as u64, "earlier dump")));
        }
        lines.extend(shown.iter().map(|dump| format!("dump {dump}")));
        lines.extend(self.skipped_actions().iter().flat_map(Backtrace::lines));
        let Some(backtrace) = self.backtrace().filter(|_| with_backtrace) else { return lines };
        lines.extend(backtrace.lines());
        // A handler that throws again would otherwise hide where the trouble began.
        let earlier = self.recording().and_then(|it| it.last_caught_with(backtrace.code));
        if let Some(earlier) = earlier.filter(|it| !it.frames.is_empty()) {
            lines.push("after catching the same code:".to_owned());
            lines.extend(earlier.lines().iter().map(|line| format!("  {line}")));
        }
        lines
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.__lines(true).join("\n"))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").finish_non_exhaustive()
    }
}

impl std::error::Error for Report {}

impl PartialEq for Report {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Report {}

// Nothing in a report changes once it can be seen, so errors and outcomes may cross `catch_unwind`.
impl UnwindSafe for Report {}
impl RefUnwindSafe for Report {}
