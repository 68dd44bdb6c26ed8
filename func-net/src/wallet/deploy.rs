//! Deploying a contract, at most once.

use super::{
    MOST_SIGNINGS, NotApplied, Order, SendError, SignError, Wallet, check_network, hops, try_turn,
    waiting::Waiting,
};
use crate::{
    Account, AccountState, AsyncNode, Blocking, Message, Node, NodeError,
    node::{PAGE_SIZE, check_code, checked_page, finish},
};
use func_core::{Address, Cell, OutMessage, StateInit, tlb::ToCell};

impl Wallet {
    /// Deploys a contract in the basechain, by a message with an empty body, and gives its address.
    ///
    /// If the same code is there already, nothing is sent. Other code, or a frozen account, is an error.
    /// An earlier deployment by this wallet that is still on its way is waited for.
    pub fn deploy(
        &self,
        node: &impl Node,
        code: impl Into<Cell>,
        storage: impl ToCell,
        nanotons: u128,
    ) -> Result<Address, SendError> {
        self.deploy_with(node, code, storage, nanotons, ())
    }

    /// Like [`deploy`](Self::deploy), with a body.
    ///
    /// A contract stays deployed even if it throws on that body. That call is then an error, but a second
    /// one finds the code there, sends nothing, and is `Ok`.
    pub fn deploy_with(
        &self,
        node: &impl Node,
        code: impl Into<Cell>,
        storage: impl ToCell,
        nanotons: u128,
        body: impl ToCell,
    ) -> Result<Address, SendError> {
        finish(self.deploy_with_async(&Blocking(node), code, storage, nanotons, body))
    }

    /// [`deploy`](Self::deploy) on an async node.
    pub async fn deploy_async(
        &self,
        node: &impl AsyncNode,
        code: impl Into<Cell>,
        storage: impl ToCell,
        nanotons: u128,
    ) -> Result<Address, SendError> {
        self.deploy_with_async(node, code, storage, nanotons, ()).await
    }

    /// [`deploy_with`](Self::deploy_with) on an async node.
    pub async fn deploy_with_async(
        &self,
        node: &impl AsyncNode,
        code: impl Into<Cell>,
        storage: impl ToCell,
        nanotons: u128,
        body: impl ToCell,
    ) -> Result<Address, SendError> {
        let unwritable = |cause| SignError::Unwritable { index: 0, cause };
        let (code, data) = (code.into(), storage.to_cell().map_err(unwritable)?);
        let address = StateInit::new(code.clone(), data.clone()).address(0).map_err(unwritable)?;
        let message =
            [OutMessage::new(address, nanotons).state_init(code.clone(), data).body(body)];
        check_network(node, self.network).await.map_err(SignError::Node)?;
        for _ in 0..MOST_SIGNINGS {
            let account = node.account(&address).await.map_err(SignError::Node)?;
            if is_deployed(node, &account, &code).await.map_err(SignError::Node)? {
                return Ok(address);
            }
            let order = self.sign_next(node, &message).await?;
            if is_deployed_by_earlier_order(node, &order, address, &code).await? {
                return Ok(address);
            }
            if let Some(receipt) = try_turn(node, &order).await? {
                return receipt.check_deployed().map(|()| address);
            }
        }
        Err(SendError::NotApplied(NotApplied::Superseded))
    }
}

async fn is_deployed(
    node: &impl AsyncNode,
    account: &Account,
    code: &Cell,
) -> Result<bool, NodeError> {
    if account.state == AccountState::NotDeployed {
        return Ok(false);
    }
    check_code(node, account, code).await.map(|()| true)
}

/// A contract that looks absent may be on its way, or the node may lag. Another thread may have sent it,
/// or this program before a restart.
///
/// Any such order of this wallet either wants the turn of `order`, so that only one of them runs, or is in
/// the history before it. So the latest part of that history is searched.
async fn is_deployed_by_earlier_order(
    node: &impl AsyncNode,
    order: &Order,
    address: Address,
    code: &Cell,
) -> Result<bool, SignError> {
    let Some(earlier) = last_deployment(node, order, address).await? else { return Ok(false) };
    let mut waiting = Waiting::default();
    loop {
        let delivery = hops::delivery_of(node, address, &earlier).await?;
        let account = node.account(&address).await?;
        if is_deployed(node, &account, code).await? {
            return Ok(true);
        }
        if delivery.is_some_and(|it| account.time > it.time) {
            return Ok(false);
        }
        if !waiting.pause(node, None).await {
            return Err(SignError::DeploymentInFlight(address));
        }
    }
}

/// The last message that would deploy at `address`, among a page's worth of transactions before `order`.
async fn last_deployment(
    node: &impl AsyncNode,
    order: &Order,
    address: Address,
) -> Result<Option<Message>, NodeError> {
    let (mut next, mut left) = (order.signed_after.last, PAGE_SIZE);
    // A server may give fewer than it is asked for.
    while let Some(newest) = next.filter(|_| left > 0) {
        let page = checked_page(node, &order.wallet, newest, 0, left).await?;
        let mut sent = page.iter().flat_map(|transaction| transaction.sent.iter().rev());
        if let Some(found) = sent.find(|it| it.to == Some(address) && it.has_state_init) {
            return Ok(Some(found.clone()));
        }
        (next, left) = (page.last().and_then(|oldest| oldest.previous), left - page.len());
    }
    Ok(None)
}
