//! The questions that can be asked about a run.

use super::{Backtrace, Dump, GasProfile};
use crate::text::counted;
use std::{fmt, panic::RefUnwindSafe, sync::Arc};

/// What is behind a [`Report`]. Each method answers the report's method of the same name.
#[allow(missing_docs)]
pub trait Recording: Send + Sync + RefUnwindSafe {
    fn backtrace(&self) -> Option<&Backtrace>;
    fn caught(&self) -> Box<dyn Iterator<Item = Backtrace> + '_>;
    /// The last exception that was caught with this code.
    fn last_caught_with(&self, code: i32) -> Option<Backtrace>;
    fn skipped_actions(&self) -> &[Backtrace];
    fn dumps(&self) -> &[Dump];
    fn gas_profile(&self) -> GasProfile;
}

/// What a run did: where it failed, what it dumped, and where its gas went.
///
/// It displays as the dumps, the skipped actions and the backtrace. It costs nothing until it is asked something,
/// and then the code is run once more and watched. If no code ran in this process, it is empty.
#[derive(Clone, Default)]
pub struct Report(Option<Arc<dyn Recording>>);

impl Report {
    pub(crate) const EMPTY: &Self = &Self(None);

    /// For whatever runs code.
    pub fn new(recording: impl Recording + 'static) -> Self {
        Self(Some(Arc::new(recording)))
    }

    /// The exception that ended the run, or else the action that failed after it.
    pub fn backtrace(&self) -> Option<&Backtrace> {
        self.0.as_ref()?.backtrace()
    }

    /// The exceptions that the contract caught, in order.
    pub fn caught(&self) -> impl Iterator<Item = Backtrace> {
        self.0.iter().flat_map(|recording| recording.caught())
    }

    /// The sends that failed and were passed over, since their mode has the flag +2.
    pub fn skipped_actions(&self) -> &[Backtrace] {
        self.0.as_deref().map_or(&[], Recording::skipped_actions)
    }

    /// What `~dump`, `~strdump` and `dump_stack` printed, in order.
    pub fn dumps(&self) -> &[Dump] {
        self.0.as_deref().map_or(&[], Recording::dumps)
    }

    /// The gas by function and by line.
    pub fn gas_profile(&self) -> GasProfile {
        self.0.as_deref().map(Recording::gas_profile).unwrap_or_default()
    }

    /// What `Display` shows, to go below the first line of an error.
    pub fn indented(&self) -> String {
        self.lines(true).iter().map(|line| format!("\n    {line}")).collect()
    }

    /// What `Display` shows, with or without the backtrace.
    pub fn lines(&self, with_backtrace: bool) -> Vec<String> {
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
        let earlier = self.0.as_ref().and_then(|it| it.last_caught_with(backtrace.code));
        if let Some(earlier) = earlier.filter(|it| !it.frames.is_empty()) {
            lines.push("after catching the same code:".to_owned());
            lines.extend(earlier.lines().iter().map(|line| format!("  {line}")));
        }
        lines
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines(true).join("\n"))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").finish_non_exhaustive()
    }
}

impl std::error::Error for Report {}
