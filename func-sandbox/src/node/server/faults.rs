//! What the server does wrong on purpose.

use super::Request;
use crate::chain::split_mix;
use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

pub(super) type Plan = Box<dyn FnMut(&Request) -> Option<Fault> + Send>;

/// What goes wrong with one request. See [`Server::set_faults`](super::Server::set_faults).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The server closes the connection, and does nothing.
    DropRequest,
    /// It acts, and then closes the connection without an answer.
    DropAnswer,
    /// It acts only after this much real time, even if the client has given up by then.
    DelayRequest(Duration),
    /// It acts at once, and answers after this much real time.
    DelayAnswer(Duration),
    /// It acts twice, and gives the second answer.
    Repeat,
    /// It reads from this many blocks before the newest. Sending is not affected.
    Stale(u32),
    /// It answers 500, and does nothing.
    InternalError,
    /// It answers 504, and does nothing.
    Timeout,
    /// It acts, and then answers 504.
    TimeoutAfterActing,
    /// It answers 429, and does nothing.
    RateLimit,
}

impl Fault {
    /// A plan that spoils about `percent` of the requests, with faults of every kind in an order that
    /// `seed` fixes. Its delays are below 20 ms, and it lags by up to 8 blocks.
    pub fn random(
        mut seed: u64,
        percent: u8,
    ) -> impl FnMut(&Request) -> Option<Self> + Send + 'static {
        move |_| {
            let mut below = |limit: u64| split_mix(&mut seed) % limit;
            let delay = Duration::from_millis(below(20));
            let kinds = [
                Self::DropRequest,
                Self::DropAnswer,
                Self::DelayRequest(delay),
                Self::DelayAnswer(delay),
                Self::Repeat,
                Self::Stale(1 + below(8) as u32),
                Self::InternalError,
                Self::Timeout,
                Self::TimeoutAfterActing,
                Self::RateLimit,
            ];
            (below(100) < percent.into()).then(|| kinds[below(kinds.len() as u64) as usize])
        }
    }
}

#[derive(Default)]
pub(super) struct RateLimit {
    per_second: usize,
    /// When the requests of the last second were let in.
    admitted: VecDeque<Instant>,
}

impl RateLimit {
    pub(super) fn new(per_second: u32) -> Self {
        Self { per_second: per_second as usize, admitted: VecDeque::new() }
    }

    pub(super) fn admits(&mut self) -> bool {
        let expired =
            self.admitted.partition_point(|time| time.elapsed() >= Duration::from_secs(1));
        self.admitted.drain(..expired);
        let has_room = self.admitted.len() < self.per_second;
        self.admitted.extend(has_room.then(Instant::now));
        has_room || self.per_second == 0
    }
}
