//! The routes of version 2, which speaks for a liteserver.

mod objects;

use super::{
    Request,
    request::Complaint,
    routes::Answer,
    shapes::{Part, SHARD, bag, base64, entries_in},
    stack,
};
use crate::{
    Address, Cell, Message,
    executor::StoredAccount,
    node::{
        State,
        producing::Taken,
        view::{View, fault, last_transaction},
    },
};
use func_core::{Call, CellBuilder, Error};
use func_net::TransactionId;
use objects::{block_id, extra_currencies, transaction, transaction_id, tvm_cell};
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};
use tycho_types::models::AccountState;

pub(super) fn masterchain_info(view: View<'_>, _: &Request) -> Answer {
    let (last, first) = (Part::of(view, -1)?, view.back_to(view.ledger.first_seqno())?);
    Ok(json!({
        "@type": "blocks.masterchainInfo",
        "last": block_id(last),
        "init": block_id(Part::of(first, -1)?),
        "state_root_hash": base64(Sha256::digest(last.master.file_hash)),
    }))
}

pub(super) fn lookup_block(view: View<'_>, request: &Request) -> Answer {
    let (workchain, blocks) = (workchain(request)?, view.ledger.blocks(view.block.seqno));
    let (lt, time) = (request.optional::<u64>("lt")?, request.optional::<u32>("unixtime")?);
    let index = match (request.optional::<u32>("seqno")?, lt, time) {
        (Some(_), None, None) => return Ok(block_id(named_block(view, request)?)),
        (None, Some(lt), None) => blocks.partition_point(|block| block.end_lt <= lt),
        (None, None, Some(time)) => blocks.partition_point(|block| block.time < time),
        _ => return Err(Complaint::bad("seqno, lt, unixtime", "given once among them")),
    };
    let block = blocks.get(index).ok_or_else(|| Complaint::not_found("the block"))?;
    Ok(block_id(Part::of(View { block, ..view }, workchain)?))
}

pub(super) fn shards(view: View<'_>, request: &Request) -> Answer {
    let shard = Part::of(view.back_to(request.required("seqno")?)?, 0)?;
    Ok(json!({ "@type": "blocks.shards", "shards": [block_id(shard)] }))
}

pub(super) fn block_header(view: View<'_>, request: &Request) -> Answer {
    let part @ Part { master, .. } = named_block(view, request)?;
    // Of a block from before the chain's start, little more than the id is known.
    let start_lt = view.ledger.block(master.seqno).map_or(master.end_lt, |block| block.start_lt);
    let previous = master.seqno.checked_sub(1).and_then(|seqno| view.back_to(seqno).ok());
    let previous = previous.map(|view| Part::of(view, part.workchain)).transpose()?;
    Ok(json!({
        "@type": "blocks.header",
        "id": block_id(part),
        "global_id": view.network()?.global_id(),
        "gen_utime": master.time,
        "start_lt": start_lt.to_string(),
        "end_lt": master.end_lt.to_string(),
        "is_key_block": part.workchain == -1 && master.key_seqno == master.seqno,
        "prev_key_block_seqno": master.key_seqno,
        "prev_blocks": Vec::from_iter(previous.map(block_id)),
    }))
}

/// They are in the order of their accounts, and `after_hash` is the account of the last one seen.
pub(super) fn block_transactions(view: View<'_>, request: &Request) -> Answer {
    let (part, count) = (named_block(view, request)?, request.count("count", 40, 1..=10_000)?);
    let after =
        request.optional::<[u8; 32]>("after_hash")?.zip(request.optional::<u64>("after_lt")?);
    let mut found: Vec<_> = entries_in(view, view.back_to(part.master.seqno)?.block)
        .map(|entry| (entry.transaction.address, entry.transaction.id))
        .filter(|(address, id)| {
            address.workchain == part.workchain && Some((address.hash, id.lt)) > after
        })
        .collect();
    found.sort_by_key(|(address, id)| (address.hash, id.lt));
    let short = |(address, id): &(Address, TransactionId)| {
        let (account, lt, hash) = (address.to_string(), id.lt.to_string(), base64(id.hash));
        json!({ "@type": "blocks.shortTxId", "mode": 7, "account": account, "lt": lt, "hash": hash })
    };
    Ok(json!({
        "@type": "blocks.transactions",
        "id": block_id(part),
        "req_count": count,
        "incomplete": found.len() > count,
        "transactions": Vec::from_iter(found.iter().take(count).map(short)),
    }))
}

pub(super) fn address_information(view: View<'_>, request: &Request) -> Answer {
    let (view, _, stored) = named_account(view, request)?;
    let balance = stored.account().map(|account| account.balance.clone()).unwrap_or_default();
    let (state, frozen_hash) = match stored.account().map(|account| &account.state) {
        Some(AccountState::Active(_)) => ("active", String::new()),
        Some(AccountState::Frozen(hash)) => ("frozen", base64(hash)),
        Some(AccountState::Uninit) | None => ("uninitialized", String::new()),
    };
    let init = stored.state().cloned().unwrap_or_default();
    Ok(json!({
        "@type": "raw.fullAccountState",
        "balance": balance.tokens.to_string(),
        "extra_currencies": extra_currencies(&balance)?,
        "code": init.code.as_ref().map(bag).unwrap_or_default(),
        "data": init.data.as_ref().map(bag).unwrap_or_default(),
        "frozen_hash": frozen_hash,
        "last_transaction_id": transaction_id(last_transaction(&stored)),
        "block_id": block_id(Part::of(view, -1)?),
        "sync_utime": view.block.time,
        "state": state,
    }))
}

pub(super) fn shard_account(view: View<'_>, request: &Request) -> Answer {
    let (_, _, stored) = named_account(view, request)?;
    Ok(tvm_cell(bag(&CellBuilder::build_from(stored.to_shard_account())?)))
}

pub(super) fn config_all(view: View<'_>, request: &Request) -> Answer {
    let root = at_seqno(view, request)?.block.executor.config().cell();
    Ok(json!({ "@type": "configInfo", "config": tvm_cell(bag(&root)) }))
}

pub(super) fn config_param(view: View<'_>, request: &Request) -> Answer {
    let number = request.required::<i32>("config_id")?;
    if number < 0 {
        return Err(Complaint::bad("config_id", "an integer that is not negative"));
    }
    let value = at_seqno(view, request)?.block.executor.config().param(number);
    let bytes = value.as_ref().map(bag).unwrap_or_default();
    Ok(json!({ "@type": "configInfo", "config": tvm_cell(bytes) }))
}

pub(super) fn libraries(view: View<'_>, request: &Request) -> Answer {
    let (hashes, mut found) = (request.repeated::<[u8; 32]>("libraries")?, Vec::new());
    if hashes.len() > 16 {
        return Err(Complaint::bad("libraries", "at most 16 hashes"));
    }
    for hash in hashes {
        let entry =
            |root| json!({ "@type": "smc.libraryEntry", "hash": base64(hash), "data": bag(&root) });
        found.extend(view.chain.library(hash).map_err(fault)?.map(entry));
    }
    Ok(json!({ "@type": "smc.libraryResult", "result": found }))
}

pub(super) fn transactions(view: View<'_>, request: &Request) -> Answer {
    let (address, limit) = (request.required("address")?, request.count("limit", 10, 1..=1000)?);
    let after_lt = request.optional("to_lt")?.unwrap_or(0);
    // Every block is kept, so there is no other node to ask.
    request.optional::<bool>("archival")?;
    let newest = match (request.optional("lt")?, request.optional("hash")?) {
        (Some(lt), Some(hash)) => TransactionId::new(lt, hash),
        (None, None) => last_transaction(&view.stored(address)?),
        _ => return Err(Complaint::bad("lt, hash", "given together")),
    };
    let Some(newest) = newest else { return Ok(json!([])) };
    if view.transactions(address, newest, 0).next().is_none() {
        let text =
            "LITE_SERVER_UNKNOWN: cannot locate transaction in block with specified logical time";
        return Err(Complaint::new(500, text));
    }
    view.transactions(address, newest, after_lt).take(limit).map(|it| transaction(it)).collect()
}

pub(super) fn locate_result(view: View<'_>, request: &Request) -> Answer {
    let route @ (_, to, created_lt) = named_message(request)?;
    let all = view.ledger.transactions(to, view.block.seqno);
    let later = &all[all.partition_point(|entry| entry.transaction.id.lt <= created_lt)..];
    match later.iter().find(|entry| entry.transaction.message.iter().any(|it| is_named(it, route)))
    {
        Some(entry) => transaction(entry),
        None => view
            .check_not_stuck()
            .map_err(Complaint::from)
            .and(Err(Complaint::not_found("the transaction"))),
    }
}

pub(super) fn locate_source(view: View<'_>, request: &Request) -> Answer {
    let route @ (from, _, created_lt) = named_message(request)?;
    let all = view.ledger.transactions(from, view.block.seqno);
    let last_before =
        all[..all.partition_point(|entry| entry.transaction.id.lt < created_lt)].last();
    let found =
        last_before.filter(|entry| entry.transaction.sent.iter().any(|it| is_named(it, route)));
    transaction(found.ok_or_else(|| Complaint::not_found("the transaction"))?)
}

pub(super) fn run_get_method(view: View<'_>, request: &Request) -> Answer {
    let arguments = stack::read(request.parameters.get("stack"))?;
    let call = match request.parameters.get("method") {
        Some(Json::Number(_)) => Call::with_id(request.required("method")?, arguments),
        _ => Call::named(&request.required::<String>("method")?, arguments),
    };
    let (view, address, stored) = named_account(view, request)?;
    let (exit_code, gas_used, values) = match view.run(address, call) {
        Ok(outcome) => (outcome.exit_code, outcome.gas_used, outcome.value),
        Err(Error::Exit { code, gas_used, .. }) => (code, gas_used.unwrap_or(0), Vec::new()),
        Err(error) => return Err(Complaint::new(542, error)),
    };
    let mut result = json!({
        "@type": "smc.runResult",
        "gas_used": gas_used,
        "exit_code": exit_code,
        "block_id": block_id(Part::of(view, -1)?),
        "last_transaction_id": transaction_id(last_transaction(&stored)),
    });
    result["stack"] = stack::write(&values)?;
    Ok(result)
}

pub(super) fn send(state: &mut State, request: &Request) -> Answer {
    match state.take_external(&request.required("boc")?)? {
        Taken::New => Ok(json!({ "@type": "ok" })),
        Taken::Duplicate => Err(Complaint::new(500, "LITE_SERVER_UNKNOWN: duplicate message")),
    }
}

pub(super) fn send_for_hash(state: &mut State, request: &Request) -> Answer {
    send(state, request)?;
    let message = Message::from_cell(request.required::<Cell>("boc")?)?;
    let (hash, normalised) = (base64(message.hash()), message.normalised_hash().map(base64));
    Ok(json!({ "@type": "raw.extMessageInfo", "hash": hash, "hash_norm": normalised }))
}

fn at_seqno<'a>(view: View<'a>, request: &Request) -> Result<View<'a>, Complaint> {
    match request.optional("seqno")? {
        Some(0) => Err(Complaint::bad("seqno", "positive")),
        Some(seqno) => Ok(view.back_to(seqno)?),
        None => Ok(view),
    }
}

fn named_account<'a>(
    view: View<'a>,
    request: &Request,
) -> Result<(View<'a>, Address, StoredAccount), Complaint> {
    let (address, view) = (request.required("address")?, at_seqno(view, request)?);
    Ok((view, address, view.stored(address)?))
}

fn workchain(request: &Request) -> Result<i8, Complaint> {
    let (workchain, shard) = (request.required("workchain")?, request.required::<i64>("shard")?);
    if shard == SHARD { Ok(workchain) } else { Err(Complaint::not_found("the shard")) }
}

fn named_block(view: View<'_>, request: &Request) -> Result<Part, Complaint> {
    let workchain = workchain(request)?;
    let seqno = Part::master_seqno(workchain, request.required("seqno")?);
    Ok(Part {
        workchain,
        master: view.header(seqno.ok_or_else(|| Complaint::not_found("the block"))?)?,
    })
}

/// The sender, the receiver, and the logical time.
type MessageName = (Address, Address, u64);

fn named_message(request: &Request) -> Result<MessageName, Complaint> {
    Ok((
        request.required("source")?,
        request.required("destination")?,
        request.required("created_lt")?,
    ))
}

fn is_named(message: &Message, (from, to, created_lt): MessageName) -> bool {
    (message.from, message.to, message.created_lt) == (Some(from), Some(to), created_lt)
}
