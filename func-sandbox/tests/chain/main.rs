//! `Chain` and `Trace`, as a contract's author uses them.

mod accounts;
mod bank;
mod bodies;
mod config;
mod contents;
mod delivery;
mod filters;
mod panics;
mod traces;
mod upgrades;

use func_runtime::{Cell, CellBuilder, tycho_types::cell::Store};
use func_sandbox::{Address, Chain, ton};
use panics::panic_of;

func_macros::func! {
    mod relay {
        #include "stdlib.fc";
        const op::forward = 1;
        const op::fail = 2;
        const op::ping = 3;
        const op::note = 4;
        const op::publish = 5;
        const op::roll = 6;
        const error::refused = 401;
        () publish(cell library) impure asm "2 PUSHINT SETLIBCODE";

        () send(slice to, int coins, cell body, int mode) impure {
            builder header = begin_cell().store_uint(0x18, 6).store_slice(to).store_coins(coins);
            send_raw_message(header.store_uint(1, 107).store_ref(body).end_cell(), mode);
        }
        () remember(int value) impure {
            set_data(begin_cell().store_slice(get_data().begin_parse()).store_uint(value, 8).end_cell());
        }
        () recv_internal(int coins, cell message, slice body) impure {
            slice header = message.begin_parse();
            if (body.slice_empty?() | (header~load_uint(4) & 1)) { return (); }
            int op = body~load_uint(32);
            throw_if(error::refused, op == op::fail);
            if (op == op::forward) {
                while (body.slice_refs()) {
                    send(body~load_msg_addr(), body~load_coins(), body~load_ref(), 1);
                }
            }
            if (op == op::ping) { send(my_address(), 0, begin_cell().store_uint(op, 32).end_cell(), 64); }
            if (op == op::note) {
                remember(body~load_uint(8));
                send_raw_message(begin_cell().store_uint(3, 2).store_uint(0, 102).store_uint(op, 32).end_cell(), 0);
            }
            if (op == op::publish) { publish(body~load_ref()); }
            if (op == op::roll) { remember(rand(256)); }
        }
        () recv_external(slice body) impure {
            int op = body~load_uint(32);
            throw_if(error::refused, op == op::fail);
            if (op == op::ping) { return (); }
            accept_message();
            send(body~load_msg_addr(), body~load_coins(), body~load_ref(), 1);
        }
        () run_ticktock(int account, int tock?) impure { remember(10 - tock?); }
        (int, int, slice) surroundings() method_id { return (now(), get_balance().pair_first(), my_address()); }
    }

    fn surroundings() -> (u32, u128, Address);
}

use relay::consts::*;

fn cell(contents: impl Store) -> Cell {
    CellBuilder::build_from(contents).unwrap()
}

/// An order to send each body to its address with so many TON.
fn forward(messages: &[(Address, &str, Cell)]) -> Cell {
    let coins = |amount| func_runtime::tycho_types::num::Tokens::new(ton(amount));
    messages.iter().fold(cell(OP_FORWARD), |order, (to, amount, body)| {
        cell((order.as_slice().unwrap(), to, coins(amount), body))
    })
}

fn note(value: u8) -> Cell {
    cell((OP_NOTE, value))
}

/// What a relay has remembered, without the first byte, which makes its address its own.
fn notes(chain: &Chain, relay: Address) -> Vec<u8> {
    chain.storage::<Cell>(relay).unwrap().data()[1..].to_vec()
}

/// Alice, and some relays with 1 TON each.
fn set_up<const N: usize>() -> (Chain, Address, [Address; N]) {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let relays =
        std::array::from_fn(|i| chain.deploy(alice, &relay::CODE, cell(i as u8), ton("1")));
    (chain, alice, relays)
}
