//! Wallets, orders and history, as a program uses them.

mod crashes;
mod history;
mod http;
mod orders;
mod reading;
mod recorded;
mod refusals;
mod saved;
mod unreliable;

use func_runtime::{
    Address, Cell, CellBuilder, Key, Network, OutMessage, SendError, Wallet,
    tlb::ToCell,
    ton,
    wallet::{Failure, Version},
};
use func_sandbox::{Chain, LocalNode};
use std::{
    pin::pin,
    task::{Context, Poll, Waker},
};

func_macros::func! {
    // Does as it is told: op 1 sends the message in its reference, 2 throws, and 3 deletes the contract.
    mod servant {
        #include "stdlib.fc";

        () recv_internal(int coins, cell message, slice body) impure {
            if (body.slice_bits() < 64) { return (); }
            (int op, int argument) = (body~load_uint(32), body~load_uint(32));
            if (op == 1) { send_raw_message(body~load_ref(), argument); }
            throw_if(argument, op == 2);
            if (op == 3) { send_raw_message(body~load_ref(), 160); }
        }

        int number() method_id { return get_data().begin_parse().preload_uint(32); }
    }

    fn number() -> u32;
}

const VERSIONS: [Version; 3] = [Version::V3R2, Version::V4R2, Version::V5R1];
const EMPTY: Address = Address::new(0, [0xee; 32]);

/// A node with a wallet that has 100 TON and is not deployed, a user, and a servant.
struct World {
    node: LocalNode,
    wallet: Wallet,
    shop: Address,
    servant: Address,
}

impl World {
    fn new(version: Version) -> Self {
        let wallet = Wallet::new(version, Key::from_name("payer"), Network::Mainnet);
        let mut chain = Chain::new();
        let [bank, shop] = chain.users(["bank", "shop"]);
        let servant = chain.deploy(bank, &servant::CODE, number(0), ton("1"));
        chain.internal(bank, wallet.address(), ton("100")).bounce(false).send().assert_ok();
        Self { node: LocalNode::new(chain), wallet, shop, servant }
    }

    fn v5() -> Self {
        Self::new(Version::V5R1)
    }

    fn payment(&self, coins: &str) -> OutMessage {
        OutMessage::new(self.shop, ton(coins))
    }

    fn to_servant(&self, body: Cell) -> OutMessage {
        OutMessage::new(self.servant, ton("1")).body(body)
    }

    /// The nanotons of each message that has reached the shop.
    fn income(&self) -> Vec<u128> {
        use func_runtime::{Cursor, Node};
        let history = self.node.history(&self.shop, Cursor::START);
        history.map(|it| it.unwrap().message.unwrap().value).collect()
    }
}

fn number(value: u32) -> Cell {
    CellBuilder::build_from(value).unwrap()
}

fn pass_on(message: &OutMessage) -> Cell {
    let mode = u32::from(message.send_mode());
    CellBuilder::build_from((1u32, mode, message.to_cell().unwrap())).unwrap()
}

fn throw(code: u32) -> Cell {
    CellBuilder::build_from((2u32, code)).unwrap()
}

fn delete_itself(heir: Address) -> Cell {
    CellBuilder::build_from((3u32, 0u32, OutMessage::new(heir, 0).to_cell().unwrap())).unwrap()
}

/// The bound also checks that the future can move between threads.
fn poll_once<T>(future: impl Future<Output = T> + Send) -> Poll<T> {
    pin!(future).poll(&mut Context::from_waker(Waker::noop()))
}

#[track_caller]
fn failure<T: std::fmt::Debug>(result: Result<T, SendError>) -> Failure {
    match result {
        Err(SendError::Failed(failure)) => *failure,
        other => panic!("expected a failed hop, and got {other:?}"),
    }
}
