//! What is yet to be tried, and in which order.

use super::request::Request;
use crate::explore::{
    fingerprint,
    guide::{Scope, Wish},
    mix,
    play::{Plan, State},
    sequence::Change,
};
use std::{
    collections::{BTreeMap, VecDeque},
    rc::Rc,
};

/// Who has acted, and when. What one party has seen may still be new to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Party {
    /// Whether every message of the sequence is a stranger's.
    pub(super) is_stranger: bool,
    /// Whether it is a single message, sent at once.
    pub(super) is_direct: bool,
}

impl Party {
    pub(super) fn scope(self, request: &Request) -> Scope {
        mix(fingerprint(self), fingerprint(request))
    }

    /// The parties for which it is no news that this one can do something.
    pub(super) fn lesser(self) -> impl Iterator<Item = Self> {
        let all = [(true, false), (false, true), (false, false)].into_iter();
        all.map(|(is_stranger, is_direct)| Self { is_stranger, is_direct }).filter(move |it| {
            *it != self && self.is_stranger >= it.is_stranger && self.is_direct >= it.is_direct
        })
    }
}

/// Each kind of work has a queue, so that none can starve the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lane {
    /// A stranger's single messages. These come before all else.
    Strangers,
    Insiders,
    StrangersVariations,
    InsidersVariations,
    StrangersSequences,
    InsidersSequences,
    StrangersStates,
    InsidersStates,
}

impl Lane {
    pub(super) fn of(party: Party, is_variation: bool) -> Self {
        match (party.is_direct, party.is_stranger, is_variation) {
            (true, true, false) => Self::Strangers,
            (true, false, false) => Self::Insiders,
            (true, true, true) => Self::StrangersVariations,
            (true, false, true) => Self::InsidersVariations,
            (false, true, _) => Self::StrangersSequences,
            (false, false, _) => Self::InsidersSequences,
        }
    }

    /// What its work counts for, when the lane that has had the least goes next.
    fn weight(self) -> u64 {
        match self {
            Self::Strangers => 0,
            Self::Insiders | Self::StrangersVariations | Self::StrangersStates => 1,
            Self::StrangersSequences | Self::InsidersSequences | Self::InsidersStates => 2,
            Self::InsidersVariations => 3,
        }
    }
}

pub(super) enum Job {
    Send(Plan),
    Change(Rc<State>, Vec<Change>),
    /// Grants a wish. The number says how many more checks may be mended on the way to its goal.
    Wish(Rc<State>, Wish, u8),
    /// Tries the kept messages after this state.
    Enter(Rc<State>),
}

#[derive(Default)]
pub(super) struct Agenda(BTreeMap<Lane, Queue>);

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    spent: u64,
}

impl Agenda {
    pub(super) fn add(&mut self, lane: Lane, job: Job) {
        self.0.entry(lane).or_default().jobs.push_back(job);
    }

    pub(super) fn add_first(&mut self, lane: Lane, job: Job) {
        self.0.entry(lane).or_default().jobs.push_front(job);
    }

    pub(super) fn is_done_with(&self, lane: Lane) -> bool {
        self.0.get(&lane).is_none_or(|queue| queue.jobs.is_empty())
    }

    pub(super) fn take(&mut self) -> Option<(Lane, Job)> {
        let waiting = self.0.iter_mut().filter(|(_, queue)| !queue.jobs.is_empty());
        let (&lane, queue) = waiting.min_by_key(|(lane, queue)| queue.spent * lane.weight())?;
        Some((lane, queue.jobs.pop_front()?))
    }

    pub(super) fn charge(&mut self, lane: Lane, work: u64) {
        self.0.entry(lane).or_default().spent += work;
    }
}
