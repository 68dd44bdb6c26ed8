//! The compute phase: whether the code runs, with which state and how much gas, and what it costs.

use super::{Refusal, Run};
use func_vm::{Environment, Exit, Machine, Observer, OnDemand, Purpose, Seed, Shortfalls};
use tycho_executor::phase::{MsgStateInit, ReceivedMessage};
use tycho_types::{
    cell::{Cell, DynCell, HashBytes},
    error::Error as CellError,
    models::{
        AccountState, AccountStatus, ComputeGasParams, ComputePhase,
        ComputePhaseSkipReason as Skip, CurrencyCollection, ExecutedComputePhase,
        SkippedComputePhase, StateInit, StoragePhase, TickTock,
    },
    num::{Tokens, VarUint24, VarUint56},
};
use tycho_vm::{GasParams, LibraryProvider, OwnedCellSlice, RcStackValue, Stack, tuple};

#[derive(Clone, Copy)]
pub(super) enum Input<'a> {
    Message(&'a ReceivedMessage),
    TickTock(TickTock),
}

impl<'a> Input<'a> {
    fn message(self) -> Option<&'a ReceivedMessage> {
        match self {
            Self::Message(message) => Some(message),
            Self::TickTock(_) => None,
        }
    }

    fn is_external(self) -> bool {
        self.message().is_some_and(|message| message.is_external)
    }

    fn state_init(self) -> Option<&'a MsgStateInit> {
        self.message()?.init.as_ref()
    }

    fn value(self) -> CurrencyCollection {
        self.message().map(|message| message.balance_remaining.clone()).unwrap_or_default()
    }
}

pub(super) struct Computed {
    pub(super) phase: ComputePhase,
    /// Set if the code succeeded.
    pub(super) committed: Option<Committed>,
}

/// What successful code hands to the action phase.
pub(super) struct Committed {
    pub(super) state: StateInit,
    pub(super) actions: Cell,
    /// The balance without the message's coins, which some reserve modes count from.
    pub(super) original_balance: CurrencyCollection,
}

/// What the transaction's record does not tell of the code's run.
#[derive(Default)]
pub(super) struct CodeRun {
    pub(super) code: Option<Cell>,
    pub(super) threw: bool,
    pub(super) is_eventful: bool,
    pub(super) shortfalls: Shortfalls,
    pub(super) steps: u64,
    pub(super) actions: Option<Cell>,
}

/// What is settled before the code runs.
struct Plan {
    state: StateInit,
    gas: GasParams,
    /// The gas to charge in place of what the run uses, if the configuration fixes that.
    fixed_gas: Option<u64>,
}

/// The libraries that are fetched when code asks for them.
struct Fetched<'a>(&'a dyn OnDemand);

impl LibraryProvider for Fetched<'_> {
    fn find(&self, hash: &HashBytes) -> Result<Option<Cell>, CellError> {
        Ok(self.0.library(hash).cloned())
    }

    fn find_ref<'a>(&'a self, hash: &HashBytes) -> Result<Option<&'a DynCell>, CellError> {
        Ok(self.0.library(hash).map(Cell::as_ref))
    }
}

/// Why a compute phase was skipped, in words.
pub(crate) fn skip_reason(reason: Skip) -> &'static str {
    match reason {
        Skip::NoState => "the account has no code",
        Skip::BadState => "the state-init does not suit the account",
        Skip::NoGas => "there are too few coins to buy gas",
        Skip::Suspended => "the address is suspended",
    }
}

/// Whether the state-init with this hash belongs at this address.
fn is_address_of(init: &StateInit, hash: &HashBytes, address: &HashBytes) -> bool {
    let free_bits = init.split_depth.map_or(0, |depth| depth.into_bit_len());
    func_core::deploys_at(&hash.0, free_bits.into(), &address.0)
}

impl Run<'_> {
    pub(super) fn compute_phase(
        &mut self,
        input: Input<'_>,
        storage: &StoragePhase,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Computed, Refusal> {
        let plan = match self.plan(input) {
            Ok(plan) => plan,
            Err(reason) if input.is_external() => return Err(Refusal::Skipped(reason)),
            Err(reason) => {
                let phase = ComputePhase::Skipped(SkippedComputePhase { reason });
                return Ok(Computed { phase, committed: None });
            }
        };
        let original_balance = self.state.balance.checked_sub(&input.value())?;
        let exit = self.run_code(input, &plan, storage.storage_fees_collected, observers)?;
        self.run = CodeRun {
            code: plan.state.code.clone(),
            threw: exit.threw,
            is_eventful: !exit.is_uneventful,
            shortfalls: exit.shortfalls.clone(),
            steps: exit.steps,
            actions: exit.committed.as_ref().map(|registers| registers.c5.clone()),
        };
        if !exit.accepted {
            return Err(Refusal::NotAccepted(exit.code));
        }
        // A state-init deploys even if its code fails.
        self.state.end_status = AccountStatus::Active;
        self.state.state = AccountState::Active(plan.state.clone());

        let phase = ComputePhase::Executed(self.charge(&plan, &exit)?);
        let committed = exit.committed.map(|registers| Committed {
            state: StateInit { data: Some(registers.c4), ..plan.state },
            actions: registers.c5,
            original_balance,
        });
        Ok(Computed { phase, committed })
    }

    fn plan(&self, input: Input<'_>) -> Result<Plan, Skip> {
        let prices = self.state.config.gas_prices(self.state.address.is_masterchain());
        let limits = prices.compute_gas_params(ComputeGasParams {
            account_balance: &self.state.balance.tokens,
            message_balance: &input.value().tokens,
            is_special: self.state.is_special,
            is_tx_ordinary: input.message().is_some(),
            is_in_msg_external: input.is_external(),
        });
        if self.state.balance.tokens.is_zero() || (limits.limit, limits.credit) == (0, 0) {
            return Err(Skip::NoGas);
        }
        let state = self.state_to_run(input)?;
        let code = state.code.as_ref().filter(|_| input.message().is_some());
        let fixed_gas =
            code.and_then(|code| self.rules.settings.fixed_gas.get(code.repr_hash())).copied();
        if fixed_gas.is_some_and(|gas| gas > limits.limit) {
            return Err(Skip::NoGas);
        }
        let (max, limit, credit) = (limits.max, limits.limit, limits.credit);
        Ok(Plan {
            state,
            gas: GasParams { max, limit, credit, price: prices.gas_price },
            fixed_gas,
        })
    }

    /// The account's own code and data, or those of the message if it deploys or unfreezes.
    fn state_to_run(&self, input: Input<'_>) -> Result<StateInit, Skip> {
        let address = &self.state.address;
        // The storage phase may just have frozen or deleted the account, which only `end_status` shows.
        match (self.state.end_status, &self.state.state, input.state_init()) {
            (AccountStatus::Active, AccountState::Active(state), init) => {
                let is_foreign = init.is_some_and(|init| *init.root_hash() != address.address);
                if is_foreign && input.is_external() {
                    Err(Skip::BadState)
                } else {
                    Ok(state.clone())
                }
            }
            (_, _, None) => Err(Skip::NoState),
            (AccountStatus::Uninit, _, Some(_)) if self.is_suspended() => Err(Skip::Suspended),
            (AccountStatus::Uninit, _, Some(init)) if self.can_deploy(init) => {
                Ok(init.parsed.clone())
            }
            (AccountStatus::Frozen, AccountState::Frozen(hash), Some(init))
                if hash == init.root_hash() && self.fits(&init.parsed) =>
            {
                Ok(init.parsed.clone())
            }
            _ => Err(Skip::BadState),
        }
    }

    fn is_suspended(&self) -> bool {
        let address = &self.state.address;
        self.block.time < self.rules.suspended_until
            && self.rules.suspended.contains(&(address.workchain.into(), address.address))
    }

    fn can_deploy(&self, init: &MsgStateInit) -> bool {
        let free_bits = init.parsed.split_depth.map_or(0, |depth| depth.into_bit_len());
        let publishes =
            || init.parsed.libraries.values().any(|lib| lib.is_ok_and(|lib| lib.public));
        free_bits <= self.rules.settings.limits.fixed_prefix_bits.into()
            && is_address_of(&init.parsed, init.root_hash(), &self.state.address.address)
            && (self.rules.behaviour.deploys_with_libraries || init.parsed.libraries.is_empty())
            && !(self.state.address.is_masterchain() && publishes())
            && self.fits(&init.parsed)
    }

    pub(super) fn fits(&self, state: &StateInit) -> bool {
        let most_cells = self.rules.most_account_cells(self.state.address.is_masterchain());
        self.before.has_room_for(state, most_cells)
    }

    fn run_code(
        &self,
        input: Input<'_>,
        plan: &Plan,
        storage_fees: Tokens,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Exit, Refusal> {
        let brought = input.state_init().map(|init| &init.parsed.libraries);
        let private = self
            .rules
            .behaviour
            .finds_private_libraries
            .then_some((brought, &plan.state.libraries));
        let libraries =
            (private, (&self.block.libraries, self.block.on_demand.as_deref().map(Fetched)));
        let mut machine = Machine::new(self.substitute.or(plan.state.code.as_ref()).cloned());
        machine.data = plan.state.data.clone().unwrap_or_default();
        machine.stack = self.stack(input);
        // Users have empty code, which reads nothing, and many messages go to them.
        if plan.state.code != Some(Cell::default()) {
            machine.set_environment(&self.environment(input, plan, storage_fees))?;
        }
        machine.libraries = &libraries;
        machine.library_limit = self.rules.settings.limits.libraries_in_transaction;
        machine.gas = plan.gas;
        if plan.fixed_gas.is_some() {
            let prices = self.state.config.gas_prices(self.state.address.is_masterchain());
            let limit =
                if self.state.is_special { prices.special_gas_limit } else { prices.gas_limit };
            let credit = if plan.gas.credit > 0 { limit } else { 0 };
            machine.gas = GasParams { max: limit, limit, credit, ..plan.gas };
        }
        if let Some(how) = self.default_builds.difference(&machine, Purpose::Transaction) {
            return Err(Refusal::DiffersFromDefault(how));
        }
        machine.run(observers).map_err(Refusal::MissingInstruction)
    }

    /// The arguments of `recv_internal`, `recv_external` or `run_ticktock`, and that function's id.
    fn stack(&self, input: Input<'_>) -> Vec<RcStackValue> {
        match input {
            Input::Message(message) => tuple![
                int self.state.balance.tokens,
                int message.balance_remaining.tokens,
                cell message.root.clone(),
                slice OwnedCellSlice::from(message.body.clone()),
                raw Stack::make_bool(message.is_external),
            ],
            Input::TickTock(kind) => tuple![
                int self.state.balance.tokens,
                int self.state.address.address.as_bigint(),
                raw Stack::make_bool(kind == TickTock::Tock),
                int -2,
            ],
        }
    }

    fn environment(&self, input: Input<'_>, plan: &Plan, storage_fees: Tokens) -> Environment {
        let (state, mut it) = (&self.state, Environment::default());
        it.settings = Some(self.rules.settings.clone());
        (it.time, it.block_lt, it.lt) = (self.block.time, self.block.lt, state.start_lt);
        it.seed = Seed::OfBlock(self.block.seed);
        (it.earlier_blocks, it.on_demand) =
            (self.block.earlier.clone(), self.block.on_demand.clone());
        (it.address, it.balance) = (state.address.clone(), state.balance.clone());
        (it.debt, it.storage_fees) =
            (state.storage_stat.due_payment.unwrap_or_default(), storage_fees);
        (it.message, it.message_value) = (input.message().map(|it| it.root.clone()), input.value());
        it.fixed_gas = plan.fixed_gas;
        it
    }

    /// Takes the gas fee from the balance, and writes the phase's record.
    fn charge(&mut self, plan: &Plan, exit: &Exit) -> Result<ExecutedComputePhase, Refusal> {
        let gas_used = plan.fixed_gas.unwrap_or(exit.gas_used.min(exit.gas_limit));
        let prices = self.state.config.gas_prices(self.state.address.is_masterchain());
        let gas_fees =
            if self.state.is_special { Tokens::ZERO } else { prices.compute_gas_fee(gas_used) };
        self.state.balance.try_sub_assign_tokens(gas_fees)?;
        self.state.total_fees.try_add_assign(gas_fees)?;

        let success = exit.committed.is_some();
        let argument = exit.stack.last().and_then(|top| top.as_int()?.try_into().ok());
        Ok(ExecutedComputePhase {
            success,
            // TON never sets these two.
            msg_state_used: false,
            account_activated: false,
            gas_fees,
            gas_used: VarUint56::new(gas_used),
            gas_limit: VarUint56::new(plan.gas.limit),
            gas_credit: (plan.gas.credit > 0).then(|| VarUint24::new(plan.gas.credit as u32)),
            mode: 0,
            exit_code: exit.code,
            exit_arg: argument.filter(|&argument| !success && argument != 0 && exit.steps > 0),
            vm_steps: if plan.fixed_gas.is_some() { 0 } else { exit.steps as u32 },
            vm_init_state_hash: HashBytes::ZERO,
            vm_final_state_hash: HashBytes::ZERO,
        })
    }
}
