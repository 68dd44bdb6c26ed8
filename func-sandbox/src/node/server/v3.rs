//! The routes of version 3, which is an index.

use super::{
    Request,
    request::Complaint,
    routes::Answer,
    shapes::{Part, SHARD, base64, entries_in, phases_of, raw_upper},
};
use crate::{
    Address, Message,
    node::{
        ledger::{Direction, Entry},
        view::View,
    },
};
use serde_json::{Map, Value as Json, json};
use std::sync::Arc;
use tycho_types::models::{ComputePhase, TxInfo};

pub(super) fn masterchain_info(view: View<'_>, _: &Request) -> Answer {
    let first = view.back_to(view.ledger.first_seqno())?;
    Ok(json!({ "first": block(first, -1)?, "last": block(view, -1)? }))
}

pub(super) fn blocks(view: View<'_>, request: &Request) -> Answer {
    let workchains = request.optional("workchain")?.map_or(vec![-1, 0], |only| vec![only]);
    let shard = request.optional::<String>("shard")?.map(|text| u64::from_str_radix(&text, 16));
    let shard = shard.transpose().map_err(|_| Complaint::bad("shard", "hexadecimal"))?;
    let (seqno, master) = (request.optional::<u32>("seqno")?, request.optional::<u32>("mc_seqno")?);
    let mut found = Vec::new();
    for workchain in workchains.into_iter().filter(|_| shard.is_none_or(|it| it == SHARD as u64)) {
        let including = seqno.map(|seqno| Part::master_seqno(workchain, seqno).unwrap_or(0));
        let suits = |seqno| [including, master].iter().flatten().all(|&wanted| wanted == seqno);
        let candidates = match including.or(master) {
            Some(seqno) => view.back_to(seqno).map_or(&[][..], |it| std::slice::from_ref(it.block)),
            None => view.ledger.blocks(view.block.seqno),
        };
        found.extend(candidates.iter().filter(|it| suits(it.seqno)).map(|it| (it, workchain)));
    }
    found.sort_by_key(|(block, _)| block.seqno);
    let rows = page(found, request)?.into_iter();
    let rows = rows.map(|(it, workchain)| block(View { block: it, ..view }, workchain));
    Ok(json!({ "blocks": rows.collect::<Answer>()? }))
}

pub(super) fn transactions(view: View<'_>, request: &Request) -> Answer {
    let (accounts, hash) = (request.repeated::<Address>("account")?, request.optional("hash")?);
    let (lt, master) = (request.optional::<u64>("lt")?, request.optional::<u32>("mc_seqno")?);
    let lts = request.optional("start_lt")?.unwrap_or(0)
        ..=request.optional("end_lt")?.unwrap_or(u64::MAX);
    let (ledger, newest) = (view.ledger, view.block.seqno);
    let mut found: Vec<_> = match (hash, accounts.as_slice(), master) {
        (Some(hash), ..) => ledger.with_hash(hash, newest).into_iter().collect(),
        (_, [account], _) => ledger.transactions(*account, newest).iter().collect(),
        (_, _, Some(seqno)) => {
            view.back_to(seqno).into_iter().flat_map(|it| entries_in(it, it.block)).collect()
        }
        _ => ledger.blocks(newest).iter().flat_map(|block| entries_in(view, block)).collect(),
    };
    found.retain(|entry| {
        let (address, own_lt) = (entry.transaction.address, entry.transaction.id.lt);
        (accounts.is_empty() || accounts.contains(&address))
            && lt.is_none_or(|lt| lt == own_lt)
            && lts.contains(&own_lt)
            && master.is_none_or(|seqno| seqno == entry.seqno)
    });
    listing(view, found, request)
}

pub(super) fn transactions_by_message(view: View<'_>, request: &Request) -> Answer {
    let hash = request.required("msg_hash")?;
    let directions: &[_] = match request.optional::<String>("direction")?.as_deref() {
        Some("in") => &[Direction::In],
        Some("out") => &[Direction::Out],
        None => &[Direction::Out, Direction::In],
        Some(_) => return Err(Complaint::bad("direction", "`in` or `out`")),
    };
    let with = |direction: &Direction| view.ledger.with_message(hash, *direction, view.block.seqno);
    let found: Vec<_> = directions.iter().flat_map(with).collect();
    if found.is_empty() {
        view.check_not_stuck()?;
    }
    listing(view, found, request)
}

/// The rows that `sort`, `offset` and `limit` ask for, of these, which are oldest first.
fn page<T>(mut rows: Vec<T>, request: &Request) -> Result<Vec<T>, Complaint> {
    match request.optional::<String>("sort")?.as_deref() {
        None | Some("desc") => rows.reverse(),
        Some("asc") => {}
        Some(_) => return Err(Complaint::bad("sort", "`asc` or `desc`")),
    }
    let (offset, limit) = (request.optional("offset")?, request.count("limit", 10, 1..=1000)?);
    Ok(rows.into_iter().skip(offset.unwrap_or(0)).take(limit).collect())
}

fn listing(view: View<'_>, found: Vec<&Arc<Entry>>, request: &Request) -> Answer {
    let found = page(found, request)?;
    let name = |entry: &&Arc<Entry>| {
        let address = entry.transaction.address;
        (raw_upper(address), json!({ "user_friendly": address.friendly().to_string() }))
    };
    Ok(json!({
        "transactions": found.iter().map(|entry| transaction(view, entry)).collect::<Answer>()?,
        "address_book": found.iter().map(name).collect::<Map<_, _>>(),
    }))
}

fn block_ref(part: Part) -> Json {
    json!({ "workchain": part.workchain, "shard": format!("{SHARD:X}"), "seqno": part.seqno() })
}

fn block(view: View<'_>, workchain: i8) -> Answer {
    let (part, block) = (Part::of(view, workchain)?, view.block);
    let [root_hash, file_hash] = part.hashes();
    Ok(json!({
        "workchain": workchain,
        "shard": format!("{SHARD:X}"),
        "seqno": part.seqno(),
        "root_hash": root_hash,
        "file_hash": file_hash,
        "gen_utime": block.time.to_string(),
        "start_lt": block.start_lt.to_string(),
        "end_lt": block.end_lt.to_string(),
        "rand_seed": base64(block.seed),
        // Only a shard's block refers to one of the masterchain.
        "master_ref_seqno": if workchain == -1 { 0 } else { block.seqno - 1 },
        "masterchain_block_ref": block_ref(Part { workchain: -1, ..part }),
    }))
}

fn transaction(view: View<'_>, entry: &Entry) -> Answer {
    let transaction = &entry.transaction;
    let (aborted, compute, action) = match phases_of(entry)? {
        TxInfo::Ordinary(info) => (info.aborted, info.compute_phase, info.action_phase),
        TxInfo::TickTock(info) => (info.aborted, info.compute_phase, info.action_phase),
    };
    let compute = match compute {
        ComputePhase::Skipped(_) => json!({ "skipped": true }),
        ComputePhase::Executed(run) => {
            json!({ "skipped": false, "success": run.success, "exit_code": run.exit_code })
        }
    };
    let mut description = json!({ "aborted": aborted, "compute_ph": compute });
    if let Some(phase) = action {
        description["action"] = json!({
            "success": phase.success,
            "result_code": phase.result_code,
            "skipped_actions": phase.skipped_actions,
            "msgs_created": phase.messages_created,
        });
    }
    let (previous_lt, previous_hash) =
        transaction.previous.map(|it| (it.lt, it.hash)).unwrap_or_default();
    Ok(json!({
        "account": raw_upper(transaction.address),
        "hash": base64(transaction.id.hash),
        "lt": transaction.id.lt.to_string(),
        "now": transaction.time,
        "mc_block_seqno": entry.seqno,
        "block_ref": block_ref(Part::of(view.back_to(entry.seqno)?, transaction.address.workchain)?),
        "prev_trans_hash": base64(previous_hash),
        "prev_trans_lt": previous_lt.to_string(),
        "in_msg": transaction.message.as_ref().map(message),
        "out_msgs": Vec::from_iter(transaction.sent.iter().map(message)),
        "description": description,
    }))
}

fn message(message: &Message) -> Json {
    json!({
        "hash": base64(message.hash()),
        "hash_norm": message.normalised_hash().map(base64),
        "source": message.from.map(raw_upper),
        "destination": message.to.map(raw_upper),
        "value": message.is_internal().then(|| message.value.to_string()),
        "created_lt": message.from.map(|_| message.created_lt.to_string()),
    })
}
