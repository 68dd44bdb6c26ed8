//! One transaction on the chain: its block, its account, and what it leaves behind.

use super::Chain;
use crate::{
    Address, Message, Transaction,
    executor::{Block, Executed, Executor, Refusal, Refused, StoredAccount, Trigger},
    trace::Inputs,
};
use func_core::{Boc, debug::Report};
use func_vm::Observer;

/// Why there is no transaction, and what the code did if it ran.
pub(super) type Failure = (Box<Refused>, Report);

/// What starts a transaction.
#[derive(Clone)]
pub(super) struct Cause {
    address: Address,
    trigger: Trigger,
    message: Option<Message>,
    /// The index in the coming trace of the transaction that sent the message.
    parent: Option<usize>,
}

impl Cause {
    #[track_caller]
    pub(super) fn message(message: Message, parent: Option<usize>) -> Self {
        let address = message.to.expect("the message is not to a standard address");
        let trigger = Trigger::Message(message.cell.clone());
        Self { address, trigger, message: Some(message), parent }
    }

    pub(super) fn tick_tock(address: Address, kind: tycho_types::models::TickTock) -> Self {
        Self { address, trigger: Trigger::TickTock(kind), message: None, parent: None }
    }
}

impl Chain {
    /// Runs a transaction in the next block, and puts what it sends in flight.
    pub(super) fn transact(&mut self, executor: Executor, cause: Cause) -> Result<(), Failure> {
        if !self.blocks.is_open() {
            self.seal_block();
        }
        self.transact_in(self.next_block(), executor, cause)
    }

    pub(super) fn transact_in(
        &mut self,
        block: Block,
        executor: Executor,
        cause: Cause,
    ) -> Result<(), Failure> {
        let unreported = |refused| (refused, Report::default());
        let inputs = self.inputs(block.clone(), executor, &cause).map_err(unreported)?;
        let (Cause { address, message, parent, .. }, before) = (cause, inputs.account.clone());
        let programs = self.names.programs(address);
        let result = programs.covering(|mut counting| match &self.watcher {
            Some(watcher) => {
                let mut watcher = watcher.lock().expect("a watcher does not panic");
                match counting {
                    Some(counting) => inputs.execute(&mut [&mut *watcher, counting]),
                    None => inputs.execute(&mut [&mut *watcher]),
                }
            }
            None => inputs.execute(counting.as_mut_slice()),
        });
        let report = inputs.into_report(&programs, result.as_ref().ok());
        let executed = match result {
            Ok(executed) => executed,
            Err(refused) => return Err((refused, report)),
        };

        // Nothing changes before the last step that can fail.
        let (record, end_lt, after) =
            (executed.record.clone(), executed.end_lt, executed.account.clone());
        let transaction = Transaction::new(address, parent, message, &before, executed, report)
            .map_err(|error| unreported(Refusal::from(error).into()))?;
        self.journal.add_transaction(&block, address, record);
        self.blocks.add_transaction(block, end_lt);
        self.store(address, after);
        if let Some(external) = transaction.message.as_ref().filter(|it| !it.is_internal()) {
            self.remember_external(address, external.clone());
        }
        for sent in transaction.sent.iter().filter(|sent| sent.to.is_some()) {
            self.in_flight.push(sent.clone(), Some(self.unreported.len()));
        }
        self.unreported.push(transaction);
        Ok(())
    }

    /// Runs an external message to an account, and leaves what the contract sends in flight.
    pub(crate) fn include_external(&mut self, message: Message) -> Result<(), Box<Refused>> {
        let cause = Cause::message(message, None);
        self.transact(self.executor.clone(), cause).map_err(|(refused, _)| refused)
    }

    /// What a message to an account would do now. Nothing changes.
    pub(crate) fn rehearse(
        &self,
        message: Message,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Executed, Box<Refused>> {
        let cause = Cause::message(message, None);
        self.inputs(self.next_block(), self.executor.clone(), &cause)?.execute(observers)
    }

    fn inputs(
        &self,
        block: Block,
        executor: Executor,
        cause: &Cause,
    ) -> Result<Inputs, Box<Refused>> {
        if let Some(external) = cause.message.as_ref().filter(|it| !it.is_internal()) {
            // Nodes refuse such a message before they try it, so the executor does not know of this limit.
            let limits = &executor.settings().limits;
            let most_bytes = limits.external_bytes as usize;
            let is_shallow = external.cell.repr_depth() <= limits.external_depth;
            if is_shallow && Boc::encode(&external.cell).len() > most_bytes {
                let reason = format!("the message has more than {most_bytes} bytes");
                return Err(Refusal::NotStarted(reason).into());
            }
        }
        let account = self.try_stored(cause.address);
        let mut account = account.map_err(|error| Refusal::Unavailable(error.to_string()))?;
        // The state after a block has no trace of a deleted account, so its history starts anew.
        if account.account().is_none() && account.last_lt() < block.lt {
            account = StoredAccount::default();
        }
        Ok(Inputs {
            executor,
            block,
            address: cause.address,
            account,
            trigger: cause.trigger.clone(),
        })
    }

    /// The last few external messages that this account accepted, oldest first. Anyone can see them,
    /// and send them again.
    #[cfg(feature = "explore")]
    pub(crate) fn accepted_externals(&self, address: Address) -> Vec<Message> {
        self.accepted_externals.get(&address).into_iter().flatten().cloned().collect()
    }

    fn remember_external(&mut self, to: Address, message: Message) {
        const MOST: usize = 8;
        let mut accepted = self.accepted_externals.get(&to).cloned().unwrap_or_default();
        if accepted.len() == MOST {
            accepted.pop_front();
        }
        accepted.push_back(message);
        self.accepted_externals.insert(to, accepted);
    }
}
