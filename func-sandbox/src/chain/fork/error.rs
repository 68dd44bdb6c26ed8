//! Why a fork or a replay failed.

use crate::{ConfigError, NodeError};
use std::{fmt, path::PathBuf};
use tycho_types::cell::HashBytes;

/// Why a fork cannot be made or cannot load something, or why a transaction cannot be replayed.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum ForkError {
    /// The node did not give something.
    Load {
        /// What was asked for.
        what: String,
        /// Why it did not come.
        cause: NodeError,
    },
    /// The fork is [offline](crate::Fork::offline), and its folder does not have this.
    NotKept(String),
    /// The folder cannot be read or written, is damaged, or belongs to another fork.
    Folder {
        /// The folder, or the file in it.
        path: PathBuf,
        /// What is wrong with it.
        reason: String,
    },
    /// The network's configuration cannot be run.
    Config(ConfigError),
    /// The block has this global version, whose rules are not known.
    UnknownVersion(u32),
    /// This text is not a hash in hexadecimal or base64.
    NotAHash(String),
    /// The node knows of no transaction with this hash.
    NoSuchTransaction([u8; 32]),
    /// The transaction cannot be run again, for this reason.
    Replay(String),
}

impl ForkError {
    /// For `map_err`.
    pub(super) fn loading(what: impl fmt::Display) -> impl FnOnce(NodeError) -> Self {
        move |cause| Self::Load { what: what.to_string(), cause }
    }
}

impl fmt::Display for ForkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Load { what, cause } => write!(f, "cannot load {what}: {cause}"),
            Self::NotKept(what) => {
                write!(
                    f,
                    "the fork is offline, and its folder lacks {what}; run it once with a node"
                )
            }
            Self::Folder { path, reason } => write!(f, "cannot use {}: {reason}", path.display()),
            Self::Config(error) => error.fmt(f),
            Self::UnknownVersion(version) => write!(
                f,
                "the rules of global version {version} are not known; to run others in their place, \
                 use `Fork::global_version` or `Chain::replay_as_version`"
            ),
            Self::NotAHash(text) => write!(f, "{text:?} is no hash in hexadecimal or base64"),
            Self::NoSuchTransaction(hash) => {
                write!(f, "the node knows of no transaction {}", HashBytes(*hash))
            }
            Self::Replay(reason) => write!(f, "cannot replay the transaction: {reason}"),
        }
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in a test show.
impl fmt::Debug for ForkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for ForkError {}

impl From<ConfigError> for ForkError {
    fn from(error: ConfigError) -> Self {
        Self::Config(error)
    }
}
