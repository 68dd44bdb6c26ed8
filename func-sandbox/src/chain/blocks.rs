//! The blocks that transactions run in: their time, logical time, seed and earlier blocks.

use super::{Chain, SealedBlock, supplier::Supplier};
use crate::executor::Block;
use func_net::MasterchainBlock;
use func_vm::EarlierBlocks;
use std::sync::Arc;

/// How much logical time passes from one block to the next.
pub(super) const LT_PER_BLOCK: u64 = 1_000_000;

/// What the next transaction's block is made from.
#[derive(Clone)]
pub(super) struct Blocks {
    /// The last transaction's block, with the time, libraries and earlier blocks of the next one.
    pub(super) last: Block,
    /// The least logical time that is after every transaction so far.
    pub(super) end_lt: u64,
    /// The logical time that the test chose for the next transaction.
    chosen_lt: Option<u64>,
    seed: Seed,
    key_seqno: u32,
    /// Whether the next transaction leaves its block open for more.
    is_shared: bool,
    /// The block that the next transaction joins.
    open: Option<Block>,
}

#[derive(Clone, Copy)]
enum Seed {
    /// Each block has its own, which is made from this number and its logical time.
    Varying(u64),
    Fixed([u8; 32]),
}

impl Blocks {
    pub(super) fn new() -> Self {
        let mut last = Block::default();
        (last.time, last.earlier) = (Chain::START_TIME, Some(EarlierBlocks::made_up()));
        let (seed, key_seqno) = (Seed::Varying(0), EarlierBlocks::made_up().key.seqno);
        Self { last, end_lt: 0, chosen_lt: None, seed, key_seqno, is_shared: false, open: None }
    }

    /// Goes on from a block of a real network.
    pub(super) fn start_after(&mut self, block: &MasterchainBlock) {
        self.key_seqno = block.key_seqno;
        (self.last.time, self.last.lt, self.end_lt) =
            (block.time, block_start(block.end_lt), block.end_lt);
    }

    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    fn next(&self) -> Block {
        if let Some(open) = &self.open {
            let mut block = open.clone();
            block.transaction_lt = self.end_lt;
            return block;
        }
        let mut block = self.last.clone();
        block.transaction_lt = self.chosen_lt.unwrap_or(block.lt + LT_PER_BLOCK);
        block.lt = block_start(block.transaction_lt);
        block.seed = match self.seed {
            Seed::Fixed(seed) => seed,
            Seed::Varying(number) => {
                let mut seed = [0; 32];
                seed[..8].copy_from_slice(&number.to_be_bytes());
                seed[8..16].copy_from_slice(&block.lt.to_be_bytes());
                seed
            }
        };
        block
    }

    /// Notes that a transaction has run in `block`, up to `end_lt`.
    pub(super) fn add_transaction(&mut self, block: Block, end_lt: u64) {
        // An account or message from the real network can be far ahead in logical time.
        self.last.lt = block_start(end_lt);
        (self.end_lt, self.chosen_lt) = (end_lt, None);
        self.open = self.is_shared.then_some(block);
    }

    /// The logical time that a message of the test's own is created at.
    pub(super) fn message_lt(&self) -> u64 {
        if self.open.is_some() { self.end_lt } else { self.last.lt }
    }
}

fn block_start(lt: u64) -> u64 {
    lt - lt % LT_PER_BLOCK
}

impl Chain {
    /// The Unix time. It stands still unless the test moves it.
    pub fn now(&self) -> u32 {
        self.blocks.last.time
    }

    /// Sets the Unix time. Each account pays the rent for the time between at its next transaction.
    ///
    /// # Panics
    ///
    /// If an account has already paid rent beyond that time.
    #[track_caller]
    pub fn set_time(&mut self, unix_seconds: u32) {
        if unix_seconds < self.now() {
            let accounts = self.accounts.entries().into_iter().filter_map(|(_, it)| it.account());
            let paid = accounts.map(|account| account.storage_stat.last_paid).max().unwrap_or(0);
            assert!(
                paid <= unix_seconds,
                "cannot go back to {unix_seconds}, since an account was active at {paid}; \
                 set the time first, or go back to a snapshot"
            );
        }
        self.end_block();
        self.blocks.last.time = unix_seconds;
    }

    /// Moves the clock forward.
    ///
    /// # Panics
    ///
    /// If that passes the year 2106, where TON's 32-bit time ends.
    #[track_caller]
    pub fn advance(&mut self, seconds: u32) {
        self.set_time(self.now().checked_add(seconds).expect("the time does not fit in 32 bits"));
    }

    /// The logical time of the next transaction, which `cur_lt()` gives.
    ///
    /// A transaction is later than that only if its message or its account's last transaction is.
    pub fn logical_time(&self) -> u64 {
        self.next_block().transaction_lt
    }

    /// Sets the [logical time](Self::logical_time). `block_lt()` is that, rounded down to a million.
    ///
    /// # Panics
    ///
    /// If there was a transaction at that time or later, or if it does not fit in 63 bits.
    #[track_caller]
    pub fn set_logical_time(&mut self, lt: u64) {
        let end = self.blocks.end_lt;
        assert!(lt >= end, "cannot go back to the logical time {lt}, since it is {end} already");
        assert!(i64::try_from(lt).is_ok(), "the logical time does not fit in 63 bits");
        self.end_block();
        self.blocks.chosen_lt = Some(lt);
    }

    /// Chooses other numbers for `random()` to give. They differ from one block to the next.
    pub fn set_random_seed(&mut self, seed: u64) {
        self.end_block();
        self.blocks.seed = Seed::Varying(seed);
    }

    /// The seed of the next transaction's block.
    ///
    /// A contract's `get_seed()` starts as the SHA-256 of this and of the 32 bytes of its address.
    pub fn block_seed(&self) -> [u8; 32] {
        self.next_block().seed
    }

    /// Gives every block this seed, until [`set_random_seed`](Self::set_random_seed) is called.
    pub fn set_block_seed(&mut self, seed: [u8; 32]) {
        self.end_block();
        self.blocks.seed = Seed::Fixed(seed);
    }

    /// The masterchain's blocks that `PREVMCBLOCKS` and its relatives give.
    ///
    /// They are made up and never change, except on a [fork](Self::fork) and under a [node](crate::LocalNode).
    #[track_caller]
    pub fn earlier_blocks(&self) -> EarlierBlocks {
        let Block { earlier, on_demand, .. } = self.next_block();
        match earlier.or_else(|| on_demand.as_ref()?.earlier_blocks()) {
            Some(blocks) => Arc::unwrap_or_clone(blocks),
            None => panic!("{}", on_demand.and_then(|it| it.failure()).unwrap_or_default()),
        }
    }

    /// Sets the [earlier blocks](Self::earlier_blocks) for all later transactions and get-methods.
    pub fn set_earlier_blocks(&mut self, blocks: EarlierBlocks) {
        self.end_block();
        self.blocks.last.earlier = Some(Arc::new(blocks));
    }

    /// Puts all transactions that `act` runs into one block, where each otherwise has its own.
    ///
    /// They then share `block_lt()`, the seed and the libraries, so a contract draws the same random
    /// numbers in each unless it calls `randomize_lt()`. A change to any of those, to the time or to the
    /// configuration starts another block.
    pub fn in_one_block<T>(&mut self, act: impl FnOnce(&mut Self) -> T) -> T {
        /// Ends the block after a panic too.
        struct Sharing<'a>(&'a mut Chain);

        impl Drop for Sharing<'_> {
            fn drop(&mut self) {
                self.0.blocks.is_shared = false;
                self.0.end_block();
            }
        }

        if std::mem::replace(&mut self.blocks.is_shared, true) {
            return act(self);
        }
        let sharing = Sharing(self);
        act(sharing.0)
    }

    pub(crate) fn next_block(&self) -> Block {
        let (mut block, Self { origin, journal, .. }) = (self.blocks.next(), self);
        if origin.is_some() || journal.is_watched {
            let newest = journal.newest.clone().filter(|_| journal.is_watched);
            block.on_demand = Some(Arc::new(Supplier::new(origin.clone(), newest)));
        }
        block
    }

    /// Puts all that has happened into blocks, for a node to answer from, and gives the newest.
    ///
    /// From then on the chain keeps every block, and contracts find them among the earlier ones.
    pub(crate) fn publish(&mut self) -> Arc<SealedBlock> {
        if !std::mem::replace(&mut self.journal.is_watched, true) {
            self.blocks.last.earlier.take_if(|it| Arc::ptr_eq(it, &EarlierBlocks::made_up()));
        }
        self.end_block();
        self.seal_block();
        self.journal.show_time(&self.executor, self.blocks.last.time, self.blocks.end_lt);
        self.journal.newest.clone().expect("a block was just sealed")
    }

    /// The blocks before the first that the chain has made itself.
    pub(crate) fn blocks_before_start(&self) -> Result<Arc<EarlierBlocks>, super::ForkError> {
        self.origin.as_ref().map_or_else(|| Ok(EarlierBlocks::made_up()), |it| it.earlier_blocks())
    }

    /// The number of the last key block. The chain makes none itself.
    pub(crate) fn key_seqno(&self) -> u32 {
        self.blocks.key_seqno
    }

    pub(super) fn seal_block(&mut self) {
        self.journal.trim(&self.accounts);
        self.journal.seal(&self.executor, self.blocks.last.time, self.blocks.end_lt);
    }

    /// Makes the next transaction start a new block.
    pub(super) fn end_block(&mut self) {
        self.blocks.open = None;
    }
}
