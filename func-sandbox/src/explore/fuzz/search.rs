//! Which sequence to try next.
//!
//! A run changes the end of a sequence that has run before, and starts from that one's copy of the chain.
//! Some runs grant a wish of an earlier one, which is how ops and narrow conditions are found, or put a
//! message that works through its `trials`. The others add a random round, and so *walk* ever further
//! from the start.

use super::{Fuzz, Fuzzed, invariant, models::Models, trials};
use crate::{
    Address, Cell, Chain,
    explore::{
        body::Content,
        fingerprint,
        guide::Guide,
        mix,
        play::{Ending, Plan, Player, State},
        seeds,
        sequence::{Change, Draft, Round},
        shrink::shrink,
        watch::{Branch, Input, Knob},
    },
};
use rustc_hash::FxHashSet;
use std::{collections::VecDeque, rc::Rc};

/// A walk starts again after this many rounds.
const LONGEST_WALK: usize = 24;
/// How many of the ways that one op can take get their `trials`.
const MOST_TRIED_PATHS: u8 = 2;
/// What shrinking may cost, in messages.
const SHRINKING: u64 = 8_000;

pub(super) struct Search<'a> {
    fuzz: &'a Fuzz,
    pub(super) invariant: &'a mut dyn FnMut(&Chain),
    pub(super) player: Player,
    guide: Guide,
    models: Models<'a>,
    /// Wishes that are likely to show something new.
    urgent: VecDeque<Pending>,
    trials: VecDeque<Pending>,
    /// Wishes for what has been seen before.
    pending: VecDeque<Pending>,
    /// The states that showed something new.
    landmarks: Vec<Rc<State>>,
    /// Where the walk is.
    here: Rc<State>,
    /// The walk's last round, changed so that less of it is refused.
    mended: Option<Plan>,
    /// What bodies may name.
    addresses: Vec<Address>,
    branches: FxHashSet<Branch>,
    summary: Fuzzed,
    /// Whether any contract changed its storage or sent a message.
    pub(super) has_had_effect: bool,
    /// The first sequence that could not be checked, since its messages did not come to an end.
    pub(super) unsettled: Option<Rc<State>>,
}

enum Pending {
    Plan(Plan),
    Changed(Rc<State>, Vec<Change>),
}

impl Pending {
    fn alone(state: &Rc<State>, draft: Draft) -> Self {
        Self::Plan(state.then(Round { order: Some(0), ..draft.into() }))
    }
}

impl<'a> Search<'a> {
    #[track_caller]
    pub(super) fn new(fuzz: &'a Fuzz, invariant: &'a mut dyn FnMut(&Chain)) -> Self {
        let player = Player::new(fuzz.chain.clone());
        let first = fuzz.senders[0];
        let seeds = fuzz.contracts.iter().flat_map(|&contract| {
            let bodies = seeds::bodies(&player.start.chain, contract, first, false);
            let start = &player.start;
            bodies
                .into_iter()
                .map(move |body| Pending::alone(start, Draft::internal(first, contract, body)))
        });
        Self {
            fuzz,
            invariant,
            guide: Guide::default(),
            models: Models::new(fuzz),
            urgent: seeds.collect(),
            trials: VecDeque::new(),
            pending: VecDeque::new(),
            landmarks: Vec::new(),
            here: player.start.clone(),
            mended: None,
            addresses: [&fuzz.senders[..], &fuzz.addresses].concat(),
            branches: FxHashSet::default(),
            summary: Fuzzed::default(),
            has_had_effect: false,
            unsettled: None,
            player,
        }
    }

    pub(super) fn summary(&self) -> Fuzzed {
        Fuzzed {
            messages: self.player.messages,
            branches: self.branches.len() as u64,
            ..self.summary
        }
    }

    /// Gives the first state in which the invariant fails.
    pub(super) fn run(&mut self) -> Option<Rc<State>> {
        while self.summary.runs < self.fuzz.runs {
            let share = if self.urgent.is_empty() && self.trials.is_empty() { 1 } else { 4 };
            let grants = !self.models.has_effective() || self.models.dice.below(6) < share;
            let wish = grants.then(|| self.next_pending()).flatten();
            let is_walk = wish.is_none();
            let plan = wish.unwrap_or_else(|| self.next_step());
            self.summary.runs += 1;
            let (invariant, addresses) = (&mut *self.invariant, &self.addresses);
            match self.player.play_until(plan, |state| breaks(state, invariant, addresses)) {
                Ending::Shown(failed) => return Some(failed),
                Ending::NotShown(state) => self.learn(&state, is_walk),
                Ending::Unfit(state)
                    if !state.played.is_settled && !names_foreign(&state, addresses) =>
                {
                    self.unsettled.get_or_insert(state);
                }
                Ending::Unfit(state) => self.mend_address(&state),
                Ending::Impossible => {}
            }
        }
        None
    }

    pub(super) fn shrink(&mut self, found: Rc<State>) -> Rc<State> {
        let (invariant, addresses) = (&mut *self.invariant, &self.addresses);
        shrink(&mut self.player, found, SHRINKING, |state| breaks(state, invariant, addresses))
    }

    fn next_pending(&mut self) -> Option<Plan> {
        loop {
            let mut queues = [&mut self.urgent, &mut self.trials, &mut self.pending];
            queues.swap(0, self.models.dice.below(2));
            let plan = match queues.into_iter().find_map(VecDeque::pop_front)? {
                Pending::Plan(plan) => Some(plan),
                Pending::Changed(state, changes) => state.changed(&changes),
            };
            if let Some(plan) = plan.filter(|plan| self.guide.may_try(plan.identity(), 1)) {
                return Some(plan);
            }
        }
    }

    fn next_step(&mut self) -> Plan {
        let dice = &mut self.models.dice;
        if let Some(plan) = self
            .mended
            .take()
            .filter(|plan| self.guide.may_try(plan.identity(), 1) && !dice.one_in(4))
        {
            return plan;
        }
        if self.here.depth >= LONGEST_WALK || dice.one_in(12) {
            let landmark =
                dice.pick(&self.landmarks).filter(|it| it.depth < LONGEST_WALK && dice.one_in(2));
            self.here = landmark.unwrap_or(&self.player.start).clone();
        }
        self.here.then(self.models.round(&self.here.chain))
    }

    /// A wish, or bits that were meant as something else, may have made an address that the invariant does
    /// not know. The sender takes its place.
    fn mend_address(&mut self, state: &Rc<State>) {
        let foreign = state.sight.inputs.iter().find(|input| is_foreign(input, &self.addresses));
        let mended =
            foreign.and_then(|it| it.set_address(Some(state.round.drafts[it.slot.draft].from)));
        self.urgent.extend(mended.map(|change| Pending::Changed(state.clone(), vec![change])));
    }

    fn learn(&mut self, state: &Rc<State>, is_walk: bool) {
        let (sight, transactions) = (&state.sight, state.played.trace.transactions());
        let has_changed = transactions.iter().any(|it| changed_storage(state, it.address));
        self.summary.checked += u64::from(sight.runs.iter().any(|run| run.steps > 1));
        self.summary.changed_storage += u64::from(has_changed);
        self.has_had_effect |= has_changed
            || transactions.iter().any(|it| it.action_code() == Some(0) && !it.sent.is_empty());
        self.branches.extend(&sight.branches);
        self.models.note_numbers(&sight.numbers);

        let endings = transactions.iter().map(|it| {
            let bounced = it.message.as_ref().map(|it| it.bounced);
            fingerprint((bounced, it.exit_code(), it.action_code(), it.skipped_actions().len()))
        });
        let scope = fingerprint(state.round.drafts[0].to);
        let is_landmark =
            self.guide.note(0, sight.branches.iter().map(|it| it.feature()).chain(endings));
        let mut is_new = self.guide.note(scope, sight.features.iter().copied()) | is_landmark;
        for index in 0..state.round.drafts.len() {
            is_new |=
                self.learn_from_message(state, index, is_new && state.round.drafts.len() == 1);
        }

        for wish in self.guide.untried_wishes(state, scope, mix(scope, 1), is_new) {
            let pending = Pending::Changed(state.clone(), vec![wish.change]);
            match wish.aim.goal {
                Some(goal) if self.guide.has_seen(scope, goal) => self.pending.push_back(pending),
                _ if wish.aim.changes_op => self.urgent.push_front(pending),
                _ => self.urgent.push_back(pending),
            }
        }
        if is_new && has_changed {
            self.landmarks.push(state.clone());
        }
        if is_landmark && has_changed {
            // This may be the state that some op has been waiting for.
            self.urgent.extend(self.models.stuck().map(|draft| Pending::alone(state, draft)));
        }
        // A random message that was refused is often close to one that would just get through.
        if is_walk
            && let changes = self.guide.lift_refusals(state)
            && let Some(plan) = state.changed(&changes)
        {
            self.mended = Some(plan);
        }
        // Coins that stay with a contract are a change too. A walk does not go on without a contract.
        let is_gone = |it: &Draft| state.chain.code(it.to).is_none();
        let is_step = has_changed || transactions.iter().all(|it| it.action_code() == Some(0));
        if is_walk && is_step && !state.round.drafts.iter().any(is_gone) {
            self.here = state.clone();
        }
    }

    /// Gives whether it took a branch that no message to its contract took before.
    fn learn_from_message(&mut self, state: &Rc<State>, index: usize, is_progress: bool) -> bool {
        let draft = &state.round.drafts[index];
        let features = state.sight.own_branches(index).iter().map(|it| it.feature());
        let is_new = self.guide.note(fingerprint(draft.to), features);
        // Of several messages in flight, it is not known which one had an effect.
        let transactions = state.played.trace.transactions();
        let own = transactions.first().filter(|_| state.round.drafts.len() == 1);
        let has_changed = transactions.iter().any(|it| changed_storage(state, it.address));
        let has_effect = own
            .is_some_and(|it| it.action_code() == Some(0) && (!it.sent.is_empty() || has_changed));
        if is_new || is_progress || (has_effect && has_changed) {
            self.models.keep((state.clone(), index), has_effect, is_new || is_progress);
        }
        if has_effect && !state.played.forced_bounce {
            let path = fingerprint((draft.to, has_changed, &state.sight.branches));
            let op = fingerprint((
                draft.to,
                has_changed,
                draft.op().filter(|_| state.sight.runs[0].read_op),
            ));
            let is_new_path =
                self.guide.may_try(path, 1) && self.guide.may_try(op, MOST_TRIED_PATHS);
            let mut plans =
                if is_new_path || is_progress { trials::races(state) } else { Vec::new() };
            if is_new_path {
                plans.extend(
                    trials::bounces(state).into_iter().filter(|_| self.fuzz.forces_bounces),
                );
                plans.extend(trials::extremes(state, &self.addresses));
            }
            self.trials.extend(plans.into_iter().map(Pending::Plan));
        }
        if is_new && !has_effect {
            // Another sender may get further.
            for &sender in self.fuzz.senders.iter().filter(|&&sender| sender != draft.from) {
                self.urgent
                    .push_front(Pending::Changed(state.clone(), state.sent_by(index, sender)));
            }
        }
        is_new
    }
}

fn changed_storage(state: &State, address: Address) -> bool {
    let data =
        |state: &State| -> Option<Cell> { state.chain.stored(address).state()?.data.clone() };
    state.parent.as_deref().and_then(data) != data(state)
}

fn is_foreign(input: &Input, addresses: &[Address]) -> bool {
    match &input.knob {
        Knob::Field { content: Content::Address(Some(address)), .. } => {
            !addresses.contains(address)
        }
        Knob::Field { content: Content::OddAddress, .. } => true,
        _ => false,
    }
}

fn names_foreign(state: &State, addresses: &[Address]) -> bool {
    state.sight.inputs.iter().any(|input| is_foreign(input, addresses))
}

/// Whether the invariant fails. Gives nothing for a state that it is not meant for.
fn breaks(state: &State, invariant: &mut dyn FnMut(&Chain), addresses: &[Address]) -> Option<bool> {
    let is_fit = state.played.is_settled
        && state.lost_to_debt().next().is_none()
        && !names_foreign(state, addresses);
    is_fit.then(|| invariant::failure(invariant, &state.chain).is_some())
}
