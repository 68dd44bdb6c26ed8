//! The network as it was after one block.

use super::{
    State,
    ledger::{Entry, Ledger},
};
use crate::{Address, Chain, NodeError, chain::SealedBlock, executor::StoredAccount};
use func_core::{Call, Error, Outcome};
use func_net::{Account, AccountState, MasterchainBlock, Network, TransactionId};
use std::sync::Arc;
use tycho_types::models;

#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub(super) chain: &'a Chain,
    pub(super) ledger: &'a Ledger,
    pub(super) block: &'a Arc<SealedBlock>,
    pub(super) obstacle: Option<&'a NodeError>,
}

impl State {
    pub(super) fn publish(&mut self) {
        self.ledger.catch_up(&self.chain.publish());
    }

    pub(super) fn view(&self) -> View<'_> {
        let Self { chain, ledger, obstacle, .. } = self;
        View { chain, ledger, block: ledger.newest(), obstacle: obstacle.as_ref() }
    }

    pub(super) fn view_at(&self, seqno: u32) -> Result<View<'_>, NodeError> {
        self.view().back_to(seqno)
    }
}

impl<'a> View<'a> {
    pub(super) fn back_to(self, seqno: u32) -> Result<Self, NodeError> {
        let block = self.ledger.block(seqno).filter(|_| seqno <= self.block.seqno);
        Ok(Self { block: block.ok_or_else(|| no_block(seqno))?, ..self })
    }

    /// Whoever waits for a delivery is told if the chain cannot run the next message.
    pub(super) fn check_not_stuck(self) -> Result<(), NodeError> {
        self.obstacle.cloned().map_or(Ok(()), Err)
    }

    pub(super) fn network(self) -> Result<Network, NodeError> {
        match self.block.executor.config().param(19).map(|cell| cell.parse()) {
            Some(Ok(id)) => Ok(Network::from_global_id(id)),
            _ => Err(fault("the configuration has no parameter 19, which is the network's id")),
        }
    }

    pub(super) fn stored(self, address: Address) -> Result<StoredAccount, NodeError> {
        match self.ledger.account(address, self.block.seqno) {
            Some(account) => Ok(account.clone()),
            None => self.chain.stored_at_start(address).map_err(fault),
        }
    }

    pub(super) fn account(self, address: Address) -> Result<Account, NodeError> {
        let (stored, mut account) =
            (self.stored(address)?, Account::empty(address, self.block.time));
        let Some(whole) = stored.account() else { return Ok(account) };
        account.balance = whole.balance.tokens.into_inner();
        account.last_transaction = last_transaction(&stored);
        account.state = match &whole.state {
            models::AccountState::Uninit => AccountState::NotDeployed,
            models::AccountState::Frozen(_) => AccountState::Frozen,
            models::AccountState::Active(models::StateInit { code, data, .. }) => {
                let [code, data] = [code, data].map(|cell| cell.clone().unwrap_or_default());
                AccountState::Active { code, data }
            }
        };
        Ok(account)
    }

    #[track_caller]
    pub(super) fn run<T>(self, address: Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        let account = self.stored(address).map_err(|error| Error::transport(None, error))?;
        self.chain.run_get_method(&self.block.executor, self.block.time, address, &account, call)
    }

    /// From `newest` backwards along the chain of hashes, for as long as they are after `after_lt`.
    pub(super) fn transactions(
        self,
        address: Address,
        newest: TransactionId,
        after_lt: u64,
    ) -> impl Iterator<Item = &'a Arc<Entry>> {
        let find = move |id: TransactionId| {
            let entry = self.ledger.with_hash(id.hash, self.block.seqno)?;
            ((entry.transaction.address, entry.transaction.id) == (address, id)).then_some(entry)
        };
        std::iter::successors(find(newest), move |entry| find(entry.transaction.previous?))
            .take_while(move |entry| entry.transaction.id.lt > after_lt)
    }

    /// The header of this block or an earlier one, which may be from before the chain's start.
    pub(super) fn header(self, seqno: u32) -> Result<MasterchainBlock, NodeError> {
        let first = self.back_to(self.ledger.first_seqno())?.block;
        let (id, block) = match self.back_to(seqno) {
            Ok(view) => (view.block.id(), view.block),
            Err(_) if seqno < first.seqno => {
                let before = self.chain.blocks_before_start().map_err(fault)?;
                let mut known = before.recent.iter().chain(&before.hundredths).chain([&before.key]);
                (*known.find(|id| id.seqno == seqno).ok_or_else(|| no_block(seqno))?, first)
            }
            Err(error) => return Err(error),
        };
        Ok(MasterchainBlock {
            seqno,
            root_hash: id.root_hash.0,
            file_hash: id.file_hash.0,
            time: block.time,
            end_lt: if seqno < first.seqno { first.start_lt } else { block.end_lt },
            key_seqno: self.chain.key_seqno().min(seqno),
        })
    }
}

pub(super) fn last_transaction(account: &StoredAccount) -> Option<TransactionId> {
    let account = account.to_shard_account();
    TransactionId::new(account.last_trans_lt, account.last_trans_hash.0)
}

fn no_block(seqno: u32) -> NodeError {
    let message = format!("LITE_SERVER_NOTREADY: block {seqno} is not in db");
    NodeError::Unavailable { status: Some(500), message }
}

/// A failure of the node itself. toncenter has the status 542 for that, which clients do not retry.
pub(super) fn fault(reason: impl ToString) -> NodeError {
    NodeError::Unavailable { status: Some(542), message: reason.to_string() }
}
