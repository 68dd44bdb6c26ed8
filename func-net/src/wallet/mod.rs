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

mod deploy;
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

use crate::{AsyncNode, Blocking, Network, Node, NodeError, Signer, node::finish};
use func_core::{Address, FriendlyAddress, OutMessage, StateInit};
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
    subwallet: u16,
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
        Self {
            version,
            signer,
            public_key,
            network,
            workchain: 0,
            id: None,
            subwallet: 0,
            lifetime: 60,
        }
    }

    /// The wallet of the same key in another workchain: -1 for the masterchain.
    #[must_use]
    pub fn in_workchain(self, workchain: i8) -> Self {
        Self { workchain, ..self }
    }

    /// Another wallet of the same key, with its own address. Wallet apps show number 0.
    ///
    /// # Panics
    ///
    /// If the number is above 32,767.
    #[must_use]
    #[track_caller]
    pub fn subwallet(self, number: u16) -> Self {
        assert!(number < 1 << 15, "the number of a subwallet has 15 bits");
        Self { subwallet: number, id: None, ..self }
    }

    /// The wallet of the same key with exactly this id, whatever its network and workchain.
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
        self.id
            .unwrap_or_else(|| self.version.usual_id(self.network, self.workchain, self.subwallet))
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
            if let Some(receipt) = try_turn(node, &self.sign_next(node, &messages).await?).await? {
                return Ok(receipt);
            }
        }
        Err(SendError::NotApplied(NotApplied::Superseded))
    }
}

/// Gives `None` if another order took the turn.
async fn try_turn(node: &impl AsyncNode, order: &Order) -> Result<Option<Receipt>, SendError> {
    match order.submit_async(node).await {
        Err(SendError::NotApplied(NotApplied::Superseded)) => Ok(None),
        result => result.map(Some),
    }
}

async fn check_network(node: &impl AsyncNode, expected: Network) -> Result<(), NodeError> {
    match node.network().await? {
        found if found == expected => Ok(()),
        found => Err(NodeError::OtherNetwork { expected, found }),
    }
}

impl fmt::Debug for Wallet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Wallet({} at {} on {})", self.version, self.address(), self.network)
    }
}
