//! Wallets: signing an order, sending it, and finding out what became of it.
//!
//! ```
//! use func_runtime::{Address, Node, OutMessage, SendError, Wallet, ton};
//!
//! fn pay(wallet: &Wallet, net: &impl Node, shop: Address) {
//!     match wallet.send(net, [OutMessage::new(shop, ton("2")).body("order 17")]) {
//!         Ok(receipt) => println!("paid: {receipt}"),
//!         Err(SendError::NotApplied(why)) => println!("safe to try again: {why}"),
//!         Err(SendError::Failed(failure)) => println!("needs a look: {failure}"),
//!         Err(SendError::Unknown(pending)) => println!("submit this later: {}", pending.order),
//!     }
//! }
//! ```

mod error;
mod hops;
mod order;
mod receipt;
mod signing;
mod submit;
mod version;
mod waiting;

pub use crate::mnemonic::{Mnemonic, MnemonicError};
pub use error::{Failure, NotApplied, Pending, SendError, SignError};
pub use order::Order;
pub use receipt::{Fate, Receipt};
pub use version::Version;

use crate::{
    AccountState, AsyncNode, Blocking, Network, Node, NodeError, Signer,
    node::{check_code, finish},
};
use func_core::{Address, Cell, FriendlyAddress, OutMessage, StateInit, tlb::ToCell};
use std::{fmt, sync::Arc};

/// How often `send` signs anew because another order took its turn. Each time, another has got through.
const MOST_SIGNINGS: usize = 100;

/// A wallet contract, and what signs for it. It deploys itself with its first order.
///
/// It holds no state, so threads and programs can share one wallet.
#[derive(Clone)]
pub struct Wallet {
    version: Version,
    signer: Arc<dyn Signer>,
    public_key: [u8; 32],
    network: Network,
    workchain: i8,
    id: Option<u32>,
    lifetime: u32,
}

impl Wallet {
    /// Wallet v5r1, which new wallets should be.
    pub fn v5(signer: impl Signer + 'static, network: Network) -> Self {
        Self::new(Version::V5R1, signer, network)
    }

    /// Wallet v4r2.
    ///
    /// Its address and id are the same on both networks, so anyone can repeat an order of the test
    /// network on the main one. Never use one key on both.
    pub fn v4(signer: impl Signer + 'static, network: Network) -> Self {
        Self::new(Version::V4R2, signer, network)
    }

    /// Wallet v3r2. The warning of [`v4`](Self::v4) holds for it too.
    pub fn v3(signer: impl Signer + 'static, network: Network) -> Self {
        Self::new(Version::V3R2, signer, network)
    }

    /// The wallet of this version that wallet apps make for the key, in the basechain.
    pub fn new(version: Version, signer: impl Signer + 'static, network: Network) -> Self {
        let (public_key, signer) = (signer.public_key(), Arc::new(signer));
        Self { version, signer, public_key, network, workchain: 0, id: None, lifetime: 60 }
    }

    /// The wallet of the same key in another workchain: -1 for the masterchain.
    #[must_use]
    pub fn in_workchain(self, workchain: i8) -> Self {
        Self { workchain, ..self }
    }

    /// The wallet of the same key with another id, and so another address.
    ///
    /// For v5, subwallet number `n` has the id `wallet.id() ^ n`.
    #[must_use]
    pub fn with_id(self, id: u32) -> Self {
        Self { id: Some(id), ..self }
    }

    /// Sets for how many seconds an order can run after it is signed. The default is 60.
    ///
    /// That is also how long it takes to be sure that a lost order will never run.
    #[must_use]
    pub fn lifetime(self, seconds: u32) -> Self {
        Self { lifetime: seconds, ..self }
    }

    /// The contract.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The network.
    pub fn network(&self) -> Network {
        self.network
    }

    /// The id that its storage and its orders hold.
    pub fn id(&self) -> u32 {
        self.id.unwrap_or_else(|| self.version.usual_id(self.network, self.workchain))
    }

    /// What deploys it.
    pub fn state_init(&self) -> StateInit {
        StateInit::new(self.version.code(), self.version.first_storage(self.id(), self.public_key))
    }

    /// Its address.
    pub fn address(&self) -> Address {
        self.state_init().address(self.workchain).expect("a wallet's state-init fits in a cell")
    }

    /// The address to show to those who pay it: not bounceable, and marked if it is for tests.
    pub fn deposit_address(&self) -> FriendlyAddress {
        self.address().friendly().bounceable(false).testnet(self.network != Network::Mainnet)
    }

    /// Signs an order for the wallet's next turn. Nothing is sent until [`Order::submit`].
    ///
    /// Of all the orders that are signed for one turn, at most one runs.
    pub fn sign(
        &self,
        node: &impl Node,
        messages: impl IntoIterator<Item = OutMessage>,
    ) -> Result<Order, SignError> {
        finish(self.sign_async(&Blocking(node), messages))
    }

    /// [`sign`](Self::sign) on an async node.
    pub async fn sign_async(
        &self,
        node: &impl AsyncNode,
        messages: impl IntoIterator<Item = OutMessage>,
    ) -> Result<Order, SignError> {
        self.sign_next(node, &Vec::from_iter(messages)).await
    }

    /// Signs an order and [submits](Order::submit) it. If another order takes its turn, it signs anew.
    ///
    /// If the program stops in the middle, it cannot know whether it has paid. Where that matters,
    /// [`sign`](Self::sign), save the order, and then submit it.
    pub fn send(
        &self,
        node: &impl Node,
        messages: impl IntoIterator<Item = OutMessage>,
    ) -> Result<Receipt, SendError> {
        finish(self.send_async(&Blocking(node), messages))
    }

    /// [`send`](Self::send) on an async node. To drop the future is like stopping the program.
    pub async fn send_async(
        &self,
        node: &impl AsyncNode,
        messages: impl IntoIterator<Item = OutMessage>,
    ) -> Result<Receipt, SendError> {
        let messages = Vec::from_iter(messages);
        for _ in 0..MOST_SIGNINGS {
            if let Some(receipt) = self.try_turn(node, &messages).await? {
                return Ok(receipt);
            }
        }
        Err(SendError::NotApplied(NotApplied::Superseded))
    }

    /// Gives `None` if another order took the turn.
    async fn try_turn(
        &self,
        node: &impl AsyncNode,
        messages: &[OutMessage],
    ) -> Result<Option<Receipt>, SendError> {
        match self.sign_next(node, messages).await?.submit_async(node).await {
            Err(SendError::NotApplied(NotApplied::Superseded)) => Ok(None),
            result => result.map(Some),
        }
    }

    /// Deploys a contract in the basechain, by a message with an empty body, and gives its address.
    ///
    /// If the same code is there already, nothing is sent. Other code, or a frozen account, is an error.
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
            // The order that took our turn may have deployed the same contract.
            if is_deployed(node, address, &code).await.map_err(SignError::Node)? {
                return Ok(address);
            }
            if let Some(receipt) = self.try_turn(node, &message).await? {
                return receipt.check_deployed().map(|()| address);
            }
        }
        Err(SendError::NotApplied(NotApplied::Superseded))
    }
}

async fn check_network(node: &impl AsyncNode, expected: Network) -> Result<(), NodeError> {
    match node.network().await? {
        found if found == expected => Ok(()),
        found => Err(NodeError::OtherNetwork { expected, found }),
    }
}

async fn is_deployed(
    node: &impl AsyncNode,
    address: Address,
    code: &Cell,
) -> Result<bool, NodeError> {
    let account = node.account(&address).await?;
    if account.state == AccountState::NotDeployed {
        return Ok(false);
    }
    check_code(node, &account, code).await.map(|()| true)
}

impl fmt::Debug for Wallet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Wallet({} at {} on {})", self.version, self.address(), self.network)
    }
}
