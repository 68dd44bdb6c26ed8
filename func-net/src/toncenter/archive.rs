//! The past of the chain, from toncenter's routes.

use super::{
    Toncenter,
    fields::{cell, hash, malformed, number},
    http::{Api, Request},
};
use crate::{Archive, MasterchainBlock, NodeError, Placement, TransactionId, node::finish};
use func_core::{Address, Cell, tycho_types::cell::HashBytes};
use serde_json::Value as Json;

impl Toncenter {
    fn ask(&self, request: Request) -> Result<Json, NodeError> {
        finish(request.send(self))
    }

    /// The row of v3's index for the block that a transaction's `block_ref` names.
    fn indexed_block(&self, reference: &Json) -> Result<Json, NodeError> {
        let (workchain, seqno): (i32, u32) =
            (number(reference, "workchain")?, number(reference, "seqno")?);
        let shard = reference["shard"].as_str().and_then(|it| u64::from_str_radix(it, 16).ok());
        let shard = shard.ok_or_else(|| malformed("shard"))?;
        let request = Request::get(Api::V3, "blocks")
            .with("workchain", workchain)
            .with("shard", format_args!("{shard:016X}"))
            .with("seqno", seqno);
        let block = first(self.ask(request)?, "blocks")?.ok_or_else(|| malformed("blocks"))?;
        check_seqno(number(&block, "seqno")?, seqno)?;
        Ok(block)
    }
}

impl Archive for Toncenter {
    fn newest_seqno(&self) -> Result<u32, NodeError> {
        number(&self.ask(Request::get(Api::V2, "getMasterchainInfo"))?["last"], "seqno")
    }

    fn block(&self, seqno: u32) -> Result<MasterchainBlock, NodeError> {
        const WHOLE_WORKCHAIN: i64 = i64::MIN;
        let request = Request::get(Api::V2, "getBlockHeader").with("workchain", -1);
        let header = self.ask(request.with("shard", WHOLE_WORKCHAIN).with("seqno", seqno))?;
        check_seqno(number(&header["id"], "seqno")?, seqno)?;
        let is_key = header["is_key_block"].as_bool().ok_or_else(|| malformed("is_key_block"))?;
        Ok(MasterchainBlock {
            seqno,
            root_hash: hash(&header["id"], "root_hash")?,
            file_hash: hash(&header["id"], "file_hash")?,
            time: number(&header, "gen_utime")?,
            end_lt: number(&header, "end_lt")?,
            key_seqno: if is_key { seqno } else { number(&header, "prev_key_block_seqno")? },
        })
    }

    fn account_after(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError> {
        let request = Request::get(Api::V2, "getShardAccountCell").with("address", address);
        cell(&self.ask(request.with("seqno", seqno))?, "bytes")
    }

    fn config_after(&self, seqno: u32) -> Result<Cell, NodeError> {
        let request = Request::get(Api::V2, "getConfigAll").with("seqno", seqno);
        cell(&self.ask(request)?["config"], "bytes")
    }

    /// Only v3 can search by hash, and only it tells a block's seed.
    fn locate(&self, wanted: [u8; 32]) -> Result<Option<Placement>, NodeError> {
        let request = Request::get(Api::V3, "transactions").with("hash", HashBytes(wanted));
        let Some(row) = first(self.ask(request)?, "transactions")? else { return Ok(None) };
        let address = row["account"].as_str().and_then(|text| text.parse::<Address>().ok());
        let address = address.ok_or_else(|| malformed("account"))?;
        let block = self.indexed_block(&row["block_ref"])?;
        let included_in: u32 = number(&row, "mc_block_seqno")?;
        let based_on = match address.workchain {
            -1 => included_in.checked_sub(1).ok_or_else(|| malformed("mc_block_seqno"))?,
            _ => number(&block, "master_ref_seqno")?,
        };
        Ok(Some(Placement {
            address,
            id: TransactionId { lt: number(&row, "lt")?, hash: wanted },
            included_in,
            based_on,
            block_lt: number(&block, "start_lt")?,
            block_seed: hash(&block, "rand_seed")?,
        }))
    }
}

/// The first row that a search of v3 has found.
fn first(mut answer: Json, name: &str) -> Result<Option<Json>, NodeError> {
    match answer.get_mut(name).map(Json::take) {
        Some(Json::Array(rows)) => Ok(rows.into_iter().next()),
        _ => Err(malformed(name)),
    }
}

fn check_seqno(found: u32, wanted: u32) -> Result<(), NodeError> {
    let other = || NodeError::BadAnswer(format!("it is about block {found}, and not {wanted}"));
    if found == wanted { Ok(()) } else { Err(other()) }
}
