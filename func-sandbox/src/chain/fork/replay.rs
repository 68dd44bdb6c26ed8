//! Running a past transaction again.
//!
//! A node has an account's state only after each block of the masterchain, and one of those can include
//! several blocks of the account's shard. Say that the transaction to replay is `D`:
//!
//! ```text
//! masterchain   ── 98 ──────── 99 ─────────────────────────── 100
//! shard              [ A ]          [ B  C ]     [ D  E ]
//!                                   based on 98  based on 99
//! ```
//!
//! The state comes from block 99. Then `B` and `C` run with their block's seed and the configuration of
//! block 98, and `D` with its own block's seed and that of block 99. Each record holds the hash of the state
//! that it started from, so a wrong state is noticed before `D` runs.

use super::{ForkError, Origin, origin::Source};
use crate::{Chain, NodeError, Trace, chain::transacting::Cause, executor::StoredAccount};
use func_core::Code;
use func_net::{Archive, PAGE_SIZE, Placement, Transaction, TransactionId};
use std::{collections::BTreeMap, fmt, ops::Deref, sync::Arc};
use tycho_types::{
    cell::HashBytes,
    error::Error as CellError,
    models::{self, ShardAccount, TxInfo},
};

/// The hash of a transaction: its bytes, its id, or a text in hexadecimal or base64.
pub trait TransactionHash {
    /// The bytes.
    fn to_bytes(&self) -> Result<[u8; 32], ForkError>;
}

impl TransactionHash for [u8; 32] {
    fn to_bytes(&self) -> Result<[u8; 32], ForkError> {
        Ok(*self)
    }
}

impl TransactionHash for TransactionId {
    fn to_bytes(&self) -> Result<[u8; 32], ForkError> {
        Ok(self.hash)
    }
}

impl<T: TransactionHash + ?Sized> TransactionHash for &T {
    fn to_bytes(&self) -> Result<[u8; 32], ForkError> {
        T::to_bytes(self)
    }
}

impl TransactionHash for String {
    fn to_bytes(&self) -> Result<[u8; 32], ForkError> {
        self.as_str().to_bytes()
    }
}

impl TransactionHash for str {
    fn to_bytes(&self) -> Result<[u8; 32], ForkError> {
        // tycho-types would also take 66 characters or 44, without a close look at them.
        let standard = self.replace('-', "+").replace('_', "/");
        let is_hash = self.len() == 64 || (self.len() == 44 && self.find('=') == Some(43));
        let hash = is_hash.then(|| standard.parse::<HashBytes>().ok()).flatten();
        hash.map(|hash| hash.0).ok_or_else(|| ForkError::NotAHash(self.to_owned()))
    }
}

/// A past transaction that has run again. It is a [`Trace`] of that one transaction.
#[derive(Clone)]
pub struct Replay {
    rerun: Rerun,
    trace: Trace,
}

/// A transaction of the network, with all that it started from.
#[derive(Clone)]
struct Rerun {
    original: Transaction,
    placement: Placement,
    cause: Cause,
    /// It has the configuration, the libraries and the account.
    chain: Chain,
}

impl Chain {
    /// Runs a past transaction of a node's network again, without what followed from it.
    ///
    /// ```no_run
    /// # fn test(net: func_sandbox::LocalNode, code: func_runtime::Code) -> Result<(), func_sandbox::ForkError> {
    /// # let hash = [0; 32];
    /// let replay = func_sandbox::Chain::replay(&net, hash)?.register(&code);
    /// assert!(replay.has_same_hash());
    /// println!("{replay}\n{}", replay.gas_profile());
    /// # Ok(()) }
    /// ```
    pub fn replay<A>(node: &A, hash: impl TransactionHash) -> Result<Replay, ForkError>
    where
        A: Archive + Clone + Send + Sync + 'static,
    {
        Replayer::new(node, None).replay(hash.to_bytes()?)
    }

    /// Like [`replay`](Self::replay), under the rules of this global version, for a block whose own is not known.
    pub fn replay_as_version<A>(
        node: &A,
        hash: impl TransactionHash,
        global_version: u32,
    ) -> Result<Replay, ForkError>
    where
        A: Archive + Clone + Send + Sync + 'static,
    {
        Replayer::new(node, Some(global_version)).replay(hash.to_bytes()?)
    }
}

struct Replayer<A> {
    node: Arc<A>,
    global_version: Option<u32>,
    /// A fork of each masterchain block that was needed so far.
    forks: BTreeMap<u32, Chain>,
}

impl<A: Archive + Clone + Send + Sync + 'static> Replayer<A> {
    fn new(node: &A, global_version: Option<u32>) -> Self {
        Self { node: Arc::new(node.clone()), global_version, forks: BTreeMap::new() }
    }

    fn replay(mut self, hash: [u8; 32]) -> Result<Replay, ForkError> {
        let placement = self.locate(hash)?;
        let start = self.origin(placement.included_in - 1).account(placement.address)?;
        let mut steps = self.transactions_since(&start, placement)?;
        let (target, _) = steps.remove(0);
        let mut account = start;
        for (transaction, placement) in steps.into_iter().rev() {
            (_, account) = self.prepare(transaction, placement, &account)?.run()?;
        }
        let rerun = self.prepare(target, placement, &account)?;
        Ok(Replay { trace: rerun.run()?.0, rerun })
    }

    fn locate(&self, hash: [u8; 32]) -> Result<Placement, ForkError> {
        let failed = ForkError::loading(format!("the block of transaction {}", HashBytes(hash)));
        let found = self.node.locate(hash).and_then(|found| match found {
            Some(it) if it.block_lt > it.id.lt || it.included_in == 0 => {
                Err(NodeError::BadAnswer("the transaction cannot be in that block".to_owned()))
            }
            found => Ok(found),
        });
        found.map_err(failed)?.ok_or(ForkError::NoSuchTransaction(hash))
    }

    fn origin(&self, seqno: u32) -> Origin {
        Origin::new(Some(self.node.clone() as Arc<dyn Source>), seqno, None)
    }

    /// The transaction at `placement`, and the account's others back to `start`, newest first.
    fn transactions_since(
        &self,
        start: &StoredAccount,
        mut placement: Placement,
    ) -> Result<Vec<(Transaction, Placement)>, ForkError> {
        let (Placement { address, included_in, .. }, start_lt) = (placement, start.last_lt());
        let misfit = |what| {
            ForkError::Replay(format!(
                "the node's state of the account is too {what} for its block"
            ))
        };
        let (mut steps, mut next) = (Vec::new(), Some(placement.id));
        while let Some(newest) = next.filter(|id| id.lt > start_lt) {
            let page = self.node.transactions_from(&address, newest, start_lt, PAGE_SIZE);
            for transaction in page.map_err(ForkError::loading(format!("transaction {newest}")))? {
                if transaction.id.lt < placement.block_lt {
                    placement = self.locate(transaction.id.hash)?;
                }
                if placement.included_in < included_in {
                    return Err(misfit("old"));
                }
                next = transaction.previous;
                steps.push((transaction, placement));
            }
        }
        if steps.is_empty() { Err(misfit("new")) } else { Ok(steps) }
    }

    fn prepare(
        &mut self,
        original: Transaction,
        placement: Placement,
        account: &StoredAccount,
    ) -> Result<Rerun, ForkError> {
        let id = original.id;
        let unreadable = |error| ForkError::Replay(format!("{id} cannot be read: {error}"));
        let (cause, old_hash) = inputs_of(&original).map_err(unreadable)?;
        // The transactions of an account that was deleted meanwhile do not lead back to the first state.
        let absent = StoredAccount::default();
        let account = if *absent.cell().repr_hash() == old_hash { &absent } else { account };
        if *account.cell().repr_hash() != old_hash {
            return Err(ForkError::Replay(format!(
                "{id} started from another state of the account; either an earlier transaction of its \
                 block came out differently here, or a test changed the account within that block"
            )));
        }
        // The link is taken from the record, so that only this transaction decides its hash.
        let (last_trans_lt, last_trans_hash) =
            original.previous.map_or_else(Default::default, |it| (it.lt, it.hash.into()));
        let account =
            ShardAccount { account: account.cell().clone(), last_trans_hash, last_trans_lt };
        let account = StoredAccount::from_shard_account(&account).map_err(unreadable)?;

        if !self.forks.contains_key(&placement.based_on) {
            let fork = Chain::on(self.origin(placement.based_on), self.global_version)?;
            self.forks.insert(placement.based_on, fork);
        }
        let mut chain = self.forks[&placement.based_on].clone();
        chain.compare_with_default(false);
        chain.accounts.insert(original.address, account);
        Ok(Rerun { original, placement, cause, chain })
    }
}

/// What started a transaction, and the hash of the account before it.
fn inputs_of(transaction: &Transaction) -> Result<(Cause, HashBytes), CellError> {
    let record: models::Transaction = transaction.cell.parse()?;
    let cause = match (record.load_info()?, &transaction.message) {
        (TxInfo::TickTock(info), _) => Cause::tick_tock(transaction.address, info.kind),
        (_, Some(message)) if message.to == Some(transaction.address) => {
            Cause::message(message.clone(), None)
        }
        _ => return Err(CellError::InvalidData),
    };
    Ok((cause, record.state_update.load()?.old))
}

impl Rerun {
    /// Gives the transaction, and the account after it.
    fn run(&self) -> Result<(Trace, StoredAccount), ForkError> {
        let Transaction { address, id, time, .. } = self.original;
        let (mut chain, cause) = (self.chain.clone(), self.cause.clone());
        let mut block = chain.next_block();
        (block.time, block.seed) = (time, self.placement.block_seed);
        (block.lt, block.transaction_lt) = (self.placement.block_lt, id.lt);
        chain.transact_in(block, chain.executor.clone(), cause).map_err(|(refused, _)| {
            ForkError::Replay(format!("{id} does not run here: {}", refused.refusal))
        })?;
        Ok((chain.take_trace(), chain.try_stored(address)?))
    }
}

impl Replay {
    /// Gives names, backtraces and gas by line to this code, wherever the transaction runs it.
    #[must_use]
    pub fn register(mut self, code: &Code) -> Self {
        self.rerun.chain.register(code);
        (self.trace, _) = self.rerun.run().expect("it ran before, and all that it needs is loaded");
        self
    }

    /// Whether the transaction came out bit for bit as the network recorded it.
    pub fn has_same_hash(&self) -> bool {
        self.transaction().hash() == self.rerun.original.id.hash
    }

    /// The transaction as it ran here.
    pub fn transaction(&self) -> &crate::Transaction {
        &self.trace.transactions()[0]
    }

    /// The transaction as the network recorded it.
    pub fn original(&self) -> &Transaction {
        &self.rerun.original
    }

    /// The trace itself, for its assertions.
    pub fn into_trace(self) -> Trace {
        self.trace
    }
}

impl Deref for Replay {
    type Target = Trace;

    fn deref(&self) -> &Trace {
        &self.trace
    }
}

/// The trace, and a line that says whether the hash is the same.
impl fmt::Display for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.trace, f)?;
        match self.has_same_hash() {
            true => write!(f, "\nThe hash is the same as on the network."),
            false => write!(
                f,
                "\nThe hash DIFFERS from the network's, where it was: {}",
                self.original()
            ),
        }
    }
}

/// The same text as `Display`, since this is what `unwrap_err` shows.
impl fmt::Debug for Replay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
