//! Which message in flight comes next, and its delivery.

use super::{Chain, transacting::Cause};
use crate::{
    Address, Message, Trace, Transaction,
    executor::{Executor, Refusal, Refused},
    trace::describe_shortfalls,
};
use func_core::debug::Report;
use std::{collections::VecDeque, fmt};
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
            self.transact(self.executor.clone(), Cause::tick_tock(address, kind))
        {
            self.give_up(address, &refused.refusal);
        }
        self.deliver_all()
    }

    /// Delivers a message that was never in flight, and so may be an external one.
    #[track_caller]
    pub(super) fn deliver_first(&mut self, message: Message) -> Result<(), Rejected> {
        let to = message.to.expect("the message is not to a standard address");
        let cause = Cause::message(message.clone(), None);
        let Err((refused, report)) = self.transact(self.executor.clone(), cause) else {
            return Ok(());
        };
        let Refused { refusal, shortfalls, .. } = *refused;
        if let Refusal::Unavailable(_) = refusal {
            self.give_up(to, &refusal);
        }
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
        if let Err(reason) = self.try_deliver(message, sender, executor) {
            self.take_trace().fail(&reason);
        }
        self.unreported.last().expect("a transaction was just added")
    }

    /// Like [`deliver_next`](Self::deliver_next), without a limit or a panic. Gives whether there was a message.
    pub(crate) fn try_deliver_next(&mut self) -> Result<bool, String> {
        let Some((message, sender)) = self.in_flight.take_next() else { return Ok(false) };
        self.try_deliver(message, sender, self.executor.clone()).map(|()| true)
    }

    /// A message that cannot be delivered stays in flight.
    fn try_deliver(
        &mut self,
        message: Message,
        sender: Option<usize>,
        executor: Executor,
    ) -> Result<(), String> {
        let to = message.to.expect("only messages to an account are in flight");
        self.transact(executor, Cause::message(message.clone(), sender)).map_err(|(refused, _)| {
            self.in_flight.messages.push_front((message, sender));
            self.cannot_run(to, &refused.refusal)
        })
    }

    pub(crate) fn cannot_run(&self, address: Address, refusal: &Refusal) -> String {
        let code = self.accounts.get(&address).and_then(|it| it.state()?.code.as_ref());
        format!("cannot run a transaction on {}: {refusal}", self.names.account(address, code))
    }

    #[track_caller]
    fn give_up(&mut self, address: Address, refusal: &Refusal) -> ! {
        let reason = self.cannot_run(address, refusal);
        self.take_trace().fail(&reason)
    }

    pub(crate) fn take_trace(&mut self) -> Trace {
        // After a panic, what is still in flight starts the next trace.
        self.in_flight.messages.iter_mut().for_each(|(_, sender)| *sender = None);
        // A test may keep thousands of traces.
        self.unreported.shrink_to_fit();
        Trace::new(std::mem::take(&mut self.unreported), self.names.clone())
    }
}
