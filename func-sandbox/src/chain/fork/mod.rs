//! A chain that starts from a block of a real network.
//!
//! A fork holds only the accounts that the test has changed. It asks its [`Origin`] for any other,
//! and the VM asks that for a library or the earlier blocks at the moment when code needs them.

mod error;
mod folder;
mod origin;
mod replay;

pub use error::ForkError;
pub(crate) use origin::Origin;
pub use replay::{Replay, TransactionHash};

use super::{Chain, journal::Journal};
use crate::{Address, NodeError};
use folder::{Folder, Pin};
use func_net::{Archive, MasterchainBlock};
use func_vm::GlobalVersion;
use origin::{Source, header};
use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};
use tycho_types::models;

/// The settings of a [fork](Chain::fork): its block, and a folder to keep what it loads.
///
/// ```no_run
/// # fn test(net: func_sandbox::LocalNode) -> Result<(), func_sandbox::ForkError> {
/// let chain = func_sandbox::Fork::new(net).at(51_234_567).keep_in("tests/forks/swap").open()?;
/// # Ok(()) }
/// ```
#[must_use = "end with `.open()`"]
pub struct Fork {
    source: Option<Arc<dyn Source>>,
    seqno: Option<u32>,
    folder: Option<PathBuf>,
    global_version: Option<u32>,
}

impl Fork {
    /// A fork of this node's network.
    pub fn new(node: impl Archive + Send + Sync + 'static) -> Self {
        Self { source: Some(Arc::new(node)), seqno: None, folder: None, global_version: None }
    }

    /// A fork that has only what an earlier one [kept](Self::keep_in) in this folder.
    pub fn offline(folder: impl Into<PathBuf>) -> Self {
        Self { source: None, seqno: None, folder: Some(folder.into()), global_version: None }
    }

    /// Starts after this block of the masterchain. The default is the folder's, or else the newest.
    pub fn at(self, seqno: u32) -> Self {
        Self { seqno: Some(seqno), ..self }
    }

    /// Keeps all that is loaded in a folder, so that the same test runs again without the network.
    ///
    /// A folder from another block is refused. So is one from another network: at once if the node
    /// answers, and in any case before anything is loaded from the node.
    pub fn keep_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Runs the rules of this global version, for a network whose own is not known.
    pub fn global_version(self, version: u32) -> Self {
        Self { global_version: Some(version), ..self }
    }

    /// Pins the block, and loads its configuration.
    pub fn open(self) -> Result<Chain, ForkError> {
        let (block, folder) = match &self.folder {
            Some(path) => {
                self.open_folder(path).map(|(folder, pin)| (pin.block, Some((folder, pin))))?
            }
            None => (self.pin_block()?, None),
        };
        let origin = Origin::new(self.source, block.seqno, folder);
        match origin.check_node() {
            // The folder is there for when the node is not. Each load from the node checks again.
            Ok(()) | Err(ForkError::Load { .. }) => {}
            Err(error) => return Err(error),
        }
        let mut chain = Chain::on(origin, self.global_version)?;
        chain.blocks.start_after(&block);
        Ok(chain)
    }

    fn open_folder(&self, path: &Path) -> Result<(Folder, Pin), ForkError> {
        let Some(pin) = Folder::pin_in(path)? else {
            let network = self.source()?.id().map_err(ForkError::loading("the network's id"))?;
            let pin = Pin { network, block: self.pin_block()? };
            return Ok((Folder::create(path, &pin)?, pin));
        };
        let (folder, kept) = (Folder::open(path, &pin), pin.block.seqno);
        match self.seqno.filter(|&wanted| wanted != kept) {
            Some(wanted) => Err(folder.foreign(format_args!("block {kept}"), wanted)),
            None => Ok((folder, pin)),
        }
    }

    fn pin_block(&self) -> Result<MasterchainBlock, ForkError> {
        let source = self.source()?;
        let newest = || source.newest().map_err(ForkError::loading("the newest block"));
        let block = header(source, self.seqno.map_or_else(newest, Ok)?)?;
        if i64::try_from(block.end_lt).is_err() || i32::try_from(block.seqno).is_err() {
            let cause = NodeError::BadAnswer("a number in it is out of range".to_owned());
            return Err(ForkError::loading("the block")(cause));
        }
        Ok(block)
    }

    fn source(&self) -> Result<&dyn Source, ForkError> {
        self.source.as_deref().ok_or_else(|| ForkError::NotKept("a pinned block".to_owned()))
    }
}

impl fmt::Debug for Fork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seqno, folder, .. } = self;
        f.debug_struct("Fork").field("seqno", seqno).field("folder", folder).finish_non_exhaustive()
    }
}

impl Chain {
    /// A chain that starts after the newest block of a node's network. [`Fork`] has more settings.
    ///
    /// Accounts, libraries and earlier blocks are loaded when they are first needed, all as of that one
    /// block. Nothing is ever sent. If a load fails, a method that gives a `Result` gives an error, and any
    /// other panics; [`load`](Self::load) finds out beforehand.
    pub fn fork(node: impl Archive + Send + Sync + 'static) -> Result<Self, ForkError> {
        Fork::new(node).open()
    }

    /// Loads an account now, if this is a fork that does not have it yet.
    pub fn load(&self, address: Address) -> Result<(), ForkError> {
        self.try_stored(address).map(drop)
    }

    /// The number of the masterchain block that this chain is a fork of, if it is one.
    pub fn forked_at(&self) -> Option<u32> {
        self.origin.as_ref().map(|origin| origin.seqno)
    }

    fn on(origin: Origin, global_version: Option<u32>) -> Result<Self, ForkError> {
        let mut config = origin.config()?;
        let own = config.read(8, |cell| cell.parse::<models::GlobalVersion>())?;
        if let Some(version) = global_version.or(own.map(|it| it.version)) {
            GlobalVersion::try_from(version).map_err(|_| ForkError::UnknownVersion(version))?;
        }
        if let Some(version) = global_version {
            config = config.with_global_version(version);
        }
        let mut chain = Self::with_config(config)?;
        chain.journal = Journal::after(origin.seqno);
        chain.blocks.last.earlier = None;
        chain.origin = Some(Arc::new(origin));
        Ok(chain)
    }
}
