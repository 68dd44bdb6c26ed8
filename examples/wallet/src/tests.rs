use crate::wallet::{self, consts::*};
use func_sandbox::{Address, Chain, Key, ton};

const WALLET_ID: u32 = 7;
const PAY_FEES_SEPARATELY: u8 = 1;

/// A chain, a wallet with 10 TON on it, and an order for that wallet to pay Bob 3 TON.
fn set_up(key: &Key) -> (Chain, Address, wallet::Order) {
    let mut chain = Chain::new();
    let [alice, bob] = chain.users(["alice", "bob"]);
    let storage = wallet::Storage { seqno: 0, wallet_id: WALLET_ID, public_key: key.public_uint() };
    let wallet = chain.deploy(alice, &wallet::CODE, &storage, ton("10"));
    let order = wallet::Order {
        wallet_id: WALLET_ID,
        valid_until: chain.now() + 60,
        seqno: 0,
        mode: PAY_FEES_SEPARATELY,
        message: chain.internal(wallet, bob, ton("3")).into_cell(),
    };
    (chain, wallet, order)
}

#[test]
fn a_signed_order_is_carried_out_once() {
    let key = Key::from_name("alice");
    let (mut chain, wallet, order) = set_up(&key);
    assert_eq!(chain.get(wallet, wallet::get_public_key()), Ok(key.public()));

    let trace = chain.send_external(wallet, key.signed(&order)).unwrap().assert_ok();
    let payment = &trace.transactions()[0].sent[0];
    assert_eq!((payment.to, payment.value), (Some(chain.user("bob")), ton("3")));
    assert_eq!(chain.get(wallet, wallet::seqno()), Ok(1));

    let balance = chain.balance(wallet);
    let replay = chain.send_external(wallet, key.signed(&order)).unwrap_err();
    assert_eq!(replay.exit_code(), Some(ERROR_WRONG_SEQNO as i32));
    assert_eq!(chain.balance(wallet), balance);
}

#[test]
fn a_forged_or_late_order_is_rejected() {
    let key = Key::from_name("alice");
    let (mut chain, wallet, order) = set_up(&key);
    let forged = chain.send_external(wallet, Key::from_name("eve").signed(&order)).unwrap_err();
    assert_eq!(forged.exit_code(), Some(ERROR_BAD_SIGNATURE as i32));

    chain.advance(60);
    let late = chain.send_external(wallet, key.signed(&order)).unwrap_err();
    assert_eq!(late.exit_code(), Some(ERROR_EXPIRED as i32));
}
