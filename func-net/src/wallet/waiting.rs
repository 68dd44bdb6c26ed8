//! How long to keep asking a node.
//!
//! It counts questions, and never reads this machine's clock. So a wrong clock does no harm, and a test
//! on a local node takes no time.

use crate::{AsyncNode, NodeError};
use std::time::Duration;

const PAUSE: Duration = Duration::from_secs(1);
/// After so many rounds in which nothing has moved, the outcome is left unknown.
const MOST_IDLE_ROUNDS: u32 = 120;
const MOST_FAILED_ROUNDS: u32 = 5;

#[derive(Default)]
pub(super) struct Waiting {
    idle_rounds: u32,
    failed_rounds: u32,
    /// The last error since anything moved.
    pub(super) cause: Option<NodeError>,
}

impl Waiting {
    pub(super) fn note_progress(&mut self) {
        *self = Self::default();
    }

    /// Pauses before the next round, or gives `false` if there is to be none.
    pub(super) async fn pause(&mut self, node: &impl AsyncNode, error: Option<NodeError>) -> bool {
        self.idle_rounds += 1;
        self.failed_rounds = if error.is_some() { self.failed_rounds + 1 } else { 0 };
        self.cause = error.or(self.cause.take());
        let goes_on =
            self.idle_rounds < MOST_IDLE_ROUNDS && self.failed_rounds < MOST_FAILED_ROUNDS;
        if goes_on {
            node.pause(PAUSE).await;
        }
        goes_on
    }
}
