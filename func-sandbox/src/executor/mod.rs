//! One transaction on one account, exactly as TON records it. [`Chain`](crate::Chain) is built on this.
//!
//! tycho-executor is made for another network, whose rules differ from TON's in small ways. So it
//! only receives the message and runs the first two phases, and the others are our own. Take a bounceable message to a contract that throws:
//!
//! 1. The *storage phase* collects rent, and may freeze or delete the account.
//! 2. The *credit phase* adds the message's coins to the balance.
//! 3. The *compute phase* runs the code, which fails.
//! 4. The *action phase*, which would send what the code queued, is left out.
//! 5. The *bounce phase* sends the rest of the coins back.
//!
//! The cells of the transaction and of the new account then have the same hashes as on TON.

mod actions;
mod bounce;
mod census;
mod compute;
mod finish;
mod record;
mod rules;
mod stored_account;
mod tree_size;

pub use actions::SkippedAction;
pub use record::Record;
pub use stored_account::StoredAccount;

use func_vm::{
    Config, ConfigError, DefaultBuilds, EarlierBlocks, MissingInstruction, Observer, OnDemand,
    Settings, Shortfalls,
};
use rules::Rules;
use std::{fmt, sync::Arc};
use tree_size::size_within;
use tycho_executor::{
    ExecutorParams, ExecutorState,
    phase::{ReceivedMessage, StoragePhaseContext},
};
use tycho_types::{
    cell::{Cell, CellBuilder, CellTreeStats, HashBytes},
    dict::Dict,
    error::Error as CellError,
    models::{
        Account, AccountStatus, AccountStatusChange, ComputePhaseSkipReason, MsgType,
        OrdinaryTxInfo, SimpleLib, StdAddr, StoragePhase, TickTock, TickTockTxInfo, TxInfo,
    },
    num::Tokens,
};
pub(crate) use {
    actions::{MOST_ACTIONS, ResultCode, describe_result_code},
    compute::skip_reason,
    tree_size::size_of_trees,
};

/// Runs transactions under one configuration. A clone is cheap.
#[derive(Clone, Debug)]
pub struct Executor {
    rules: Arc<Rules>,
    /// Each run of optimised code that is listed here is compared with its default build.
    pub(crate) default_builds: DefaultBuilds,
    /// Code that runs in place of each account's own.
    substitute: Option<Cell>,
}

/// What a transaction knows of the block around it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Block {
    /// The Unix time.
    pub time: u32,
    /// The logical time at which the block starts, and the least that a transaction may have.
    pub lt: u64,
    /// The least logical time of this transaction, if that is after the block's start.
    pub transaction_lt: u64,
    /// The seed from which each account's random numbers are made.
    pub seed: [u8; 32],
    /// The masterchain's blocks before this one. Without them, the instructions that read them fail.
    pub earlier: Option<Arc<EarlierBlocks>>,
    libraries: Dict<HashBytes, SimpleLib>,
    /// Gives other libraries, and the earlier blocks if that field is empty.
    pub(crate) on_demand: Option<Arc<dyn OnDemand>>,
}

impl Block {
    /// Publishes a library, so that library cells with its hash resolve to it.
    ///
    /// # Panics
    ///
    /// If `root` is about 65,000 cells deep.
    pub fn add_library(&mut self, root: Cell) {
        let hash = *root.repr_hash();
        self.libraries
            .set(hash, SimpleLib { public: true, root })
            .expect("the library is too deep");
    }

    pub(crate) fn libraries(&self) -> impl Iterator<Item = Cell> {
        self.libraries.values().flatten().map(|library| library.root)
    }

    pub(crate) fn clear_libraries(&mut self) {
        self.libraries = Dict::new();
    }
}

/// What starts a transaction.
#[derive(Clone, Debug)]
pub enum Trigger {
    /// The cell of an internal or external `Message`.
    Message(Cell),
    /// The start or the end of a masterchain block.
    TickTock(TickTock),
}

/// A finished transaction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Executed {
    /// The transaction as TON records it.
    pub record: Record,
    /// What each phase did.
    pub info: TxInfo,
    /// The account afterwards.
    pub account: StoredAccount,
    /// The cells of the messages that it sent, in order.
    pub sent: Vec<Cell>,
    /// The nanotons that it paid to validators.
    pub fees: u128,
    /// The least logical time that is after the transaction and its messages.
    pub end_lt: u64,
    /// The code that ran, if any did.
    pub code: Option<Cell>,
    /// Whether an exception ended the code. It tells `throw(0)` from a return.
    pub threw: bool,
    /// What the code asked for and did not get.
    pub shortfalls: Shortfalls,
    /// The list of actions that the code queued, if it succeeded.
    pub actions: Option<Cell>,
    /// The sends that failed without failing the action phase.
    pub skipped: Vec<SkippedAction>,
    /// If so, nothing failed, threw, dumped or was skipped.
    pub(crate) is_uneventful: bool,
    /// Whether an action has set the code, be it to the same.
    pub(crate) sets_code: bool,
}

/// Why there is no transaction. The account stays as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The code ran for an external message, and ended with this exit code before it accepted.
    NotAccepted(i32),
    /// The compute phase of an external message was skipped.
    Skipped(ComputePhaseSkipReason),
    /// An external message or a tick-tock was turned away before any phase, for this reason.
    NotStarted(String),
    /// The code reached an instruction that this build lacks.
    MissingInstruction(MissingInstruction),
    /// The account, message or time cannot occur on a real chain, for this reason.
    Invalid(String),
    /// Optimised code behaves differently from its default build, in this way.
    DiffersFromDefault(String),
    /// A fork could not load something that the transaction needs, for this reason.
    Unavailable(String),
}

/// A refusal, and what the code had asked for in vain before it.
pub(crate) struct Refused {
    pub(crate) refusal: Refusal,
    pub(crate) shortfalls: Shortfalls,
    /// The steps that the code took.
    pub(crate) steps: u64,
}

impl From<Refusal> for Box<Refused> {
    fn from(refusal: Refusal) -> Self {
        Box::new(Refused { refusal, shortfalls: Shortfalls::default(), steps: 0 })
    }
}

impl Refusal {
    fn invalid(reason: impl fmt::Display) -> Self {
        Self::Invalid(format!("{reason:#}"))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAccepted(code) => write!(f, "the code exited with {code} before it accepted"),
            Self::Skipped(reason) => f.write_str(skip_reason(*reason)),
            Self::NotStarted(reason) | Self::Invalid(reason) | Self::Unavailable(reason) => {
                f.write_str(reason)
            }
            Self::MissingInstruction(missing) => missing.fmt(f),
            Self::DiffersFromDefault(how) => write!(
                f,
                "the optimised code differs from the default build: {how}\n\
                 If the contract reads its own gas or code, call `Chain::compare_with_default(false)`. \
                 Otherwise this is a bug in the optimiser: do not deploy this code."
            ),
        }
    }
}

impl std::error::Error for Refusal {}

impl From<CellError> for Refusal {
    fn from(error: CellError) -> Self {
        Self::invalid(error)
    }
}

impl Executor {
    /// Reads the prices and limits. The error names a parameter that is absent or malformed.
    pub fn new(config: Config) -> Result<Self, ConfigError> {
        let rules = Arc::new(Rules::read(config)?);
        Ok(Self { rules, default_builds: DefaultBuilds::default(), substitute: None })
    }

    /// A copy under which all code throws at once, with an exit code of at most 11 bits.
    pub(crate) fn throwing(&self, exit_code: u16) -> Self {
        const THROW: u16 = 0xf2c0;
        let [high, low] = exit_code.to_be_bytes();
        let code = CellBuilder::build_from((THROW | u16::from(high), low));
        Self { substitute: Some(code.expect("an instruction fits in a cell")), ..self.clone() }
    }

    /// The configuration that it was made with.
    pub fn config(&self) -> &Config {
        &self.rules.settings.config
    }

    pub(crate) fn settings(&self) -> &Arc<Settings> {
        &self.rules.settings
    }

    /// What it costs to send a message with these cells below its root, and the part that travels with it.
    pub(crate) fn forward_fee(
        &self,
        size: CellTreeStats,
        via_masterchain: bool,
    ) -> (Tokens, Tokens) {
        let prices = self.rules.for_tycho.fwd_prices(via_masterchain);
        let fee = prices.compute_fwd_fee(size);
        (fee, fee - prices.get_first_part(fee))
    }

    /// Changes an account without a transaction.
    pub(crate) fn replace(
        &self,
        stored: &StoredAccount,
        account: Account,
    ) -> Result<StoredAccount, CellError> {
        Ok(stored.successor(account, &self.rules)?.with_history_of(stored))
    }

    pub(crate) fn has_workchain(&self, workchain: i8) -> bool {
        workchain == -1 || self.rules.for_tycho.workchains.contains_key(&workchain.into())
    }

    /// Runs a transaction on the `account` at `address`. The `observers` watch its code run.
    pub fn execute(
        &self,
        block: &Block,
        address: &StdAddr,
        account: &StoredAccount,
        trigger: &Trigger,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Executed, Refusal> {
        self.attempt(block, address, account, trigger, observers).map_err(|refused| refused.refusal)
    }

    /// Like [`execute`](Self::execute), and tells more of a refusal.
    pub(crate) fn attempt(
        &self,
        block: &Block,
        address: &StdAddr,
        account: &StoredAccount,
        trigger: &Trigger,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Executed, Box<Refused>> {
        let params = ExecutorParams {
            block_unixtime: block.time,
            block_lt: block.lt,
            ..ExecutorParams::default()
        };
        let config = &self.rules.for_tycho;
        let tycho = tycho_executor::Executor::new(&params, config)
            .with_min_lt(block.lt.max(block.transaction_lt));
        let mut state =
            tycho.begin(address, account.account().cloned()).map_err(Refusal::invalid)?;
        // A listed address is special only once it has an account.
        state.is_special &= account.account().is_some();
        let mut run = Run {
            rules: &self.rules,
            default_builds: &self.default_builds,
            substitute: self.substitute.as_ref(),
            block,
            before: account,
            state,
            run: compute::CodeRun::default(),
            skipped: Vec::new(),
            sets_code: false,
        };
        let (info, message) = match trigger {
            Trigger::Message(cell) => {
                (run.ordinary(cell, observers).map(TxInfo::from), Some(cell.clone()))
            }
            Trigger::TickTock(kind) => (run.tick_tock(*kind, observers).map(TxInfo::from), None),
        };
        if let Some(reason) = block.on_demand.as_ref().and_then(|source| source.failure()) {
            return Err(Refusal::Unavailable(reason).into());
        }
        match info {
            Ok(info) => Ok(run.finish(info, message)?),
            Err(refusal) => {
                let compute::CodeRun { shortfalls, steps, .. } = run.run;
                Err(Refused { refusal, shortfalls, steps }.into())
            }
        }
    }
}

/// A transaction in progress.
struct Run<'a> {
    default_builds: &'a DefaultBuilds,
    substitute: Option<&'a Cell>,
    rules: &'a Rules,
    block: &'a Block,
    before: &'a StoredAccount,
    state: ExecutorState<'a>,
    run: compute::CodeRun,
    skipped: Vec<SkippedAction>,
    sets_code: bool,
}

impl Run<'_> {
    fn ordinary(
        &mut self,
        cell: &Cell,
        observers: &mut [&mut dyn Observer],
    ) -> Result<OrdinaryTxInfo, Refusal> {
        let mut message = self.receive(cell)?;
        // Coins that may bounce must not pay old debts, so they arrive after the storage phase.
        let credit_first = !message.bounce_enabled;
        let early_storage = (!credit_first).then(|| self.storage_phase(None)).transpose()?;
        let credit_phase = (!message.is_external).then(|| self.state.credit_phase(&message));
        let credit_phase = credit_phase.transpose().map_err(Refusal::invalid)?;
        let storage_phase = match early_storage {
            Some(phase) => phase,
            None => self.storage_phase(Some(&mut message))?,
        };

        let input = compute::Input::Message(&message);
        let computed = self.compute_phase(input, &storage_phase, observers)?;
        let acted = self.action_phase(&computed, Some(&mut message))?;
        let bounce_phase = self.bounce_phase(&message, &computed.phase, acted.as_ref())?;
        let (aborted, destroyed) = self.aborted_and_destroyed(&storage_phase, acted.as_ref());
        Ok(OrdinaryTxInfo {
            credit_first,
            storage_phase: Some(storage_phase),
            credit_phase,
            compute_phase: computed.phase,
            aborted,
            destroyed,
            action_phase: acted.map(|acted| acted.phase),
            bounce_phase,
        })
    }

    fn tick_tock(
        &mut self,
        kind: TickTock,
        observers: &mut [&mut dyn Observer],
    ) -> Result<TickTockTxInfo, Refusal> {
        if self.state.orig_status != AccountStatus::Active {
            return Err(Refusal::NotStarted("the account is not active".to_owned()));
        }
        let storage_phase = self.storage_phase(None)?;
        let computed =
            self.compute_phase(compute::Input::TickTock(kind), &storage_phase, observers)?;
        let acted = self.action_phase(&computed, None)?;
        let (aborted, destroyed) = self.aborted_and_destroyed(&storage_phase, acted.as_ref());
        Ok(TickTockTxInfo {
            kind,
            storage_phase,
            compute_phase: computed.phase,
            aborted,
            destroyed,
            action_phase: acted.map(|acted| acted.phase),
        })
    }

    fn aborted_and_destroyed(
        &self,
        storage: &StoragePhase,
        acted: Option<&actions::Acted>,
    ) -> (bool, bool) {
        let by_debt =
            Some(storage.status_change).filter(|_| self.rules.behaviour.records_deletion_for_debt);
        let changes = [by_debt, acted.map(|acted| acted.phase.status_change)];
        (
            !acted.is_some_and(|acted| acted.phase.success),
            changes.contains(&Some(AccountStatusChange::Deleted)),
        )
    }

    fn receive(&mut self, cell: &Cell) -> Result<ReceivedMessage, Refusal> {
        if cell.parse::<MsgType>()? != MsgType::ExtIn {
            return self.state.receive_in_msg(cell.clone()).map_err(Refusal::invalid);
        }
        let limits = &self.rules.settings.limits;
        // The depth comes first, since counting the size recurses.
        if cell.repr_depth() > limits.external_depth {
            return Err(Refusal::NotStarted("the message is too deep".to_owned()));
        }
        if size_within(cell.references(), limits.message_cells, limits.message_bits).is_none() {
            return Err(Refusal::NotStarted("the message is too large".to_owned()));
        }
        self.state
            .receive_in_msg(cell.clone())
            .map_err(|error| Refusal::NotStarted(error.to_string()))
    }

    /// Rent that the balance cannot cover comes out of the coins of a message that is `credited`.
    fn storage_phase(
        &mut self,
        credited: Option<&mut ReceivedMessage>,
    ) -> Result<StoragePhase, Refusal> {
        let context = StoragePhaseContext {
            adjust_msg_balance: credited.is_some(),
            received_message: credited,
            inspector: None,
        };
        self.state.storage_phase(context).map_err(Refusal::invalid)
    }
}
