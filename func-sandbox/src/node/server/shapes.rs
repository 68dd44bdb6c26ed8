//! What both versions of the API are made from.

use super::request::Complaint;
use crate::{
    Address, Cell,
    chain::SealedBlock,
    node::{ledger::Entry, view::View},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use func_core::Boc;
use func_net::MasterchainBlock;
use sha2::{Digest, Sha256};
use std::sync::Arc;
use tycho_types::{
    error::Error as CellError,
    models::{self, TxInfo},
};

/// The id of the one shard that each workchain has here.
pub(super) const SHARD: i64 = i64::MIN;
/// A shard's blocks have other numbers than the masterchain's, so that a client which mixes them up fails.
const SHARD_LEAD: u32 = 5_000_000;

/// One workchain's part of a block of the chain.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub(super) workchain: i8,
    pub(super) master: MasterchainBlock,
}

impl Part {
    pub(super) fn of(view: View<'_>, workchain: i8) -> Result<Self, Complaint> {
        Ok(Self { workchain, master: view.header(view.block.seqno)? })
    }

    /// The number of the masterchain's block that includes this block of a workchain.
    pub(super) fn master_seqno(workchain: i8, seqno: u32) -> Option<u32> {
        seqno.checked_sub(Self::lead(workchain))
    }

    pub(super) fn seqno(self) -> u32 {
        self.master.seqno + Self::lead(self.workchain)
    }

    /// The root hash and the file hash, in base64.
    pub(super) fn hashes(self) -> [String; 2] {
        [self.master.root_hash, self.master.file_hash].map(|hash| match self.workchain {
            -1 => base64(hash),
            other => {
                base64(Sha256::new().chain_update(hash).chain_update([other as u8]).finalize())
            }
        })
    }

    fn lead(workchain: i8) -> u32 {
        if workchain == -1 { 0 } else { SHARD_LEAD }
    }
}

/// A block's transactions, in the order they ran.
pub(super) fn entries_in<'a>(
    view: View<'a>,
    block: &'a SealedBlock,
) -> impl Iterator<Item = &'a Arc<Entry>> {
    let hashes = block.transactions.iter().map(|(_, record)| record.cell().repr_hash().0);
    hashes.filter_map(move |hash| view.ledger.with_hash(hash, block.seqno))
}

pub(super) fn base64(bytes: impl AsRef<[u8]>) -> String {
    STANDARD.encode(bytes)
}

pub(super) fn bag(cell: &Cell) -> String {
    Boc::encode_base64(cell)
}

pub(super) fn raw_upper(address: Address) -> String {
    address.to_string().to_uppercase()
}

pub(super) fn phases_of(entry: &Entry) -> Result<TxInfo, CellError> {
    entry.transaction.cell.parse::<models::Transaction>()?.load_info()
}

/// The node wrote these cells itself, so this is its own fault.
impl From<CellError> for Complaint {
    fn from(error: CellError) -> Self {
        Self::new(542, error)
    }
}
