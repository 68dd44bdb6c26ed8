use crate::{CANNOT_PAY, HOP_COST, Jetton, RESERVE, mint};
use func_sandbox::{ton, tx};
use jetton::{minter, wallet};
use minter::consts::{ERROR_NOT_ALLOWED, ERROR_TOO_FEW_COINS};

#[test]
fn minting_deploys_the_owners_wallet() {
    let mut it = Jetton::new();
    let coins = it.chain.balance(it.minter);
    it.chain
        .send(it.alice, it.minter, ton("1"), mint(5, it.bob))
        .assert_ok()
        .assert_has(tx().from(it.minter).to(it.bobs).deploys())
        .assert_has(tx().from(it.bobs).to(it.alice).op(wallet::Excesses::OP).value(ton("0.98")..));
    assert_eq!((it.supply(), it.jettons_in(it.bobs)), (105, 5));
    // The admin's message has paid for it all.
    assert_eq!(it.chain.balance(it.minter), coins);

    // Rust derives the same address as the minter does.
    let empty = wallet::Storage { balance: 0, owner: Some(it.bob), minter: Some(it.minter) };
    assert_eq!(it.bobs, wallet::CODE.address(0, empty.to_cell().unwrap()));
}

#[test]
fn only_the_admin_may_mint() {
    let Jetton { mut chain, minter, bob, .. } = Jetton::new();
    chain.send(bob, minter, ton("1"), mint(1, bob)).assert_exit(minter, ERROR_NOT_ALLOWED);
}

#[test]
fn a_jetton_is_mintable_while_it_has_an_admin() {
    let Jetton { mut chain, minter, .. } = Jetton::new();
    assert!(chain.get(minter, minter::get_jetton_data()).unwrap().mintable);
    chain.set_storage(minter, minter::Storage::default());
    assert!(!chain.get(minter, minter::get_jetton_data()).unwrap().mintable);
}

#[test]
fn a_mint_must_bring_coins_for_two_hops_and_the_reserve() {
    let Jetton { mut chain, minter, alice, bob, .. } = Jetton::new();
    let least = 2 * HOP_COST + RESERVE;
    chain.send(alice, minter, least - 1, mint(1, bob)).assert_exit(minter, ERROR_TOO_FEW_COINS);
    chain.send(alice, minter, least, mint(1, bob)).assert_ok();
}

#[test]
fn a_mint_that_bounces_is_taken_back() {
    let mut it = Jetton::new();
    it.chain.internal(it.alice, it.minter, ton("1")).body(mint(5, it.bob)).queue();
    it.chain.deliver_next();
    assert_eq!(it.supply(), 105);

    it.chain.bounce_next_to(it.bobs);
    it.chain.deliver_all().assert_bounced_to(it.minter);
    assert_eq!(it.supply(), 100);
}

#[test]
fn a_mint_that_cannot_be_sent_on_does_not_count() {
    let mut it = Jetton::new();
    it.raise_fees();
    let trace = it.chain.send(it.alice, it.minter, ton("1"), mint(5, it.bob));
    trace.assert_action_code(it.minter, CANNOT_PAY);
    assert_eq!(it.supply(), 100);
}
