//! How the phases of a transaction ended, and whether that is a success.

use super::{Message, load_coins, load_currencies};
use func_core::{
    CellSlice,
    tycho_types::{
        cell::Load,
        error::Error as CellError,
        num::{Tokens, VarUint24, VarUint56},
    },
};
use std::fmt;

/// How the phases of a transaction ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phases {
    /// Whether the account was frozen or deleted for its debt.
    pub lost_to_debt: bool,
    /// Whether the account had a contract before, frozen or not.
    pub found_contract: bool,
    /// Whether that contract could run.
    pub was_active: bool,
    /// How the code ended.
    pub compute: Compute,
    /// The result code of the action phase, unless the code failed or did not run. 0 is success.
    pub action_code: Option<i32>,
    /// How many sends failed and were passed over, since their mode has the flag +2.
    pub skipped_actions: u16,
    /// Whether the message was sent back, with its coins less fees.
    pub bounced: bool,
}

/// How a transaction's code ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compute {
    /// It ran, and ended with this exit code.
    Exited(i32),
    /// It did not run.
    Skipped(SkipReason),
}

/// Why a transaction ran no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SkipReason {
    /// The account has no contract, or a frozen one.
    NoState,
    /// The message's state-init is not that of the account.
    BadState,
    /// The message's coins buy no gas.
    NoGas,
    /// The network has suspended the address.
    Suspended,
}

impl Phases {
    /// Phases in which nothing happened but this.
    pub fn new(compute: Compute) -> Self {
        Self {
            lost_to_debt: false,
            found_contract: false,
            was_active: false,
            compute,
            action_code: None,
            skipped_actions: 0,
            bounced: false,
        }
    }

    /// Whether everything happened that the message and the code asked for.
    ///
    /// The code must exit with 0, each action must be carried out, and a state-init must be the
    /// account's own. That no code runs is fine only if the message cannot bounce, and goes to an
    /// address without a contract. It is never fine that the account is lost to its debt.
    pub fn succeeded(&self, message: Option<&Message>) -> bool {
        !self.lost_to_debt
            && match self.compute {
                Compute::Exited(code) => {
                    code == 0
                        && self.action_code == Some(0)
                        && self.skipped_actions == 0
                        && !self.ignored_state_init(message)
                }
                Compute::Skipped(_) => {
                    !self.found_contract
                        && message.is_some_and(|it| !it.bounce && !it.has_state_init)
                }
            }
    }

    /// Whether the message brought a state-init that is neither deployed now nor was before.
    pub fn ignored_state_init(&self, message: Option<&Message>) -> bool {
        message.filter(|it| it.has_state_init).is_some_and(|it| match self.was_active {
            true => !it.to.is_some_and(|address| it.has_state_init_of(address)),
            false => matches!(self.compute, Compute::Skipped(_)),
        })
    }

    /// Reads a `TransactionDescr`.
    pub(super) fn load(slice: &mut CellSlice<'_>) -> Result<Self, CellError> {
        const ORDINARY: u8 = 0b0000;
        const TICK: u8 = 0b0010;
        const TOCK: u8 = 0b0011;
        // The other kinds of transaction are for splitting accounts, which TON never built.
        let (is_ordinary, mut lost_to_debt) = match slice.load_small_uint(4)? {
            ORDINARY => (true, false),
            TICK | TOCK => (false, load_storage_phase(slice)?),
            _ => return Err(CellError::InvalidTag),
        };
        if is_ordinary {
            let _credit_first = slice.load_bit()?;
            lost_to_debt = slice.load_bit()? && load_storage_phase(slice)?;
            if slice.load_bit()? {
                let _debt_paid = Option::<Tokens>::load_from(slice)?;
                let _credit = load_currencies(slice)?;
            }
        }
        let mut phases = Self { lost_to_debt, ..Self::new(load_compute_phase(slice)?) };
        if slice.load_bit()? {
            let (code, skipped) = load_action_phase(&mut slice.load_reference_as_slice()?)?;
            (phases.action_code, phases.skipped_actions) = (Some(code), skipped);
        }
        let _aborted = slice.load_bit()?;
        // A bounce phase that starts with 0 had too few coins to send anything.
        phases.bounced = is_ordinary && slice.load_bit()? && slice.load_bit()?;
        Ok(phases)
    }
}

fn load_status_change(slice: &mut CellSlice<'_>) -> Result<bool, CellError> {
    let has_changed = slice.load_bit()?;
    slice.skip_first(has_changed.into(), 0)?;
    Ok(has_changed)
}

fn load_storage_phase(slice: &mut CellSlice<'_>) -> Result<bool, CellError> {
    let (_paid, _due): (Tokens, Option<Tokens>) = Load::load_from(slice)?;
    load_status_change(slice)
}

fn load_compute_phase(slice: &mut CellSlice<'_>) -> Result<Compute, CellError> {
    if !slice.load_bit()? {
        return Ok(Compute::Skipped(match slice.load_small_uint(2)? {
            0b00 => SkipReason::NoState,
            0b01 => SkipReason::BadState,
            0b10 => SkipReason::NoGas,
            _ if !slice.load_bit()? => SkipReason::Suspended,
            _ => return Err(CellError::InvalidTag),
        }));
    }
    let _flags = slice.load_small_uint(3)?;
    let _gas_fees = load_coins(slice)?;
    let (_gas, _mode, exit_code): ((VarUint56, VarUint56, Option<VarUint24>), i8, i32) =
        slice.load_reference()?.parse()?;
    Ok(Compute::Exited(exit_code))
}

/// The result code, and the number of skipped actions.
fn load_action_phase(slice: &mut CellSlice<'_>) -> Result<(i32, u16), CellError> {
    let _flags = slice.load_small_uint(3)?;
    load_status_change(slice)?;
    let (_forward_fees, _action_fees): (Option<Tokens>, Option<Tokens>) = Load::load_from(slice)?;
    let (code, _argument): (i32, Option<i32>) = Load::load_from(slice)?;
    let (_total, _special, skipped): (u16, u16, u16) = Load::load_from(slice)?;
    Ok((code, skipped))
}

/// What went wrong, or else "exit 0".
impl fmt::Display for Phases {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.compute {
            Compute::Exited(-14) => f.write_str("exit -14 (out of gas)"),
            Compute::Exited(code) => write!(f, "exit {code}"),
            Compute::Skipped(SkipReason::NoState) if self.found_contract => {
                f.write_str("the contract is frozen")
            }
            Compute::Skipped(SkipReason::NoState) if !self.bounced => {
                f.write_str("kept by an account without a contract")
            }
            Compute::Skipped(SkipReason::NoState) => f.write_str("no contract is there"),
            Compute::Skipped(SkipReason::BadState) => f.write_str("the state-init does not suit"),
            Compute::Skipped(SkipReason::NoGas) => f.write_str("too few coins to run any code"),
            Compute::Skipped(SkipReason::Suspended) => f.write_str("the address is suspended"),
        }?;
        if let Some(code) = self.action_code.filter(|&code| code != 0) {
            write!(f, ", but its actions failed with {code}")?;
        }
        if self.skipped_actions > 0 {
            write!(f, ", but {} of its sends failed and did not leave", self.skipped_actions)?;
        }
        if self.lost_to_debt {
            f.write_str(", and the account was frozen or deleted for its debt")?;
        }
        if self.bounced {
            f.write_str(", and the message bounced")?;
        }
        Ok(())
    }
}
