//! Two sources that compile to the same code.

use crate::places_of;
use func_runtime::{Cell, Code, LocalVm};
use func_sandbox::{Chain, ton};
use std::collections::HashSet;

func_macros::func! {
    #[func(source_map)]
    mod first { int fail() method_id(1) { throw(42); return 0; } () recv_internal() { } }
}

func_macros::func! {
    #[func(source_map)]
    mod second { int stop() method_id(1) { throw(42); return 0; } () recv_internal() { } }
}

#[test]
fn their_code_is_equal() {
    assert_eq!(first::CODE, second::CODE);
    assert_eq!(HashSet::from([first::CODE, second::CODE]).len(), 1);
    assert_ne!(first::CODE, crate::shop::CODE);
}

#[test]
fn each_keeps_its_own_source() {
    let failing = |code: &Code| {
        let error = LocalVm::new(code, Cell::default()).call(first::fail()).unwrap_err();
        places_of(error)[0].0
    };
    assert_eq!(failing(&first::CODE), "fail");
    assert_eq!(failing(&second::CODE), "stop");
}

#[test]
fn on_one_chain_each_account_keeps_its_own_source() {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let one = chain.deploy(alice, &first::CODE, (), ton("1"));
    let other = chain.deploy_in(-1, alice, &second::CODE, (), ton("1"));
    let failing = |address| places_of(chain.get(address, first::fail()).unwrap_err())[0].0;
    assert_eq!([failing(one), failing(other)], ["fail", "stop"]);
    let tree = chain.send(alice, one, ton("1"), ()).to_string();
    assert!(tree.starts_with("alice -> first "), "{tree}");
}
