//! The past of the chain, for forks and replays.

use crate::{
    Blocking, Node, NodeError, Transaction, TransactionId,
    node::{checked_page, finish},
};
use func_core::{Address, Cell};
use std::sync::Arc;

/// A [`Node`] that also knows the state after past blocks. The sandbox's forks and replays need one.
///
/// A `seqno` is always the number of a block of the masterchain. A block that the node does not have
/// is an error.
pub trait Archive: Node {
    /// The number of the newest block.
    fn newest_seqno(&self) -> Result<u32, NodeError>;

    /// A block's header.
    fn block(&self, seqno: u32) -> Result<MasterchainBlock, NodeError>;

    /// The cell of the `ShardAccount` after a block, which is an empty one if the account did not exist.
    fn account_after(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError>;

    /// The root of the configuration's dictionary after a block.
    fn config_after(&self, seqno: u32) -> Result<Cell, NodeError>;

    /// Where the transaction with this hash ran, if the node knows of it.
    fn locate(&self, hash: [u8; 32]) -> Result<Option<Placement>, NodeError>;

    /// From one to `limit` transactions, from `newest` backwards, each checked against its hash.
    ///
    /// They end before the logical time `after_lt`, which must be less than that of `newest`.
    fn transactions_from(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Result<Vec<Transaction>, NodeError> {
        finish(checked_page(&Blocking(self), address, newest, after_lt, limit))
    }
}

/// What names a block of the masterchain, and when it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MasterchainBlock {
    /// Its number.
    pub seqno: u32,
    /// The hash of its root cell.
    pub root_hash: [u8; 32],
    /// The hash of its file.
    pub file_hash: [u8; 32],
    /// Its Unix time.
    pub time: u32,
    /// The least logical time that is after its transactions.
    pub end_lt: u64,
    /// The number of the last key block, which may be this one.
    pub key_seqno: u32,
}

/// A transaction's place in the chain, and what it knew of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// The account.
    pub address: Address,
    /// The transaction.
    pub id: TransactionId,
    /// The first block of the masterchain whose state has the transaction's effects.
    pub included_in: u32,
    /// The block of the masterchain that gave it the configuration, libraries and earlier blocks.
    ///
    /// In the basechain this is often older than the one before `included_in`.
    pub based_on: u32,
    /// The logical time at which its own block starts.
    pub block_lt: u64,
    /// The random seed of its own block.
    pub block_seed: [u8; 32],
}

/// Lets a pointer to an archive be one too.
macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<A: Archive + ?Sized> Archive for $pointer {
            fn newest_seqno(&self) -> Result<u32, NodeError> {
                A::newest_seqno(self)
            }

            fn block(&self, seqno: u32) -> Result<MasterchainBlock, NodeError> {
                A::block(self, seqno)
            }

            fn account_after(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError> {
                A::account_after(self, address, seqno)
            }

            fn config_after(&self, seqno: u32) -> Result<Cell, NodeError> {
                A::config_after(self, seqno)
            }

            fn locate(&self, hash: [u8; 32]) -> Result<Option<Placement>, NodeError> {
                A::locate(self, hash)
            }
        }
    )*};
}

forward!(&A, Arc<A>);
