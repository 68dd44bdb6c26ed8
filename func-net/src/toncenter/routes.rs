//! What a node answers, from toncenter's routes.

use super::{
    fields::{cell, malformed, number, transaction_id},
    http::{Api, Http, NoReply, Request},
    request_body, response,
};
use crate::{Account, AccountState, Message, Network, NodeError, TransactionId};
use func_core::{Address, Boc, Call, Cell, Error, Outcome, tycho_types::cell::HashBytes};
use serde_json::{Value as Json, json};

pub(super) async fn run<T>(
    http: &impl Http,
    address: &Address,
    call: Call<T>,
) -> Result<Outcome<T>, Error> {
    let reply = Request::post("runGetMethod", request_body(address, &call)?).reply(http).await?;
    response::parse_hiding(&call, reply.status().as_u16(), reply.body(), &http.settings().secrets())
}

/// The server is asked once, since it does not move to another network.
pub(super) async fn network(http: &impl Http) -> Result<Network, NodeError> {
    let known = &http.settings().network;
    if let Some(network) = known.get() {
        return Ok(*network);
    }
    let answer = Request::get(Api::V2, "getConfigParam").with("config_id", 19).send(http).await?;
    let id = cell(&answer["config"], "bytes")?.parse().map_err(|_| malformed("parameter 19"))?;
    Ok(*known.get_or_init(|| Network::from_global_id(id)))
}

pub(super) async fn account(http: &impl Http, address: &Address) -> Result<Account, NodeError> {
    let request = Request::get(Api::V2, "getAddressInformation").with("address", address);
    let answer = request.send(http).await?;
    let cell_or_empty =
        |name| if answer[name] == "" { Ok(Cell::default()) } else { cell(&answer, name) };
    let mut account = Account::empty(*address, number(&answer, "sync_utime")?);
    // The Python server gives -1 for an account that does not exist.
    let has_none = answer["balance"] == "-1" || answer["balance"] == -1;
    account.balance = if has_none { 0 } else { number(&answer, "balance")? };
    account.last_transaction = transaction_id(&answer["last_transaction_id"])?;
    account.state = match answer["state"].as_str() {
        Some("uninitialized") => AccountState::NotDeployed,
        Some("frozen") => AccountState::Frozen,
        Some("active") => {
            AccountState::Active { code: cell_or_empty("code")?, data: cell_or_empty("data")? }
        }
        _ => return Err(malformed("state")),
    };
    Ok(account)
}

pub(super) async fn config(http: &impl Http) -> Result<Cell, NodeError> {
    cell(&Request::get(Api::V2, "getConfigAll").send(http).await?["config"], "bytes")
}

pub(super) async fn library(http: &impl Http, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
    let request = Request::get(Api::V2, "getLibraries").with("libraries", HashBytes(hash));
    list(&request.send(http).await?["result"])?.first().map(|it| cell(it, "data")).transpose()
}

/// A refusal is a 500 too, so only 429 is tried again.
pub(super) async fn send_external(http: &impl Http, message: &Cell) -> Result<(), NodeError> {
    let body = json!({ "boc": Boc::encode_base64(message) }).to_string();
    match Request::post("sendBoc", body).once().send(http).await {
        // The node has these bytes already.
        Err(error) if error.to_string().contains("duplicate message") => Ok(()),
        answer => answer.map(drop),
    }
}

pub(super) async fn transactions(
    http: &impl Http,
    address: &Address,
    newest: TransactionId,
    after_lt: u64,
    mut limit: usize,
) -> Result<Vec<Cell>, NodeError> {
    // Archive nodes are slower, so they are asked only for what the others do not have.
    let mut archival = false;
    loop {
        let request = Request::get(Api::V2, "getTransactions")
            .with("address", address)
            .with("lt", newest.lt)
            .with("hash", HashBytes(newest.hash))
            .with("to_lt", after_lt)
            .with("limit", limit)
            .with("archival", archival);
        let request = if archival { request } else { request.once() };
        let answer = match request.reply(http).await {
            // Anyone can send an account large messages, and must not stop its history by that.
            Err(NoReply::TooLarge) if limit > 1 => {
                limit = limit.div_ceil(4);
                continue;
            }
            reply => request.open(http, &reply?),
        };
        let lacks = match &answer {
            Ok(found) => list(found)?.is_empty(),
            Err(error) => matches!(error, NodeError::Unavailable { status: Some(404 | 500..), .. }),
        };
        if archival || !lacks {
            return list(&answer?)?.iter().map(|it| cell(it, "data")).collect();
        }
        archival = true;
    }
}

pub(super) async fn index(
    http: &impl Http,
    address: &Address,
    up_to_lt: u64,
) -> Result<Option<Vec<TransactionId>>, NodeError> {
    if !http.settings().has_v3() {
        return Ok(None);
    }
    let request = Request::get(Api::V3, "transactions")
        .with("account", address)
        // Its database has signed numbers.
        .with("end_lt", up_to_lt.min(i64::MAX as u64))
        .with("sort", "desc")
        .with("limit", 2);
    let Some(answer) = found(request.send(http).await)? else { return Ok(None) };
    let ids = list(&answer["transactions"])?
        .iter()
        .map(|row| transaction_id(row)?.ok_or_else(|| malformed("lt")));
    ids.collect::<Result<_, _>>().map(Some)
}

/// v3's index knows every delivery. v2 searches only a few blocks, so it serves where there is no v3.
pub(super) async fn delivery(
    http: &impl Http,
    message: &Message,
) -> Result<Option<TransactionId>, NodeError> {
    let (Some(from), Some(to)) = (message.from, message.to) else { return Ok(None) };
    if http.settings().has_v3() {
        let request = Request::get(Api::V3, "transactionsByMessage")
            .with("msg_hash", HashBytes(message.hash()))
            .with("direction", "in");
        if let Some(answer) = found(request.send(http).await)? {
            let Some(first) = list(&answer["transactions"])?.first() else { return Ok(None) };
            return transaction_id(first);
        }
    }
    let request = Request::get(Api::V2, "tryLocateResultTx")
        .with("source", from)
        .with("destination", to)
        .with("created_lt", message.created_lt);
    found(request.send(http).await)?.map_or(Ok(None), |it| transaction_id(&it["transaction_id"]))
}

fn found(answer: Result<Json, NodeError>) -> Result<Option<Json>, NodeError> {
    match answer {
        Err(NodeError::Unavailable { status: Some(404), .. }) => Ok(None),
        answer => answer.map(Some),
    }
}

fn list(json: &Json) -> Result<&[Json], NodeError> {
    json.as_array().map(Vec::as_slice).ok_or_else(|| malformed("list"))
}
