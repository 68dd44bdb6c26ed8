//! What a program can ask of a node.
//!
//! A node supplies a few plain answers, and all else is built on those. Each such procedure is written
//! once, as async code on [`AsyncNode`]. A blocking [`Node`] runs it through [`Blocking`], whose
//! futures are ready at once, so it needs no runtime.

mod asynchronous;
mod contracts;
mod error;
mod history;

pub(crate) use asynchronous::finish;
pub use asynchronous::{AsyncNode, Blocking};
#[cfg(feature = "wallet")]
pub(crate) use contracts::check_code;
pub use error::NodeError;
#[cfg(feature = "wallet")]
pub(crate) use history::Walk;
pub(crate) use history::checked_page;
pub use history::{AsyncHistory, History, PAGE_SIZE};

use crate::{Account, Cursor, Message, Network, TransactionId};
use func_core::{Address, Call, Cell, ContractCode, Error, Outcome, tlb::FromCell};
use std::{sync::Arc, time::Duration};

/// A way to TON's network: `Toncenter`, or the sandbox's `LocalNode` in a test.
///
/// ```
/// use func_runtime::{Address, Cursor, Node, NodeError};
///
/// /// The nanotons that the account was sent, and did not send back.
/// fn income(net: &impl Node, address: &Address) -> Result<u128, NodeError> {
///     let mut sum = 0;
///     for transaction in net.history(address, Cursor::START) {
///         let transaction = transaction?;
///         if let Some(message) = transaction.message.as_ref().filter(|_| !transaction.bounced()) {
///             sum += message.value;
///         }
///     }
///     Ok(sum)
/// }
/// ```
///
/// The methods named `raw_…` are for those who implement a node. The others check what these give.
pub trait Node {
    /// The network that the node belongs to.
    fn network(&self) -> Result<Network, NodeError>;

    /// An account as the newest block that the node knows has it, even if it does not exist.
    fn account(&self, address: &Address) -> Result<Account, NodeError>;

    /// Runs a get-method, and also reports its gas and exit code.
    fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error>;

    /// The root of the configuration's dictionary, which `Config::from_cell` takes.
    fn config(&self) -> Result<Cell, NodeError>;

    /// Hands over the cell of an external message.
    ///
    /// `Ok` means only that the node took it, and an error does not mean that it will never run. A
    /// wallet's `Order::submit` finds out what happened.
    fn send_external(&self, message: &Cell) -> Result<(), NodeError>;

    /// Lets time pass before the next question. A node in a test moves its clock instead of sleeping.
    fn pause(&self, duration: Duration);

    /// The library with this hash, if it is published.
    fn raw_library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError>;

    /// The cells of up to `limit` transactions, from `newest` backwards.
    ///
    /// Those whose logical time is at most `after_lt` are not wanted, but may be among them.
    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Result<Vec<Cell>, NodeError>;

    /// The last two transactions at this address whose logical time is at most `up_to_lt`, newest first.
    ///
    /// They come from an index, which also has those from before the account was deleted. A node without
    /// one gives `None`.
    fn raw_index(
        &self,
        address: &Address,
        up_to_lt: u64,
    ) -> Result<Option<Vec<TransactionId>>, NodeError>;

    /// The transaction that took an internal message, if the node knows of one yet.
    fn raw_delivery(&self, message: &Message) -> Result<Option<TransactionId>, NodeError>;

    /// Runs a get-method of the contract at `address`.
    fn call<T>(&self, address: &Address, call: Call<T>) -> Result<T, Error> {
        self.run(address, call).map(|outcome| outcome.value)
    }

    /// A contract's storage, as a generated `Storage`, another type of a schema, or a `Cell`.
    fn storage<T: FromCell>(&self, address: &Address) -> Result<T, NodeError> {
        finish(contracts::storage(&Blocking(self), address))
    }

    /// Checks that the contract runs this code, itself or through a library cell.
    fn verify(&self, address: &Address, code: impl ContractCode) -> Result<(), NodeError> {
        finish(contracts::verify(&Blocking(self), address, code.into()))
    }

    /// The library with this hash, if it is published. The hash is checked.
    fn library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
        finish(contracts::library(&Blocking(self), hash))
    }

    /// The account's transactions after `cursor`, oldest first, up to its newest at this moment.
    ///
    /// None is skipped or repeated: each is checked against the hash that the next one holds of it.
    /// An error, such as a gap in what the server has, is the last item.
    fn history(&self, address: &Address, cursor: Cursor) -> History<'_, Self> {
        History::new(self, *address, cursor)
    }
}

/// Lets a pointer to a node be one too.
macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<N: Node + ?Sized> Node for $pointer {
            fn network(&self) -> Result<Network, NodeError> {
                N::network(self)
            }

            fn account(&self, address: &Address) -> Result<Account, NodeError> {
                N::account(self, address)
            }

            fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
                N::run(self, address, call)
            }

            fn config(&self) -> Result<Cell, NodeError> {
                N::config(self)
            }

            fn send_external(&self, message: &Cell) -> Result<(), NodeError> {
                N::send_external(self, message)
            }

            fn pause(&self, duration: Duration) {
                N::pause(self, duration);
            }

            fn raw_library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
                N::raw_library(self, hash)
            }

            fn raw_transactions(
                &self,
                address: &Address,
                newest: TransactionId,
                after_lt: u64,
                limit: usize,
            ) -> Result<Vec<Cell>, NodeError> {
                N::raw_transactions(self, address, newest, after_lt, limit)
            }

fn raw_index(&self, address: &Address, up_to_lt: u64) -> Result<Option<Vec<TransactionId>>, NodeError> { N::raw_index(self, address, up_to_lt) }

            fn raw_delivery(&self, message: &Message) -> Result<Option<TransactionId>, NodeError> {
                N::raw_delivery(self, message)
            }
        }
    )*};
}

forward!(&N, Arc<N>);
