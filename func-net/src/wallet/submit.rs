//! Sending an order, and finding out whether the wallet ran it.
//!
//! What a node answers to a send proves nothing: a message that it took may be lost, and one that it
//! refused, or never answered, may run. Only the wallet's history counts. Each round takes one state of
//! the wallet, and reads the history up to exactly that state. For an order with seqno 7 that is valid
//! until 1060:
//!
//! | Time | Seqno | History | Verdict |
//! |---|---|---|---|
//! | 1003 | 7 | without the order | send the same bytes, and ask again |
//! | 1009 | 8 | with it | applied: follow its messages |
//! | 1009 | 8 | without it | another order took its turn, so it never will run |
//! | 1060 | 7 | without it | expired, so it never will run |
//!
//! A state that is out of date only delays the verdict. Nothing is remembered from one call to the
//! next, so a crash loses nothing.

use super::{
    NotApplied, Order, Pending, Receipt, SendError, check_network, hops, waiting::Waiting,
};
use crate::{
    Account, AccountState, AsyncNode, Blocking, Cursor, Node, NodeError, Transaction,
    node::{Walk, finish},
};

/// A node that took a message may still lose it. Nodes allow 30 messages to an address in 10 seconds.
const ROUNDS_BETWEEN_SENDS: u32 = 10;
const ROUNDS_AFTER_FAILED_SEND: u32 = 3;

impl Order {
    /// Sends the order unless it has run, waits for it by the node's clock, and follows every hop.
    ///
    /// It is `Ok` only if each transaction [succeeded](Transaction::is_ok). The one exception is a
    /// notification, such as a jetton wallet's, with too few coins to run: a message that a contract
    /// sent, which cannot bounce and deploys nothing.
    ///
    /// It can be called again at any time and from any program, and never pays twice.
    pub fn submit(&self, node: &impl Node) -> Result<Receipt, SendError> {
        finish(self.submit_async(&Blocking(node)))
    }

    /// [`submit`](Self::submit) on an async node. The future can be dropped at any time.
    pub async fn submit_async(&self, node: &impl AsyncNode) -> Result<Receipt, SendError> {
        let unknown = |receipt, cause| {
            SendError::Unknown(Box::new(Pending { order: self.clone(), receipt, cause }))
        };
        let mut search = Search::new(self);
        let mut waiting = Waiting::default();
        let ran = loop {
            let error = match search.round(node, &mut waiting).await {
                Ok(Some(verdict)) => break verdict.map_err(SendError::NotApplied)?,
                Ok(None) => None,
                // The order may have run on the right network, so this is no verdict on it.
                Err(error @ NodeError::OtherNetwork { .. }) => {
                    return Err(unknown(None, Some(error)));
                }
                Err(error) => Some(error),
            };
            if !waiting.pause(node, error).await {
                return Err(unknown(None, waiting.cause.or(search.send_error)));
            }
        };

        let mut receipt = Receipt::new(ran, self.message_count.into());
        let cause = hops::follow(node, &mut receipt).await;
        let receipt = receipt.check_hops()?;
        match receipt.is_complete() {
            true => Ok(receipt),
            false => Err(unknown(Some(receipt), cause)),
        }
    }
}

/// What is known of an order so far.
struct Search<'a> {
    order: &'a Order,
    is_network_checked: bool,
    /// How far the wallet's history has been read.
    cursor: Cursor,
    /// The state up to which it is being read. It is kept, so that an error does not undo a long walk.
    reading: Option<(Account, Walk)>,
    latest_time: u32,
    /// A transaction in which the order ran without using up its seqno, so that it may run again.
    undone_run: Option<Transaction>,
    rounds_until_send: u32,
    send_error: Option<NodeError>,
}

impl<'a> Search<'a> {
    fn new(order: &'a Order) -> Self {
        Self {
            order,
            is_network_checked: false,
            cursor: order.signed_after,
            reading: None,
            latest_time: 0,
            undone_run: None,
            rounds_until_send: 0,
            send_error: None,
        }
    }

    /// Gives the order's last run or why it has none, once that can no longer change.
    async fn round(
        &mut self,
        node: &impl AsyncNode,
        waiting: &mut Waiting,
    ) -> Result<Option<Result<Transaction, NotApplied>>, NodeError> {
        if !self.is_network_checked {
            check_network(node, self.order.network).await?;
            self.is_network_checked = true;
        }
        if let Some(verdict) = self.look(node, waiting).await? {
            return Ok(Some(verdict));
        }
        // Each run that is undone costs fees, so we do not ask for another.
        if self.rounds_until_send > 0 || self.undone_run.is_some() {
            self.rounds_until_send = self.rounds_until_send.saturating_sub(1);
            return Ok(None);
        }
        self.send_error = node.send_external(&self.order.message.cell).await.err();
        self.rounds_until_send =
            if self.send_error.is_some() { ROUNDS_AFTER_FAILED_SEND } else { ROUNDS_BETWEEN_SENDS };
        // A local node has run it by now, and should not have to wait.
        self.look(node, waiting).await
    }

    async fn look(
        &mut self,
        node: &impl AsyncNode,
        waiting: &mut Waiting,
    ) -> Result<Option<Result<Transaction, NotApplied>>, NodeError> {
        let (account, walk) = match &mut self.reading {
            Some(reading) => reading,
            None => {
                let account = node.account(&self.order.wallet).await?;
                let walk = Walk::new(node, &account, self.cursor).await?;
                self.reading.insert((account, walk))
            }
        };
        let hash = Some(self.order.hash());
        while let Some(transaction) = walk.next(node).await? {
            self.cursor = transaction.cursor();
            if transaction.message.as_ref().is_some_and(|it| it.normalised_hash() == hash) {
                // The new seqno is kept exactly if the action phase succeeds.
                if transaction.phases.action_code == Some(0) {
                    return Ok(Some(Ok(transaction)));
                }
                self.undone_run = Some(transaction);
            }
        }
        // Once the order has expired, more time cannot bring a verdict.
        if account.time > self.latest_time && self.latest_time < self.order.valid_until {
            self.latest_time = account.time;
            waiting.note_progress();
        }
        let (account, _) = self.reading.take().expect("it was just read");
        Ok(self.why_it_cannot_run(&account)?.map(|why| self.undone_run.take().ok_or(why)))
    }

    fn why_it_cannot_run(&self, account: &Account) -> Result<Option<NotApplied>, NodeError> {
        if account.last_transaction != self.cursor.last {
            // The state is older than the history that we have read, or the wallet was deleted.
            return Ok(None);
        }
        if let AccountState::Active { data, .. } = &account.state {
            let seqno = self.order.version.seqno_in(data);
            if seqno.map_err(|error| NodeError::Layout(error.into()))? > self.order.seqno {
                return Ok(Some(NotApplied::Superseded));
            }
        }
        let has_expired = account.time >= self.order.valid_until;
        Ok(has_expired.then(|| NotApplied::Expired { send_error: self.send_error.clone() }))
    }
}
