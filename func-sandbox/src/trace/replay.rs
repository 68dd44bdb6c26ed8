//! What a transaction's report is made from.
//!
//! Transactions run unwatched, which is fast. Each keeps its inputs, so that it can be run again under
//! a tracer if a test prints it or asks for its report.

use crate::{
    Address,
    executor::{
        Block, Executed, Executor, MOST_ACTIONS, Refusal, Refused, ResultCode, StoredAccount,
        Trigger, describe_result_code,
    },
};
use func_core::debug::Report;
use func_vm::{
    Observer,
    tracing::{Ending, Programs},
};
use tycho_types::models::{ComputePhase, TxInfo};

/// All that a transaction depends on.
pub(crate) struct Inputs {
    pub(crate) executor: Executor,
    pub(crate) block: Block,
    pub(crate) address: Address,
    pub(crate) account: StoredAccount,
    pub(crate) trigger: Trigger,
}

impl Inputs {
    pub(crate) fn execute(
        &self,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Executed, Box<Refused>> {
        let Self { executor, block, address, account, trigger } = self;
        executor.attempt(block, &(*address).into(), account, trigger, observers)
    }

    pub(crate) fn into_report(self, programs: &Programs, executed: Option<&Executed>) -> Report {
        programs.report(executed.is_some_and(|it| it.is_uneventful), move |tracer| {
            match self.execute(&mut [tracer]) {
                Ok(executed) => ending_of(&executed),
                Err(refused) => match refused.refusal {
                    Refusal::NotAccepted(exit_code) => Ending { exit_code, ..Ending::default() },
                    _ => Ending::default(),
                },
            }
        })
    }
}

fn ending_of(executed: &Executed) -> Ending {
    // An account that grew too large is the fault of no one action.
    const ACCOUNT_TOO_LARGE: i32 = ResultCode::AccountTooLarge as i32;
    const TOO_MANY_ACTIONS: i32 = ResultCode::TooManyActions as i32;
    let (compute, actions) = match &executed.info {
        TxInfo::Ordinary(info) => (&info.compute_phase, &info.action_phase),
        TxInfo::TickTock(info) => (&info.compute_phase, &info.action_phase),
    };
    let ComputePhase::Executed(run) = compute else { return Ending::default() };
    let failed_action = actions.as_ref().and_then(|phase| match phase.result_code {
        0 | ACCOUNT_TOO_LARGE => None,
        TOO_MANY_ACTIONS => Some((MOST_ACTIONS, TOO_MANY_ACTIONS)),
        code => Some((phase.result_arg.unwrap_or(0) as usize, code)),
    });
    let skipped =
        executed.skipped.iter().map(|it| (it.index, it.code, describe_result_code(it.code)));
    let (exit_code, gas_used) = (run.exit_code, Some(run.gas_used.into_inner()));
    Ending { exit_code, gas_used, failed_action, skipped_actions: skipped.collect() }
}
