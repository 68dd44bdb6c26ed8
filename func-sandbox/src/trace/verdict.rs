//! Whether a transaction did what its message asked for.

use super::Transaction;
use crate::{AccountStatus, Cell};
use func_net::{Compute, Phases, SkipReason};
use tycho_types::models::{AccountStatusChange, ComputePhase, ComputePhaseSkipReason};

impl Transaction {
    /// Whether everything happened that the message and the code asked for.
    ///
    /// The code must end without an exception other than `throw(0)`, each action must be carried out,
    /// and a state-init must deploy. That no code runs is fine only if the message cannot bounce, and
    /// goes to a user or to an address without a contract. It is never fine that the account is frozen
    /// or deleted for its debt, or that the code read a parameter which the configuration leaves out.
    pub fn is_ok(&self) -> bool {
        self.phases().succeeded(self.message.as_ref()) && self.shortfalls.parameters.is_empty()
    }

    /// Whether the message brought a state-init that is neither deployed now nor was before.
    pub(super) fn ignored_state_init(&self) -> bool {
        self.phases().ignored_state_init(self.message.as_ref())
    }

    fn phases(&self) -> Phases {
        let mut phases = Phases::new(match self.compute_phase() {
            // A return through the alternative continuation gives 1 too.
            ComputePhase::Executed(run) if run.exit_code == 1 && !self.threw => Compute::Exited(0),
            ComputePhase::Executed(run) => Compute::Exited(run.exit_code),
            ComputePhase::Skipped(phase) => Compute::Skipped(match phase.reason {
                ComputePhaseSkipReason::NoState => SkipReason::NoState,
                ComputePhaseSkipReason::BadState => SkipReason::BadState,
                ComputePhaseSkipReason::NoGas => SkipReason::NoGas,
                ComputePhaseSkipReason::Suspended => SkipReason::Suspended,
            }),
        });
        let change = self.storage_phase().map(|phase| phase.status_change);
        phases.lost_to_debt = change.is_some_and(|it| it != AccountStatusChange::Unchanged);
        phases.found_contract = self.found_contract();
        phases.was_active = self.status_before == AccountStatus::Active;
        phases.action_code = self.action_code();
        phases.skipped_actions = self.skipped_actions().len() as u16;
        phases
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
