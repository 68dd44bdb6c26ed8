//! Why a payment did not succeed, sorted by what it is safe to do next.

use super::{Order, Receipt, Version, hops::MOST_TRANSACTIONS};
use crate::{NodeError, Transaction};
use func_core::{Address, FriendlyAddress, format_units, tlb, tycho_types::cell::HashBytes};
use std::fmt;

/// Why an order did not succeed. Only after the first kind is it safe to pay again.
#[derive(Clone)]
pub enum SendError {
    /// The order has not run, and never will.
    NotApplied(NotApplied),
    /// The order has run, and a hop failed.
    Failed(Box<Failure>),
    /// The outcome is not known yet. Submit the same order again, and do not sign another.
    Unknown(Box<Pending>),
}

/// Why an order never will run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum NotApplied {
    /// None was signed.
    Unsigned(SignError),
    /// Another order took its turn.
    Superseded,
    /// Its time has passed.
    #[non_exhaustive]
    Expired {
        /// What the node said to the last send, unless it took it.
        send_error: Option<NodeError>,
    },
}

/// An order that has run, and its first hop that failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// That hop, which may be the wallet's own transaction.
    pub hop: Transaction,
    /// Whether any message left the wallet. If none did, only fees were paid.
    ///
    /// Coins that left may have come back: see [`Transaction::bounced`]. For an order of several
    /// messages, see [`Receipt::payments`].
    pub coins_left: bool,
    /// All that is known to have followed.
    pub receipt: Receipt,
}

/// An order whose outcome is not known yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pending {
    /// The order, to [submit](Order::submit) again.
    pub order: Order,
    /// The hops so far, if the order is known to have run. None of them has failed.
    pub receipt: Option<Receipt>,
    /// The node's last error, if it gave one.
    pub cause: Option<NodeError>,
}

/// Why no order was signed. Nothing was sent.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum SignError {
    /// The node failed, is on another network, or has something else at the address.
    Node(NodeError),
    /// The wallet is on the main network, and this address is marked as for tests.
    TestnetAddress(FriendlyAddress),
    /// The wallet has no coins, or fewer than the messages carry.
    TooFewCoins {
        /// Where to send more.
        wallet: FriendlyAddress,
        /// Its nanotons.
        balance: u128,
        /// What the messages carry, without fees.
        needed: u128,
    },
    /// The wallet cannot send so many messages at once.
    TooManyMessages {
        /// Their number.
        count: usize,
        /// The wallet.
        version: Version,
    },
    /// A message's mode has other flags than 1, 2 and 128.
    Mode {
        /// The message's place in the order, from 0.
        index: usize,
        /// Its mode.
        mode: u8,
    },
    /// A message's value, body or storage does not fit.
    Unwritable {
        /// The message's place in the order, from 0.
        index: usize,
        /// What does not fit.
        cause: tlb::Error,
    },
    /// The order has more than 65,535 bytes or 512 levels of cells, so no node would take it.
    TooLarge,
    /// The wallet has sent a deployment to this address before, and its outcome is not known yet.
    DeploymentInFlight(Address),
    /// The signer failed, or gave a wrong signature.
    Signer(String),
}

impl From<NodeError> for SignError {
    fn from(error: NodeError) -> Self {
        Self::Node(error)
    }
}

impl From<SignError> for SendError {
    fn from(error: SignError) -> Self {
        Self::NotApplied(NotApplied::Unsigned(error))
    }
}

impl fmt::Display for SendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotApplied(why) => write!(f, "nothing was paid: {why}"),
            Self::Failed(failure) => failure.fmt(f),
            Self::Unknown(pending) => pending.fmt(f),
        }
    }
}

impl fmt::Display for NotApplied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsigned(error) => error.fmt(f),
            Self::Superseded => f.write_str("another order took this one's turn"),
            Self::Expired { send_error: None } => f.write_str("the order expired before it ran"),
            Self::Expired { send_error: Some(error) } => {
                write!(f, "the order expired before it ran, and {error}")
            }
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.coins_left, self.receipt.unsent_count()) {
            (false, _) => f.write_str("the order ran, but no coins left the wallet"),
            (true, 0) => f.write_str("the order ran and its coins left, but a hop failed"),
            (true, unsent) => {
                write!(f, "the order ran and coins left, but {unsent} of its messages did not")
            }
        }?;
        write!(f, ": {}", self.hop)?;
        if self.hop.is_ok() && !self.hop.leaves_contract {
            f.write_str(", in which the contract deleted itself")?;
        }
        Ok(())
    }
}

impl fmt::Display for Pending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "do not pay again, but submit the order {} again: ",
            HashBytes(self.order.hash())
        )?;
        match self.receipt.as_ref().map(|receipt| receipt.transactions().len()) {
            None => f.write_str("it is not known whether it has run"),
            Some(MOST_TRANSACTIONS..) => {
                write!(
                    f,
                    "it has run, and more than {MOST_TRANSACTIONS} transactions follow from it"
                )
            }
            Some(_) => f.write_str("it has run, and not all of its hops are known"),
        }?;
        match &self.cause {
            Some(cause) => write!(f, "; {cause}"),
            None => Ok(()),
        }
    }
}

impl fmt::Display for SignError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Node(error) => error.fmt(f),
            Self::TestnetAddress(address) => {
                write!(f, "{address} is for the test network, and the wallet is on the main one")
            }
            Self::TooFewCoins { wallet, balance, needed } => {
                let [balance, needed] = [balance, needed].map(|it| format_units(*it, 9));
                write!(f, "the wallet {wallet} has {balance} TON, and needs {needed} and fees")
            }
            Self::TooManyMessages { count, version } => {
                let most = version.most_messages();
                write!(f, "wallet {version} sends at most {most} messages at once, and not {count}")
            }
            Self::Mode { index, mode } => write!(
                f,
                "message {index} has the mode {mode}, and a wallet takes only the flags 1, 2 and 128"
            ),
            Self::Unwritable { index, cause } => write!(f, "cannot write message {index}: {cause}"),
            Self::TooLarge => {
                f.write_str("the order has more than 65,535 bytes, or 512 levels of cells")
            }
            Self::DeploymentInFlight(address) => {
                write!(f, "an earlier deployment of {} is still on its way", address.friendly())
            }
            Self::Signer(cause) => write!(f, "cannot sign: {cause}"),
        }
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for SignError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The text of `Display`, and an unknown order in its saved form, so that `?` in `main` does not lose it.
impl fmt::Debug for SendError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown(pending) => write!(f, "{self}\n{}", pending.order),
            _ => fmt::Display::fmt(self, f),
        }
    }
}

impl std::error::Error for SendError {}

impl std::error::Error for SignError {}
