//! Which routes there are, and what each takes.

use super::{
    Request, estimate,
    request::{Api, Complaint},
    v2, v3,
};
use crate::node::{State, view::View};
use serde_json::Value as Json;

pub(super) type Answer = Result<Json, Complaint>;

enum Handler {
    Read(fn(View<'_>, &Request) -> Answer),
    /// A read whose parameters do not suit a query.
    PostedRead(fn(View<'_>, &Request) -> Answer),
    Send(fn(&mut State, &Request) -> Answer),
}

/// Gives the handler, and the names of the parameters.
fn find(api: Api, route: &str) -> Option<(Handler, &'static str)> {
    use {Api::*, Handler::*};
    Some(match (api, route) {
        (V2, "getMasterchainInfo") => (Read(v2::masterchain_info), ""),
        (V2, "lookupBlock") => (Read(v2::lookup_block), "workchain shard seqno lt unixtime"),
        (V2, "shards") => (Read(v2::shards), "seqno"),
        (V2, "getBlockHeader") => (Read(v2::block_header), "workchain shard seqno"),
        (V2, "getBlockTransactions") => {
            (Read(v2::block_transactions), "workchain shard seqno count after_lt after_hash")
        }
        (V2, "getAddressInformation") => (Read(v2::address_information), "address seqno"),
        (V2, "getShardAccountCell") => (Read(v2::shard_account), "address seqno"),
        (V2, "getConfigAll") => (Read(v2::config_all), "seqno"),
        (V2, "getConfigParam") => (Read(v2::config_param), "config_id seqno"),
        (V2, "getLibraries") => (Read(v2::libraries), "libraries"),
        (V2, "getTransactions") => (Read(v2::transactions), "address limit lt hash to_lt archival"),
        (V2, "tryLocateResultTx") => (Read(v2::locate_result), "source destination created_lt"),
        (V2, "tryLocateSourceTx") => (Read(v2::locate_source), "source destination created_lt"),
        (V2, "runGetMethod") => (PostedRead(v2::run_get_method), "address method stack seqno"),
        (V2, "estimateFee") => {
            (Send(estimate::fees), "address body init_code init_data ignore_chksig")
        }
        (V2, "sendBoc") => (Send(v2::send), "boc"),
        (V2, "sendBocReturnHash") => (Send(v2::send_for_hash), "boc"),
        (V3, "masterchainInfo") => (Read(v3::masterchain_info), ""),
        (V3, "blocks") => (Read(v3::blocks), "workchain shard seqno mc_seqno limit offset sort"),
        (V3, "transactions") => {
            (Read(v3::transactions), "account hash lt start_lt end_lt mc_seqno limit offset sort")
        }
        (V3, "transactionsByMessage") => {
            (Read(v3::transactions_by_message), "msg_hash direction limit offset sort")
        }
        _ => return None,
    })
}

/// A read sees the network as it was `lag` blocks ago.
pub(super) fn answer(state: &mut State, request: &Request, lag: u32) -> Answer {
    let route = find(request.api, request.route());
    let (handler, names) = route.ok_or_else(|| Complaint::not_found("the route"))?;
    // toncenter refuses these only in a body. To pass over a filter in a query would give wrong rows.
    let is_known =
        |name: &&String| *name == "api_key" || names.split_whitespace().any(|it| it == *name);
    if let Some(name) = request.parameters.keys().find(|name| !is_known(name)) {
        let name: String = name.chars().take(100).collect();
        return Err(Complaint::new(
            422,
            format!("failed to validate request: unknown field `{name}`"),
        ));
    }
    match handler {
        Handler::PostedRead(_) | Handler::Send(_) if !request.is_post => {
            Err(Complaint::new(405, "only POST is allowed"))
        }
        Handler::Send(send) => send(state, request),
        Handler::Read(read) | Handler::PostedRead(read) => {
            let seqno = state.ledger.newest().seqno.saturating_sub(lag);
            read(state.view_at(seqno.max(state.ledger.first_seqno()))?, request)
        }
    }
}
