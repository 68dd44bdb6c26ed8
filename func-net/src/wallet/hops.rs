//! Following messages to the transactions that took them.
//!
//! A message's transaction is looked for in its receiver's latest history, which every server has. It is
//! not there if the receiver is very busy, or if it left no account behind, as when a message bounces
//! from an empty address. Then the node's index is asked.

use super::{Receipt, waiting::Waiting};
use crate::{
    AsyncNode, Message, NodeError, Transaction,
    node::{PAGE_SIZE, checked_page},
};
use func_core::Address;
use std::collections::{BTreeMap, HashMap};

/// Contracts that pay for it can keep sending for ever.
pub(super) const MOST_TRANSACTIONS: usize = 10_000;
const MOST_PAGES: usize = 5;
/// How many loaded transactions are kept in case a later hop is among them.
const MOST_KEPT: usize = 2_000;

/// Adds to the receipt until nothing is in flight, or waiting ends. Then it gives the last error.
pub(super) async fn follow(node: &impl AsyncNode, receipt: &mut Receipt) -> Option<NodeError> {
    let (mut histories, mut waiting) = (Histories::default(), Waiting::default());
    while !receipt.is_complete() && receipt.transactions().len() < MOST_TRANSACTIONS {
        let mut by_receiver = BTreeMap::<_, Vec<_>>::new();
        for message in receipt.in_flight() {
            let Some(receiver) = message.to else {
                return Some(NodeError::BadAnswer("a message goes to no standard address".into()));
            };
            by_receiver.entry(receiver).or_default().push(message.clone());
        }

        let (known, mut error) = (receipt.transactions().len(), None);
        for (receiver, wanted) in by_receiver {
            error = histories.search(node, receiver, &wanted).await.err().or(error);
            // Some servers have no index, so its errors alone do not end the waiting.
            let mut index_error = None;
            for message in wanted {
                let mut found = histories.take(&message);
                if found.is_none() && index_error.is_none() {
                    match ask_index(node, &receiver, &message).await {
                        Ok(indexed) => found = indexed,
                        Err(cause) => index_error = Some(cause),
                    }
                }
                found.into_iter().for_each(|transaction| receipt.add(transaction));
            }
            waiting.cause = index_error.or(waiting.cause);
        }
        if receipt.transactions().len() > known {
            waiting.note_progress();
        } else if !waiting.pause(node, error).await {
            return waiting.cause;
        }
    }
    None
}

/// The transaction that took one message, if it is known yet.
pub(super) async fn delivery_of(
    node: &impl AsyncNode,
    receiver: Address,
    message: &Message,
) -> Result<Option<Transaction>, NodeError> {
    let mut histories = Histories::default();
    histories.search(node, receiver, std::slice::from_ref(message)).await?;
    match histories.take(message) {
        None => ask_index(node, &receiver, message).await,
        found => Ok(found),
    }
}

/// What the receivers' histories have shown so far.
#[derive(Default)]
struct Histories {
    /// By the hash of the message that each took. An internal message holds its sender and a logical time,
    /// so no two have one hash.
    transactions: HashMap<[u8; 32], Transaction>,
    /// For a busy receiver, the logical time before which its pages do not reach.
    horizons: HashMap<Address, u64>,
}

impl Histories {
    fn take(&mut self, message: &Message) -> Option<Transaction> {
        self.transactions.remove(&message.hash())
    }

    /// Loads the receiver's latest pages, as far back as these messages need.
    async fn search(
        &mut self,
        node: &impl AsyncNode,
        receiver: Address,
        wanted: &[Message],
    ) -> Result<(), NodeError> {
        if self.transactions.len() > MOST_KEPT {
            self.transactions.clear();
        }
        let horizon = self.horizons.get(&receiver).copied().unwrap_or(0);
        let oldest_missing = |this: &Self| {
            let missing = wanted.iter().filter(|it| !this.transactions.contains_key(&it.hash()));
            missing.map(|message| message.created_lt).filter(|&lt| lt >= horizon).min()
        };
        if oldest_missing(self).is_none() {
            return Ok(());
        }
        let mut next = node.account(&receiver).await?.last_transaction;
        for pages in 0.. {
            let Some(after_lt) = oldest_missing(self) else { break };
            let Some(newest) = next.filter(|it| it.lt > after_lt) else { break };
            if pages == MOST_PAGES {
                self.horizons.insert(receiver, newest.lt);
                break;
            }
            let page = checked_page(node, &receiver, newest, after_lt, PAGE_SIZE).await?;
            next = page.last().and_then(|oldest| oldest.previous);
            self.transactions.extend(page.into_iter().filter_map(|it| Some((taken_by(&it)?, it))));
        }
        Ok(())
    }
}

async fn ask_index(
    node: &impl AsyncNode,
    receiver: &Address,
    message: &Message,
) -> Result<Option<Transaction>, NodeError> {
    let Some(id) = node.raw_delivery(message).await? else { return Ok(None) };
    match checked_page(node, receiver, id, 0, 1).await?.pop() {
        Some(transaction) if taken_by(&transaction) == Some(message.hash()) => {
            Ok(Some(transaction))
        }
        _ => Err(NodeError::BadAnswer(format!("transaction {id} took another message"))),
    }
}

fn taken_by(transaction: &Transaction) -> Option<[u8; 32]> {
    transaction.message.as_ref().map(Message::hash)
}
