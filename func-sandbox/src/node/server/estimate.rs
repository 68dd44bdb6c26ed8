//! What an external message would cost its receiver.

use super::{Request, request::Complaint, routes::Answer};
use crate::{Address, Cell, Message, node::State};
use func_core::CellBuilder;
use func_vm::{Effects, Observer};
use serde_json::json;
use tycho_types::{
    models::{ComputePhase, ExtInMsgInfo, MsgInfo, StateInit, TxInfo},
    num::Tokens,
};
use tycho_vm::VmState;

/// Makes every signature valid. An observer may not change a run that counts, and this one is thrown away.
struct Credulous;

impl Observer for Credulous {
    fn after_step(&mut self, vm: &mut VmState<'_>, _: &Effects) {
        vm.modifiers.chksig_always_succeed = true;
    }
}

pub(super) fn fees(state: &mut State, request: &Request) -> Answer {
    let to: Address = request.required("address")?;
    let part = |name| match request.parameter(name).is_some_and(|text| text.is_empty()) {
        true => Ok(None),
        false => request.optional::<Cell>(name),
    };
    let (code, data) = (part("init_code")?, part("init_data")?);
    let init = code
        .is_some()
        .then(|| CellBuilder::build_from(StateInit { code, data, ..StateInit::default() }));
    let info = MsgInfo::ExtIn(ExtInMsgInfo { dst: to.into(), ..ExtInMsgInfo::default() });
    let (init, body) =
        (init.transpose()?.map(|cell| (true, cell)), request.required::<Cell>("body")?);
    let message = Message::from_cell(CellBuilder::build_from((info, init, true, body))?)?;

    let import_fee = state.chain.config().forward_fee_of(to.workchain, &message.cell);
    let rehearsal = match request.optional("ignore_chksig")?.unwrap_or(true) {
        true => state.chain.rehearse(message, &mut [&mut Credulous]),
        false => state.chain.rehearse(message, &mut []),
    };
    let TxInfo::Ordinary(info) = rehearsal.map_err(|refused| state.refusal(to, &refused))?.info
    else {
        unreachable!("a message starts an ordinary transaction");
    };
    let gas_fee = if let ComputePhase::Executed(run) = info.compute_phase {
        Some(run.gas_fees)
    } else {
        None
    };
    let number = |fee: Option<Tokens>| {
        u64::try_from(fee.unwrap_or_default().into_inner())
            .map_err(|_| Complaint::new(542, "a fee is too large"))
    };
    Ok(json!({
        "@type": "query.fees",
        "source_fees": {
            "@type": "fees",
            "in_fwd_fee": number(Some(Tokens::new(import_fee)))?,
            "storage_fee": number(info.storage_phase.map(|phase| phase.storage_fees_collected))?,
            "gas_fee": number(gas_fee)?,
            "fwd_fee": number(info.action_phase.and_then(|phase| phase.total_fwd_fees))?,
        },
        "destination_fees": [],
    }))
}
