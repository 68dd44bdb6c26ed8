//! The action phase: tycho's, run on a list of actions that makes it behave as TON's does.
//!
//! Where TON refuses an action that tycho would accept, or refuses it in another way, the action is
//! replaced by a stand-in that tycho refuses at the same point. For example, a message with three
//! extra currencies must fail with code 44. Its stand-in is a message with an invalid mode, which
//! fails with 34 and costs nothing. If the phase then stops there, 44 is written into its record.

use super::{
    Refusal, Run,
    compute::{Committed, Computed},
};
use tycho_executor::{
    ExecutorState,
    phase::{ActionPhaseContext, ActionPhaseFull, ReceivedMessage},
};
use tycho_types::{
    cell::{Cell, CellBuilder, CellSlice, Load},
    error::Error as CellError,
    models::{
        AccountState, AccountStatusChange, ActionPhase, AnyAddr, ComputePhase, CurrencyCollection,
        ExecutedComputePhase, IntAddr, OutAction, RelaxedExtOutMsgInfo, StateInit,
    },
    num::Tokens,
};

const MAX_ACTIONS: usize = 255;

// The flags of a send mode. A library action has the same flag for bouncing.
const IGNORE_ERRORS: u8 = 2;
const INVALID_FLAG: u8 = 4;
const BOUNCE_ON_FAILURE: u8 = 16;

const INVALID_ACTION: i32 = 34;
const INVALID_SOURCE: i32 = 35;
const TOO_MANY_CURRENCIES: i32 = 44;
const INVALID_EXTRA_FLAGS: i32 = 45;

/// What a result code of the action phase means.
pub(crate) fn result_code_name(code: i32) -> Option<&'static str> {
    Some(match code {
        32 => "malformed list of actions",
        33 => "more than 255 actions",
        INVALID_ACTION => "invalid action or mode",
        INVALID_SOURCE => "invalid source address",
        36 => "invalid destination address",
        37 => "not enough coins",
        38 => "not enough extra currency",
        39 => "the message does not fit in a cell",
        40 => "the message is too large, or its coins do not cover its size",
        41 => "no such library",
        42 => "malformed dictionary of libraries",
        43 => "the library is too large",
        TOO_MANY_CURRENCIES => "too many extra currencies",
        INVALID_EXTRA_FLAGS => "invalid extra flags",
        50 => "the account is too large",
        _ => return None,
    })
}

pub(super) fn is_aborted(phase: &Option<ActionPhase>) -> bool {
    !phase.as_ref().is_some_and(|phase| phase.success)
}

pub(super) fn is_destroyed(phase: &Option<ActionPhase>) -> bool {
    phase.as_ref().is_some_and(|phase| phase.status_change == AccountStatusChange::Deleted)
}

/// How TON treats an action that tycho would treat otherwise.
#[derive(Clone, Copy)]
enum Fault {
    /// The message does not parse. TON finds that out before it carries out any action.
    Malformed { mode: u8 },
    /// The action fails with `code` in its turn, or is skipped if `mode` says to ignore errors.
    Refused { code: i32, mode: u8 },
}

impl Fault {
    /// The action that tycho is to see, without its reference to the previous one.
    fn stand_in(self) -> Result<Cell, CellError> {
        let tag = OutAction::TAG_SEND_MSG;
        match self {
            Self::Malformed { mode } => CellBuilder::build_from((tag, mode)),
            Self::Refused { mode, .. } => {
                CellBuilder::build_from((tag, mode | INVALID_FLAG, Cell::default()))
            }
        }
    }
}

impl Run<'_> {
    /// Gives nothing if the code failed.
    pub(super) fn action_phase(
        &mut self,
        computed: &Computed,
        message: Option<&mut ReceivedMessage>,
    ) -> Result<Option<ActionPhaseFull>, Refusal> {
        let (ComputePhase::Executed(compute_phase), Some(committed)) =
            (&computed.phase, &computed.committed)
        else {
            return Ok(None);
        };
        let mut list = unchain(&committed.actions);
        let faults: Vec<_> = list.iter().map(|action| self.fault_of(action)).collect();
        if faults.iter().any(Option::is_some) {
            list = with_stand_ins(&list, &faults)?;
        }
        let root = list.last().unwrap_or(&committed.actions);

        let (mut scratch, mut scratch_message) =
            (copy_of(&self.state), message.as_deref().cloned());
        let mut acted = act(&mut self.state, root, committed, compute_phase, message)?;
        let phase = &mut acted.action_phase;
        if phase.valid && !phase.success {
            let failed = phase.result_arg.filter(|_| !acted.state_exceeds_limits);
            let failed = failed.map_or(list.len(), |index| index as usize);
            if let Some(Some(Fault::Refused { code, .. })) = faults.get(failed) {
                phase.result_code = *code;
            }
            // TON keeps two things of the actions before the failure, which tycho forgets: their
            // forward fees in the record, and their changes to the account's libraries.
            if let Some(earlier) = list[..failed].last() {
                scratch.config = &self.rules.any_account_size;
                let rerun =
                    act(&mut scratch, earlier, committed, compute_phase, scratch_message.as_mut())?;
                phase.total_fwd_fees = rerun.action_phase.total_fwd_fees;
                if let (AccountState::Active(state), AccountState::Active(changed)) =
                    (&mut self.state.state, scratch.state)
                    && !acted.state_exceeds_limits
                {
                    state.libraries = changed.libraries;
                }
            }
        }
        phase.action_list_hash = *committed.actions.repr_hash();
        phase.result_arg = phase.result_arg.filter(|&index| index != 0);
        phase.total_fwd_fees = phase.total_fwd_fees.filter(|fees| !fees.is_zero());
        phase.total_action_fees = phase.total_action_fees.filter(|fees| !fees.is_zero());
        Ok(Some(acted))
    }

    fn fault_of(&self, action: &Cell) -> Option<Fault> {
        let mut action = action.as_slice().ok()?;
        action.skip_first(0, 1).ok()?;
        match action.load_u32().ok()? {
            OutAction::TAG_SEND_MSG if (action.size_bits(), action.size_refs()) == (8, 1) => {
                let mode = action.load_u8().ok()?;
                let message = action.load_reference_as_slice();
                let fault = message.and_then(|message| self.fault_of_message(mode, message));
                fault.unwrap_or(Some(Fault::Malformed { mode }))
            }
            OutAction::TAG_CHANGE_LIB => {
                let mode = action.load_small_uint(7).ok()?;
                let refused =
                    Fault::Refused { code: INVALID_ACTION, mode: mode & BOUNCE_ON_FAILURE };
                (mode & !BOUNCE_ON_FAILURE > 2).then_some(refused)
            }
            _ => None,
        }
    }

    /// Fails if the message is malformed.
    fn fault_of_message(
        &self,
        mode: u8,
        message: CellSlice<'_>,
    ) -> Result<Option<Fault>, CellError> {
        let Outgoing { source, internal } = Outgoing::read(message)?;
        let skippable = |code| Some(Fault::Refused { code, mode });
        // Before global version 13, the flag to ignore errors does not cover these.
        let fatal = |code| Some(Fault::Refused { code, mode: mode & !IGNORE_ERRORS });
        let valid_flags = if internal.is_some() { 0b1111_0011 } else { 0b0001_0011 };
        let has_empty_currency = |(value, _): &(CurrencyCollection, _)| {
            value.other.as_dict().values().any(|amount| amount.is_ok_and(|amount| amount.is_zero()))
        };
        Ok(
            if mode & !valid_flags != 0
                || mode >= 128 + 64
                || internal.as_ref().is_some_and(has_empty_currency)
            {
                fatal(INVALID_ACTION)
            } else if internal.as_ref().is_some_and(|(_, extra_flags)| extra_flags.into_inner() > 3)
            {
                skippable(INVALID_EXTRA_FLAGS)
            } else if source
                .is_some_and(|source| source != IntAddr::Std(self.state.address.clone()))
            {
                fatal(INVALID_SOURCE)
            } else if internal.is_some_and(|(value, _)| self.has_too_many_currencies(&value)) {
                skippable(TOO_MANY_CURRENCIES)
            } else {
                None
            },
        )
    }

    fn has_too_many_currencies(&self, value: &CurrencyCollection) -> bool {
        let limit = self.rules.limits.currencies_in_message as usize;
        value.other.as_dict().keys().nth(limit).is_some()
    }
}

/// The parts of a `MessageRelaxed` that TON checks in another way than tycho.
struct Outgoing {
    source: Option<IntAddr>,
    /// The value and the extra flags, unless the message is external.
    internal: Option<(CurrencyCollection, Tokens)>,
}

impl Outgoing {
    fn read(mut message: CellSlice<'_>) -> Result<Self, CellError> {
        let slice = &mut message;
        let outgoing = if !slice.load_bit()? {
            slice.skip_first(3, 0)?;
            let source = match AnyAddr::load_from(slice)? {
                AnyAddr::None => None,
                AnyAddr::Std(address) => Some(address.into()),
                AnyAddr::Var(address) => Some(address.into()),
                // This parses, but it is not the account's address.
                AnyAddr::Ext(_) => Some(IntAddr::default()),
            };
            let (_destination, value, extra_flags): (IntAddr, _, _) = Load::load_from(slice)?;
            let _fee_and_times: (Tokens, u64, u32) = Load::load_from(slice)?;
            Self { source, internal: Some((value, extra_flags)) }
        } else if slice.load_bit()? {
            Self { source: RelaxedExtOutMsgInfo::load_from(slice)?.src, internal: None }
        } else {
            return Err(CellError::InvalidTag);
        };
        if slice.load_bit()? {
            if slice.load_bit()? {
                let mut state_init = slice.load_reference_as_slice()?;
                StateInit::load_from(&mut state_init)?;
                require_end(state_init)?;
            } else {
                StateInit::load_from(slice)?;
            }
        }
        if slice.load_bit()? {
            slice.skip_first(0, 1)?;
            require_end(message)?;
        }
        Ok(outgoing)
    }
}

fn require_end(slice: CellSlice<'_>) -> Result<(), CellError> {
    if slice.is_empty() { Ok(()) } else { Err(CellError::InvalidData) }
}

/// The cell of each action, oldest first. A list that tycho refuses as a whole gives none.
fn unchain(root: &Cell) -> Vec<Cell> {
    let (mut list, mut cell) = (Vec::new(), root.clone());
    while let Some(previous) = cell.reference_cloned(0).filter(|_| !cell.is_exotic()) {
        list.push(std::mem::replace(&mut cell, previous));
    }
    list.reverse();
    if cell.bit_len() > 0 || list.len() > MAX_ACTIONS { Vec::new() } else { list }
}

fn with_stand_ins(list: &[Cell], faults: &[Option<Fault>]) -> Result<Vec<Cell>, CellError> {
    let mut mended: Vec<Cell> = Vec::new();
    for (action, fault) in list.iter().zip(faults) {
        let stand_in = fault.map(Fault::stand_in).transpose()?;
        let mut contents = stand_in.as_ref().unwrap_or(action).as_slice()?;
        contents.skip_first(0, stand_in.is_none().into())?;
        let previous = mended.last().cloned().unwrap_or_default();
        mended.push(CellBuilder::build_from((previous, contents))?);
    }
    Ok(mended)
}

fn act(
    state: &mut ExecutorState<'_>,
    actions: &Cell,
    committed: &Committed,
    compute_phase: &ExecutedComputePhase,
    received_message: Option<&mut ReceivedMessage>,
) -> Result<ActionPhaseFull, Refusal> {
    let context = ActionPhaseContext {
        received_message,
        original_balance: committed.original_balance.clone(),
        new_state: committed.state.clone(),
        actions: actions.clone(),
        compute_phase,
        inspector: None,
    };
    state.action_phase(context).map_err(Refusal::invalid)
}

fn copy_of<'a>(state: &ExecutorState<'a>) -> ExecutorState<'a> {
    ExecutorState {
        address: state.address.clone(),
        storage_stat: state.storage_stat.clone(),
        balance: state.balance.clone(),
        state: state.state.clone(),
        out_msgs: Vec::new(),
        cached_storage_stat: None,
        ..*state
    }
}
