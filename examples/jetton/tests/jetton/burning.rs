use crate::{CANNOT_PAY, HOP_COST, Jetton};
use func_runtime::standard::jetton::Burn;
use func_sandbox::{ton, tx};
use jetton::{minter, wallet};
use wallet::consts::{ERROR_NOT_ALLOWED, ERROR_TOO_FEW_COINS, ERROR_TOO_FEW_JETTONS};

fn burn(amount: u128) -> Burn {
    Burn { amount, ..Default::default() }
}

#[test]
fn burning_lowers_the_supply_at_the_owners_expense() {
    let mut it = Jetton::new();
    let coins = [it.alices, it.minter].map(|contract| it.chain.balance(contract));
    it.chain
        .send(
            it.alice,
            it.alices,
            ton("1"),
            Burn { response_destination: Some(it.bob), ..burn(40) },
        )
        .assert_ok()
        .assert_has(tx().from(it.minter).to(it.bob).op(wallet::Excesses::OP).value(ton("0.99")..));
    assert_eq!((it.supply(), it.jettons_in(it.alices)), (60, 60));
    assert_eq!([it.alices, it.minter].map(|contract| it.chain.balance(contract)), coins);
}

#[test]
fn only_the_owner_may_burn_and_only_what_is_there() {
    let Jetton { mut chain, alice, bob, alices, .. } = Jetton::new();
    chain.send(bob, alices, ton("1"), burn(1)).assert_exit(alices, ERROR_NOT_ALLOWED);
    chain.send(alice, alices, ton("1"), burn(101)).assert_exit(alices, ERROR_TOO_FEW_JETTONS);
}

#[test]
fn only_a_wallet_may_report_a_burn() {
    let Jetton { mut chain, minter, alice, .. } = Jetton::new();
    let report =
        minter::messages::BurnNotification { amount: 1, owner: Some(alice), ..Default::default() };
    chain.send(alice, minter, ton("1"), &report).assert_exit(minter, ERROR_NOT_ALLOWED);
}

#[test]
fn a_burn_must_bring_coins_for_two_hops() {
    let Jetton { mut chain, alice, alices, .. } = Jetton::new();
    chain.send(alice, alices, 2 * HOP_COST - 1, burn(1)).assert_exit(alices, ERROR_TOO_FEW_COINS);
    chain.send(alice, alices, 2 * HOP_COST, burn(1)).assert_ok();
}

#[test]
fn a_burn_that_bounces_is_given_back() {
    let mut it = Jetton::new();
    it.chain.internal(it.alice, it.alices, ton("1")).body(burn(40)).queue();
    it.chain.deliver_next();
    it.chain.bounce_next_to(it.minter);
    it.chain.deliver_all().assert_bounced_to(it.alices);
    assert_eq!((it.supply(), it.jettons_in(it.alices)), (100, 100));
}

#[test]
fn a_burn_that_cannot_be_reported_does_not_count() {
    let mut it = Jetton::new();
    it.raise_fees();
    it.chain
        .send(it.alice, it.alices, ton("1"), burn(40))
        .assert_action_code(it.alices, CANNOT_PAY);
    assert_eq!((it.supply(), it.jettons_in(it.alices)), (100, 100));
}
