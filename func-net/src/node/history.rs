//! An account's transactions, oldest first.
//!
//! Each transaction holds the hash of the one before it, so a node gives them newest first. Say that
//! the cursor is after 2, the newest is 9, and a page holds three:
//!
//! ```text
//! page from 9:  9 8 7   does not reach the cursor: drop it, and note 6
//! page from 6:  6 5 4   nor does this: note 3
//! page from 3:  3       reaches it: give 3
//! page from 6:  6 5 4   now reaches it: give 4 5 6
//! page from 9:  9 8 7   give 7 8 9
//! ```
//!
//! So a long history is loaded twice, and memory holds one page, and one id for each of the others.
//!
//! When an account is deleted and comes to exist again, its first transaction names none before it. Only
//! the node's index can lead across such a cut, so it is asked wherever the hashes end before the cursor.

use super::{AsyncNode, Blocking, Node, NodeError, finish};
use crate::{Account, Cursor, Transaction, TransactionId};
use func_core::Address;
use std::{fmt, iter::FusedIterator, time::Duration};

/// How many transactions to ask for at once. It is the most that the Python server gives.
pub const PAGE_SIZE: usize = 100;
/// How many seconds to wait for an index that lags.
const MOST_WAITS: u32 = 5;

/// The transactions between a cursor and one state of an account. After an error it can go on.
pub(crate) struct Walk {
    address: Address,
    cursor: Cursor,
    /// The newest transaction of each page that is still to come. The oldest page is last.
    pages: Vec<TransactionId>,
    /// The rest of the present page, newest first.
    page: Vec<Transaction>,
}

impl Walk {
    pub(crate) async fn new(
        node: &(impl AsyncNode + ?Sized),
        account: &Account,
        cursor: Cursor,
    ) -> Result<Self, NodeError> {
        let mut walk = Self { address: account.address, cursor, pages: vec![], page: vec![] };
        if account.time <= cursor.time && lt(account.last_transaction) < lt(cursor.last) {
            // The node lags behind the one that gave the cursor.
            return Ok(walk);
        }
        let newest = match account.last_transaction {
            Some(newest) => Some(newest),
            None => {
                node.raw_index(&walk.address, u64::MAX).await?.and_then(|it| it.first().copied())
            }
        };
        walk.pages.extend(walk.unless_at_cursor(newest)?);
        Ok(walk)
    }

    pub(crate) async fn next(
        &mut self,
        node: &(impl AsyncNode + ?Sized),
    ) -> Result<Option<Transaction>, NodeError> {
        while self.page.is_empty() {
            let Some(&newest) = self.pages.last() else { return Ok(None) };
            let Cursor { last, time } = self.cursor;
            let mut page = checked_page(node, &self.address, newest, lt(last), PAGE_SIZE).await?;
            // The cursor of an account that did not exist has only its time to go by.
            let too_old = page.iter().position(|it| last.is_none() && it.time < time);
            let older = match (too_old, page.last()) {
                (None, Some(oldest)) => self.unless_at_cursor(before(node, oldest).await?)?,
                _ => None,
            };
            match older {
                Some(older) => self.pages.push(older),
                None => {
                    if let Some(index) = too_old {
                        self.cursor.last = Some(page[index].id);
                        page.truncate(index);
                    }
                    self.pages.pop();
                    self.page = page;
                }
            }
        }
        Ok(self.page.pop().inspect(|transaction| self.cursor = transaction.cursor()))
    }

    /// Where to go on from a link to `previous`, unless that is the cursor.
    fn unless_at_cursor(
        &self,
        previous: Option<TransactionId>,
    ) -> Result<Option<TransactionId>, NodeError> {
        match (previous, self.cursor.last) {
            _ if previous == self.cursor.last => Ok(None),
            (_, Some(last)) if lt(previous) <= last.lt => Err(NodeError::Gap {
                address: self.address,
                reason: format!(
                    "it does not lead back to transaction {last}; the cursor is of another account or \
                     network, or the account was deleted since and the server's index does not show it"
                ),
            }),
            _ => Ok(previous),
        }
    }
}

/// The transaction before this one at its address, even if the account was deleted between them.
async fn before(
    node: &(impl AsyncNode + ?Sized),
    transaction: &Transaction,
) -> Result<Option<TransactionId>, NodeError> {
    let Transaction { address, id, previous: None, .. } = *transaction else {
        return Ok(transaction.previous);
    };
    for waits in 0.. {
        match node.raw_index(&address, id.lt).await?.as_deref() {
            None => return Ok(None),
            // An index that has this transaction has all before it.
            Some([own]) if *own == id => return Ok(None),
            Some([own, earlier, ..]) if *own == id && earlier.lt < id.lt => {
                return Ok(Some(*earlier));
            }
            Some(_) if waits < MOST_WAITS => node.pause(Duration::from_secs(1)).await,
            Some(_) => break,
        }
    }
    let reason = format!("the server's index does not have transaction {id} yet");
    Err(NodeError::Gap { address, reason })
}

fn lt(id: Option<TransactionId>) -> u64 {
    id.map_or(0, |id| id.lt)
}

/// Transactions from `newest` backwards, each the very one that the last names. There is at least one.
pub(crate) async fn checked_page(
    node: &(impl AsyncNode + ?Sized),
    address: &Address,
    newest: TransactionId,
    after_lt: u64,
    limit: usize,
) -> Result<Vec<Transaction>, NodeError> {
    let gap = |reason| NodeError::Gap { address: *address, reason };
    let (mut page, mut wanted) = (Vec::new(), newest);
    for cell in
        node.raw_transactions(address, newest, after_lt, limit).await?.into_iter().take(limit)
    {
        if cell.repr_hash().0 != wanted.hash {
            return Err(gap(format!("the server gave another transaction in place of {wanted}")));
        }
        let bad = |why| NodeError::BadAnswer(format!("transaction {wanted} {why}"));
        let transaction = Transaction::from_cell(address.workchain, cell)
            .map_err(|error| bad(format!("cannot be read: {error}")))?;
        let previous = transaction.previous;
        if (transaction.address, transaction.id) != (*address, wanted) || lt(previous) >= wanted.lt
        {
            return Err(bad("is of another account or logical time".to_owned()));
        }
        page.push(transaction);
        match previous {
            Some(previous) if previous.lt > after_lt => wanted = previous,
            _ => break,
        }
    }
    if page.is_empty() {
        return Err(gap(format!("the server does not have transaction {newest}")));
    }
    Ok(page)
}

/// How far a history has come.
enum Progress {
    NotStarted(Address, Cursor),
    Walking(Walk),
    Ended(Cursor),
}

impl Progress {
    fn cursor(&self) -> Cursor {
        match self {
            Self::NotStarted(_, cursor) | Self::Ended(cursor) => *cursor,
            Self::Walking(walk) => walk.cursor,
        }
    }

    async fn next(
        &mut self,
        node: &(impl AsyncNode + ?Sized),
    ) -> Option<Result<Transaction, NodeError>> {
        let next = self.step(node).await.transpose();
        if !matches!(next, Some(Ok(_))) {
            *self = Self::Ended(self.cursor());
        }
        next
    }

    async fn step(
        &mut self,
        node: &(impl AsyncNode + ?Sized),
    ) -> Result<Option<Transaction>, NodeError> {
        if let Self::NotStarted(address, cursor) = *self {
            *self = Self::Walking(Walk::new(node, &node.account(&address).await?, cursor).await?);
        }
        match self {
            Self::Walking(walk) => walk.next(node).await,
            _ => Ok(None),
        }
    }
}

/// The iterator that [`Node::history`] gives.
#[must_use = "a history asks for nothing until it is iterated"]
pub struct History<'a, N: ?Sized> {
    node: &'a N,
    progress: Progress,
}

impl<N: Node + ?Sized> Iterator for History<'_, N> {
    type Item = Result<Transaction, NodeError>;

    fn next(&mut self) -> Option<Self::Item> {
        finish(self.progress.next(&Blocking(self.node)))
    }
}

impl<N: Node + ?Sized> FusedIterator for History<'_, N> {}

/// What [`AsyncNode::history`] gives.
#[must_use = "a history asks for nothing until it is iterated"]
pub struct AsyncHistory<'a, N: ?Sized> {
    node: &'a N,
    progress: Progress,
}

impl<N: AsyncNode + ?Sized> AsyncHistory<'_, N> {
    /// The next transaction. If the future is dropped early, none is lost.
    pub async fn next(&mut self) -> Option<Result<Transaction, NodeError>> {
        self.progress.next(self.node).await
    }
}

macro_rules! histories {
    ($($history:ident),*) => {$(
        impl<'a, N: ?Sized> $history<'a, N> {
            pub(super) fn new(node: &'a N, address: Address, cursor: Cursor) -> Self {
                Self { node, progress: Progress::NotStarted(address, cursor) }
            }

            /// The place after the last transaction that it gave.
            pub fn cursor(&self) -> Cursor {
                self.progress.cursor()
            }
        }

        impl<N: ?Sized> fmt::Debug for $history<'_, N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($history)).field(&self.cursor()).finish()
            }
        }
    )*};
}

histories!(History, AsyncHistory);
