//! An index of a chain's blocks. It grows with what has happened, and holds nothing twice.

use crate::{Address, chain::SealedBlock, executor::StoredAccount};
use func_net::Transaction;
use std::{collections::HashMap, sync::Arc};

#[derive(Default)]
pub(super) struct Ledger {
    /// Oldest first, without a gap.
    blocks: Vec<Arc<SealedBlock>>,
    accounts: HashMap<Address, Past>,
    by_hash: HashMap<[u8; 32], Arc<Entry>>,
    /// The transactions that took or sent a message with this hash or normalised hash, oldest first.
    by_message: HashMap<([u8; 32], Direction), Vec<Arc<Entry>>>,
}

/// One account's, oldest first.
#[derive(Default)]
struct Past {
    /// The state after each block that changed it.
    states: Vec<(u32, StoredAccount)>,
    transactions: Vec<Arc<Entry>>,
}

/// A transaction, and the number of its block.
pub(super) struct Entry {
    pub(super) seqno: u32,
    pub(super) transaction: Transaction,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    In,
    Out,
}

impl Ledger {
    /// Indexes the blocks up to `newest`. If the chain has gone back to a snapshot, it starts again.
    pub(super) fn catch_up(&mut self, newest: &Arc<SealedBlock>) {
        let is_our_last =
            |block: &Arc<_>| self.blocks.last().is_some_and(|it| Arc::ptr_eq(it, block));
        let new: Vec<_> = newest.ancestry().take_while(|block| !is_our_last(block)).collect();
        if newest.ancestry().nth(new.len()).is_none() {
            *self = Self::default();
        }
        new.into_iter().rev().for_each(|block| self.add(block));
    }

    fn add(&mut self, block: &Arc<SealedBlock>) {
        let seqno = block.seqno;
        for (address, account) in block.accounts.iter() {
            let states = &mut self.accounts.entry(*address).or_default().states;
            states.pop_if(|(last, _)| *last == seqno);
            // A block's state has no trace of an account that was deleted.
            let exists = account.account().is_some();
            states.push((seqno, if exists { account.clone() } else { StoredAccount::default() }));
        }
        for (address, record) in &block.transactions {
            let transaction = Transaction::from_cell(address.workchain, record.cell());
            let transaction = transaction.expect("the executor wrote it");
            let entry = Arc::new(Entry { seqno, transaction });
            let Transaction { id, message, sent, .. } = &entry.transaction;
            let taken = message.iter().flat_map(|it| {
                [it.hash()]
                    .into_iter()
                    .chain(it.normalised_hash().filter(|hash| *hash != it.hash()))
            });
            let sent = sent.iter().map(|it| (it.hash(), Direction::Out));
            for key in taken.map(|hash| (hash, Direction::In)).chain(sent) {
                self.by_message.entry(key).or_default().push(entry.clone());
            }
            self.by_hash.insert(id.hash, entry.clone());
            self.accounts.entry(*address).or_default().transactions.push(entry);
        }
        self.blocks.push(block.clone());
    }

    pub(super) fn first_seqno(&self) -> u32 {
        self.blocks.first().map_or(0, |block| block.seqno)
    }

    pub(super) fn newest(&self) -> &Arc<SealedBlock> {
        self.blocks.last().expect("a node starts with a block")
    }

    pub(super) fn block(&self, seqno: u32) -> Option<&Arc<SealedBlock>> {
        self.blocks.get(seqno.checked_sub(self.first_seqno())? as usize)
    }

    /// The blocks up to this one, oldest first.
    #[cfg(feature = "server")]
    pub(super) fn blocks(&self, seqno: u32) -> &[Arc<SealedBlock>] {
        &self.blocks[..self.blocks.partition_point(|block| block.seqno <= seqno)]
    }

    /// The account after a block, if any block up to that one has changed it.
    pub(super) fn account(&self, address: Address, seqno: u32) -> Option<&StoredAccount> {
        let states = &self.accounts.get(&address)?.states;
        states[..states.partition_point(|(at, _)| *at <= seqno)].last().map(|(_, state)| state)
    }

    /// An account's transactions up to a block, oldest first.
    pub(super) fn transactions(&self, address: Address, seqno: u32) -> &[Arc<Entry>] {
        up_to(self.accounts.get(&address).map(|past| &past.transactions), seqno)
    }

    pub(super) fn with_hash(&self, hash: [u8; 32], seqno: u32) -> Option<&Arc<Entry>> {
        self.by_hash.get(&hash).filter(|entry| entry.seqno <= seqno)
    }

    pub(super) fn with_message(
        &self,
        hash: [u8; 32],
        direction: Direction,
        seqno: u32,
    ) -> &[Arc<Entry>] {
        up_to(self.by_message.get(&(hash, direction)), seqno)
    }
}

fn up_to(entries: Option<&Vec<Arc<Entry>>>, seqno: u32) -> &[Arc<Entry>] {
    entries.map_or(&[], |all| &all[..all.partition_point(|entry| entry.seqno <= seqno)])
}
