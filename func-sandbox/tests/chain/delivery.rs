//! The order of messages, external messages, and endless loops.

use super::*;
use func_sandbox::AccountStatus;
use std::collections::BTreeSet;

#[test]
fn messages_can_be_delivered_one_at_a_time() {
    let (mut chain, alice, [a, b]) = set_up();
    chain.internal(alice, a, ton("1")).body(forward(&[(b, "0.1", note(1))])).queue();
    chain.internal(alice, b, ton("1")).body(note(2)).queue();
    assert_eq!(chain.in_flight().count(), 2);

    let mut overtaken = chain.clone();
    assert_eq!(overtaken.deliver_next_to(b).unwrap().address, b);
    assert!(overtaken.deliver_next_to(b).is_none());
    assert_eq!(notes(&overtaken, b), [2]);

    assert_eq!(chain.deliver_next().unwrap().sent[0].op(), Some(OP_NOTE));
    assert!(notes(&chain, b).is_empty());
    let trace = chain.deliver_all().assert_ok();
    assert_eq!(notes(&chain, b), [2, 1]);
    let parents: Vec<_> = trace.transactions().iter().map(|it| it.parent).collect();
    assert_eq!(parents, [None, None, Some(0)]);
    assert!(chain.deliver_next().is_none());
}

#[test]
fn a_shuffle_finds_every_order_that_keeps_each_route_in_order() {
    let (mut start, alice, [a, b, c]) = set_up();
    let order = forward(&[(c, "0.1", note(1)), (c, "0.1", note(2))]);
    start.internal(alice, a, ton("1")).body(order).queue();
    start.internal(alice, b, ton("1")).body(forward(&[(c, "0.1", note(9))])).queue();
    let play = |seed| {
        let mut chain = start.clone();
        chain.shuffle(seed);
        chain.deliver_all().assert_ok();
        notes(&chain, c)
    };
    let orders: BTreeSet<_> = (0..30).map(play).collect();
    assert_eq!(Vec::from_iter(orders), [[1, 2, 9], [1, 9, 2], [9, 1, 2]]);
    assert!((0..5).all(|seed| play(seed) == play(seed)));
}

#[test]
fn an_endless_loop_stops_at_the_limit() {
    let (mut chain, alice, [a]) = set_up();
    chain.set_transaction_limit(130);
    let text = panic_of(|| chain.send(alice, a, ton("1000"), cell(OP_PING)));
    assert!(text.starts_with("messages are still in flight after 130 transactions"), "{text}");
    assert!(text.ends_with("and 30 more transactions\n"), "{text}");
    assert!(text.lines().skip(1).all(|line| line.chars().count() < 120), "{text}");
    assert_eq!(chain.deliver_next().unwrap().parent, None);
}

#[test]
fn a_rejected_external_message_is_an_error_and_changes_nothing() {
    let (mut chain, _, [a]) = set_up();
    chain.set_name(a, "relay");
    let before = chain.raw_account(a);
    let mut reject = |to, body| {
        let error = chain.send_external(to, body).unwrap_err();
        (error.exit_code(), error.to_string().split_once(": ").unwrap().1.to_owned())
    };
    assert_eq!(reject(a, cell(OP_FAIL)), (Some(401), "exit 401 (error::refused)".into()));
    assert_eq!(reject(a, cell(())), (Some(9), "exit 9 (cell underflow)".into()));
    assert_eq!(reject(a, cell(OP_PING)), (Some(0), "it returned without `accept_message`".into()));
    assert_eq!(
        reject(Address::default(), cell(())),
        (None, "cannot pay for importing an external message".into())
    );
    assert_eq!(chain.raw_account(a), before);
}

#[test]
fn an_external_message_deploys_a_funded_account() {
    let (mut chain, alice, []) = set_up();
    let address = relay::CODE.address(0, Cell::default());
    chain.internal(alice, address, ton("1")).bounce(false).send().assert_ok();
    assert_eq!(chain.status(address), AccountStatus::Uninit);

    let order = forward(&[(alice, "0.5", cell(()))]);
    chain.external(address).state_init(&relay::CODE, ()).body(order).start().unwrap();
    assert_eq!(chain.status(address), AccountStatus::Active);
    assert_eq!(chain.in_flight().map(|it| it.value).collect::<Vec<_>>(), [ton("0.5")]);
    assert_eq!(chain.deliver_all().assert_ok().transactions().len(), 2);
}

#[test]
fn a_body_of_any_size_arrives_whole() {
    let (mut chain, alice, []) = set_up();
    for bits in [0, 250, 300, 1023] {
        let mut body = CellBuilder::new();
        body.store_ones(bits).unwrap();
        (0..bits % 5).for_each(|_| body.store_reference(Cell::default()).unwrap());
        let body = body.build().unwrap();
        let trace = chain.send(alice, alice, ton("1"), &body).assert_ok();
        assert_eq!(trace.messages::<Cell>(), [body]);
    }
}
