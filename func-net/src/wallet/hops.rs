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
use std::collections::BTreeMap;

/// Contracts that pay for it can keep sending for ever.
pub(super) const MOST_TRANSACTIONS: usize = 10_000;
const MOST_PAGES: usize = 5;

/// Adds to the receipt until nothing is in flight, or waiting ends. Then it gives the last error.
pub(super) async fn follow(node: &impl AsyncNode, receipt: &mut Receipt) -> Option<NodeError> {
    let mut waiting = Waiting::default();
    while !receipt.is_complete() && receipt.transactions().len() < MOST_TRANSACTIONS {
        let mut by_receiver = BTreeMap::<_, Vec<_>>::new();
        for message in receipt.in_flight() {
            let Some(receiver) = message.to else {
                return Some(NodeError::BadAnswer("a message goes to no standard address".into()));
            };
            by_receiver.entry(receiver).or_default().push(message.clone());
        }

        let (known, mut error) = (receipt.transactions().len(), None);
        for (receiver, mut wanted) in by_receiver {
            let history_error = search_history(node, &receiver, &mut wanted, receipt).await.err();
            // Some servers have no index, so its errors alone do not end the waiting.
            for message in wanted {
                match ask_index(node, &receiver, &message).await {
                    Ok(found) => found.into_iter().for_each(|it| receipt.add(it)),
                    Err(cause) => {
                        waiting.cause = Some(cause);
                        break;
                    }
                }
            }
            error = history_error.or(error);
        }
        if receipt.transactions().len() > known {
            waiting.note_progress();
        } else if !waiting.pause(node, error).await {
            return waiting.cause;
        }
    }
    None
}

/// Moves the messages that it finds from `wanted` into the receipt.
async fn search_history(
    node: &impl AsyncNode,
    receiver: &Address,
    wanted: &mut Vec<Message>,
    receipt: &mut Receipt,
) -> Result<(), NodeError> {
    let mut next = node.account(receiver).await?.last_transaction;
    for _ in 0..MOST_PAGES {
        let Some(after_lt) = wanted.iter().map(|message| message.created_lt).min() else { break };
        let Some(newest) = next.filter(|it| it.lt > after_lt) else { break };
        let page = checked_page(node, receiver, newest, after_lt, PAGE_SIZE).await?;
        next = page.last().and_then(|oldest| oldest.previous);
        for transaction in page.into_iter().rev() {
            if let Some(index) = wanted.iter().position(|message| took(&transaction, message)) {
                wanted.remove(index);
                receipt.add(transaction);
            }
        }
    }
    Ok(())
}

async fn ask_index(
    node: &impl AsyncNode,
    receiver: &Address,
    message: &Message,
) -> Result<Option<Transaction>, NodeError> {
    let Some(id) = node.raw_delivery(message).await? else { return Ok(None) };
    match checked_page(node, receiver, id, 0, 1).await?.pop() {
        Some(transaction) if took(&transaction, message) => Ok(Some(transaction)),
        _ => Err(NodeError::BadAnswer(format!("transaction {id} took another message"))),
    }
}

/// An internal message holds its sender and a logical time, so no two have one hash.
fn took(transaction: &Transaction, message: &Message) -> bool {
    transaction.message.as_ref().is_some_and(|it| it.hash() == message.hash())
}
