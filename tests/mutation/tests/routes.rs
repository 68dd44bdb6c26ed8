//! The ways in which code comes to run, other than being an account's from the start.

use func_runtime::{Address, Cell, CellBuilder};
use func_sandbox::{Chain, ton};

func_macros::include_contract!("contracts/upgraded.fc");

func_macros::func! {
    mod loader {
        #include "stdlib.fc";

        int call_twice(int x) asm "77 CALLDICT";

        () recv_internal(slice body) impure {
            cell code = body.preload_ref();
            set_code(code);
            set_c3(code.begin_parse().bless());
            set_data(begin_cell().store_uint(call_twice(4), 16).end_cell());
        }
    }
}

fn saved(chain: &Chain, address: Address) -> (u16, Option<Cell>) {
    let data: Cell = chain.storage(address).unwrap();
    (data.parse().unwrap(), data.reference_cloned(0))
}

fn send_three(chain: &mut Chain, address: Address) {
    let alice = chain.user("alice");
    chain.send(alice, address, ton("1"), CellBuilder::build_from(3u8).unwrap()).assert_ok();
}

fn upgrade() -> (Chain, Address) {
    let (mut chain, address) = (Chain::new(), Address::new(0, [1; 32]));
    let alice = chain.user("alice");
    chain.set_account(address, &loader::CODE, (), ton("1"));
    let body = CellBuilder::build_from((true, upgraded::CODE.cell())).unwrap();
    chain.send(alice, address, ton("1"), body).assert_ok();
    (chain, address)
}

#[test]
fn library_cell() {
    let (mut chain, address) = (Chain::new(), Address::new(0, [1; 32]));
    chain.add_library(&upgraded::CODE);
    chain.set_account(address, upgraded::CODE.library_cell(), (), ton("1"));
    send_three(&mut chain, address);
    assert_eq!(saved(&chain, address).0, 6);
}

#[test]
fn set_code() {
    let (mut chain, address) = upgrade();
    send_three(&mut chain, address);
    assert_eq!(saved(&chain, address).0, 6);
}

#[test]
fn set_c3() {
    let (chain, address) = upgrade();
    assert_eq!(saved(&chain, address).0, 8);
}

#[test]
fn own_code() {
    let (mut chain, address) = upgrade();
    send_three(&mut chain, address);
    assert_eq!(saved(&chain, address).1, Some(upgraded::CODE.cell()));
    assert_eq!(chain.code(address), Some(upgraded::CODE.cell()));
}
