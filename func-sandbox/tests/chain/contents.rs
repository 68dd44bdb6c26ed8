//! `{trace:#}`, and what a transaction tells of its actions and its time.

use crate::{
    bank::{self, credit, pay},
    cell,
};
use func_runtime::{Cell, standard::jetton};
use func_sandbox::{Action, Trace, ton};

/// The alternate form, without the backtraces, which have line numbers.
fn shown(trace: &Trace) -> String {
    let is_backtrace =
        |line: &&str| line.contains("  at ") || line.contains(" | ") || line.contains("skipped:");
    let text = format!("{trace:#}");
    text.lines().filter(|it| !is_backtrace(it)).collect::<Vec<_>>().join("\n")
}

/// What stands below the last transaction.
fn details(trace: &Trace) -> Vec<String> {
    let text = shown(trace);
    let last_first = text.lines().rev().take_while(|it| !it.contains(" TON"));
    let mut lines: Vec<_> = last_first.map(|it| it.trim().to_owned()).collect();
    lines.reverse();
    lines
}

#[test]
fn fields_and_changes_are_shown_by_the_inferred_types() {
    let (mut chain, [alice, _, first, _]) = bank::set_up();
    for account in 0..50 {
        chain.send(alice, first, ton("1"), credit(account, 1)).assert_ok();
    }
    let added = chain.send(alice, first, ton("1"), credit(-7, 30));
    assert_eq!(
        details(&added),
        [
            "body: credit { account: -7, amount: 30 }",
            "storage.total: 50 -> 80",
            "storage.credits[-7]: absent -> x{1E}"
        ]
    );
    assert_eq!(added.to_string().lines().count(), 1);
    let changed = chain.send(alice, first, ton("1"), credit(3, 0));
    assert_eq!(details(&changed)[1..], ["storage.credits[3]: x{01} -> x{00}"]);
}

#[test]
fn a_tree_has_the_actions_and_the_start_of_a_bounced_body() {
    let (mut chain, [alice, _, first, second]) = bank::set_up();
    let trace = chain.send(alice, first, ton("1"), pay(second, "0.25", credit(7, 30)));
    assert_eq!(
        shown(&trace),
        "alice -> first  pay, 1 TON  5,059 gas, 1 of 3 actions skipped
│   body: pay { to: second, amount: 250000000, order: ^x{10000001000711E} }
│   actions: reserve 0.000001 TON (mode 2), send (mode 2), send (mode 1)
└─> second  credit, 0.25 TON  exit 401 (error::not_owner), 2,275 gas
    │   body: credit { account: 7, amount: 30 }
    └─> first  bounced credit, 0.249781665 TON  659 gas
            body: credit { account: 7, amount: 30, … }"
    );
}

#[test]
fn a_deployment_shows_the_whole_storage() {
    let (mut chain, [alice, bob, ..]) = bank::set_up();
    let storage = bank::code::Storage { owner: Some(bob), total: 5, credits: None };
    let address = bank::code::CODE.address(0, storage.to_cell().unwrap());
    let trace =
        chain.internal(alice, address, ton("1")).state_init(&bank::code::CODE, storage).send();
    assert_eq!(details(&trace), ["storage: { owner: bob, total: 5, credits: none }"]);
}

#[test]
fn a_body_is_read_by_its_own_schema_or_by_the_standards() {
    func_macros::tlb! { mod shop = "order#00000007 items:(HashmapE 8 Bool) note:Text = Order;"; }
    let (mut chain, [alice, bob, first, _]) = bank::set_up();
    let order = shop::Order { items: (0..10).map(|it| (it, true)).collect(), note: "a\x1b".into() };
    assert_eq!(
        details(&chain.send(alice, bob, ton("1"), order)),
        [
            "body: order { items: {0: true, 1: true, 2: true, 3: true, 4: true, 5: true, 6: true, 7: true, and 2 more},",
            r#"note: "a\u{1b}" }"#
        ]
    );
    let note = jetton::TransferNotification {
        sender: Some(alice),
        forward_payload: "hi".into(),
        ..Default::default()
    };
    assert_eq!(
        details(&chain.send(alice, first, ton("1"), pay(bob, "0.1", note))),
        [
            r#"body: transfer_notification { query_id: 0, amount: 0, sender: alice, forward_payload: right ^"hi" }"#
        ]
    );
}

#[test]
fn what_has_no_layout_is_shown_as_bits() {
    let (mut chain, [alice, bob, first, _]) = bank::set_up();
    assert_eq!(details(&chain.send(alice, bob, ton("1"), cell(0xabcdu16))), ["body: x{ABCD}"]);
    assert_eq!(details(&chain.send(alice, bob, ton("1"), "thanks")), [""; 0]);
    let broken = chain
        .internal(alice, first, ton("1"))
        .bounce(false)
        .body(cell((bank::Credit::OP, 1u8)))
        .send();
    assert_eq!(
        details(&broken)[0],
        "body: x{1000000101}, which cannot be read: in `credit.account`: expected 16 bits, but the cell has 8 left"
    );
    let (mut chain, alice, [relay]) = crate::set_up();
    assert!(
        details(&chain.send(alice, relay, ton("1"), crate::note(9)))
            .contains(&"storage: x{00} -> x{0009}".to_owned())
    );
}

#[test]
fn actions_have_their_modes_and_their_messages() {
    let (mut chain, [alice, bob, first, _]) = bank::set_up();
    let trace = chain.send(alice, first, ton("1"), pay(bob, "0.25", ()));
    let [paying, paid] = trace.transactions() else { panic!("{trace}") };
    let actions = paying.actions();
    assert_eq!(Vec::from_iter(actions.iter().map(Action::mode)), [Some(2), Some(2), Some(1)]);
    let [
        Action::Reserve { amount: 1000, .. },
        Action::Send { sent: None, .. },
        Action::Send { sent: Some(sent), .. },
    ] = &actions[..]
    else {
        panic!("{actions:?}")
    };
    assert_eq!(sent.cell, paid.message.as_ref().unwrap().cell);
    assert_eq!(sent.created_lt, paying.logical_time() + 1);
    assert!(paid.logical_time() > sent.created_lt);
    // Two thirds of the fee travel with the message.
    assert!((sent.forward_fee * 3).abs_diff(paying.fees().forward * 2) < 10);

    let failed =
        chain.send(alice, first, ton("1"), pay(bob, "99", ())).assert_action_code(first, 37);
    let actions = failed.transactions()[0].actions();
    assert!(matches!(actions[..], [_, _, Action::Send { mode: 1, sent: None, .. }]), "{actions:?}");
    let thrown = chain.send(bob, first, ton("1"), credit(1, 1)).assert_exit(first, 401);
    assert!(thrown.transactions()[0].actions().is_empty());
}

#[test]
fn odd_actions_keep_their_places_and_their_modes() {
    func_macros::func! {
        mod odd {
            #include "stdlib.fc";
            () set_actions(cell actions) impure asm "c5 POP";
            () recv_internal(slice body) impure { set_actions(body~load_ref()); }
        }
    }
    let (mut chain, [alice, ..]) = bank::set_up();
    let address = func_sandbox::Address::new(0, [5; 32]);
    chain.set_account(address, &odd::CODE, (), ton("1"));
    let send = cell((Cell::default(), 0x0ec3c86du32, 0xffu8, Cell::default()));
    let list = cell((cell((send, 7u8)), 0xad4de08eu32, cell(1u8)));
    let actions = chain.send(alice, address, ton("1"), cell(list)).transactions()[0].actions();
    assert_eq!(
        Vec::from_iter(actions.iter().map(Action::to_string)),
        ["send (mode 255)", "malformed", "set_code"]
    );
}
