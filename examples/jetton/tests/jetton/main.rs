//! These tests kill every mutant of the contracts: `cargo func mutate --min 100`.

mod burning;
mod minting;
mod receiving;
mod sending;

use func_runtime::{Cell, CellBuilder};
use func_sandbox::{Address, Chain, Config, ton, tx};
use jetton::{minter, wallet};

/// What a message must bring for each contract that it runs, and what a wallet keeps.
const HOP_COST: u128 = wallet::consts::HOP_COST as u128;
const RESERVE: u128 = wallet::consts::WALLET_RESERVE as u128;

/// The result of an action that sends more coins than there are.
const CANNOT_PAY: i32 = 37;

/// A jetton whose admin, Alice, has minted 100 for herself.
struct Jetton {
    chain: Chain,
    minter: Address,
    alice: Address,
    bob: Address,
    /// The two wallets. Bob's is not deployed yet.
    alices: Address,
    bobs: Address,
}

impl Jetton {
    fn new() -> Self {
        let mut chain = Chain::new();
        let [alice, bob] = chain.users(["alice", "bob"]);
        let storage = minter::Storage { admin: Some(alice), ..Default::default() };
        let minter = chain.deploy(alice, &minter::CODE, &storage, ton("0.1"));
        chain.register(&wallet::CODE);
        chain.send(alice, minter, ton("1"), mint(100, alice)).assert_ok();
        let [alices, bobs] =
            [alice, bob].map(|owner| chain.get(minter, minter::get_wallet_address(owner)).unwrap());
        Self { chain, minter, alice, bob, alices, bobs }
    }

    fn jettons_in(&self, wallet: Address) -> u128 {
        self.chain.get(wallet, wallet::get_wallet_data()).unwrap().balance
    }

    fn supply(&self) -> u128 {
        self.chain.get(self.minter, minter::get_jetton_data()).unwrap().supply
    }

    /// From now on, a message costs 2 TON.
    fn raise_fees(&mut self) {
        let dear = Config::mainnet().with_prices(0, |prices| prices.message_fee = 2_000_000_000);
        self.chain.set_config(dear).unwrap();
    }
}

fn mint(amount: u128, owner: Address) -> minter::messages::Mint {
    minter::messages::Mint { amount, owner: Some(owner), ..Default::default() }
}

#[test]
fn both_contracts_take_plain_coins() {
    let Jetton { mut chain, minter, bob, alices, .. } = Jetton::new();
    for contract in [minter, alices] {
        chain.send(bob, contract, ton("1"), Cell::default()).assert_ok().assert_none(tx().to(bob));
    }
}

#[test]
fn both_contracts_refuse_an_unknown_op() {
    let Jetton { mut chain, minter, alice, alices, .. } = Jetton::new();
    // After its op, this is a valid burn or burn notification.
    let mut body = CellBuilder::new();
    body.store_u32(0x1234_5678).unwrap();
    let notification =
        minter::messages::BurnNotification { owner: Some(alice), ..Default::default() };
    let notification = notification.to_cell().unwrap();
    let mut fields = notification.as_slice().unwrap();
    fields.skip_first(32, 0).unwrap();
    body.store_slice(fields).unwrap();
    let body = body.build().unwrap();

    for (sender, contract) in [(alices, minter), (alice, alices)] {
        let trace = chain.send(sender, contract, ton("1"), &body);
        trace.assert_exit(contract, wallet::consts::ERROR_UNKNOWN_OP);
    }
}
