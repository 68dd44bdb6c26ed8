//! The time of each feature of the VM, the sandbox and the node, as a test calls it.
//!
//! `cargo bench -p func-speed` measures a release build. With `--profile dev` it measures what
//! `cargo test` runs.

mod exploring;
mod growth;
mod node;
mod testing;

use func_runtime::{CellBuilder, tycho_types::dict::Dict};
use func_sandbox::{Address, Cell, Chain, Trace, ton};
use func_speed::registry;
use jetton::{minter, wallet};

fn main() {
    divan::main();
}

/// A chain on which Alice has jettons.
struct Jettons {
    chain: Chain,
    alice: Address,
    bob: Address,
    minter: Address,
    /// Alice's and Bob's.
    wallets: [Address; 2],
}

impl Jettons {
    fn new() -> Self {
        let mut chain = Chain::new();
        let [alice, bob] = chain.users(["alice", "bob"]);
        let storage = minter::Storage { admin: Some(alice), ..Default::default() };
        let minter = chain.deploy(alice, &minter::CODE, &storage, ton("1"));
        chain.register(&wallet::CODE);
        let mint =
            minter::messages::Mint { amount: 1 << 40, owner: Some(alice), ..Default::default() };
        chain.send(alice, minter, ton("1"), &mint).assert_ok();
        let wallets =
            [alice, bob].map(|owner| chain.get(minter, minter::get_wallet_address(owner)).unwrap());
        Self { chain, alice, bob, minter, wallets }
    }

    /// Asks Alice's wallet for a transfer, which fails unless she is the sender.
    fn transfer_by(&mut self, sender: Address) -> Trace {
        self.chain.send(sender, self.wallets[0], ton("1"), jetton::transfer(1, self.bob))
    }
}

fn number(value: u32) -> Cell {
    CellBuilder::build_from(value).unwrap()
}

/// A chain with a user, and with a registry that has this many entries.
fn registry_of(entries: u32) -> (Chain, Address, Address) {
    let mut chain = Chain::new();
    let (alice, address) = (chain.user("alice"), Address::new(0, [1; 32]));
    let entries = Vec::from_iter((0..entries).map(|key| (key, u64::from(key))));
    let storage = CellBuilder::build_from((0u64, Dict::try_from_sorted_slice(&entries).unwrap()));
    chain.set_account(address, &registry::CODE, storage.unwrap(), ton("1000"));
    (chain, alice, address)
}
