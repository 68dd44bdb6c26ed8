//! Backtraces and dumps of transactions.

use super::*;
use func_runtime::{Address, Boc, CellBuilder};
use func_sandbox::{Chain, Trace, ton};

const TOO_MUCH: u64 = 1 << 60;

fn open_shop() -> (Chain, Address, Address) {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let shop = chain.deploy(alice, &shop::CODE, (), ton("1"));
    chain.set_name(shop, "shop");
    (chain, alice, shop)
}

pub(super) fn order(op: u32, amount: u64) -> Trace {
    let (mut chain, alice, shop) = open_shop();
    chain.send(alice, shop, ton("1"), CellBuilder::build_from((op, amount)).unwrap())
}

#[test]
fn a_printed_trace_has_dumps_and_backtraces() {
    let text = order(1, 101).to_string();
    let lines = Vec::from_iter(text.lines());
    assert!(lines[0].contains("1 TON  exit 402 (error::too_dear), "), "{text}");
    assert_eq!(
        lines[1..6],
        [
            "│   dump contracts/shop.fc:22:9: 101",
            "│   with the argument 101",
            "│   at check_price    contracts/shop.fc:6:5",
            "│     6 |     throw_arg_if(price, error::too_dear, price > 100);",
            "│   at recv_internal  contracts/shop.fc:23:9",
        ]
    );
    assert!(order(1, 5).to_string().ends_with(" gas\n    dump contracts/shop.fc:22:9: 5"));
}

#[test]
fn a_failed_action_points_at_the_call_that_queued_it() {
    let failure = |op, amount| {
        let trace = order(op, amount);
        let backtrace = trace.transactions()[0].report().backtrace().unwrap();
        assert!(trace.to_string().contains(&backtrace.frames[0].to_string()), "{trace}");
        (backtrace.code, backtrace.explanation.clone().unwrap(), places(backtrace))
    };
    let expected =
        |code, which, places: &[_]| (code, format!("action {which} failed"), places.to_vec());
    assert_eq!(failure(2, TOO_MUCH), expected(37, "2 of 3", &[("pay", 12), ("recv_internal", 26)]));
    assert_eq!(failure(3, TOO_MUCH), expected(37, "1 of 1", &[("recv_internal", 29)]));
    // The `catch` dropped an equal action, which was queued three lines earlier.
    assert_eq!(failure(4, TOO_MUCH), expected(37, "1 of 1", &[("pay", 12), ("recv_internal", 35)]));
    assert_eq!(failure(5, 300), expected(33, "256 of 300", &[("recv_internal", 38)]));
    assert_eq!(order(2, 1).transactions()[0].report().backtrace(), None);
}

#[test]
fn a_rejected_external_message_has_a_backtrace() {
    let (mut chain, _, shop) = open_shop();
    let rejected = chain.send_external(shop, ()).unwrap_err();
    assert_eq!(
        format!("{rejected:?}"),
        "shop rejected the external message: exit 9 (cell underflow)
    read 8 bits where 0 were left
    at recv_external  contracts/shop.fc:45:21
      45 |     check_price(body~load_uint(8));"
    );
}

#[test]
fn deployed_code_gets_its_lines_from_register_through_a_library_cell_too() {
    let code = Boc::decode(shop::BOC).unwrap();
    for account_code in [code.clone(), shop::CODE.library_cell()] {
        let mut chain = Chain::new();
        let alice = chain.user("alice");
        chain.add_library(code.clone());
        let shop = chain.deploy(alice, account_code, (), ton("1"));
        let depths = |chain: &mut Chain| {
            let body = CellBuilder::build_from((1u32, 101u64)).unwrap();
            let trace = chain.send(alice, shop, ton("1"), body);
            let in_get_method = places_of(chain.get(shop, shop::quote(101)).unwrap_err());
            (
                trace.transactions()[0].report().backtrace().unwrap().frames.len(),
                in_get_method.len(),
            )
        };
        assert_eq!(depths(&mut chain), (0, 0));
        chain.register(&shop::CODE);
        assert_eq!(depths(&mut chain), (2, 2));
    }
}
