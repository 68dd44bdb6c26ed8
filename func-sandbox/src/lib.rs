//! A TON blockchain for `cargo test`: deploy contracts, send them messages, and check all that follows.
//!
//! ```
//! use func_sandbox::{Chain, ton};
//!
//! func_macros::func! {
//!     mod greeter {
//!         #include "stdlib.fc";
//!         const error::too_little = 402;
//!         () recv_internal(int coins, cell message, slice body) impure {
//!             throw_if(error::too_little, coins < 100000000);
//!         }
//!     }
//! }
//!
//! let mut chain = Chain::new();
//! let alice = chain.user("alice");
//! let greeter = chain.deploy(alice, &greeter::CODE, (), ton("1"));
//!
//! chain.send(alice, greeter, ton("0.1"), ()).assert_ok();
//! let trace = chain.send(alice, greeter, ton("0.01"), ()).assert_exit(greeter, 402);
//! println!("{trace}");
//! ```
//!
//! Start at [`Chain`]. Each delivery gives a [`Trace`], and a [`Key`] signs for a wallet. Transactions
//! have the same hashes as on TON's own emulator, under the main network's rules. [`Chain::fork`] starts
//! from a real network, and a [`LocalNode`] stands in for one.
//!
//! The feature `explore` adds `Chain::probe` and `Chain::fuzz`, which look for bugs. `bls` adds the `BLS_*`
//! instructions, and `server` lets a local node speak toncenter's API.

mod address_map;
mod chain;
pub mod executor;
#[cfg(feature = "explore")]
mod explore;
mod node;
mod trace;

pub use chain::{
    Chain, External, Fork, ForkError, Internal, Rejected, Replay, StorageError, TransactionHash,
};
pub use executor::SkippedAction;
#[cfg(feature = "explore")]
pub use explore::{Access, Counterexample, Finding, FindingKind, Fuzz, Fuzzed, Witness};
pub use func_core::{Address, Cell, Comment, ContractCode, debug, ton};
pub use func_net::{Archive, Cursor, Key, Message, Node, NodeError};
pub use func_vm::{Config, ConfigError, EarlierBlocks, Prices};
pub use node::{ChainGuard, LocalNode};
#[cfg(feature = "server")]
pub use node::{Clock, Fault, Request, Server};
pub use trace::{Action, Fees, GasSummary, Nanotons, Trace, Transaction, TransactionFilter, tx};
pub use tycho_types::models::AccountStatus;

use func_core::cell_of;
