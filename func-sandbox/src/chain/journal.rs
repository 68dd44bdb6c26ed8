//! The blocks that a chain has made, from which a [`LocalNode`](crate::LocalNode) answers.
//!
//! Say that Alice, a user, sends to a wallet, whose message bounces off Bob. Her payment is no
//! transaction, so it goes at the end of whichever block is under way:
//!
//! ```text
//! block 51  no transactions      accounts: alice
//! block 52  wallet's             accounts: wallet
//! block 53  bob's                accounts: bob
//! ```
//!
//! Each block holds only what changed in it, and points to the one before. So a snapshot of a chain
//! shares them all, and a chain that goes back to a snapshot has that snapshot's past.

use crate::{
    Address, Cell,
    address_map::AddressMap,
    executor::{Block, Executor, Record, StoredAccount},
};
use func_vm::EarlierBlocks;
use sha2::{Digest, Sha256};
use std::{
    iter, mem,
    sync::{Arc, OnceLock},
};
use tycho_types::models::{BlockId, ShardIdent};

/// A chain without a node keeps this many blocks, in case it gets one, and then starts afresh.
const MOST_UNWATCHED_BLOCKS: u32 = 10_000;

/// A block that is finished.
pub(crate) struct SealedBlock {
    previous: Option<Arc<Self>>,
    pub(crate) seqno: u32,
    pub(crate) time: u32,
    pub(crate) start_lt: u64,
    pub(crate) end_lt: u64,
    pub(crate) seed: [u8; 32],
    /// It has the configuration after the block.
    pub(crate) executor: Executor,
    pub(crate) transactions: Vec<(Address, Record)>,
    pub(crate) accounts: Changes,
    /// Computed on demand, since it needs the hash of every transaction.
    root_hash: OnceLock<[u8; 32]>,
}

#[derive(Clone)]
pub(crate) struct Journal {
    /// The number of the block that the chain started after.
    base_seqno: u32,
    pub(crate) newest: Option<Arc<SealedBlock>>,
    /// Whether a node answers from it, so that no block may be forgotten.
    pub(crate) is_watched: bool,
    /// The blocks from before it started afresh. One goes for each new one, which takes over its memory.
    /// To free them all at once would leave holes between the transactions, and slow every allocation.
    retired: Option<Arc<SealedBlock>>,
    /// The time, logical time and seed of the transactions that are in no sealed block yet.
    header: Option<(u32, u64, [u8; 32])>,
    transactions: Vec<(Address, Record)>,
    accounts: Changes,
}

/// The accounts that changed in a block. If one is here twice, the later one holds.
///
/// A test may set up thousands before it takes a snapshot, so a clone copies only the last few.
#[derive(Clone, Default)]
pub(crate) struct Changes {
    earlier: Option<Arc<Vec<Arc<[Change]>>>>,
    last: Vec<Change>,
}

type Change = (Address, StoredAccount);

impl Changes {
    fn add(&mut self, address: Address, account: StoredAccount) {
        const BATCH: usize = 16;
        // A test may set one account any number of times between two transactions.
        self.last.pop_if(|(last, _)| *last == address);
        if self.last.len() == BATCH {
            Arc::make_mut(self.earlier.get_or_insert_default())
                .push(mem::take(&mut self.last).into());
        }
        // Most blocks have one or two, and thousands of blocks are kept.
        self.last.reserve_exact(1);
        self.last.push((address, account));
    }

    /// Oldest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Change> {
        let earlier = self.earlier.as_deref().map_or(&[][..], Vec::as_slice);
        earlier.iter().flat_map(|batch| &**batch).chain(&self.last)
    }
}

impl Journal {
    pub(super) fn after(base_seqno: u32) -> Self {
        let (newest, retired, header, transactions, accounts) = Default::default();
        Self { base_seqno, newest, is_watched: false, retired, header, transactions, accounts }
    }

    pub(super) fn add_transaction(&mut self, block: &Block, address: Address, record: Record) {
        self.header = Some((block.time, block.lt, block.seed));
        if self.transactions.is_empty() {
            self.transactions.reserve_exact(1);
        }
        self.transactions.push((address, record));
    }

    pub(super) fn add_account(&mut self, address: Address, account: StoredAccount) {
        self.accounts.add(address, account);
    }

    /// Ends the block under way, unless nothing has changed since the last.
    pub(super) fn seal(&mut self, executor: &Executor, now: u32, end_lt: u64) {
        let has_config = |block: &Arc<SealedBlock>| block.executor.config() == executor.config();
        if !self.accounts.last.is_empty() || !self.newest.as_ref().is_some_and(has_config) {
            self.push(executor, now, end_lt);
        }
    }

    /// Adds an empty block if the newest one does not show this time.
    pub(super) fn show_time(&mut self, executor: &Executor, now: u32, end_lt: u64) {
        if self.newest.as_ref().is_none_or(|block| block.time != now) {
            self.push(executor, now, end_lt);
        }
    }

    fn push(&mut self, executor: &Executor, now: u32, end_lt: u64) {
        let freed = self.retired.take().and_then(Arc::into_inner);
        self.retired = freed.and_then(|mut block| block.previous.take());
        let (time, start_lt, seed) = self.header.take().unwrap_or((now, end_lt, [0; 32]));
        self.newest = Some(Arc::new(SealedBlock {
            seqno: self.newest.as_ref().map_or(self.base_seqno, |block| block.seqno) + 1,
            previous: self.newest.take(),
            time,
            start_lt,
            end_lt,
            seed,
            executor: executor.clone(),
            transactions: mem::take(&mut self.transactions),
            accounts: mem::take(&mut self.accounts),
            root_hash: OnceLock::new(),
        }));
    }

    /// If the journal is too long, starts a new one whose first block has all of these accounts.
    pub(super) fn trim(&mut self, all: &AddressMap<StoredAccount>) {
        let length = self.newest.as_ref().map_or(0, |block| block.seqno - self.base_seqno);
        if !self.is_watched && length >= MOST_UNWATCHED_BLOCKS {
            *self = Self { retired: self.newest.take(), ..Self::after(self.base_seqno) };
            for (address, account) in all.entries() {
                self.add_account(*address, account.clone());
            }
        }
    }
}

impl SealedBlock {
    /// This block and all before it, newest first.
    pub(crate) fn ancestry(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        iter::successors(Some(self), |block| block.previous.as_ref())
    }

    /// The hashes stand for all that the chain holds, so that two chains' blocks can be told apart.
    pub(crate) fn id(self: &Arc<Self>) -> BlockId {
        // Oldest first and in a loop, since recursion through a long chain would overflow the stack.
        let unhashed = self.ancestry().take_while(|block| block.root_hash.get().is_none());
        unhashed.collect::<Vec<_>>().into_iter().rev().for_each(|block| _ = block.root_hash());
        let root_hash = self.root_hash();
        let file_hash = <[u8; 32]>::from(Sha256::digest(root_hash)).into();
        let (shard, seqno) = (ShardIdent::MASTERCHAIN, self.seqno);
        BlockId { shard, seqno, root_hash: root_hash.into(), file_hash }
    }

    fn root_hash(&self) -> [u8; 32] {
        *self.root_hash.get_or_init(|| {
            let mut hasher = Sha256::new()
                .chain_update(self.previous.as_ref().map_or([0; 32], |block| block.root_hash()))
                .chain_update(self.time.to_be_bytes())
                .chain_update(self.seed);
            let transactions = self.transactions.iter().map(|(_, record)| record.cell());
            let accounts = self.accounts.iter().map(|(_, it)| it.cell().inner().clone());
            let cells =
                iter::once(self.executor.config().cell()).chain(transactions).chain(accounts);
            cells.for_each(|cell: Cell| hasher.update(cell.repr_hash()));
            hasher.finalize().into()
        })
    }

    /// What the block after this one finds as its earlier blocks, if the chain started after `base`.
    pub(super) fn with_those_before(self: &Arc<Self>, base: &EarlierBlocks) -> EarlierBlocks {
        let every = |step, older: &[BlockId]| {
            let own = self.ancestry().filter(|block| block.seqno % step == 0).map(Self::id);
            own.chain(older.iter().copied()).take(EarlierBlocks::COUNT).collect()
        };
        let (recent, hundredths) = (every(1, &base.recent), every(100, &base.hundredths));
        EarlierBlocks { recent, key: base.key, hundredths }
    }
}

/// A loop again, where the default would recurse through the chain.
impl Drop for SealedBlock {
    fn drop(&mut self) {
        let mut next = self.previous.take();
        while let Some(mut block) = next.and_then(Arc::into_inner) {
            next = block.previous.take();
        }
    }
}
