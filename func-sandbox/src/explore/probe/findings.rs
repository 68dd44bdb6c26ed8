//! From what the search saw to findings, each of which is shrunk and replayed first.

use super::{
    Finding, FindingKind,
    outcome::{Effect, Outcome},
    request::{Request, Selector},
    search::Search,
    senders::Senders,
    tally::Case,
};
use crate::explore::{
    Witness,
    body::{Splice, written},
    play::State,
    sequence::{Draft, Round},
    shrink::shrink,
};
use std::rc::Rc;

/// What shrinking one finding may cost, in messages.
const SHRINKING: u64 = 60;
/// The seconds after which a refused replay is tried again.
const WAITS: [u32; 5] = [60, 3_600, 86_400, 31 * 86_400, 366 * 86_400];

/// How many changed copies of a signed message are tried.
const MOST_EDITS: usize = 32;

/// A finding, and the row that it is about.
pub(super) struct Confirmed {
    pub(super) finding: Finding,
    pub(super) request: Request,
    pub(super) outcome: Outcome,
    /// The requests that must come first.
    pub(super) after: Vec<Request>,
    pub(super) waits: bool,
}

fn is_accepted(state: &Rc<State>, _: &Senders) -> bool {
    state.played.rejected.is_none()
}

impl Search {
    pub(super) fn findings(&mut self) -> Vec<Confirmed> {
        let seen = self.tally.requests.iter();
        let cases = Vec::from_iter(
            seen.map(|it| (it.request.clone(), it.harm.clone(), it.acceptance.clone())),
        );
        let mut findings = Vec::new();
        for (request, harm, acceptance) in cases {
            findings.extend(harm.and_then(|case| self.open_op(&request, case)));
            let Some(case) = acceptance else { continue };
            let state = self.shrunk(&request, case.state, is_accepted);
            findings.extend(self.confirm(
                FindingKind::NeedsNoSecret,
                &request,
                &state,
                is_accepted,
            ));
            let again = self.play_unchanged(&state, state.round.drafts[0].clone().into());
            findings.extend(
                again.and_then(|it| {
                    self.confirm(FindingKind::Replayable, &request, &it, is_accepted)
                }),
            );
        }
        self.add_replays(&mut findings);
        findings
    }

    fn open_op(&mut self, request: &Request, case: Case) -> Option<Confirmed> {
        // If it takes coins, the witness should show that.
        let takes_coins = case.outcome.has(Effect::Gains);
        let is_open = move |state: &Rc<State>, senders: &Senders| {
            let outcome = Outcome::of(state, senders);
            if takes_coins { outcome.has(Effect::Gains) } else { outcome.is_harmful() }
        };
        let state = self.shrunk(request, case.state, is_open);
        self.confirm(
            FindingKind::Open(request.op(state.round.drafts[0].op())),
            request,
            &state,
            is_open,
        )
    }

    /// Gives nothing if the body was repaired, since it is then another message.
    fn play_unchanged(&mut self, from: &Rc<State>, round: Round) -> Option<Rc<State>> {
        let body = round.drafts[0].body.clone();
        self.player.play(from.then(round)).filter(|it| it.round.drafts[0].body == body)
    }

    /// The first way in which a message is accepted again: at once, after waiting, with a longer body,
    /// with another value in a field, or after an open op. Failing those, it is the refusal at once.
    fn send_again(&mut self, draft: Draft) -> Option<Rc<State>> {
        let (start, round) = (self.player.start.clone(), Round::from(draft.clone()));
        let at_once = self.play_unchanged(&start, round.clone());
        let later = WAITS.map(|wait| (start.clone(), Round { wait, ..round.clone() }));
        // Without a signature, a longer body is simply another message.
        let longer = Splice::append(Vec::new(), written(0u64))
            .apply(&draft.body)
            .filter(|_| self.tally.has_signed_externals)
            .map(|body| (start.clone(), Round::from(Draft { body, ..draft })));
        // A field that the signature does not cover can be given any value.
        let signed = at_once.iter().filter(|_| self.tally.has_signed_externals);
        let mut edited = Vec::new();
        for state in signed {
            let wishes = self.guide.wishes(state, |_, _| true).into_iter().map(|wish| wish.change);
            let next = state.sight.inputs.iter().filter_map(|it| it.set(&(&it.number + 1)));
            let drafts = wishes.chain(next).map(|change| state.changed_draft(0, &[change]));
            edited.extend(drafts.take(MOST_EDITS).map(|it| (start.clone(), Round::from(it))));
        }
        let open = self.tally.requests.iter().filter_map(|it| it.harm.as_ref());
        let after_open = open.map(|case| (case.state.clone(), round.clone()));
        let ways = Vec::from_iter(later.into_iter().chain(longer).chain(edited).chain(after_open));
        let others = ways.into_iter().filter_map(|(from, round)| self.play_unchanged(&from, round));
        let mut tries = at_once.clone().into_iter().chain(others);
        tries.find(|it| it.played.rejected.is_none()).or(at_once)
    }

    /// Sends again the external messages that the test had the contract accept, as anyone could.
    fn add_replays(&mut self, findings: &mut Vec<Confirmed>) {
        let (start, stranger) =
            (self.player.start.clone(), self.senders.list[Senders::STRANGER].address);
        for message in start.chain.accepted_externals(self.contract).iter().rev() {
            let draft = Draft::external(stranger, self.contract, message.body());
            let Some(state) = self.send_again(draft) else { continue };
            let (request, outcome) =
                (Request::of(&state, &self.known_ops), Outcome::of(&state, &self.senders));
            self.tally.record(
                &state,
                &request,
                self.context_of(&state),
                Senders::STRANGER,
                &outcome,
                false,
            );
            let open = outcome.is_harmful().then_some(FindingKind::Open(request.op(None)));
            for kind in [FindingKind::Replayable].into_iter().chain(open) {
                if !findings.iter().any(|it| (it.finding.kind, &it.request) == (kind, &request)) {
                    let holds = |it: &Rc<State>, senders: &Senders| {
                        is_accepted(it, senders) && Outcome::of(it, senders) == outcome
                    };
                    findings.extend(self.confirm(kind, &request, &state, holds));
                }
            }
        }
    }

    fn shrunk(
        &mut self,
        request: &Request,
        state: Rc<State>,
        holds: impl Fn(&Rc<State>, &Senders) -> bool,
    ) -> Rc<State> {
        let (senders, known) = (&self.senders, &self.known_ops);
        shrink(&mut self.player, state, SHRINKING, |state| {
            Some(Request::of(state, known) == *request && holds(state, senders))
        })
    }

    /// Gives nothing unless a replay shows the same.
    fn confirm(
        &self,
        kind: FindingKind,
        request: &Request,
        state: &Rc<State>,
        holds: impl Fn(&Rc<State>, &Senders) -> bool,
    ) -> Option<Confirmed> {
        let replayed = self.player.replay(state).filter(|it| holds(it, &self.senders))?;
        let outcome = Outcome::of(&replayed, &self.senders);
        let name = match (&request.selector, request.is_external) {
            (Selector::NoOp, false) => "a body with no op".to_owned(),
            (Selector::NoOp, true) => "an external message".to_owned(),
            _ => request.name(&self.player.start.chain, self.contract),
        };
        let headline = match kind {
            FindingKind::Open(op) => format!("{name} is open ({op:#x}): {outcome}"),
            FindingKind::NeedsNoSecret => format!("{name} is accepted without a secret"),
            FindingKind::Replayable => format!("{name} can be replayed"),
        };
        let earlier = state.lineage().into_iter().take(state.depth - 1);
        Some(Confirmed {
            finding: Finding { kind, headline, witness: Witness::of(&replayed) },
            request: request.clone(),
            outcome,
            after: earlier.map(|it| Request::of(&it, &self.known_ops)).collect(),
            waits: state.rounds().iter().any(|round| round.wait > 0),
        })
    }
}
