//! Messages for the contract `witness.fc`, which the test program includes as `crate::witness`.
// Each test program uses a part of it.
#![allow(dead_code, unused_imports)]

use crate::witness;
use func_runtime::tycho_types::models::{ExtInMsgInfo, MsgInfo};
use func_runtime::{BigInt, Cell, CellBuilder, tycho_types::cell::Store};
use func_sandbox::{Address, Chain, ton};

pub(crate) use witness::{CODE, consts::*, history, library_value};

/// What a witness stored in its last transaction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Seen {
    pub(crate) time: u32,
    pub(crate) block_lt: u64,
    pub(crate) lt: u64,
    pub(crate) seed: BigInt,
    pub(crate) random: BigInt,
    pub(crate) found: BigInt,
}

pub(crate) fn seen(chain: &Chain, address: Address) -> Seen {
    let witness::SeenOutput { time, block_start: block_lt, lt, seed, drawn: random, found } =
        chain.get(address, witness::seen()).unwrap();
    let [time, block_lt, lt] = [time, block_lt, lt].map(|it| u64::try_from(it).unwrap());
    Seen { time: time as u32, block_lt, lt, seed, random, found }
}

pub(crate) fn cell(contents: impl Store) -> Cell {
    CellBuilder::build_from(contents).unwrap()
}

pub(crate) fn forward(to: Address, body: Cell) -> Cell {
    cell((OP_FORWARD, to, body))
}

pub(crate) fn open_library(root: &Cell) -> Cell {
    cell((OP_OPEN_LIBRARY, root.repr_hash()))
}

/// The cell of an external message that is accepted until this time.
pub(crate) fn external(to: Address, valid_until: u32, body: Cell) -> Cell {
    let info = MsgInfo::ExtIn(ExtInMsgInfo { dst: to.into(), ..ExtInMsgInfo::default() });
    cell((info, false, true, cell((valid_until, body.as_slice().unwrap()))))
}

/// Alice, and some witnesses with 10 TON each.
pub(crate) fn set_up<const N: usize>() -> (Chain, Address, [Address; N]) {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let witnesses = std::array::from_fn(|i| chain.deploy(alice, &CODE, cell(i as u8), ton("10")));
    (chain, alice, witnesses)
}
