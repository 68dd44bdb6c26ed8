//! All that followed from an order.

use super::{Failure, SendError};
use crate::{Compute, Message, SkipReason, Transaction};
use std::{collections::BTreeMap, fmt};

/// The transactions that followed from an order. It prints one on each line.
#[derive(Clone)]
pub struct Receipt {
    /// The wallet's is first, and each comes after the one that sent its message.
    transactions: Vec<Transaction>,
    /// For each transaction after the wallet's, where its message came from.
    origins: Vec<Origin>,
    /// The internal messages whose transactions are not known, by hash.
    in_flight: BTreeMap<[u8; 32], (Origin, Message)>,
    ordered_count: usize,
}

#[derive(Clone, Copy)]
struct Origin {
    /// The index of the transaction that sent the message.
    sender: usize,
    /// The index of the wallet's message from which it follows.
    payment: usize,
}

/// What became of one message that a wallet sent, with all that followed from it.
#[derive(Clone, Copy, Debug)]
pub enum Fate<'a> {
    /// Every hop succeeded.
    Succeeded,
    /// This is the first hop that failed.
    Failed(&'a Transaction),
    /// No hop has failed so far, but not all are known.
    InFlight,
}

impl Receipt {
    pub(super) fn new(wallets: Transaction, ordered_count: usize) -> Self {
        let (transactions, origins, in_flight) = Default::default();
        let mut receipt = Self { transactions, origins, in_flight, ordered_count };
        receipt.push(wallets, None);
        receipt
    }

    /// Adds the transaction that took a message in flight.
    pub(super) fn add(&mut self, transaction: Transaction) {
        let taken = transaction.message.as_ref().and_then(|it| self.in_flight.remove(&it.hash()));
        let (origin, _) = taken.expect("it was looked for by this message");
        self.origins.push(origin);
        self.push(transaction, Some(origin.payment));
    }

    fn push(&mut self, transaction: Transaction, payment: Option<usize>) {
        let sender = self.transactions.len();
        for (index, message) in transaction.sent.iter().enumerate().filter(|it| it.1.is_internal())
        {
            let origin = Origin { sender, payment: payment.unwrap_or(index) };
            self.in_flight.insert(message.hash(), (origin, message.clone()));
        }
        self.transactions.push(transaction);
    }

    /// The transaction in which the wallet ran the order.
    pub fn wallet_transaction(&self) -> &Transaction {
        &self.transactions[0]
    }

    /// All transactions. The wallet's is first, and each comes after the one that sent its message.
    pub fn transactions(&self) -> &[Transaction] {
        &self.transactions
    }

    /// The nanotons that all of them paid in fees.
    pub fn total_fees(&self) -> u128 {
        self.transactions.iter().map(|transaction| transaction.fees).sum()
    }

    /// Each message that left the wallet, in order, and what became of it.
    ///
    /// A message of the order that is not among them was not sent, and never will be.
    pub fn payments(&self) -> Vec<(&Message, Fate<'_>)> {
        let sent = &self.wallet_transaction().sent;
        let mut payments = Vec::from_iter(sent.iter().map(|message| (message, Fate::Succeeded)));
        for (origin, _) in self.in_flight.values() {
            payments[origin.payment].1 = Fate::InFlight;
        }
        for (origin, hop) in self.failed_hops().rev() {
            payments[origin.payment].1 = Fate::Failed(hop);
        }
        payments
    }

    /// The messages whose transactions are not known. The receipt of an `Ok` has none.
    pub fn in_flight(&self) -> impl Iterator<Item = &Message> {
        self.in_flight.values().map(|(_, message)| message)
    }

    pub(super) fn is_complete(&self) -> bool {
        self.in_flight.is_empty()
    }

    /// How many of the order's messages did not leave the wallet.
    pub(super) fn unsent_count(&self) -> usize {
        self.ordered_count.saturating_sub(self.wallet_transaction().sent.len())
    }

    fn failed_hops(&self) -> impl DoubleEndedIterator<Item = (&Origin, &Transaction)> {
        self.origins.iter().zip(&self.transactions[1..]).filter(|(origin, hop)| {
            let is_excused = origin.sender > 0 && is_unpaid_notification(hop);
            !hop.is_ok() && !is_excused
        })
    }

    pub(super) fn check_hops(self) -> Result<Self, SendError> {
        let wallets = Some(self.wallet_transaction());
        let wallets = wallets.filter(|it| !it.is_ok() || self.unsent_count() > 0);
        let failed = wallets.or_else(|| self.failed_hops().next().map(|(_, hop)| hop));
        match failed.cloned() {
            Some(hop) => Err(self.into_failure(hop)),
            None => Ok(self),
        }
    }

    /// Checks that the contract for which the only message deployed did not delete itself.
    pub(super) fn check_deployed(self) -> Result<(), SendError> {
        let address = self.transactions[1].address;
        let hops = self.transactions.iter().filter(|hop| hop.address == address);
        match hops.max_by_key(|hop| hop.id.lt).filter(|hop| !hop.leaves_contract).cloned() {
            Some(hop) => Err(self.into_failure(hop)),
            None => Ok(()),
        }
    }

    fn into_failure(self, hop: Transaction) -> SendError {
        let coins_left = !self.wallet_transaction().sent.is_empty();
        SendError::Failed(Box::new(Failure { hop, coins_left, receipt: self }))
    }
}

fn is_unpaid_notification(hop: &Transaction) -> bool {
    let is_notification = |it: &Message| !it.bounce && !it.bounced && !it.has_state_init;
    hop.phases.compute == Compute::Skipped(SkipReason::NoGas)
        && !hop.phases.lost_to_debt
        && hop.message.as_ref().is_some_and(is_notification)
}

impl fmt::Display for Receipt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.wallet_transaction())?;
        for hop in &self.transactions[1..] {
            write!(f, "\n{hop}")?;
        }
        match self.in_flight.len() {
            0 => Ok(()),
            count => write!(f, "\nstill in flight: {count}"),
        }
    }
}

/// The same text as `Display`, since this is what `unwrap_err` shows.
impl fmt::Debug for Receipt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
