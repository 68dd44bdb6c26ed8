//! The end of a transaction: what becomes of the account, and the draft of the record.

use super::{Executed, Record, Refusal, Run, StoredAccount, record::Draft};
use tycho_executor::ExecutorState;
use tycho_types::{
    cell::{Cell, CellBuilder, Lazy},
    error::Error as CellError,
    models::{Account, AccountState, AccountStatus, TxInfo},
};

impl Run<'_> {
    pub(super) fn finish(self, info: TxInfo, message: Option<Cell>) -> Result<Executed, Refusal> {
        let Self { rules, block, before, state, run, skipped, sets_code, .. } = self;
        let after = match final_state(&state)? {
            None => StoredAccount::default(),
            Some(final_state) => {
                let account = Account {
                    address: state.address.clone().into(),
                    storage_stat: state.storage_stat,
                    last_trans_lt: state.end_lt,
                    balance: state.balance,
                    state: final_state,
                };
                before.successor(account, rules)?
            }
        };
        let sent: Vec<_> = state.out_msgs.into_iter().map(Lazy::into_inner).collect();
        // Older versions say frozen even where that has left the account uninitialised.
        let says_frozen =
            state.end_status == AccountStatus::Frozen && !rules.behaviour.records_true_end_status;
        let draft = Draft {
            address: state.address.address,
            time: block.time,
            before: before.clone(),
            after: after.clone(),
            end_status: if says_frozen { AccountStatus::Frozen } else { after.status() },
            message,
            sent: sent.clone(),
            fees: state.total_fees,
            info: info.clone(),
        };
        let record = Record::new(state.start_lt, draft);
        let actions = match &info {
            TxInfo::Ordinary(info) => &info.action_phase,
            TxInfo::TickTock(info) => &info.action_phase,
        };
        let has_acted = actions.as_ref().is_none_or(|phase| phase.success) && skipped.is_empty();
        Ok(Executed {
            is_uneventful: has_acted && !run.is_eventful,
            account: after.with_last_record(record.clone()),
            record,
            info,
            sent,
            fees: state.total_fees.into_inner(),
            end_lt: state.end_lt,
            code: run.code,
            threw: run.threw,
            shortfalls: run.shortfalls,
            actions: run.actions,
            skipped,
            sets_code,
        })
    }
}

/// Gives nothing if the account no longer exists.
fn final_state(state: &ExecutorState<'_>) -> Result<Option<AccountState>, CellError> {
    Ok(match (state.end_status, &state.state) {
        // Coins that arrive after the storage phase has deleted an account make a new one.
        (AccountStatus::NotExists | AccountStatus::Uninit, _) => {
            (!state.balance.is_zero()).then_some(AccountState::Uninit)
        }
        (AccountStatus::Frozen, AccountState::Active(live)) => {
            // An account that never changed can be revived by its address alone.
            let hash = *CellBuilder::build_from(live)?.repr_hash();
            Some(if hash == state.address.address {
                AccountState::Uninit
            } else {
                AccountState::Frozen(hash)
            })
        }
        (_, unchanged) => Some(unchanged.clone()),
    })
}
