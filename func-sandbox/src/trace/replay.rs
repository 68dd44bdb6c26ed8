//! What a transaction's report is made from.
//!
//! Transactions run unwatched, which is fast. Each keeps its inputs, so that it can be run again under
//! a tracer if a test prints it or asks for its report.

use crate::{
    Address,
    executor::{Block, Executed, Executor, Refusal, StoredAccount, Trigger},
};
use func_runtime::debug::{
    __private::{Ending, Programs},
    Report,
};
use func_vm::Observer;
use tycho_types::models::{ComputePhase, TxInfo};

/// The result code for an account that grew too large, which is the fault of no one action.
const ACCOUNT_TOO_LARGE: i32 = 50;
const TOO_MANY_ACTIONS: i32 = 33;
const MOST_ACTIONS: usize = 255;

/// All that a transaction depends on.
pub(crate) struct Inputs {
    pub(crate) executor: Executor,
    pub(crate) block: Block,
    pub(crate) address: Address,
    pub(crate) account: StoredAccount,
    pub(crate) trigger: Trigger,
}

impl Inputs {
    pub(crate) fn execute(&self, observers: &mut [&mut dyn Observer]) -> Result<Executed, Refusal> {
        let Self { executor, block, address, account, trigger } = self;
        executor.execute(block, &(*address).into(), account, trigger, observers)
    }

    pub(crate) fn into_report(self, programs: &Programs) -> Report {
        Report::__new(programs.clone(), move |tracer| match self.execute(&mut [tracer]) {
            Ok(executed) => ending_of(&executed.info),
            Err(Refusal::NotAccepted(exit_code)) => Ending { exit_code, ..Ending::default() },
            Err(_) => Ending::default(),
        })
    }
}

fn ending_of(info: &TxInfo) -> Ending {
    let (compute, actions) = match info {
        TxInfo::Ordinary(info) => (&info.compute_phase, &info.action_phase),
        TxInfo::TickTock(info) => (&info.compute_phase, &info.action_phase),
    };
    let ComputePhase::Executed(run) = compute else { return Ending::default() };
    let failed_action = actions.as_ref().and_then(|phase| match phase.result_code {
        0 | ACCOUNT_TOO_LARGE => None,
        TOO_MANY_ACTIONS => Some((MOST_ACTIONS, TOO_MANY_ACTIONS)),
        code => Some((phase.result_arg.unwrap_or(0) as usize, code)),
    });
    Ending { exit_code: run.exit_code, gas_used: Some(run.gas_used.into_inner()), failed_action }
}
