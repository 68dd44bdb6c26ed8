use crate::{CANNOT_PAY, HOP_COST, Jetton, RESERVE};
use func_sandbox::{ton, tx};
use jetton::{transfer, wallet};
use wallet::{
    consts::{
        ERROR_NOT_ALLOWED, ERROR_TOO_FEW_COINS, ERROR_TOO_FEW_JETTONS, ERROR_WRONG_WORKCHAIN,
    },
    messages::{InternalTransfer, Transfer},
};

#[test]
fn a_transfer_moves_jettons_at_the_owners_expense() {
    let mut it = Jetton::new();
    let coins = it.chain.balance(it.alices);
    it.chain
        .send(it.alice, it.alices, ton("1"), transfer(30, it.bob))
        .assert_ok()
        .assert_has(tx().from(it.alices).to(it.bobs).op(InternalTransfer::OP).deploys())
        // It asked for no notification, and for nothing back.
        .assert_none(tx().from(it.bobs));
    assert_eq!((it.jettons_in(it.alices), it.jettons_in(it.bobs)), (70, 30));
    assert_eq!(it.chain.balance(it.alices), coins);
}

#[test]
fn only_the_owner_may_transfer() {
    let Jetton { mut chain, bob, alices, .. } = Jetton::new();
    chain.send(bob, alices, ton("1"), transfer(1, bob)).assert_exit(alices, ERROR_NOT_ALLOWED);
}

#[test]
fn the_whole_balance_can_be_sent_but_no_more() {
    let Jetton { mut chain, alice, bob, alices, .. } = Jetton::new();
    chain
        .send(alice, alices, ton("1"), transfer(101, bob))
        .assert_exit(alices, ERROR_TOO_FEW_JETTONS);
    chain.send(alice, alices, ton("1"), transfer(100, bob)).assert_ok();
}

#[test]
fn nothing_goes_to_the_masterchain() {
    let Jetton { mut chain, alice, alices, .. } = Jetton::new();
    let carol = chain.user_in(-1, "carol");
    chain
        .send(alice, alices, ton("1"), transfer(1, carol))
        .assert_exit(alices, ERROR_WRONG_WORKCHAIN);
}

#[test]
fn a_transfer_must_bring_what_it_forwards_and_its_costs() {
    let Jetton { mut chain, alice, bob, alices, .. } = Jetton::new();
    let transfer = Transfer { forward_coins: ton("0.5"), ..transfer(1, bob) };
    let least = ton("0.5") + 2 * HOP_COST + RESERVE;
    chain.send(alice, alices, least - 1, &transfer).assert_exit(alices, ERROR_TOO_FEW_COINS);
    chain.send(alice, alices, least, &transfer).assert_ok();
}

#[test]
fn a_credit_that_bounces_is_given_back() {
    let mut it = Jetton::new();
    it.chain.internal(it.alice, it.alices, ton("1")).body(transfer(30, it.bob)).queue();
    it.chain.deliver_next();
    assert_eq!(it.jettons_in(it.alices), 70);

    it.chain.bounce_next_to(it.bobs);
    it.chain.deliver_all().assert_bounced_to(it.alices);
    assert_eq!((it.jettons_in(it.alices), it.jettons_in(it.bobs)), (100, 0));
}

#[test]
fn a_credit_that_cannot_be_sent_is_not_debited() {
    let mut it = Jetton::new();
    it.raise_fees();
    let trace = it.chain.send(it.alice, it.alices, ton("1"), transfer(30, it.bob));
    trace.assert_action_code(it.alices, CANNOT_PAY);
    assert_eq!(it.jettons_in(it.alices), 100);
}
