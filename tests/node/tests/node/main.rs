//! The local node and its server, and the forks and replays that are tested against it.

mod forks;
mod local;
#[path = "../../../../func-sandbox/tests/chain/panics.rs"]
mod panics;
mod replays;
mod server;
#[path = "../../../../func-sandbox/tests/contracts/witnesses.rs"]
mod witnesses;
mod wrapped;

use func_runtime::node::{Archive, Transaction};
use func_sandbox::{Address, Cell, Chain, Cursor, LocalNode, Node, NodeError, ton};
use panics::panic_of;
use std::time::Duration;
use witnesses::*;

func_macros::include_contract!("../../func-sandbox/tests/contracts/witness.fc");

const NEVER: u32 = u32::MAX;

/// Alice, and some witnesses that were deployed before there was a node.
fn node_with<const N: usize>() -> (LocalNode, Address, [Address; N]) {
    let (chain, alice, witnesses) = set_up();
    (LocalNode::new(chain), alice, witnesses)
}

fn past_of(node: &impl Node, address: Address) -> Vec<Transaction> {
    node.history(&address, Cursor::START).collect::<Result<_, _>>().unwrap()
}
