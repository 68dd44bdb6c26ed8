//! An account at one moment.

use super::TransactionId;
use func_core::{Address, Cell};

/// An account, as one block has it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// Its address.
    pub address: Address,
    /// The Unix time of that block, which is the node's clock.
    pub time: u32,
    /// Its nanotons.
    pub balance: u128,
    /// Whether it has a contract.
    pub state: AccountState,
    /// Its newest transaction, unless it has had none since it came to exist.
    pub last_transaction: Option<TransactionId>,
}

/// Whether an account has a contract.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AccountState {
    /// It has none, though it may have coins.
    NotDeployed,
    /// It has one.
    Active {
        /// The code, which may be a library cell.
        code: Cell,
        /// The storage.
        data: Cell,
    },
    /// It had one, which was frozen for its debt.
    Frozen,
}

impl Account {
    /// An account that does not exist at this time. A [`Node`](crate::Node) fills in the rest.
    pub fn empty(address: Address, time: u32) -> Self {
        Self { address, time, balance: 0, state: AccountState::NotDeployed, last_transaction: None }
    }

    /// Whether it has a contract that can run.
    pub fn is_active(&self) -> bool {
        matches!(self.state, AccountState::Active { .. })
    }
}
