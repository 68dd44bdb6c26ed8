//! The local node, and the forks and replays that are tested against it.

mod forks;
mod local;
#[path = "../chain/panics.rs"]
mod panics;
mod replays;
#[path = "../contracts/witness.rs"]
mod witness;
mod wrapped;

use func_net::{Archive, Transaction};
use func_sandbox::{Address, Cell, Chain, Cursor, LocalNode, Node, NodeError, ton};
use panics::panic_of;
use std::time::Duration;
use witness::*;

const NEVER: u32 = u32::MAX;

/// Alice, and some witnesses that were deployed before there was a node.
fn node_with<const N: usize>() -> (LocalNode, Address, [Address; N]) {
    let (chain, alice, witnesses) = set_up();
    (LocalNode::new(chain), alice, witnesses)
}

fn past_of(node: &impl Node, address: Address) -> Vec<Transaction> {
    node.history(&address, Cursor::START).collect::<Result<_, _>>().unwrap()
}
