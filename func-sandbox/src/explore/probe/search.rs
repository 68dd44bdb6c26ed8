//! Which message to try next.
//!
//! A message that shows something new is *kept*. Its wishes are granted, its fields are varied to see
//! what it can do, and every other sender sends it too. If it changed the contract, the kept messages
//! are tried again after it, up to a sequence of three.

use super::{
    agenda::{Agenda, Job, Lane, Party},
    outcome::{Effect, Outcome, payout},
    request::{Request, Selector},
    senders::Senders,
    tally::{Context, Tally},
    variations::{Effort, cheaper, variations},
};
use crate::{
    Address, Cell, Chain,
    explore::{
        body::number_of,
        dice::Dice,
        fingerprint,
        guide::{Aim, Guide, Wish},
        mix,
        play::{Plan, Player, State},
        seeds,
        sequence::{Change, Draft, Edit, Round},
        watch::Branch,
    },
    ton,
};
use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

const LONGEST_SEQUENCE: usize = 3;
/// How far what follows from a message is followed. A contract that calls itself would use up any budget.
const MOST_TRANSACTIONS: usize = 32;
/// How many more checks may be mended on the way to a wish's goal.
const PATIENCE: u8 = 2;
/// How many kept messages of one request are tried after another message.
const MOST_MODELS: usize = 3;
/// How many states are entered that the same requests lead to.
const MOST_ALIKE_STATES: u8 = 2;
/// How many messages are varied at random, once nothing else is left to try.
const RANDOM_TRIES: usize = 150;

struct Kept {
    state: Rc<State>,
    request: Request,
    outcome: Outcome,
    /// Whether every sender sends it too.
    is_shared: bool,
}

pub(super) struct Search {
    pub(super) contract: Address,
    pub(super) player: Player,
    pub(super) senders: Senders,
    pub(super) tally: Tally,
    pub(super) agenda: Agenda,
    /// The ops that have a handler.
    pub(super) known_ops: BTreeSet<u32>,
    pub(super) guide: Guide,
    kept: Vec<Kept>,
    /// How many of the senders have had their seeds, and the kept messages.
    introduced: usize,
    /// The most that each request has paid to a stranger, by the length of the sequence.
    payouts: BTreeMap<(Request, usize), u128>,
}

impl Search {
    #[track_caller]
    pub(super) fn new(mut chain: Chain, contract: Address) -> Self {
        let mut senders = Senders::new(&mut chain, contract);
        let mut player = Player::new(chain);
        player.most_transactions = MOST_TRANSACTIONS;
        let chain = &player.start.chain;
        let storage = chain.storage::<Cell>(contract).unwrap_or_default();
        senders.add_stored(chain, &storage);
        player.watcher().look_for_insiders(storage);
        let handled = seeds::known_messages(chain, contract).iter();
        let handled = handled.filter(|it| it.is_handled && !it.is_external && it.op_bits == 32);
        Self {
            contract,
            senders,
            tally: Tally::default(),
            agenda: Agenda::default(),
            known_ops: handled.filter_map(|it| it.op).collect(),
            guide: Guide::default(),
            kept: Vec::new(),
            introduced: 0,
            payouts: BTreeMap::new(),
            player,
        }
    }

    /// Gives whether it ran out of things to try, and not of budget.
    pub(super) fn run(&mut self, budget: u64) -> bool {
        let (mut dice, mut random_tries) = (Dice(0), 0..RANDOM_TRIES);
        loop {
            self.introduce_senders();
            let before = self.player.work();
            match self.agenda.take() {
                Some((lane, job)) if before >= budget => {
                    self.agenda.add_first(lane, job);
                    return false;
                }
                Some((lane, job)) => {
                    self.work_on(job, lane);
                    self.agenda.charge(lane, self.player.work() - before);
                }
                None if before >= budget || random_tries.next().is_none() => return true,
                None => drop(self.try_at_random(&mut dice)),
            }
        }
    }

    fn introduce_senders(&mut self) {
        while let Some(sender) = self.senders.list.get(self.introduced).map(|it| it.address) {
            let (is_first, start, contract) =
                (self.introduced == Senders::STRANGER, self.player.start.clone(), self.contract);
            self.introduced += 1;
            let lane = if is_first { Lane::Strangers } else { Lane::Insiders };
            for body in seeds::bodies(&start.chain, contract, sender, false) {
                self.agenda
                    .add(lane, Job::Send(start.then(Draft::internal(sender, contract, body))));
            }
            if is_first {
                for body in seeds::bodies(&start.chain, contract, sender, true) {
                    self.agenda
                        .add(lane, Job::Send(start.then(Draft::external(sender, contract, body))));
                }
            }
            let shared = self.kept.iter().filter(|kept| kept.is_shared);
            for (state, request) in
                Vec::from_iter(shared.map(|it| (it.state.clone(), it.request.clone())))
            {
                self.send_as(sender, &state, &request);
            }
        }
    }

    fn work_on(&mut self, job: Job, lane: Lane) -> Option<()> {
        let (plan, wished) = match job {
            Job::Send(plan) => (plan, None),
            Job::Change(state, changes) => (state.changed(&changes)?, None),
            Job::Wish(state, Wish { change, aim }, patience) => {
                (state.changed(&[change])?, Some((aim, patience)))
            }
            Job::Enter(state) => {
                for plan in self.plans_after(&state).into_iter().rev() {
                    self.agenda.add_first(lane, Job::Send(plan));
                }
                return Some(());
            }
        };
        self.guide.may_try(plan.identity(), 1).then_some(())?;
        let state = self.player.play(plan)?;
        let request = Request::of(&state, &self.known_ops);
        if !self.consider(&state, &request, true) {
            let (aim, patience) = wished?;
            self.persist(&state, &request, aim, patience.checked_sub(1)?);
        }
        Some(())
    }

    /// A wish may have broken an earlier check on the way to its goal. Another input may mend that.
    fn persist(&mut self, state: &Rc<State>, request: &Request, aim: Aim, patience: u8) {
        let party = self.party_of(state);
        if aim.changes_op
            || aim.goal.is_none_or(|goal| self.guide.has_seen(party.scope(request), goal))
        {
            return;
        }
        let mends =
            |other: &Aim| other.lifts_refusal && !other.changes_op && other.input != aim.input;
        for mut wish in self.guide.wishes(state, |_, other| mends(other)).into_iter().take(4) {
            wish.aim.goal = aim.goal;
            self.agenda.add(Lane::of(party, true), Job::Wish(state.clone(), wish, patience));
        }
    }

    fn party_of(&self, state: &Rc<State>) -> Party {
        let is_stranger =
            state.lineage().iter().all(|it| self.senders.is_stranger(it.round.drafts[0].from));
        Party { is_stranger, is_direct: state.depth == 1 && state.round.wait == 0 }
    }

    pub(super) fn context_of(&self, state: &Rc<State>) -> Context {
        let lineage = state.lineage();
        let steps = lineage[..state.depth - 1]
            .iter()
            .map(|earlier| (Request::of(earlier, &self.known_ops), self.sender_of(earlier)));
        Context { steps: steps.collect(), waits: lineage.iter().any(|it| it.round.wait > 0) }
    }

    fn sender_of(&self, state: &State) -> usize {
        self.senders.index_of(state.round.drafts[0].from).expect("only the senders send")
    }

    /// Notes what a state shows, and plans what follows from it. Gives whether it is kept.
    fn consider(&mut self, state: &Rc<State>, request: &Request, may_share: bool) -> bool {
        if state.lineage().iter().any(|it| self.senders.gives_stranger_a_role(it)) {
            return false;
        }
        let (party, outcome) = (self.party_of(state), Outcome::of(state, &self.senders));
        let (sight, context, sender) =
            (&state.sight, self.context_of(state), self.sender_of(state));
        if let (Selector::Op(op), false) = (&request.selector, request.is_external) {
            self.known_ops.insert(*op);
        }
        for &insider in &sight.insiders {
            self.senders.add(&self.player.start.chain, insider);
        }
        self.tally.record(state, request, context.clone(), sender, &outcome, party.is_stranger);

        // The branches of other contracts are none of this one's business.
        let landmarks =
            || sight.own_branches(0).iter().map(|it| it.feature()).chain([fingerprint(&outcome)]);
        let scope = party.scope(request);
        let is_landmark = self.guide.note(scope, landmarks());
        let is_paid_more = party.is_stranger && self.note_payout(state, request, &outcome, party);
        let is_new =
            self.guide.note(scope, sight.features.iter().copied()) | is_landmark | is_paid_more;
        for other in party.lesser().filter(|_| is_new) {
            self.guide
                .note(other.scope(request), landmarks().chain(sight.features.iter().copied()));
        }

        let wider = mix(fingerprint(party), request.is_external.into());
        for wish in self.guide.untried_wishes(state, scope, wider, is_new) {
            self.agenda.add(Lane::of(party, false), Job::Wish(state.clone(), wish, PATIENCE));
        }
        if (party.is_stranger || is_landmark) && state.depth < LONGEST_SEQUENCE {
            self.plan_to_enter(state, fingerprint((&context, request)), &outcome, party);
        }
        if !is_new {
            return false;
        }

        let effort = match (&outcome, party.is_stranger) {
            (Outcome::Exit(_), _) if !sight.runs[0].crashed => Effort::Refused,
            (_, false) => Effort::Brief,
            (_, true) => Effort::Thorough,
        };
        for (identity, change) in variations(state, &self.senders, effort) {
            if self.guide.may_try(mix(mix(scope, fingerprint(&outcome)), identity), 1) {
                self.agenda.add(Lane::of(party, true), Job::Change(state.clone(), vec![change]));
            }
        }
        let is_shared = may_share && is_landmark;
        self.kept.push(Kept { state: state.clone(), request: request.clone(), outcome, is_shared });
        if is_shared {
            self.tally.complete(request, context);
            for index in (0..self.introduced).filter(|&index| index != sender) {
                self.send_as(self.senders.list[index].address, state, request);
            }
        }
        true
    }

    /// Has another sender send a state's last message. It stays in its row, however far that one gets.
    fn send_as(&mut self, sender: Address, state: &Rc<State>, request: &Request) -> Option<()> {
        let plan = state.changed(&state.sent_by(0, sender)).filter(|_| !request.is_external)?;
        self.guide.may_try(plan.identity(), 1);
        let copy = self.player.play(plan)?;
        let own = Request::of(&copy, &self.known_ops);
        if own != *request && own.is_handled() {
            // This sender gets as far as a handler, where the first one did not.
            self.consider(&copy, &own, true);
        } else {
            self.consider(&copy, request, false);
        }
        Some(())
    }

    /// A stranger who is paid, but less than they spent, may gain by spending less. Gives whether this
    /// is clearly the best payout of its request so far.
    fn note_payout(
        &mut self,
        state: &Rc<State>,
        request: &Request,
        outcome: &Outcome,
        party: Party,
    ) -> bool {
        let paid = payout(state);
        // What looks like a refund may be an earlier deposit that happens to equal this value.
        if state.depth > 1
            && outcome.is_done()
            && is_refund(state)
            && self.guide.may_try(
                fingerprint((request, state.depth, paid.checked_ilog2())),
                MOST_ALIKE_STATES,
            )
        {
            let change = Change { slot: state.slot(0), edit: Edit::Value(paid / 8) };
            self.agenda.add(Lane::of(party, true), Job::Change(state.clone(), vec![change]));
        }
        let best = self.payouts.entry((request.clone(), state.depth)).or_default();
        if paid <= 2 * *best || is_refund(state) || !outcome.is_done() || outcome.has(Effect::Gains)
        {
            return false;
        }
        *best = paid;
        for changes in cheaper(state, paid) {
            self.agenda.add(Lane::of(party, true), Job::Change(state.clone(), changes));
        }
        true
    }

    /// `way` stands for the requests that led to the state.
    fn plan_to_enter(&mut self, state: &Rc<State>, way: u64, outcome: &Outcome, party: Party) {
        // A payment that leaves the storage as it was may well be repeated.
        let paid = payout(state).checked_ilog2().filter(|_| outcome.is_done() && !is_refund(state));
        let account = state.chain.stored(self.contract);
        let Some(stored) = account.state().filter(|_| outcome.is_harmful() || paid.is_some())
        else {
            return;
        };
        let hashes =
            [&stored.code, &stored.data].map(|cell| cell.as_ref().map(|it| *it.repr_hash()));
        // Among alike states, one with the sender's own address opens other doors than one without.
        let author = number_of(&state.round.drafts[0].from.hash);
        let named = state.sight.inputs.iter().filter(|input| input.number == author).count();
        if state.played.is_settled
            && self.guide.may_try(fingerprint((party.is_stranger, hashes, paid)), 1)
            && self.guide.may_try(
                fingerprint((party.is_stranger, way, outcome, named, paid)),
                MOST_ALIKE_STATES,
            )
        {
            let lane = if party.is_stranger { Lane::StrangersStates } else { Lane::InsidersStates };
            self.agenda.add(lane, Job::Enter(state.clone()));
        }
    }

    /// The kept messages that are most likely to fare otherwise after a state.
    fn plans_after(&self, state: &Rc<State>) -> Vec<Plan> {
        let party = Party { is_direct: false, ..self.party_of(state) };
        let stranger = self.senders.list[Senders::STRANGER].address;
        let mut rounds = vec![state.round.clone()];
        let mut chosen = BTreeMap::<&Request, (usize, BTreeSet<u64>)>::new();
        // Later ones have got further, as a rule.
        for Kept { state: model, request, outcome, .. } in self.kept.iter().rev() {
            let scope = party.scope(request);
            let is_one_sided = |it: &&Branch| !self.guide.has_seen(scope, it.opposite().feature());
            let marks =
                model.sight.own_branches(0).iter().filter(is_one_sided).map(|it| it.feature());
            let (count, known) = chosen.entry(request).or_default();
            let before = known.len();
            known.extend(marks.chain(outcome.has_effects().then(|| fingerprint(outcome))));
            if known.len() > before && *count < MOST_MODELS {
                *count += 1;
                let needs_another =
                    party.is_stranger && !self.senders.is_stranger(model.round.drafts[0].from);
                let changes = if needs_another { model.sent_by(0, stranger) } else { Vec::new() };
                rounds.push(Round {
                    drafts: vec![model.changed_draft(0, &changes)],
                    ..model.round.clone()
                });
            }
        }
        rounds.into_iter().map(|round| state.then(round)).collect()
    }

    /// Some conditions, such as those on a hash or on several bits, give no wish that works.
    fn try_at_random(&mut self, dice: &mut Dice) -> Option<()> {
        let state = dice.pick(&self.kept)?.state.clone();
        let numbers = Vec::from_iter(
            state.sight.inputs.iter().filter_map(|it| Some((it, it.number_format()?))),
        );
        let (input, format) = dice.pick(&numbers)?;
        let change = input.set(&dice.number(*format, &state.sight.numbers))?;
        self.work_on(Job::Change(state, vec![change]), Lane::Strangers)
    }
}

/// Whether the last message's sender only got its value back, less some fees.
fn is_refund(state: &State) -> bool {
    let (paid, value) = (payout(state), state.round.drafts[0].value);
    paid <= value && paid > value.saturating_sub(ton("0.2")).max(value / 2)
}
