//! A local node that differs from the plain one as a real network does, or that fails.

use super::*;
use func_runtime::{
    Call, Error, Network, Outcome,
    node::{Account, MasterchainBlock, Placement, TransactionId},
};
use func_sandbox::Message;
use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
};

#[derive(Clone)]
pub(crate) struct Wrapped {
    pub(crate) node: LocalNode,
    /// Changes where a transaction is said to have run.
    pub(crate) misplace: fn(Placement) -> Placement,
    /// Gives this account in place of any other.
    pub(crate) impostor: Option<Address>,
    pub(crate) is_down: Arc<AtomicBool>,
    pub(crate) requests: Arc<AtomicUsize>,
}

impl Wrapped {
    pub(crate) fn new(node: &LocalNode) -> Self {
        let (impostor, is_down, requests) = Default::default();
        Self { node: node.clone(), misplace: |it| it, impostor, is_down, requests }
    }

    pub(crate) fn set_down(&self, is_down: bool) {
        self.is_down.store(is_down, SeqCst);
    }

    /// The number since the last call.
    pub(crate) fn requests(&self) -> usize {
        self.requests.swap(0, SeqCst)
    }

    fn reach(&self) -> Result<&LocalNode, NodeError> {
        self.requests.fetch_add(1, SeqCst);
        let down = NodeError::Unavailable { status: None, message: "it is down".to_owned() };
        if self.is_down.load(SeqCst) { Err(down) } else { Ok(&self.node) }
    }
}

impl Node for Wrapped {
    fn network(&self) -> Result<Network, NodeError> {
        self.reach()?.network()
    }

    fn account(&self, _: &Address) -> Result<Account, NodeError> {
        panic!("that is not the pinned block")
    }

    fn run<T>(&self, _: &Address, _: Call<T>) -> Result<Outcome<T>, Error> {
        panic!("that is not the pinned block")
    }

    fn config(&self) -> Result<Cell, NodeError> {
        panic!("that is not the pinned block")
    }

    fn send_external(&self, _: &Cell) -> Result<(), NodeError> {
        panic!("nothing may be sent")
    }

    fn pause(&self, _: Duration) {}

    fn raw_library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
        self.reach()?.raw_library(hash)
    }

    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Result<Vec<Cell>, NodeError> {
        self.reach()?.raw_transactions(address, newest, after_lt, limit.min(2))
    }

    fn raw_index(
        &self,
        address: &Address,
        up_to_lt: u64,
    ) -> Result<Option<Vec<TransactionId>>, NodeError> {
        self.reach()?.raw_index(address, up_to_lt)
    }

    fn raw_delivery(&self, message: &Message) -> Result<Option<TransactionId>, NodeError> {
        self.reach()?.raw_delivery(message)
    }
}

impl Archive for Wrapped {
    fn newest_seqno(&self) -> Result<u32, NodeError> {
        self.reach()?.newest_seqno()
    }

    fn block(&self, seqno: u32) -> Result<MasterchainBlock, NodeError> {
        self.reach()?.block(seqno)
    }

    fn account_after(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError> {
        self.reach()?.account_after(&self.impostor.unwrap_or(*address), seqno)
    }

    fn config_after(&self, seqno: u32) -> Result<Cell, NodeError> {
        self.reach()?.config_after(seqno)
    }

    fn locate(&self, hash: [u8; 32]) -> Result<Option<Placement>, NodeError> {
        Ok(self.reach()?.locate(hash)?.map(self.misplace))
    }
}
