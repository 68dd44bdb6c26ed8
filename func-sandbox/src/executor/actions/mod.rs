//! The action phase: it carries out what the code has queued, all of it or none.
//!
//! The actions work on a [`Ledger`], which is a copy of the account. Say that a contract has 5 TON,
//! and queues a reserve of 3, a send of 4 with mode 2, and a send of 1:
//!
//! | Action | Free | Reserved | |
//! |---|---|---|---|
//! | reserve 3 | 2 | 3 | |
//! | send 4, mode 2 | 2 | 3 | skipped for too few coins, and fined for each cell that was counted |
//! | send 1 | 1 | 3 | queued |
//!
//! The ledger then replaces the account, with 4 TON less the fine. Without mode 2 the phase would have
//! failed at the second action, and only the fine would be left of the ledger.

mod list;
mod result_code;
mod send;

pub(crate) use list::MOST_ACTIONS;
pub(crate) use result_code::{ResultCode, describe_result_code};

use super::{
    Refusal, Run,
    compute::{Committed, Computed},
    rules::Rules,
    size_within,
};
use func_vm::{Behaviour, Limits};
use list::{Action, Failure};
use std::iter;
use tycho_executor::{ExecutorState, phase::ReceivedMessage};
use tycho_types::{
    cell::{Cell, CellTreeStats, Lazy},
    models::{
        AccountState, AccountStatus, AccountStatusChange, ActionPhase, ComputePhase,
        CurrencyCollection, LibRef, SimpleLib, StateInit, StorageUsedShort,
    },
    num::{Tokens, VarUint56},
};

// The flags that mean the same in each kind of action that has them.
const IGNORE_ERRORS: u8 = 2;
const BOUNCE_ON_FAILURE: u8 = 16;

/// A send that could not be carried out, and was passed over since its mode has the flag +2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SkippedAction {
    /// Its place among the transaction's actions, from 0.
    pub index: usize,
    /// The result code with which it would have failed, such as 37 for too few coins.
    pub code: i32,
}

/// A finished action phase.
pub(super) struct Acted {
    pub(super) phase: ActionPhase,
    pub(super) fine: Tokens,
    /// Whether it failed in a way that bounces the inbound message.
    pub(super) bounces: bool,
}

/// The account as the actions so far have left it. Amounts are nanotons.
struct Ledger<'a> {
    account: &'a ExecutorState<'a>,
    rules: &'a Rules,
    limits: &'a Limits,
    behaviour: Behaviour,
    gas_fees: u128,
    /// The balance without the message's coins, which some reserve modes count from.
    original_coins: u128,

    state: StateInit,
    /// What is neither spent nor reserved.
    balance: CurrencyCollection,
    reserved: u128,
    /// The inbound message's coins, until a send carries them on.
    message_coins: u128,
    destroys: bool,
    sets_code: bool,

    sent: Vec<Cell>,
    /// The size of those messages, with their roots.
    size: CellTreeStats,
    forward_fees: u128,
    /// The part of the forward fees that validators collect at once.
    collected_fees: u128,
    /// The fine for the messages that could not be sent.
    fine: u128,
    /// The fine for those that could, should the phase fail after all.
    fine_if_unsent: u128,

    total_actions: usize,
    /// The index of the last action that was tried, or else of the last that was read.
    last_tried: usize,
    /// Whether the list as a whole has passed its check.
    is_valid: bool,
    /// The actions that were carried out, other than sends.
    special_actions: u16,
    skipped: Vec<SkippedAction>,
}

impl Run<'_> {
    /// Gives nothing if the code failed.
    pub(super) fn action_phase(
        &mut self,
        computed: &Computed,
        message: Option<&mut ReceivedMessage>,
    ) -> Result<Option<Acted>, Refusal> {
        let (ComputePhase::Executed(run), Some(committed)) = (&computed.phase, &computed.committed)
        else {
            return Ok(None);
        };
        let behaviour = self.rules.behaviour;
        let message_coins = message.as_ref().map_or(Tokens::ZERO, |it| it.balance_remaining.tokens);
        let mut ledger =
            Ledger::new(&self.state, self.rules, committed, run.gas_fees, message_coins);
        let mut failure = ledger.carry_out(&committed.actions).err();

        // Changes to the libraries outlast a failure, unless they make the account too large.
        let AccountState::Active(old) = &self.state.state else { unreachable!("its code has run") };
        let mut state = ledger.state.clone();
        if failure.is_some() {
            state = StateInit { libraries: state.libraries, ..old.clone() };
        }
        if !self.may_change(old, &state) {
            let (code, index) = (ResultCode::AccountTooLarge, ledger.last_tried);
            (failure, state) = (Some(Failure { code, index, bounces: true }), old.clone());
        }
        if failure.is_some() && behaviour.fines_prepared_messages {
            ledger.fine =
                (ledger.fine + ledger.fine_if_unsent).min(self.state.balance.tokens.into_inner());
        }
        let phase = ledger.record(committed, failure.as_ref());
        if let Some(message) = message.filter(|_| !behaviour.failed_actions_restore_message) {
            message.balance_remaining.tokens = Tokens::new(ledger.message_coins);
        }

        self.sets_code = ledger.sets_code && phase.success;
        let Ledger { mut balance, reserved, destroys, sent, fine, mut skipped, .. } = ledger;
        skipped.sort_by_key(|action| action.index);
        (self.state.state, self.skipped) = (AccountState::Active(state), skipped);
        self.state.total_fees.try_add_assign(phase.total_action_fees.unwrap_or_default())?;
        if phase.success {
            balance.try_add_assign_tokens(Tokens::new(reserved))?;
            if destroys {
                // Extra currencies keep an account in being, without its code.
                self.state.end_status = if balance.is_zero() {
                    AccountStatus::NotExists
                } else {
                    AccountStatus::Uninit
                };
            }
            self.state.balance = balance;
            self.state.end_lt += sent.len() as u64;
            self.state.out_msgs = sent.into_iter().map(Lazy::from_raw).collect::<Result<_, _>>()?;
        } else {
            self.state.balance.try_sub_assign_tokens(Tokens::new(fine))?;
        }
        Ok(Some(Acted {
            phase,
            fine: Tokens::new(fine),
            bounces: failure.is_some_and(|it| it.bounces),
        }))
    }

    /// Checks a changed state against the limits.
    fn may_change(&self, old: &StateInit, new: &StateInit) -> bool {
        if self.state.is_special || old == new {
            return true;
        }
        let publishes_too_many = || {
            let mut public =
                new.libraries.values().filter(|it| it.as_ref().map_or(true, |it| it.public));
            public.nth(self.rules.settings.limits.public_libraries as usize).is_some()
        };
        let may_publish = self.state.address.is_masterchain() && old.libraries != new.libraries;
        self.fits(new) && !(may_publish && publishes_too_many())
    }
}

impl<'a> Ledger<'a> {
    fn new(
        account: &'a ExecutorState<'a>,
        rules: &'a Rules,
        committed: &Committed,
        gas_fees: Tokens,
        message_coins: Tokens,
    ) -> Self {
        Self {
            account,
            rules,
            limits: &rules.settings.limits,
            behaviour: rules.behaviour,
            gas_fees: gas_fees.into_inner(),
            original_coins: committed.original_balance.tokens.into_inner(),
            state: committed.state.clone(),
            balance: account.balance.clone(),
            reserved: 0,
            message_coins: message_coins.into_inner(),
            destroys: false,
            sets_code: false,
            sent: Vec::new(),
            size: CellTreeStats::ZERO,
            forward_fees: 0,
            collected_fees: 0,
            fine: 0,
            fine_if_unsent: 0,
            total_actions: 0,
            last_tried: 0,
            is_valid: false,
            special_actions: 0,
            skipped: Vec::new(),
        }
    }

    fn carry_out(&mut self, root: &'a Cell) -> Result<(), Failure> {
        let slices = list::unchain(root.as_ref())?;
        self.total_actions = slices.len();
        let mut actions = Vec::new();
        for (index, slice) in slices.into_iter().enumerate() {
            actions.push(list::read(slice, index)?);
            self.last_tried = index;
            if let Some(Action::IgnoredSend) = actions.last() {
                self.skipped.push(SkippedAction { index, code: ResultCode::InvalidAction as i32 });
            }
        }
        self.is_valid = true;

        for (index, action) in actions.into_iter().enumerate() {
            let bounces = action.mode() & BOUNCE_ON_FAILURE != 0;
            let is_special = !matches!(action, Action::Send { .. });
            let result = match action {
                Action::IgnoredSend => continue,
                Action::Send { mode, message } => self.send(mode, *message).or_else(|unsent| {
                    let skipped = SkippedAction { index, code: unsent.code as i32 };
                    unsent.is_skipped.then(|| self.skipped.push(skipped)).ok_or(unsent.code)
                }),
                Action::Reserve { mode, amount } => {
                    self.reserve(mode & !BOUNCE_ON_FAILURE, &amount)
                }
                Action::ChangeLibrary { mode, library } => {
                    self.change_library(mode & !BOUNCE_ON_FAILURE, library)
                }
                Action::SetCode(code) => {
                    (self.state.code, self.sets_code) = (Some(code), true);
                    Ok(())
                }
            };
            self.last_tried = index;
            result.map_err(|code| Failure { code, index, bounces })?;
            self.special_actions += u16::from(is_special);
        }
        Ok(())
    }

    fn reserve(&mut self, mode: u8, amount: &CurrencyCollection) -> Result<(), ResultCode> {
        const ALL_BUT: u8 = 1;
        const FROM_ORIGINAL: u8 = 4;
        const BELOW_ORIGINAL: u8 = FROM_ORIGINAL | 8;
        let (written, free) = (amount.tokens.into_inner(), self.balance.tokens.into_inner());
        let coins = match mode & !(ALL_BUT | IGNORE_ERRORS) {
            _ if !amount.other.is_empty() => None,
            0 => Some(written),
            FROM_ORIGINAL => Some(self.original_coins + written),
            BELOW_ORIGINAL => self.original_coins.checked_sub(written),
            _ => None,
        };
        let coins = coins.ok_or(ResultCode::InvalidAction)?;
        let coins = if mode & IGNORE_ERRORS != 0 { coins.min(free) } else { coins };
        let rest = free.checked_sub(coins).ok_or(ResultCode::TooFewCoins)?;
        let (reserved, free) = if mode & ALL_BUT != 0 { (rest, coins) } else { (coins, rest) };
        self.reserved += reserved;
        self.balance.tokens = Tokens::new(free);
        Ok(())
    }

    fn change_library(&mut self, mode: u8, library: LibRef) -> Result<(), ResultCode> {
        const REMOVE: u8 = 0;
        const ADD_PRIVATE: u8 = 1;
        const ADD_PUBLIC: u8 = 2;
        if mode > ADD_PUBLIC {
            return Err(ResultCode::InvalidAction);
        }
        if self.behaviour.only_special_accounts_change_libraries
            && (!self.account.is_special || mode == ADD_PRIVATE)
        {
            return Err(ResultCode::LibrariesAreFixed);
        }
        let (hash, given) = match library {
            LibRef::Cell(root) => (*root.repr_hash(), Some(root)),
            LibRef::Hash(hash) => (hash, None),
        };
        let libraries = &mut self.state.libraries;
        if mode == REMOVE {
            return libraries.remove_raw(hash).map(drop).or(Err(ResultCode::MalformedLibraries));
        }
        let public = mode == ADD_PUBLIC;
        let root = match libraries.get(hash).or(Err(ResultCode::MalformedLibraries))? {
            Some(old) if old.public == public => return Ok(()),
            Some(old) => old.root,
            None => given.ok_or(ResultCode::NoSuchLibrary)?,
        };
        size_within(iter::once(root.as_ref()), self.limits.library_cells, u32::MAX)
            .ok_or(ResultCode::LibraryTooLarge)?;
        libraries
            .set(hash, SimpleLib { public, root })
            .map(drop)
            .or(Err(ResultCode::MalformedLibraries))
    }

    fn record(&self, committed: &Committed, failure: Option<&Failure>) -> ActionPhase {
        let (success, code) = (failure.is_none(), failure.map(|it| it.code));
        let coins = |nanotons| (nanotons > 0).then_some(Tokens::new(nanotons));
        ActionPhase {
            success,
            valid: self.is_valid,
            no_funds: matches!(code, Some(ResultCode::TooFewCoins | ResultCode::TooLittleCurrency)),
            status_change: match success && self.destroys {
                true => AccountStatusChange::Deleted,
                false => AccountStatusChange::Unchanged,
            },
            // A failed phase still lists the forward fees of its earlier messages, which nobody pays.
            total_fwd_fees: coins(self.forward_fees),
            total_action_fees: coins(self.fine + if success { self.collected_fees } else { 0 }),
            result_code: code.map_or(0, |code| code as i32),
            result_arg: failure.map(|it| it.index as i32).filter(|&index| index != 0),
            total_actions: self.total_actions as u16,
            special_actions: self.special_actions,
            skipped_actions: self.skipped.len() as u16,
            messages_created: self.sent.len() as u16,
            action_list_hash: *committed.actions.repr_hash(),
            total_message_size: StorageUsedShort {
                cells: VarUint56::new(self.size.cell_count),
                bits: VarUint56::new(self.size.bit_count),
            },
        }
    }
}
