//! A node that stands between the program and another, and may change any answer.

use func_runtime::{
    Address, Call, Cell, Error, Network, Node, NodeError, Outcome,
    node::{Account, Message, TransactionId},
};
use std::time::Duration;

pub(crate) type Answer<T> = Result<T, NodeError>;

/// Each method gets a way to ask the real node, and by default does just that.
pub(crate) trait Meddler {
    fn any<T>(&self, ask: impl Fn() -> Answer<T>) -> Answer<T> {
        ask()
    }

    fn account(&self, _: &Address, ask: impl Fn() -> Answer<Account>) -> Answer<Account> {
        self.any(ask)
    }

    fn page(&self, ask: impl Fn() -> Answer<Vec<Cell>>) -> Answer<Vec<Cell>> {
        self.any(ask)
    }

    fn library(&self, ask: impl Fn() -> Answer<Option<Cell>>) -> Answer<Option<Cell>> {
        self.any(ask)
    }

    fn delivery(
        &self,
        ask: impl Fn() -> Answer<Option<TransactionId>>,
    ) -> Answer<Option<TransactionId>> {
        self.any(ask)
    }

    fn index(
        &self,
        ask: impl Fn() -> Answer<Option<Vec<TransactionId>>>,
    ) -> Answer<Option<Vec<TransactionId>>> {
        self.any(ask)
    }

    fn send(&self, _: &Cell, ask: impl Fn() -> Answer<()>) -> Answer<()> {
        self.any(ask)
    }

    fn pause(&self, _: Duration) {}
}

pub(crate) struct Unreliable<N, M>(pub(crate) N, pub(crate) M);

impl<N: Node, M: Meddler> Node for Unreliable<N, M> {
    fn network(&self) -> Answer<Network> {
        self.1.any(|| self.0.network())
    }

    fn account(&self, address: &Address) -> Answer<Account> {
        self.1.account(address, || self.0.account(address))
    }

    fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        self.0.run(address, call)
    }

    fn config(&self) -> Answer<Cell> {
        self.1.any(|| self.0.config())
    }

    fn send_external(&self, message: &Cell) -> Answer<()> {
        self.1.send(message, || self.0.send_external(message))
    }

    fn pause(&self, duration: Duration) {
        self.1.pause(duration);
    }

    fn raw_library(&self, hash: [u8; 32]) -> Answer<Option<Cell>> {
        self.1.library(|| self.0.raw_library(hash))
    }

    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Answer<Vec<Cell>> {
        self.1.page(|| self.0.raw_transactions(address, newest, after_lt, limit))
    }

    fn raw_index(&self, address: &Address, up_to_lt: u64) -> Answer<Option<Vec<TransactionId>>> {
        self.1.index(|| self.0.raw_index(address, up_to_lt))
    }

    fn raw_delivery(&self, message: &Message) -> Answer<Option<TransactionId>> {
        self.1.delivery(|| self.0.raw_delivery(message))
    }
}
