//! Which message in flight comes next, and its delivery.

use super::Chain;
use crate::{
    Address, Message, Trace, Transaction,
    executor::{Executor, Refusal, Refused, Trigger},
    trace::{Inputs, describe_shortfalls},
};
use func_core::{Boc, debug::Report};
use std::{collections::VecDeque, fmt, sync::Arc};
use tycho_types::models::TickTock;

/// The messages that are sent and not yet delivered, oldest first.
#[derive(Clone, Default)]
pub(super) struct InFlight {
    /// Each message, with the index in the coming trace of the transaction that sent it.
    messages: VecDeque<(Message, Option<usize>)>,
    /// The state of the generator that picks the next message, if the order is random.
    shuffle: Option<u64>,
}

impl InFlight {
    pub(super) fn push(&mut self, message: Message, sender: Option<usize>) {
        self.messages.push_back((message, sender));
    }

    fn take_next(&mut self) -> Option<(Message, Option<usize>)> {
        let Some(state) = self.shuffle.as_mut().filter(|_| !self.messages.is_empty()) else {
            return self.messages.pop_front();
        };
        let (picked, _) = &self.messages[(split_mix(state) % self.messages.len() as u64) as usize];
        let route = (picked.from, picked.to);
        self.take_oldest(|message| (message.from, message.to) == route)
    }

    fn take_oldest_to(&mut self, address: Address) -> Option<(Message, Option<usize>)> {
        self.take_oldest(|message| message.to == Some(address))
    }

    fn take_oldest(
        &mut self,
        suits: impl Fn(&Message) -> bool,
    ) -> Option<(Message, Option<usize>)> {
        let index = self.messages.iter().position(|(message, _)| suits(message))?;
        self.messages.remove(index)
    }
}

/// The generator SplitMix64. It is written out so that a seed gives the same order in every release.
pub(crate) fn split_mix(state: &mut u64) -> u64 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ (mixed >> 31)
}

/// An external message that the contract did not accept. It leaves no transaction, and costs nothing.
#[derive(Clone)]
pub struct Rejected {
    exit_code: Option<i32>,
    text: String,
    report: Report,
}

impl Rejected {
    /// The exit code, if the code ran. It is 0 if the code returned without `accept_message`.
    pub fn exit_code(&self) -> Option<i32> {
        self.exit_code
    }

    /// Where the code failed, what it dumped, and its gas by line.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// The text has the exit code too. Reports are not compared.
impl PartialEq for Rejected {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Rejected {}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The text of `Display` and then any backtrace, since this is what `unwrap` and `?` in a test show.
impl fmt::Debug for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}{}", self.report.indented())
    }
}

impl std::error::Error for Rejected {}

impl Chain {
    /// The exit code of a transaction that [`bounce_next`](Self::bounce_next) made fail.
    pub const FORCED_EXIT: u16 = 2047;

    /// From now on, delivers messages in a random order that `seed` fixes, not oldest first.
    ///
    /// As on TON, messages from one sender to one receiver still arrive in the order they were sent.
    pub fn shuffle(&mut self, seed: u64) {
        self.in_flight.shuffle = Some(seed);
    }

    /// Sets how many transactions one trace may have, so that an endless loop ends. The default is 10,000.
    pub fn set_transaction_limit(&mut self, limit: usize) {
        self.transaction_limit = limit;
    }

    /// The messages that are sent and not yet delivered, oldest first.
    pub fn in_flight(&self) -> impl Iterator<Item = &Message> {
        self.in_flight.messages.iter().map(|(message, _)| message)
    }

    /// Delivers one message, if any is in flight. Its transaction is also part of the next trace.
    ///
    /// # Panics
    ///
    /// With the trace, at the [limit](Self::set_transaction_limit).
    #[track_caller]
    pub fn deliver_next(&mut self) -> Option<&Transaction> {
        let (message, sender) = self.in_flight.take_next()?;
        Some(self.deliver(message, sender, self.executor.clone()))
    }

    /// Like [`deliver_next`](Self::deliver_next), for the oldest message to this address.
    #[track_caller]
    pub fn deliver_next_to(&mut self, address: Address) -> Option<&Transaction> {
        let (message, sender) = self.in_flight.take_oldest_to(address)?;
        Some(self.deliver(message, sender, self.executor.clone()))
    }

    /// Takes the next message out of flight, with its coins. TON never loses an internal message, but
    /// this shows what holds for as long as one is late.
    pub fn drop_next(&mut self) -> Option<Message> {
        self.in_flight.take_next().map(|(message, _)| message)
    }

    /// Like [`drop_next`](Self::drop_next), for the oldest message to this address.
    pub fn drop_next_to(&mut self, address: Address) -> Option<Message> {
        self.in_flight.take_oldest_to(address).map(|(message, _)| message)
    }

    /// Like [`deliver_next`](Self::deliver_next), as if the receiver's code threw [`FORCED_EXIT`](Self::FORCED_EXIT) at once.
    ///
    /// All else is as after any failure. The bounce is left in flight, and there is none if the message
    /// cannot bounce or has too few coins to. A state-init still deploys.
    #[track_caller]
    pub fn bounce_next(&mut self) -> Option<&Transaction> {
        let (message, sender) = self.in_flight.take_next()?;
        Some(self.deliver(message, sender, self.executor.throwing(Self::FORCED_EXIT)))
    }

    /// Like [`bounce_next`](Self::bounce_next), for the oldest message to this address.
    #[track_caller]
    pub fn bounce_next_to(&mut self, address: Address) -> Option<&Transaction> {
        let (message, sender) = self.in_flight.take_oldest_to(address)?;
        Some(self.deliver(message, sender, self.executor.throwing(Self::FORCED_EXIT)))
    }

    /// Delivers messages until none is in flight. Gives every transaction since the last trace.
    ///
    /// # Panics
    ///
    /// With the trace, at the [limit](Self::set_transaction_limit).
    #[track_caller]
    #[must_use = "a contract's failure shows only in the trace; end with `.assert_ok()`"]
    pub fn deliver_all(&mut self) -> Trace {
        while self.deliver_next().is_some() {}
        self.take_trace()
    }

    /// Runs a contract's `run_ticktock` as at the start of a block, and delivers all that follows.
    ///
    /// # Panics
    ///
    /// If the contract is not deployed.
    #[track_caller]
    #[must_use = "a contract's failure shows only in the trace; end with `.assert_ok()`"]
    pub fn tick(&mut self, address: Address) -> Trace {
        self.tick_tock(address, TickTock::Tick)
    }

    /// Like [`tick`](Self::tick), as at the end of a block.
    #[track_caller]
    #[must_use = "a contract's failure shows only in the trace; end with `.assert_ok()`"]
    pub fn tock(&mut self, address: Address) -> Trace {
        self.tick_tock(address, TickTock::Tock)
    }

    #[track_caller]
    fn tick_tock(&mut self, address: Address, kind: TickTock) -> Trace {
        if let Err((refused, _)) =
            self.transact(self.executor.clone(), address, Trigger::TickTock(kind), None, None)
        {
            self.give_up(address, &refused.refusal);
        }
        self.deliver_all()
    }

    /// Delivers a message that was never in flight, and so may be an external one.
    #[track_caller]
    pub(super) fn deliver_first(&mut self, message: Message) -> Result<(), Rejected> {
        let to = message.to.expect("the message is not to a standard address");
        let trigger = Trigger::Message(message.cell.clone());
        // Nodes refuse such a message before they try it, so the executor does not know of this limit.
        let most_bytes = self.executor.settings().limits.external_bytes as usize;
        let result = if message.from.is_none() && Boc::encode(&message.cell).len() > most_bytes {
            let reason = format!("the message has more than {most_bytes} bytes");
            Err((Refusal::NotStarted(reason).into(), Report::default()))
        } else {
            self.transact(self.executor.clone(), to, trigger, Some(message.clone()), None)
        };
        let Err((refused, report)) = result else {
            self.remember_if_external(to, message);
            return Ok(());
        };
        let Refused { refusal, shortfalls } = *refused;
        let code = self.code(to).or_else(|| message.attached_code());
        let (exit_code, reason) = match refusal {
            Refusal::NotAccepted(0) if report.backtrace().is_none() => {
                (Some(0), "it returned without `accept_message`".to_owned())
            }
            Refusal::NotAccepted(exit) => {
                (Some(exit), self.names.exit(exit, code.as_ref(), report.backtrace()))
            }
            Refusal::Skipped(_) | Refusal::NotStarted(_) => (None, refusal.to_string()),
            _ => self.give_up(to, &refusal),
        };
        let contract = self.names.account(to, code.as_ref());
        let reason =
            Vec::from_iter([reason].into_iter().chain(describe_shortfalls(&shortfalls))).join(", ");
        Err(Rejected {
            exit_code,
            text: format!("{contract} rejected the external message: {reason}"),
            report,
        })
    }

    /// The last few external messages that this account accepted, oldest first. Anyone can see them,
    /// and send them again.
    pub(crate) fn accepted_externals(&self, address: Address) -> Vec<Message> {
        self.accepted_externals.get(&address).into_iter().flatten().cloned().collect()
    }

    fn remember_if_external(&mut self, to: Address, message: Message) {
        const MOST: usize = 8;
        if message.from.is_none() {
            let accepted = Arc::make_mut(&mut self.accepted_externals).entry(to).or_default();
            if accepted.len() == MOST {
                accepted.pop_front();
            }
            accepted.push_back(message);
        }
    }

    #[track_caller]
    fn deliver(
        &mut self,
        message: Message,
        sender: Option<usize>,
        executor: Executor,
    ) -> &Transaction {
        if self.unreported.len() >= self.transaction_limit {
            let limit = self.transaction_limit;
            self.in_flight.messages.push_front((message, sender));
            self.take_trace().fail(&format!(
                "messages are still in flight after {limit} transactions; \
                 if this is no endless loop, see `Chain::set_transaction_limit`"
            ));
        }
        let to = message.to.expect("only messages to an account are in flight");
        let trigger = Trigger::Message(message.cell.clone());
        if let Err((refused, _)) = self.transact(executor, to, trigger, Some(message), sender) {
            self.give_up(to, &refused.refusal);
        }
        self.unreported.last().expect("a transaction was just added")
    }

    /// Runs one transaction, and puts what it sends in flight.
    fn transact(
        &mut self,
        executor: Executor,
        address: Address,
        trigger: Trigger,
        message: Option<Message>,
        parent: Option<usize>,
    ) -> Result<(), (Box<Refused>, Report)> {
        let (block, before) = (self.next_block(), self.stored(address));
        let inputs =
            Inputs { executor, block: block.clone(), address, account: before.clone(), trigger };
        let result = match &self.watcher {
            Some(watcher) => {
                inputs.execute(&mut [&mut *watcher.lock().expect("a watcher does not panic")])
            }
            None => inputs.execute(&mut []),
        };
        let report = inputs.into_report(&self.names.programs(address));
        let executed = match result {
            Ok(executed) => executed,
            Err(refused) => return Err((refused, report)),
        };

        self.blocks.add_transaction(block, executed.end_lt);
        self.store(address, executed.account.clone());
        let transaction = Transaction::new(address, parent, message, &before, executed, report)
            .map_err(|error| (Refusal::from(error).into(), Report::default()))?;
        for sent in transaction.sent.iter().filter(|sent| sent.to.is_some()) {
            self.in_flight.push(sent.clone(), Some(self.unreported.len()));
        }
        self.unreported.push(transaction);
        Ok(())
    }

    #[track_caller]
    fn give_up(&mut self, address: Address, refusal: &Refusal) -> ! {
        let account = self.names.account(address, self.code(address).as_ref());
        self.take_trace().fail(&format!("cannot run a transaction on {account}: {refusal}"))
    }

    pub(crate) fn take_trace(&mut self) -> Trace {
        // After a panic, what is still in flight starts the next trace.
        self.in_flight.messages.iter_mut().for_each(|(_, sender)| *sender = None);
        Trace::new(std::mem::take(&mut self.unreported), self.names.clone())
    }
}
