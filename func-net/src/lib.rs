//! The part of func-rs that talks to TON's network. Programs use it through `func-runtime`.
//!
//! A [`Node`] gives accounts and their [history](Node::history), and runs get-methods. A wallet signs
//! orders, sends them through a node, and finds out what became of them.

mod archive;
#[cfg(feature = "keys")]
mod key;
#[cfg(feature = "wallet")]
mod mnemonic;
mod network;
mod node;
mod record;
#[cfg(feature = "_toncenter")]
pub mod toncenter;
#[cfg(feature = "wallet")]
pub mod wallet;

pub use archive::{Archive, MasterchainBlock, Placement};
#[cfg(feature = "keys")]
pub use key::{Key, Signer, SignerError};
pub use network::Network;
pub use node::{AsyncHistory, AsyncNode, Blocking, History, Node, NodeError, PAGE_SIZE};
pub use record::{
    Account, AccountState, Compute, Cursor, Message, ParseSavedError, Phases, SkipReason,
    Transaction, TransactionId,
};
