//! The local node as a [`Node`] and an [`Archive`].

use super::{LocalNode, ledger::Direction, view::fault};
use crate::{Address, Cell, Message, Node, NodeError};
use func_core::{Call, CellBuilder, Error, Outcome};
use func_net::{Account, Archive, MasterchainBlock, Network, Placement, TransactionId};
use std::time::Duration;

impl Node for LocalNode {
    fn network(&self) -> Result<Network, NodeError> {
        self.lock().view().network()
    }

    #[track_caller]
    fn account(&self, address: &Address) -> Result<Account, NodeError> {
        self.lock().view().account(*address)
    }

    #[track_caller]
    fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        self.lock().view().run(*address, call)
    }

    fn config(&self) -> Result<Cell, NodeError> {
        Ok(self.lock().chain.config().cell())
    }

    #[track_caller]
    fn send_external(&self, message: &Cell) -> Result<(), NodeError> {
        self.lock().take_external(message).map(drop)
    }

    #[track_caller]
    fn pause(&self, duration: Duration) {
        self.lock().pause(duration);
    }

    fn raw_library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
        self.lock().chain.library(hash).map_err(fault)
    }

    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Result<Vec<Cell>, NodeError> {
        let state = self.lock();
        let found = state.view().transactions(*address, newest, after_lt).take(limit);
        Ok(found.map(|entry| entry.transaction.cell.clone()).collect())
    }

    fn raw_index(
        &self,
        address: &Address,
        up_to_lt: u64,
    ) -> Result<Option<Vec<TransactionId>>, NodeError> {
        let state = self.lock();
        let all = state.ledger.transactions(*address, u32::MAX);
        let earlier = &all[..all.partition_point(|entry| entry.transaction.id.lt <= up_to_lt)];
        Ok(Some(earlier.iter().rev().take(2).map(|entry| entry.transaction.id).collect()))
    }

    fn raw_delivery(&self, message: &Message) -> Result<Option<TransactionId>, NodeError> {
        let state = self.lock();
        match state.ledger.with_message(message.hash(), Direction::In, u32::MAX).first() {
            Some(entry) => Ok(Some(entry.transaction.id)),
            None => state.view().check_not_stuck().map(|()| None),
        }
    }
}

impl Archive for LocalNode {
    fn newest_seqno(&self) -> Result<u32, NodeError> {
        Ok(self.seqno())
    }

    fn block(&self, seqno: u32) -> Result<MasterchainBlock, NodeError> {
        self.lock().view().header(seqno)
    }

    fn account_after(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError> {
        let account = self.lock().view_at(seqno)?.stored(*address)?;
        CellBuilder::build_from(account.to_shard_account()).map_err(fault)
    }

    fn config_after(&self, seqno: u32) -> Result<Cell, NodeError> {
        Ok(self.lock().view_at(seqno)?.block.executor.config().cell())
    }

    fn locate(&self, hash: [u8; 32]) -> Result<Option<Placement>, NodeError> {
        let state = self.lock();
        let Some(entry) = state.ledger.with_hash(hash, u32::MAX) else { return Ok(None) };
        let block = state.view_at(entry.seqno)?.block;
        Ok(Some(Placement {
            address: entry.transaction.address,
            id: entry.transaction.id,
            included_in: block.seqno,
            based_on: block.seqno - 1,
            block_lt: block.start_lt,
            block_seed: block.seed,
        }))
    }
}
