//! Running a sequence on copies of a chain.

use super::{
    body::number_of,
    fingerprint, mix,
    sequence::{Change, Draft, Edit, Round, Slot},
    watch::{Expected, Input, Sight, Watcher},
};
use crate::{
    Address, Cell, Chain, Message, Rejected, Trace, Transaction, executor::StoredAccount, ton,
};
use std::{
    cmp::Reverse,
    iter,
    rc::Rc,
    sync::{Arc, Mutex, MutexGuard},
};
use tycho_types::{
    cell::HashBytes,
    models::{AccountStatusChange, TxInfo},
};

/// How many transactions of one round are run at most, so that an endless exchange ends.
const MOST_TRANSACTIONS: usize = 300;
/// How often one round is run again with a body that reads further.
const MOST_REPAIRS: usize = 48;
/// A transaction takes about as long as this many steps of its code.
const STEPS_PER_TRANSACTION: u64 = 250;

/// A sequence, and the chain after it.
pub(super) struct State {
    /// The state before the last round. The test's own chain has none, and an empty `round`.
    pub(super) parent: Option<Rc<State>>,
    /// How many rounds led here.
    pub(super) depth: usize,
    /// Stands for the whole sequence.
    pub(super) identity: u64,
    pub(super) round: Round,
    pub(super) chain: Chain,
    pub(super) played: Played,
    pub(super) sight: Sight,
}

/// What came of one round.
pub(super) struct Played {
    pub(super) trace: Trace,
    /// Why an external message left no transaction.
    pub(super) rejected: Option<Rejected>,
    /// Whether nothing is left in flight.
    pub(super) is_settled: bool,
    pub(super) forced_bounce: bool,
    /// The account of the round's first transaction, right after that.
    pub(super) first_receiver: Option<StoredAccount>,
}

/// A sequence that is yet to run, of which a start has run before.
pub(super) struct Plan {
    pub(super) base: Rc<State>,
    pub(super) rounds: Vec<Round>,
}

/// Where a plan was stopped, and why.
pub(super) enum Ending {
    Shown(Rc<State>),
    NotShown(Rc<State>),
    /// The state does not count.
    Unfit(Rc<State>),
    /// It could not happen on a real chain.
    Impossible,
}

impl Plan {
    /// What [`State::identity`] will be, unless a body needs repairs.
    pub(super) fn identity(&self) -> u64 {
        self.rounds.iter().fold(self.base.identity, |sum, round| mix(sum, fingerprint(round)))
    }
}

impl State {
    /// The states after each round, first to last.
    pub(super) fn lineage(self: &Rc<Self>) -> Vec<Rc<Self>> {
        let states = iter::successors(Some(self.clone()), |state| state.parent.clone());
        let mut states = Vec::from_iter(states.take(self.depth));
        states.reverse();
        states
    }

    pub(super) fn rounds(self: &Rc<Self>) -> Vec<Round> {
        self.lineage().iter().map(|state| state.round.clone()).collect()
    }

    /// The state after the first `depth` rounds.
    pub(super) fn ancestor(self: &Rc<Self>, depth: usize) -> Rc<Self> {
        let mut states = iter::successors(Some(self.clone()), |state| state.parent.clone());
        states.find(|state| state.depth <= depth).expect("the first state has no rounds")
    }

    pub(super) fn then(self: &Rc<Self>, round: impl Into<Round>) -> Plan {
        Plan { base: self.clone(), rounds: vec![round.into()] }
    }

    /// The same sequence with changes. Gives nothing if one cannot be made.
    pub(super) fn changed(self: &Rc<Self>, changes: &[Change]) -> Option<Plan> {
        let first = changes.iter().map(|change| change.slot.round).min()?;
        let mut rounds = self.rounds().split_off(first);
        for change in last_first(changes) {
            change.apply(rounds.get_mut(change.slot.round - first)?)?;
        }
        Some(Plan { base: self.ancestor(first), rounds })
    }

    /// One message of the last round with changes. Those that cannot be made are left out.
    pub(super) fn changed_draft(&self, index: usize, changes: &[Change]) -> Draft {
        let mut round = self.round.clone();
        for change in last_first(changes) {
            change.apply(&mut round);
        }
        round.drafts.swap_remove(index)
    }

    /// The slot of a message of the last round.
    pub(super) fn slot(&self, draft: usize) -> Slot {
        Slot { round: self.depth - 1, draft }
    }

    /// The changes by which another account sends a message, and names itself where the first one did.
    pub(super) fn sent_by(&self, draft: usize, sender: Address) -> Vec<Change> {
        let (slot, old) = (self.slot(draft), self.round.drafts[draft].from);
        let [old, new] = [old, sender].map(|it| number_of(&it.hash));
        let own =
            self.sight.inputs.iter().filter(|input| input.slot == slot && input.number == old);
        let renamed = own.filter_map(|it| it.set_address(Some(sender)).or_else(|| it.set(&new)));
        renamed.chain([Change { slot, edit: Edit::Sender(sender) }]).collect()
    }

    /// The accounts that the last round saw frozen or deleted for their rent.
    pub(super) fn lost_to_debt(&self) -> impl Iterator<Item = Address> {
        let is_lost = |transaction: &&Transaction| {
            matches!(&transaction.info, TxInfo::Ordinary(info) if info.storage_phase.as_ref()
                .is_some_and(|phase| phase.status_change != AccountStatusChange::Unchanged))
        };
        self.played.trace.transactions().iter().filter(is_lost).map(|it| it.address)
    }

    /// The inputs of the last few rounds, oldest first.
    fn recent_inputs(self: &Rc<Self>) -> Vec<Arc<Input>> {
        const MOST_ROUNDS: usize = 4;
        let recent = self.lineage().split_off(self.depth.saturating_sub(MOST_ROUNDS));
        recent.iter().flat_map(|state| state.sight.inputs.iter().cloned()).collect()
    }
}

/// An edit moves what follows it, so the last one in a body is made first.
fn last_first(changes: &[Change]) -> Vec<&Change> {
    let mut changes = Vec::from_iter(changes);
    changes.sort_by_key(|change| match &change.edit {
        Edit::Body(splice) => Reverse((splice.path.len(), splice.bits.start)),
        _ => Reverse((0, 0)),
    });
    changes
}

/// Plays sequences under a watcher, and counts what that costs.
pub(super) struct Player {
    /// The chain as the test has set it up, with nothing in flight.
    unwatched: Rc<State>,
    pub(super) start: Rc<State>,
    watcher: Arc<Mutex<Watcher>>,
    /// How many transactions of one round are run, except in a replay.
    pub(super) most_transactions: usize,
    /// The messages that were made up and sent.
    pub(super) messages: u64,
    /// The steps of all transactions, and as many more as the transactions themselves cost.
    steps: u64,
}

impl Player {
    /// What was in flight is delivered first, so that none of it is blamed on a made-up message.
    #[track_caller]
    pub(super) fn new(mut chain: Chain) -> Self {
        let _ = chain.deliver_all();
        chain.set_transaction_limit(usize::MAX);
        let watcher = Arc::new(Mutex::new(Watcher::default()));
        let mut watched = chain.clone();
        watched.watcher = Some(watcher.clone());
        watched.compare_with_default(false);
        let [unwatched, start] = [chain, watched].map(|mut chain| {
            let trace = chain.take_trace();
            let played = Played {
                trace,
                rejected: None,
                is_settled: true,
                forced_bounce: false,
                first_receiver: None,
            };
            let (round, sight) = Default::default();
            Rc::new(State { parent: None, depth: 0, identity: 0, round, chain, played, sight })
        });
        Self {
            unwatched,
            start,
            watcher,
            most_transactions: MOST_TRANSACTIONS,
            messages: 0,
            steps: 0,
        }
    }

    pub(super) fn watcher(&self) -> MutexGuard<'_, Watcher> {
        self.watcher.lock().expect("a watcher does not panic")
    }

    /// The work so far, as a count of simple messages. Budgets are in these.
    pub(super) fn work(&self) -> u64 {
        self.steps / (2 * STEPS_PER_TRANSACTION)
    }

    /// Gives nothing if the plan could not happen on a real chain.
    pub(super) fn play(&mut self, plan: Plan) -> Option<Rc<State>> {
        plan.rounds.into_iter().try_fold(plan.base, |state, round| self.play_round(&state, round))
    }

    /// Plays as far as the first state that `shows` a finding. That gives nothing for one that does not count.
    pub(super) fn play_until(
        &mut self,
        plan: Plan,
        mut shows: impl FnMut(&Rc<State>) -> Option<bool>,
    ) -> Ending {
        let mut state = plan.base;
        for round in plan.rounds {
            let Some(next) = self.play_round(&state, round) else { return Ending::Impossible };
            match shows(&next) {
                Some(true) => return Ending::Shown(next),
                Some(false) => state = next,
                None => return Ending::Unfit(next),
            }
        }
        Ending::NotShown(state)
    }

    /// Plays one round, and again for as long as a repair lets one of its bodies be read further.
    fn play_round(&mut self, from: &Rc<State>, round: Round) -> Option<Rc<State>> {
        let mut state = self.play_once(from, round)?;
        let mut has_signed = false;
        for _ in 0..MOST_REPAIRS {
            let Some(repair) = &state.sight.repair else { break };
            let mut round = state.round.clone();
            // A signature that covers itself can never be right.
            if (has_signed && repair.signs)
                || repair.change.apply(&mut round).is_none()
                || fingerprint(&round) == fingerprint(&state.round)
            {
                break;
            }
            has_signed = repair.signs;
            state = self.play_once(from, round)?;
        }
        Some(Rc::new(state))
    }

    fn play_once(&mut self, from: &Rc<State>, round: Round) -> Option<State> {
        let mut chain = from.chain.clone();
        self.watcher().begin(round.drafts.len(), from.recent_inputs());
        let played = deliver(&mut chain, &round, self.most_transactions, |draft, hash| {
            let (slot, author) = (Slot { round: from.depth, draft }, round.drafts[draft].from);
            self.watcher().expect(Expected { slot, hash, author });
        });
        let sight = self.watcher().finish();
        let transactions = played.as_ref().map_or(0, |it| it.trace.transactions().len()).max(1);
        self.messages += round.drafts.len() as u64;
        self.steps += sight.steps + transactions as u64 * STEPS_PER_TRANSACTION;
        Some(after(from, round, chain, played?, sight))
    }

    /// Runs a sequence again as a test would: on the test's own chain, unwatched, and exactly as it is.
    pub(super) fn replay(&self, state: &Rc<State>) -> Option<Rc<State>> {
        state.rounds().into_iter().try_fold(self.unwatched.clone(), |from, round| {
            let mut chain = from.chain.clone();
            let played = deliver(&mut chain, &round, MOST_TRANSACTIONS, |_, _| {})?;
            Some(Rc::new(after(&from, round, chain, played, Sight::default())))
        })
    }
}

fn after(from: &Rc<State>, round: Round, chain: Chain, played: Played, sight: Sight) -> State {
    let (depth, identity) = (from.depth + 1, mix(from.identity, fingerprint(&round)));
    State { parent: Some(from.clone()), depth, identity, round, chain, played, sight }
}

/// Sends a round's messages, and delivers what follows. It calls `announce` before each can arrive.
fn deliver(
    chain: &mut Chain,
    round: &Round,
    most_transactions: usize,
    mut announce: impl FnMut(usize, Option<HashBytes>),
) -> Option<Played> {
    chain.set_time(chain.now().checked_add(round.wait)?);
    round.order.into_iter().for_each(|seed| chain.shuffle(seed));
    round.luck.into_iter().for_each(|seed| chain.set_random_seed(seed));
    let (mut rejected, mut first_receiver) = (None, None);
    for (index, draft) in round.drafts.iter().enumerate() {
        if draft.is_external {
            announce(index, None);
            rejected = chain.external(draft.to).body(&draft.body).start().err();
            first_receiver = Some(chain.stored(draft.to));
        } else {
            let value = affordable_value(chain, draft)?;
            // A contract that is only impersonated must not get back what it never sent.
            let bounce =
                draft.bounce && chain.code(draft.from).is_none_or(|code| code == Cell::default());
            chain.internal(draft.from, draft.to, value).bounce(bounce).body(&draft.body).queue();
            announce(index, Some(*chain.in_flight().last()?.cell.repr_hash()));
        }
    }

    // The bounce that was forced, until it has arrived.
    let (mut forced_bounce, mut returning) = (false, None);
    for count in 0..most_transactions {
        let may_force = !forced_bounce && round.bounce_after.is_some_and(|after| count >= after);
        if let Some(receiver) = may_force.then(|| receiver_that_may_fail(chain, round)).flatten() {
            // A message without the coins to come back would be lost, which no contract can help.
            let bounce = chain.bounce_next_to(receiver)?.sent.first()?;
            (forced_bounce, returning) = (true, Some(bounce.cell.clone()));
        } else {
            let Some(transaction) = chain.deliver_next() else { break };
            let message = transaction.message.as_ref().map(|message| &message.cell);
            if returning.is_some() && message == returning.as_ref() {
                transaction.exit_code().filter(|&code| code != func_core::exit_code::OUT_OF_GAS)?;
            }
            let receiver = transaction.address;
            first_receiver.get_or_insert_with(|| chain.stored(receiver));
        }
        if round.lag > 0 {
            chain.set_time(chain.now().checked_add(round.lag)?);
        }
    }
    let is_settled = chain.in_flight().next().is_none();
    Some(Played { trace: chain.take_trace(), rejected, is_settled, forced_bounce, first_receiver })
}

/// The message's value, or as much of it as its sender has.
fn affordable_value(chain: &mut Chain, draft: &Draft) -> Option<u128> {
    const MORE_THAN_ANY_FEE: u128 = ton("100");
    let Draft { from, to, value, .. } = *draft;
    let balance = chain.balance(from);
    if !chain.users.contains(&from) || balance >= value + MORE_THAN_ANY_FEE {
        return Some(value);
    }
    // The header has about two thirds of the fee.
    let message = chain.internal(from, to, value).body(&draft.body).into_cell();
    Some(value.min(balance.checked_sub(2 * Message::from_cell(message).ok()?.forward_fee)?))
}

/// The receiver of the oldest message from a contract that asks to bounce, if that is next for it.
fn receiver_that_may_fail(chain: &Chain, round: &Round) -> Option<Address> {
    let is_contract = |address: Address| {
        !chain.users.contains(&address) && round.drafts.iter().all(|draft| draft.from != address)
    };
    chain.in_flight().enumerate().find_map(|(index, message)| {
        let (from, to) = (message.from?, message.to?);
        let is_next = chain.in_flight().take(index).all(|earlier| earlier.to != message.to);
        // A real user's wallet may be frozen, or not deployed yet.
        let may_fail = is_contract(to) || chain.users.contains(&to);
        (message.bounce && is_next && from != to && is_contract(from) && may_fail).then_some(to)
    })
}
