//! The async twin of `Node`, and the bridge between the two.

use super::{AsyncHistory, Node, NodeError, contracts};
use crate::{Account, Cursor, Message, Network, TransactionId};
use func_core::{Address, Call, Cell, ContractCode, Error, Outcome, tlb::FromCell};
use std::{
    future::ready,
    pin::pin,
    task::{Context, Poll, Waker},
    time::Duration,
};

/// A future of an answer, which can move between threads.
macro_rules! answer {
    ($value:ty) => { impl Future<Output = Result<$value, NodeError>> + Send };
}

/// The async twin of [`Node`], which describes each method.
#[allow(missing_docs, reason = "the methods are those of `Node`")]
pub trait AsyncNode {
    fn network(&self) -> answer!(Network);

    fn account(&self, address: &Address) -> answer!(Account);

    fn run<T: Send>(
        &self,
        address: &Address,
        call: Call<T>,
    ) -> impl Future<Output = Result<Outcome<T>, Error>> + Send;

    fn config(&self) -> answer!(Cell);

    fn send_external(&self, message: &Cell) -> answer!(());

    fn pause(&self, duration: Duration) -> impl Future<Output = ()> + Send;

    fn raw_library(&self, hash: [u8; 32]) -> answer!(Option<Cell>);

    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> answer!(Vec<Cell>);

    fn raw_index(&self, address: &Address, up_to_lt: u64) -> answer!(Option<Vec<TransactionId>>);

    fn raw_delivery(&self, message: &Message) -> answer!(Option<TransactionId>);

    fn call<T: Send>(
        &self,
        address: &Address,
        call: Call<T>,
    ) -> impl Future<Output = Result<T, Error>> + Send {
        let run = self.run(address, call);
        async { run.await.map(|outcome| outcome.value) }
    }

    fn storage<T: FromCell>(&self, address: &Address) -> answer!(T)
    where
        Self: Sync,
    {
        contracts::storage(self, address)
    }

    fn verify(&self, address: &Address, code: impl ContractCode) -> answer!(())
    where
        Self: Sync,
    {
        contracts::verify(self, address, code.into())
    }

    fn library(&self, hash: [u8; 32]) -> answer!(Option<Cell>)
    where
        Self: Sync,
    {
        contracts::library(self, hash)
    }

    fn history(&self, address: &Address, cursor: Cursor) -> AsyncHistory<'_, Self> {
        AsyncHistory::new(self, *address, cursor)
    }
}

/// A blocking [`Node`] as an [`AsyncNode`], so that async code can be tested on a `LocalNode`.
///
/// Each method does its work before it returns, so keep a node that waits for a server out of it.
#[derive(Clone, Debug)]
pub struct Blocking<N>(pub N);

impl<N: Node> AsyncNode for Blocking<N> {
    fn network(&self) -> answer!(Network) {
        ready(self.0.network())
    }

    fn account(&self, address: &Address) -> answer!(Account) {
        ready(self.0.account(address))
    }

    fn run<T: Send>(
        &self,
        address: &Address,
        call: Call<T>,
    ) -> impl Future<Output = Result<Outcome<T>, Error>> + Send {
        ready(self.0.run(address, call))
    }

    fn config(&self) -> answer!(Cell) {
        ready(self.0.config())
    }

    fn send_external(&self, message: &Cell) -> answer!(()) {
        ready(self.0.send_external(message))
    }

    fn pause(&self, duration: Duration) -> impl Future<Output = ()> + Send {
        self.0.pause(duration);
        ready(())
    }

    fn raw_library(&self, hash: [u8; 32]) -> answer!(Option<Cell>) {
        ready(self.0.raw_library(hash))
    }

    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> answer!(Vec<Cell>) {
        ready(self.0.raw_transactions(address, newest, after_lt, limit))
    }

    fn raw_index(&self, address: &Address, up_to_lt: u64) -> answer!(Option<Vec<TransactionId>>) {
        ready(self.0.raw_index(address, up_to_lt))
    }

    fn raw_delivery(&self, message: &Message) -> answer!(Option<TransactionId>) {
        ready(self.0.raw_delivery(message))
    }
}

/// Runs a procedure that awaits only work which blocks, and so is never pending.
pub(crate) fn finish<T>(procedure: impl Future<Output = T>) -> T {
    match pin!(procedure).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => unreachable!("blocking work is done when it returns"),
    }
}
