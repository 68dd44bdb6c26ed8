//! Whether a transaction did what its message asked for.

use super::Transaction;
use crate::{AccountStatus, Cell};
use func_core::exit_code::OUT_OF_GAS;

impl Transaction {
    /// Whether everything happened that the message and the code asked for.
    ///
    /// The code must end without an exception other than `throw(0)`, each action must be carried out,
    /// and a state-init must deploy. That no code runs is fine only if the message cannot bounce, and
    /// goes to a user or to an address without a contract.
    pub fn is_ok(&self) -> bool {
        let has_run_well = match self.exit_code() {
            Some(0) => true,
            // A return through the alternative continuation gives 1 too.
            Some(1) => !self.threw,
            Some(_) => false,
            None => {
                return self.message.as_ref().is_some_and(|it| !it.bounce && !it.has_state_init)
                    && !self.found_contract();
            }
        };
        has_run_well
            && self.action_code() == Some(0)
            && self.skipped_actions().is_empty()
            && !self.ignored_state_init()
    }

    /// Whether a contract was there, and its code did not run to an end of its own.
    pub(super) fn was_cut_short(&self) -> bool {
        self.found_contract() && matches!(self.exit_code(), None | Some(OUT_OF_GAS))
    }

    /// Whether the message brought a state-init that is neither deployed now nor was before.
    pub(super) fn ignored_state_init(&self) -> bool {
        let Some(message) = self.message.as_ref().filter(|it| it.has_state_init) else {
            return false;
        };
        match self.status_before {
            AccountStatus::Active => !message.has_state_init_of(self.address),
            _ => self.exit_code().is_none(),
        }
    }

    /// Whether the account had code, frozen or not. A user's is empty, and does not count.
    fn found_contract(&self) -> bool {
        match self.status_before {
            AccountStatus::Active => {
                self.code.as_ref().is_some_and(|code| *code != Cell::default())
            }
            status => status == AccountStatus::Frozen,
        }
    }
}
