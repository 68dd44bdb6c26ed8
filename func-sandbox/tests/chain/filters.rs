//! `assert_has` and `assert_none`.

use crate::{
    bank::{self, Credit, Pay, Spawn, credit, pay},
    cell, panic_of,
};
use func_sandbox::{Address, Trace, TransactionFilter, ton, tx};

/// Alice has the first bank pay the second, which refuses the order, so that it bounces.
fn refused_order() -> (Trace, [Address; 4]) {
    let (mut chain, accounts @ [alice, _, first, second]) = bank::set_up();
    (chain.send(alice, first, ton("1"), pay(second, "0.25", credit(7, 30))), accounts)
}

fn before_the_tree(text: String) -> String {
    text.split_once("\n\nalice -> first  pay").expect("it has the tree").0.to_owned()
}

#[test]
fn each_condition_picks_its_transactions() {
    let (trace, [alice, bob, first, second]) = refused_order();
    let quarter = ton("0.25");
    let cases: [(TransactionFilter, &[usize]); 24] = [
        (tx().from(alice), &[0]),
        (tx().from(bob), &[]),
        (tx().to(first), &[0, 2]),
        (tx().from(second).to(first), &[2]),
        (tx().from(alice).to(second), &[]),
        (tx().op(Pay::OP), &[0]),
        (tx().op(Credit::OP), &[1]),
        (tx().op(Credit::OP).bounced(), &[2]),
        (tx().bounced().op(Pay::OP), &[]),
        (tx().op(u32::MAX), &[2]),
        (tx().value(quarter), &[1]),
        (tx().value(quarter..), &[0, 1]),
        (tx().value(..quarter), &[2]),
        (tx().value(..=quarter), &[1, 2]),
        (tx().value(quarter + 1..ton("1")), &[]),
        (tx().value(quarter + 1..=ton("1")), &[0]),
        (tx().body(credit(7, 30)), &[1]),
        (tx().body(credit(7, 31)), &[]),
        (tx().body(credit(7, 30)).bounced(), &[2]),
        (tx().body(credit(7, 31)).bounced(), &[]),
        (tx().exit_code(bank::code::consts::ERROR_NOT_OWNER), &[1]),
        (tx().exit_code(0), &[0, 2]),
        (tx().bounced(), &[2]),
        (tx().deploys(), &[]),
    ];
    for (filter, expected) in cases {
        let times = |indices: &[usize]| {
            Vec::from_iter(indices.iter().map(|&it| trace.transactions()[it].logical_time()))
        };
        let found =
            Vec::from_iter(trace.transactions_where(filter.clone()).map(|it| it.logical_time()));
        assert_eq!(found, times(expected), "{filter:?}");
        let (holds, fails): (fn(_, _) -> _, fn(_, _) -> _) = match expected {
            [] => (Trace::assert_none, Trace::assert_has),
            _ => (Trace::assert_has, Trace::assert_none),
        };
        panic_of(|| fails(trace.clone(), filter.clone()));
        holds(trace.clone(), filter);
    }
}

#[test]
fn only_the_first_state_init_deploys() {
    let (mut chain, [alice, _, first, _]) = bank::set_up();
    let data = bank::code::Storage::default().to_cell().unwrap();
    let (child, field_1) =
        (bank::code::CODE.address(0, data.clone()), bank::code::CODE.state_init(data));
    let spawn = Spawn { to: Some(child), field_1, ..Default::default() };
    chain
        .send(alice, first, ton("1"), &spawn)
        .assert_ok()
        .assert_has(tx().from(first).to(child).deploys());
    let again = chain.send(alice, first, ton("1"), &spawn).assert_ok().assert_none(tx().deploys());
    assert!(
        panic_of(|| again.assert_has(tx().to(child).deploys()))
            .contains("the contract was there before")
    );
}

#[test]
fn a_failure_shows_the_nearest_miss() {
    let (trace, [alice, _, _, second]) = refused_order();
    let wanted = tx()
        .from(alice)
        .to(second)
        .op(Credit::OP)
        .value(ton("0.5")..)
        .body(credit(7, 31))
        .exit_code(0);
    assert_eq!(
        before_the_tree(panic_of(|| trace.clone().assert_has(wanted))),
        "no transaction is from alice, to second, with credit, with at least 0.5 TON, with the given body, with exit 0

the nearest is first -> second  credit, 0.25 TON  exit 401 (error::not_owner), 2,275 gas
    it is from first
    it has 0.25 TON
    its body.amount is 30, not 31
    it has exit 401 (error::not_owner)"
    );
    let text = before_the_tree(panic_of(|| trace.assert_none(tx().bounced())));
    assert!(
        text.starts_with(
            "no transaction should be a bounce\n\nbut there is second -> first  bounced credit"
        ),
        "{text}"
    );
}

#[test]
fn an_assertion_that_could_not_fail_does() {
    let (trace, [alice, bob, ..]) = refused_order();
    assert!(panic_of(|| trace.clone().assert_has(tx())).starts_with("the filter has no condition"));
    let empty = bank::set_up().0.deliver_all();
    assert!(panic_of(|| empty.assert_none(tx().to(bob))).starts_with("the trace is empty"));
    assert!(panic_of(|| tx().to(alice).to(bob)).contains("twice"));
    assert!(panic_of(|| tx().value(5..5)).contains("no value"));
    assert!(panic_of(|| tx().value(..0)).contains("no value"));
    assert!(
        panic_of(|| tx().body(credit(1, 1)).op(Pay::OP)).contains("does not start with its op")
    );
    assert!(panic_of(|| tx().bounced().deploys()).contains("never deploys"));
    assert!(panic_of(|| tx().exit_code(u32::MAX)).contains("no exit code"));
}

#[test]
fn an_op_is_as_wide_as_its_handler_reads_it() {
    func_macros::func! {
        mod narrow {
            () recv_internal(slice body) impure { throw_unless(9, body~load_uint(8) == 3); }
        }
    }
    let (mut chain, [alice, ..]) = bank::set_up();
    let address = Address::new(0, [5; 32]);
    chain.set_account(address, &narrow::CODE, (), ton("1"));
    let body = cell((3u8, 7u32));
    chain.send(alice, address, ton("1"), &body).assert_has(tx().op(3).body(&body));
}

func_macros::func! {
    mod narrow {
        #include "stdlib.fc";
        () recv_internal(slice body) impure {
            if (body.slice_empty?()) { return (); }
            int op = body~load_uint(8);
            if (op == 1) { throw_unless(44, body~load_uint(32) == 5); return (); }
            throw(0xffff);
        }
    }
}

#[test]
fn a_bounce_quotes_an_op_as_wide_as_its_handler_reads_it() {
    let (mut chain, [alice, ..]) = bank::set_up();
    let narrow = chain.deploy(alice, &narrow::CODE, (), ton("1"));
    let trace =
        chain.send(alice, narrow, ton("1"), cell((1u8, 0u32))).assert_has(tx().bounced().op(1));
    assert_eq!(trace.to_string().matches("op 0x00000001").count(), 2, "{trace}");
}

#[test]
fn a_gas_summary_does_not_depend_on_what_the_test_sent_before() {
    let (mut chain, [alice, ..]) = bank::set_up();
    let narrow = chain.deploy(alice, &narrow::CODE, (), ton("1"));
    let body = func_runtime::standard::jetton::Excesses::default();
    let before = chain.send(alice, narrow, ton("1"), body.to_cell().unwrap()).gas_summary();
    assert_eq!(chain.send(alice, narrow, ton("1"), &body).gas_summary(), before);
}

#[test]
fn a_forced_bounce_off_a_user_shows_its_exit_code() {
    let (mut chain, [alice, bob, ..]) = bank::set_up();
    chain.internal(alice, bob, ton("1")).queue();
    chain.bounce_next();
    assert!(chain.deliver_all().to_string().contains("exit 2047"));
}
