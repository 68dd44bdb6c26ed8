//! Why a node has no answer.

use crate::Network;
use func_core::{Address, tlb, tycho_types::cell::HashBytes};
use std::fmt;

/// Why an operation on a [`Node`](crate::Node) failed.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum NodeError {
    /// The server was not reached, or answered with an error.
    Unavailable {
        /// The HTTP status, if there was an answer.
        status: Option<u16>,
        /// What went wrong.
        message: String,
    },
    /// The answer is malformed, or is not what was asked for.
    BadAnswer(String),
    /// The node ran an external message, and the contract did not accept it.
    ///
    /// Another node, or this one later, may still accept the same message.
    Refused {
        /// The exit code, if the code ran.
        exit_code: Option<i32>,
        /// What the node said.
        message: String,
    },
    /// The node is on another network than the wallet or order.
    OtherNetwork {
        /// That of the wallet or order.
        expected: Network,
        /// That of the node.
        found: Network,
    },
    /// The account's transactions do not lead back to the cursor.
    Gap {
        /// The account.
        address: Address,
        /// Where and why the chain of hashes ends.
        reason: String,
    },
    /// The account is not deployed, or is frozen.
    NotActive(Address),
    /// The storage is not of the type that was asked for.
    Layout(tlb::Error),
    /// The contract has other code than was expected.
    OtherCode {
        /// The contract.
        address: Address,
        /// The hash of its code, or of the library that this stands for.
        found: [u8; 32],
    },
    /// The contract's code is a library cell, and the library with this hash is not published.
    MissingLibrary([u8; 32]),
}

impl fmt::Display for NodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unavailable { status: Some(status), message } => {
                write!(f, "the server answered {status}: {message}")
            }
            Self::Unavailable { status: None, message } => {
                write!(f, "the request failed: {message}")
            }
            Self::BadAnswer(reason) => write!(f, "the node's answer is unusable: {reason}"),
            Self::Refused { message, .. } => write!(f, "the node refused the message: {message}"),
            Self::OtherNetwork { expected, found } => {
                write!(f, "the wallet is for {expected}, and the node is on {found}")
            }
            Self::Gap { address, reason } => {
                write!(f, "the history of {} has a gap: {reason}", address.friendly())
            }
            Self::NotActive(address) => {
                write!(f, "{} is not deployed, or is frozen", address.friendly())
            }
            Self::Layout(error) => write!(f, "the storage is of another type: {error}"),
            Self::OtherCode { address, found } => {
                write!(
                    f,
                    "{} has other code, with the hash {}",
                    address.friendly(),
                    HashBytes(*found)
                )
            }
            Self::MissingLibrary(hash) => {
                write!(f, "the code is the library {}, which is not published", HashBytes(*hash))
            }
        }
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for NodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for NodeError {}
