//! The objects that several routes of version 2 give.

use crate::{
    Address, Message,
    node::{
        ledger::Entry,
        server::{
            routes::Answer,
            shapes::{Part, SHARD, bag, base64, phases_of, raw_upper},
        },
    },
};
use func_core::CellBuilder;
use func_net::TransactionId;
use serde_json::{Value as Json, json};
use tycho_types::{
    error::Error as CellError,
    models::{CurrencyCollection, MsgInfo, OwnedMessage, TxInfo},
    num::VarUint248,
};

pub(super) fn block_id(part: Part) -> Json {
    let [root_hash, file_hash] = part.hashes();
    json!({
        "@type": "ton.blockIdExt",
        "workchain": part.workchain,
        "shard": SHARD.to_string(),
        "seqno": part.seqno(),
        "root_hash": root_hash,
        "file_hash": file_hash,
    })
}

pub(super) fn transaction_id(id: Option<TransactionId>) -> Json {
    let TransactionId { lt, hash } = id.unwrap_or(TransactionId { lt: 0, hash: [0; 32] });
    json!({ "@type": "internal.transactionId", "lt": lt.to_string(), "hash": base64(hash) })
}

pub(super) fn tvm_cell(bytes: String) -> Json {
    json!({ "@type": "tvm.cell", "bytes": bytes })
}

pub(super) fn extra_currencies(value: &CurrencyCollection) -> Answer {
    let one = |entry| {
        let (id, amount): (u32, VarUint248) = entry?;
        Ok(json!({ "@type": "extraCurrency", "id": id as i32, "amount": amount.to_string() }))
    };
    let all: Result<Json, CellError> = value.other.as_dict().iter().map(one).collect();
    Ok(all?)
}

pub(super) fn transaction(entry: &Entry) -> Answer {
    let transaction = &entry.transaction;
    let storage_phase = match phases_of(entry)? {
        TxInfo::Ordinary(info) => info.storage_phase,
        TxInfo::TickTock(info) => Some(info.storage_phase),
    };
    let storage_fee = storage_phase.map_or(0, |phase| phase.storage_fees_collected.into_inner());
    let friendly = transaction.address.friendly().to_string();
    let mut json = json!({
        "@type": "ext.transaction",
        "address": { "@type": "accountAddress", "account_address": friendly },
        "account": raw_upper(transaction.address),
        "utime": transaction.time,
        "data": bag(&transaction.cell),
        "transaction_id": transaction_id(Some(transaction.id)),
        "fee": transaction.fees.to_string(),
        "storage_fee": storage_fee.to_string(),
        "other_fee": transaction.fees.saturating_sub(storage_fee).to_string(),
        "out_msgs": transaction.sent.iter().map(message).collect::<Answer>()?,
    });
    if let Some(received) = &transaction.message {
        json["in_msg"] = message(received)?;
    }
    Ok(json)
}

fn message(message: &Message) -> Answer {
    let friendly = |it: Option<Address>| it.map(|it| it.friendly().to_string()).unwrap_or_default();
    let data = match message.comment() {
        Some(text) => json!({ "@type": "msg.dataText", "text": base64(text) }),
        None => {
            let init = message.cell.parse::<OwnedMessage>().ok().and_then(|it| it.init);
            let init = init.map(CellBuilder::build_from).transpose()?;
            let init = init.as_ref().map(bag).unwrap_or_default();
            json!({ "@type": "msg.dataRaw", "body": bag(&message.body()), "init_state": init })
        }
    };
    Ok(json!({
        "@type": "ext.message",
        "hash": base64(message.hash()),
        "source": friendly(message.from),
        "destination": friendly(message.to),
        "value": message.value.to_string(),
        "extra_currencies": extra_currencies(&value_of(message))?,
        "fwd_fee": message.forward_fee.to_string(),
        "ihr_fee": "0",
        "created_lt": message.created_lt.to_string(),
        "body_hash": base64(message.body().repr_hash()),
        "msg_data": data,
    }))
}

fn value_of(message: &Message) -> CurrencyCollection {
    match message.cell.parse() {
        Ok(MsgInfo::Int(info)) => info.value,
        _ => CurrencyCollection::ZERO,
    }
}
