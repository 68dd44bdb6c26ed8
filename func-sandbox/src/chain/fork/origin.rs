//! The network's state after one block. Each part comes from memory, or else from the folder, or else
//! from the node, and is checked in the same way wherever it was.

use super::{
    ForkError,
    folder::{Folder, Pin},
};
use crate::{Address, Cell, Config, NodeError, executor::StoredAccount};
use func_core::CellBuilder;
use func_net::{Archive, MasterchainBlock, Network};
use func_vm::EarlierBlocks;
use rustc_hash::FxHashMap;
use std::{
    collections::hash_map::Entry,
    fmt,
    hash::Hash,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};
use tycho_types::{
    cell::HashBytes,
    dict::Dict,
    error::Error as CellError,
    models::{BlockId, ShardIdent},
};

/// An [`Archive`] of any type. That trait has generic methods, and so cannot be an object itself.
pub(super) trait Source: Send + Sync {
    fn id(&self) -> Result<Network, NodeError>;
    fn newest(&self) -> Result<u32, NodeError>;
    fn header(&self, seqno: u32) -> Result<MasterchainBlock, NodeError>;
    fn shard_account(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError>;
    fn parameters(&self, seqno: u32) -> Result<Cell, NodeError>;
    fn published(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError>;
}

impl<A: Archive + Send + Sync> Source for A {
    fn id(&self) -> Result<Network, NodeError> {
        self.network()
    }

    fn newest(&self) -> Result<u32, NodeError> {
        self.newest_seqno()
    }

    fn header(&self, seqno: u32) -> Result<MasterchainBlock, NodeError> {
        self.block(seqno)
    }

    fn shard_account(&self, address: &Address, seqno: u32) -> Result<Cell, NodeError> {
        self.account_after(address, seqno)
    }

    fn parameters(&self, seqno: u32) -> Result<Cell, NodeError> {
        self.config_after(seqno)
    }

    fn published(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
        self.library(hash)
    }
}

/// All snapshots of a fork share one.
pub(crate) struct Origin {
    source: Option<Arc<dyn Source>>,
    pub(super) seqno: u32,
    folder: Option<(Folder, Pin)>,
    /// Set once the node is known to have the folder's block.
    agrees: OnceLock<()>,
    accounts: Mutex<FxHashMap<Address, StoredAccount>>,
    libraries: Mutex<FxHashMap<[u8; 32], Option<Cell>>>,
    earlier_blocks: Mutex<FxHashMap<(), Arc<EarlierBlocks>>>,
}

impl Origin {
    pub(super) fn new(
        source: Option<Arc<dyn Source>>,
        seqno: u32,
        folder: Option<(Folder, Pin)>,
    ) -> Self {
        let (agrees, accounts, libraries, earlier_blocks) = Default::default();
        Self { source, seqno, folder, agrees, accounts, libraries, earlier_blocks }
    }

    pub(crate) fn account(&self, address: Address) -> Result<StoredAccount, ForkError> {
        remembered(&self.accounts, address, || {
            self.load(
                format_args!("account-{}-{}", address.workchain, HashBytes(address.hash)),
                format_args!("the account {}", address.friendly()),
                |source| source.shard_account(&address, self.seqno),
                |cell| read_account(cell, address),
            )
        })
    }

    /// toncenter has only today's libraries, whatever the block.
    pub(crate) fn library(&self, hash: [u8; 32]) -> Result<Option<Cell>, ForkError> {
        let read = |cell: &Cell| match cell.parse::<Option<Cell>>().map_err(text)? {
            Some(root) if root.repr_hash().0 != hash => Err("it has another hash".to_owned()),
            found => Ok(found),
        };
        remembered(&self.libraries, hash, || {
            self.load(
                format_args!("library-{}", HashBytes(hash)),
                format_args!("the library {}", HashBytes(hash)),
                |source| CellBuilder::build_from(source.published(hash)?).map_err(bad_answer),
                read,
            )
        })
    }

    pub(crate) fn earlier_blocks(&self) -> Result<Arc<EarlierBlocks>, ForkError> {
        remembered(&self.earlier_blocks, (), || {
            self.load(
                format_args!("earlier-blocks"),
                format_args!("the earlier blocks"),
                |source| fetch_earlier_blocks(source, self.seqno),
                |cell| read_earlier_blocks(cell, self.seqno).map(Arc::new).map_err(text),
            )
        })
    }

    pub(super) fn config(&self) -> Result<Config, ForkError> {
        self.load(
            format_args!("config"),
            format_args!("the configuration"),
            |source| source.parameters(self.seqno),
            |cell| Config::from_cell(cell.clone()).map_err(text),
        )
    }

    /// Checks that the node has the very block that the folder was filled from.
    pub(super) fn check_node(&self) -> Result<(), ForkError> {
        let (Some(source), Some((folder, pin)), None) =
            (&self.source, &self.folder, self.agrees.get())
        else {
            return Ok(());
        };
        let network = source.id().map_err(ForkError::loading("the network's id"))?;
        if network != pin.network {
            return Err(folder.foreign(pin.network, network));
        }
        let block = header(&**source, self.seqno)?;
        if block.root_hash != pin.block.root_hash {
            let holds = format!("a block {} of another chain", self.seqno);
            return Err(folder.foreign(holds, "this node's"));
        }
        self.agrees.get_or_init(|| ());
        Ok(())
    }

    fn load<T>(
        &self,
        file: fmt::Arguments<'_>,
        what: fmt::Arguments<'_>,
        fetch: impl FnOnce(&dyn Source) -> Result<Cell, NodeError>,
        read: impl Fn(&Cell) -> Result<T, String>,
    ) -> Result<T, ForkError> {
        let (file, folder) = (file.to_string(), self.folder.as_ref().map(|(folder, _)| folder));
        if let Some(kept) = folder.map_or(Ok(None), |folder| folder.get(&file, &read))? {
            return Ok(kept);
        }
        let what = format!("{what} at block {}", self.seqno);
        let Some(source) = &self.source else { return Err(ForkError::NotKept(what)) };
        self.check_node().map_err(|error| match error {
            ForkError::Load { cause, .. } => ForkError::loading(&what)(cause),
            other => other,
        })?;
        let cell = fetch(&**source).map_err(ForkError::loading(&what))?;
        let value = read(&cell).map_err(bad_answer).map_err(ForkError::loading(&what))?;
        folder.map_or(Ok(()), |folder| folder.put(&file, &cell))?;
        Ok(value)
    }
}

pub(super) fn header(source: &dyn Source, seqno: u32) -> Result<MasterchainBlock, ForkError> {
    source.header(seqno).map_err(ForkError::loading(format_args!("block {seqno}")))
}

/// A failure is not remembered. The lock is not held during a load, so that it delays no other thread.
fn remembered<K: Eq + Hash, V: Clone>(
    memory: &Mutex<FxHashMap<K, V>>,
    key: K,
    load: impl FnOnce() -> Result<V, ForkError>,
) -> Result<V, ForkError> {
    let lock = || memory.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lock().get(&key) {
        return Ok(known.clone());
    }
    let loaded = load()?;
    Ok(lock().entry(key).or_insert(loaded).clone())
}

fn read_account(cell: &Cell, address: Address) -> Result<StoredAccount, String> {
    let stored =
        cell.parse().and_then(|it| StoredAccount::from_shard_account(&it)).map_err(text)?;
    match stored.account() {
        Some(account) if account.address != address.into() => {
            Err(format!("it is the account {}", account.address))
        }
        Some(account) if i64::try_from(account.last_trans_lt).is_err() => {
            Err("its logical time is out of range".to_owned())
        }
        _ => Ok(stored),
    }
}

/// The hashes of blocks by their numbers.
type Hashes = Dict<u32, (HashBytes, HashBytes)>;

/// The key block's number, and the hashes of all blocks that [`read_earlier_blocks`] needs.
fn fetch_earlier_blocks(source: &dyn Source, newest: u32) -> Result<Cell, NodeError> {
    let mut blocks = FxHashMap::from_iter([(newest, source.header(newest)?)]);
    let key = blocks[&newest].key_seqno;
    let lists = [1, 100].into_iter().flat_map(|step| EarlierBlocks::seqnos(newest, step));
    for seqno in lists.chain([key]) {
        if let Entry::Vacant(entry) = blocks.entry(seqno) {
            entry.insert(source.header(seqno)?);
        }
    }
    let mut hashes = Hashes::new();
    for (seqno, MasterchainBlock { root_hash, file_hash, .. }) in blocks {
        hashes.set(seqno, (HashBytes(root_hash), HashBytes(file_hash))).map_err(bad_answer)?;
    }
    CellBuilder::build_from((key, hashes)).map_err(bad_answer)
}

fn read_earlier_blocks(cell: &Cell, newest: u32) -> Result<EarlierBlocks, CellError> {
    let (key, hashes): (u32, Hashes) = cell.parse()?;
    let id = |seqno| {
        let (root_hash, file_hash) = hashes.get(seqno)?.ok_or(CellError::InvalidData)?;
        Ok(BlockId { shard: ShardIdent::MASTERCHAIN, seqno, root_hash, file_hash })
    };
    let every =
        |step| EarlierBlocks::seqnos(newest, step).map(id).collect::<Result<_, CellError>>();
    Ok(EarlierBlocks { recent: every(1)?, key: id(key)?, hundredths: every(100)? })
}

fn text(error: impl fmt::Display) -> String {
    error.to_string()
}

fn bad_answer(error: impl fmt::Display) -> NodeError {
    NodeError::BadAnswer(error.to_string())
}
