//! Whether a transaction did what its message asked for.

use super::Transaction;
use crate::{AccountStatus, Cell};
use tycho_types::models::AccountStatusChange;

impl Transaction {
    /// Whether everything happened that the message and the code asked for.
    ///
    /// The code must end without an exception other than `throw(0)`, each action must be carried out,
    /// and a state-init must deploy. That no code runs is fine only if the message cannot bounce, and
    /// goes to a user or to an address without a contract. It is never fine that the account is frozen
    /// or deleted for its debt, or that the code read a parameter which the configuration leaves out.
    pub fn is_ok(&self) -> bool {
        let change = self.storage_phase().map(|phase| phase.status_change);
        if change.is_some_and(|it| it != AccountStatusChange::Unchanged)
            || !self.shortfalls.parameters.is_empty()
        {
            return false;
        }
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
    pub(super) fn found_contract(&self) -> bool {
        match self.status_before {
            AccountStatus::Active => {
                self.code.as_ref().is_some_and(|code| *code != Cell::default())
            }
            status => status == AccountStatus::Frozen,
        }
    }
}
