//! One transaction of a trace.

use crate::{
    AccountStatus, Address, Cell, Message, SkippedAction,
    executor::{Executed, Record, StoredAccount},
};
use func_core::debug::Report;
use func_vm::Shortfalls;
use tycho_types::{
    error::Error as CellError,
    models::{ActionPhase, BouncePhase, ComputePhase, ExecutedComputePhase, StoragePhase, TxInfo},
    num::Tokens,
};

/// What one message, or one tick or tock, did to one account.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transaction {
    /// The account.
    pub address: Address,
    /// The message that it received. A tick or tock has none.
    pub message: Option<Message>,
    /// The messages that it sent, in order. A bounce is among them.
    pub sent: Vec<Message>,
    /// The index in the trace of the transaction that sent `message`, unless the test did.
    pub parent: Option<usize>,
    /// All that TON records about its phases.
    pub info: TxInfo,
    record: Record,
    pub(super) status_before: AccountStatus,
    /// The code that ran, or else the one that the account had.
    pub(super) code: Option<Cell>,
    pub(super) code_after: Option<Cell>,
    /// The data, if the account was active.
    pub(super) data_before: Option<Cell>,
    pub(super) data_after: Option<Cell>,
    pub(super) actions: Option<Cell>,
    pub(super) threw: bool,
    pub(super) sets_code: bool,
    pub(super) shortfalls: Shortfalls,
    skipped: Vec<SkippedAction>,
    collected_fees: u128,
    report: Report,
}

/// What a transaction cost, in nanotons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fees {
    /// The rent since the account's last transaction.
    pub storage: u128,
    /// The price of the gas.
    pub gas: u128,
    /// The price of the messages that it sent.
    pub forward: u128,
    /// Those three, any fines, and the price of receiving an external message.
    ///
    /// The balance changes by the value received, less the values sent and this.
    pub total: u128,
}

impl Transaction {
    pub(crate) fn new(
        address: Address,
        parent: Option<usize>,
        message: Option<Message>,
        before: &StoredAccount,
        executed: Executed,
        report: Report,
    ) -> Result<Self, CellError> {
        let Executed {
            record,
            info,
            sent,
            fees,
            code,
            threw,
            sets_code,
            shortfalls,
            skipped,
            account,
            actions,
            ..
        } = executed;
        let sent = sent.into_iter().map(Message::from_cell).collect::<Result<_, _>>()?;
        Ok(Self {
            address,
            message,
            sent,
            parent,
            info,
            record,
            status_before: before.status(),
            code: code.or_else(|| before.state()?.code.clone()),
            code_after: account.state().and_then(|state| state.code.clone()),
            data_before: before.state().and_then(|state| state.data.clone()),
            data_after: account.state().and_then(|state| state.data.clone()),
            actions,
            threw,
            sets_code,
            shortfalls,
            skipped,
            collected_fees: fees,
            report,
        })
    }

    /// The whole transaction, as a block would hold it.
    pub fn cell(&self) -> Cell {
        self.record.cell()
    }

    /// The hash of the transaction.
    pub fn hash(&self) -> [u8; 32] {
        self.cell().repr_hash().0
    }

    /// Its logical time, which is what `cur_lt()` gives.
    pub fn logical_time(&self) -> u64 {
        self.record.lt()
    }

    /// Whether its message's state-init became the account's contract. That is so even if the code then fails.
    pub fn deploys(&self) -> bool {
        self.status_before != AccountStatus::Active && self.run().is_some()
    }

    /// The code that it left, if that is not the one that ran.
    pub(super) fn new_code(&self) -> Option<&Cell> {
        self.code_after.as_ref().filter(|&after| Some(after) != self.code.as_ref())
    }

    /// The exit code, unless no code ran. 0 and 1 are success, and -14 means that the gas ran out.
    pub fn exit_code(&self) -> Option<i32> {
        self.run().map(|run| run.exit_code)
    }

    /// The result code of the action phase, unless the code failed or did not run. 0 is success.
    pub fn action_code(&self) -> Option<i32> {
        self.action_phase().map(|phase| phase.result_code)
    }

    /// The gas that was paid for.
    pub fn gas_used(&self) -> u64 {
        self.run().map_or(0, |run| run.gas_used.into_inner())
    }

    /// Where the code or an action failed, what the code dumped, and its gas by line.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The sends that failed and were passed over, since their mode has the flag +2.
    pub fn skipped_actions(&self) -> &[SkippedAction] {
        &self.skipped
    }

    /// What it cost.
    pub fn fees(&self) -> Fees {
        let nanotons = |coins: Option<Tokens>| coins.unwrap_or_default().into_inner();
        // Validators collect a third of an internal message's fee at once. The rest travels with it.
        let travelling: u128 = self.sent.iter().map(|message| message.forward_fee).sum();
        let actions = self.action_phase().filter(|phase| phase.success);
        let bounce = match self.bounce_phase() {
            Some(BouncePhase::Executed(phase)) => Some(phase.msg_fees + phase.fwd_fees),
            _ => None,
        };
        Fees {
            storage: nanotons(self.storage_phase().map(|phase| phase.storage_fees_collected)),
            gas: nanotons(self.run().map(|run| run.gas_fees)),
            forward: nanotons(actions.and_then(|phase| phase.total_fwd_fees)) + nanotons(bounce),
            total: self.collected_fees + travelling,
        }
    }

    /// The external messages that it sent, which contracts use as a log.
    pub fn logs(&self) -> impl Iterator<Item = &Message> {
        self.sent.iter().filter(|message| message.to.is_none())
    }

    pub(super) fn storage_phase(&self) -> Option<&StoragePhase> {
        match &self.info {
            TxInfo::Ordinary(info) => info.storage_phase.as_ref(),
            TxInfo::TickTock(info) => Some(&info.storage_phase),
        }
    }

    pub(super) fn compute_phase(&self) -> &ComputePhase {
        match &self.info {
            TxInfo::Ordinary(info) => &info.compute_phase,
            TxInfo::TickTock(info) => &info.compute_phase,
        }
    }

    pub(super) fn action_phase(&self) -> Option<&ActionPhase> {
        match &self.info {
            TxInfo::Ordinary(info) => info.action_phase.as_ref(),
            TxInfo::TickTock(info) => info.action_phase.as_ref(),
        }
    }

    pub(super) fn bounce_phase(&self) -> Option<&BouncePhase> {
        match &self.info {
            TxInfo::Ordinary(info) => info.bounce_phase.as_ref(),
            TxInfo::TickTock(_) => None,
        }
    }

    fn run(&self) -> Option<&ExecutedComputePhase> {
        match self.compute_phase() {
            ComputePhase::Executed(run) => Some(run),
            ComputePhase::Skipped(_) => None,
        }
    }
}
