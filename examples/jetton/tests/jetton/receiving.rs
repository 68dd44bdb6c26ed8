use crate::{Jetton, RESERVE};
use func_sandbox::{ton, tx};
use jetton::{transfer, wallet};
use wallet::{
    Excesses, TransferNotification,
    messages::{InternalTransfer, Transfer},
};

#[test]
fn the_receiver_is_notified_and_the_sender_gets_the_rest() {
    let Jetton { mut chain, alice, bob, alices, bobs, .. } = Jetton::new();
    let transfer =
        Transfer { response_to: Some(alice), forward_coins: ton("0.01"), ..transfer(30, bob) };
    let notice = TransferNotification { amount: 30, sender: Some(alice), ..Default::default() };
    let trace = chain
        .send(alice, alices, ton("1"), &transfer)
        .assert_ok()
        .assert_has(tx().from(bobs).to(bob).body(&notice).value(ton("0.01")))
        .assert_has(tx().from(bobs).to(alice).op(Excesses::OP).value(ton("0.97")..));

    // A wallet would take either for a credit of its own, if it came back.
    let sent = trace.transactions_of(bobs).flat_map(|it| &it.sent);
    assert_eq!(Vec::from_iter(sent.map(|message| message.bounce)), [false, false]);
}

#[test]
fn a_wallet_keeps_its_own_coins_and_at_least_the_reserve() {
    let Jetton { mut chain, alice, bob, alices, bobs, .. } = Jetton::new();
    let transfer = Transfer { response_to: Some(alice), ..transfer(1, bob) };
    chain.send(alice, alices, ton("1"), &transfer).assert_ok();
    assert_eq!(chain.balance(bobs), RESERVE);

    chain.set_balance(bobs, ton("5"));
    chain.send(alice, alices, ton("1"), &transfer).assert_ok();
    assert_eq!(chain.balance(bobs), ton("5"));
}

#[test]
fn a_credit_must_come_from_the_minter_or_from_the_senders_wallet() {
    let Jetton { mut chain, bob, alices, .. } = Jetton::new();
    let credit = InternalTransfer { amount: 1, from: Some(bob), ..Default::default() };
    let trace = chain.send(bob, alices, ton("1"), &credit);
    trace.assert_exit(alices, wallet::consts::ERROR_NOT_ALLOWED);
}

/// A failed action would undo the credit without a bounce, and the jettons would be lost.
#[test]
fn a_credit_counts_even_if_no_coins_are_left_to_send() {
    let mut it = Jetton::new();
    it.chain.set_balance(it.alices, 0);
    let credit = InternalTransfer {
        amount: 5,
        from: Some(it.bob),
        response_to: Some(it.bob),
        forward_coins: ton("1"),
        ..Default::default()
    };
    it.chain.send(it.bobs, it.alices, RESERVE / 2, &credit).assert_none(tx().from(it.alices));
    assert_eq!(it.jettons_in(it.alices), 105);
}
