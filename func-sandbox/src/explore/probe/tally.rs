//! All that the search has seen, sorted by request and by sender.

use super::{
    outcome::{Effect, Outcome},
    request::Request,
};
use crate::{
    Cell,
    explore::{play::State, watch::Branch},
};
use rustc_hash::FxHashSet;
use std::{collections::BTreeMap, rc::Rc};

/// What came before a message.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Context {
    /// Each earlier message, with the index of its sender.
    pub(super) steps: Vec<(Request, usize)>,
    pub(super) waits: bool,
}

#[derive(Default)]
pub(super) struct Tally {
    /// In the order they were first seen.
    pub(super) requests: Vec<Seen>,
    pub(super) branches: FxHashSet<Branch>,
    /// The code that ran, where the account may have only a library cell.
    pub(super) code: Option<Cell>,
    pub(super) misread_storage: bool,
    /// Whether an external message got as far as the check of a signature.
    pub(super) has_signed_externals: bool,
}

/// What was seen of one request.
pub(super) struct Seen {
    pub(super) request: Request,
    pub(super) rows: BTreeMap<Context, Row>,
    /// The branches of the contract's own transactions.
    pub(super) branches: FxHashSet<Branch>,
    /// The last branch of each run that came to nothing, and how it ended.
    pub(super) dead_ends: BTreeMap<Branch, Outcome>,
    /// The one of those that came latest in its run, by the count of branches before it.
    pub(super) last_dead_end: Option<(usize, Branch)>,
    /// The run that got furthest, if TVM then refused one of its steps.
    pub(super) furthest: (Progress, Option<Rc<State>>),
    /// The best sequence by which strangers alone do harm with it.
    pub(super) harm: Option<Case>,
    /// The same for getting an external message accepted.
    pub(super) acceptance: Option<Case>,
}

impl Seen {
    pub(super) fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.rows.values().flat_map(|row| row.cells.values()).map(|(outcome, _)| outcome)
    }
}

#[derive(Clone)]
pub(super) struct Case {
    pub(super) state: Rc<State>,
    pub(super) waits: bool,
    pub(super) outcome: Outcome,
}

impl Case {
    /// The shortest sequence is the best, and among those one that takes coins.
    fn rank(&self) -> (usize, bool, bool) {
        (self.state.depth, self.waits, !self.outcome.has(Effect::Gains))
    }
}

#[derive(Default)]
pub(super) struct Row {
    /// By sender: the most telling outcome, and how far its run got.
    pub(super) cells: BTreeMap<usize, (Outcome, Progress)>,
    /// Whether every sender has tried it.
    pub(super) is_complete: bool,
}

/// The count of branches, whether the contract itself ended the run, and the count of steps.
pub(super) type Progress = (usize, bool, u64);

impl Tally {
    fn seen(&mut self, request: &Request) -> &mut Seen {
        let index = self.requests.iter().position(|seen| seen.request == *request);
        let index = index.unwrap_or_else(|| {
            let (rows, branches, dead_ends, furthest, harm, acceptance) = Default::default();
            self.requests.push(Seen {
                request: request.clone(),
                rows,
                branches,
                dead_ends,
                last_dead_end: None,
                furthest,
                harm,
                acceptance,
            });
            self.requests.len() - 1
        });
        &mut self.requests[index]
    }

    pub(super) fn complete(&mut self, request: &Request, context: Context) {
        self.seen(request).rows.entry(context).or_default().is_complete = true;
    }

    pub(super) fn record(
        &mut self,
        state: &Rc<State>,
        request: &Request,
        context: Context,
        sender: usize,
        outcome: &Outcome,
        is_by_strangers: bool,
    ) {
        let (run, own) = (&state.sight.runs[0], state.sight.own_branches(0));
        self.branches.extend(&state.sight.branches);
        self.has_signed_externals |= request.is_external && state.sight.checks_signature;
        if state.depth == 1 && run.steps > 0 {
            self.code =
                self.code.take().or_else(|| run.code.clone().filter(|code| !code.is_exotic()));
            self.misread_storage |= run.misread_storage;
        }
        let seen = self.seen(request);
        seen.branches.extend(own);
        let is_dead_end = match outcome {
            Outcome::Exit(_) => {
                !run.crashed && *outcome != Outcome::Exit(func_core::exit_code::OUT_OF_GAS)
            }
            Outcome::Done(_) | Outcome::NotAccepted => {
                let has_replied = state.played.trace.transactions().len() > 1;
                !outcome.has_effects() && !has_replied && !run.last_branch_may_throw
            }
            Outcome::NotRun | Outcome::ActionsFailed(_) => false,
        };
        seen.dead_ends
            .extend(own.last().filter(|_| is_dead_end).map(|&last| (last, outcome.clone())));
        let end = own.last().filter(|_| is_dead_end).map(|&last| (own.len(), last));
        seen.last_dead_end = seen.last_dead_end.max(end);

        let is_accepted =
            request.is_external && state.played.rejected.is_none() && *outcome != Outcome::NotRun;
        for (best, applies) in
            [(&mut seen.harm, outcome.is_harmful()), (&mut seen.acceptance, is_accepted)]
        {
            if applies && is_by_strangers {
                let case =
                    Case { state: state.clone(), waits: context.waits, outcome: outcome.clone() };
                if best.as_ref().is_none_or(|best| case.rank() < best.rank()) {
                    *best = Some(case);
                }
            }
        }

        let progress = (own.len(), !run.crashed, run.steps);
        if progress > seen.furthest.0 {
            seen.furthest = (progress, run.crashed.then(|| state.clone()));
        }
        let cells = &mut seen.rows.entry(context).or_default().cells;
        let cell = cells.entry(sender).or_insert((outcome.clone(), progress));
        let is_better = match (&mut cell.0, outcome) {
            (Outcome::Done(known), Outcome::Done(effects)) => return known.extend(effects),
            (Outcome::Exit(_) | Outcome::NotAccepted, Outcome::Exit(_) | Outcome::NotAccepted) => {
                progress > cell.1
            }
            (known, _) => outcome > known,
        };
        if is_better {
            *cell = (outcome.clone(), progress);
        }
    }
}
