//! Balances, storage, libraries, the clock and snapshots.

use super::*;
use func_sandbox::{AccountStatus, Key, StorageError};

const YEAR: u32 = 365 * 86_400;

#[test]
fn every_nanoton_is_accounted_for() {
    let (mut chain, alice, [a, b]) = set_up();
    chain.advance(YEAR);
    let bob = chain.user("bob");
    let total = |chain: &Chain| [bob, a, b].map(|it| chain.balance(it)).iter().sum::<u128>();
    let (before, alice_before) = (total(&chain), chain.balance(alice));

    let order = forward(&[(b, "0.2", cell(OP_FAIL)), (bob, "0.3", cell(())), (b, "0.1", note(1))]);
    let trace = chain.send(alice, a, ton("2"), order);
    assert_eq!(total(&chain), before + ton("2") - trace.total_fees());
    for fees in trace.transactions().iter().map(|it| it.fees()) {
        assert_eq!(fees.total, fees.storage + fees.gas + fees.forward);
    }
    assert!(trace.transactions()[0].fees().storage > 0);
    let forward_fee = alice_before - ton("2") - chain.balance(alice);
    assert!((66_667..ton("0.001")).contains(&forward_fee), "{forward_fee}");
}

#[test]
fn only_users_pay_and_only_what_they_have() {
    let (mut chain, alice, [a, b]) = set_up();
    let balance = chain.balance(a);
    chain.send(a, b, ton("50"), ()).assert_ok();
    assert_eq!(chain.balance(a), balance);

    chain.set_balance(alice, ton("1"));
    assert_eq!((chain.user("alice"), chain.balance(alice)), (alice, ton("1")));
    assert_eq!(
        panic_of(|| chain.send(alice, a, ton("1"), ())),
        "alice has 1 TON, and cannot pay 1.000066667; see `Chain::set_balance`"
    );
    assert!(panic_of(|| chain.send(a, b, u128::MAX, ())).contains("do not fit"));
    assert_eq!(
        panic_of(|| chain.send(a, Address::new(5, [0; 32]), 1, ())),
        "there is no workchain 5"
    );
}

#[test]
fn get_methods_see_the_account_and_the_clock() {
    let (mut chain, alice, []) = set_up();
    let address = Address::new(-1, [9; 32]);
    assert_eq!(chain.get(alice, relay::surroundings()).unwrap_err().exit_code(), Some(11));
    assert_eq!(chain.get(address, relay::surroundings()).unwrap_err().exit_code(), Some(-13));
    assert_eq!(chain.storage::<Cell>(address), Err(StorageError::NotActive(address)));

    chain.set_time(1_000);
    chain.set_account(address, &relay::CODE, cell(7u8), 55);
    chain.advance(5);
    assert_eq!(chain.get(address, relay::surroundings()), Ok((1_005, 55, address)));
    assert!(matches!(chain.storage::<()>(address), Err(StorageError::Layout(_))));
    chain.set_storage(address, ());
    assert_eq!(chain.storage(address), Ok(()));
    assert!(panic_of(|| chain.set_time(999)).starts_with("cannot go back to 999"));
}

#[test]
fn rent_freezes_an_account_and_its_state_revives_it() {
    let (mut chain, alice, []) = set_up();
    let relay = chain.deploy_in(-1, alice, &relay::CODE, cell(0u8), ton("0.1"));
    chain.send(alice, relay, ton("0.1"), note(1)).assert_ok();
    let storage: Cell = chain.storage(relay).unwrap();

    chain.advance(YEAR / 8);
    let trace = chain.send(alice, relay, ton("1"), ()).assert_bounced_to(alice);
    assert!(trace.to_string().contains("frozen for its debt, not run"), "{trace}");
    assert_eq!(chain.status(relay), AccountStatus::Frozen);

    let revival = chain.internal(alice, relay, ton("9")).bounce(false);
    revival.state_init(&relay::CODE, storage).body(note(2)).send().assert_ok();
    assert_eq!(notes(&chain, relay), [1, 2]);
}

#[test]
fn libraries_are_added_by_the_test_or_published_by_a_contract() {
    let (mut chain, alice, []) = set_up();
    let address = Address::new(0, [9; 32]);
    chain.set_account(address, relay::CODE.library_cell(), (), ton("1"));
    let tree = chain.send(alice, address, ton("1"), ()).assert_exit(address, 9).to_string();
    assert!(tree.contains(&format!("library {} is missing", relay::CODE.cell().repr_hash())));
    assert!(!tree.contains("read more than"), "{tree}");

    let mut published = chain.clone();
    let librarian = published.deploy_in(-1, alice, &relay::CODE, (), ton("1"));
    published.make_special(librarian);
    published.send(alice, librarian, ton("1"), cell((OP_PUBLISH, relay::CODE.cell()))).assert_ok();
    chain.add_library(&relay::CODE);
    for mut chain in [chain, published] {
        chain.send(alice, address, ton("1"), ()).assert_ok();
        assert!(chain.get(address, relay::surroundings()).is_ok());
    }
}

#[test]
fn a_snapshot_replays_with_the_same_hashes_on_any_thread() {
    let (chain, alice, [a]) = set_up();
    let play = move |mut chain: Chain| {
        let traces = [(); 4].map(|()| chain.send(alice, a, ton("1"), cell(OP_ROLL)).assert_ok());
        (traces.map(|trace| trace.transactions()[0].hash()), notes(&chain, a))
    };
    let (snapshot, mut reseeded) = (chain.clone(), chain.clone());
    let (hashes, rolls) = std::thread::spawn(move || play(snapshot)).join().unwrap();
    assert!(notes(&chain, a).is_empty());
    assert_eq!(play(set_up::<1>().0), (hashes, rolls.clone()));
    assert!(rolls.iter().any(|&roll| roll != rolls[0]));
    reseeded.set_random_seed(1);
    assert_ne!(play(reseeded).1, rolls);
}

#[test]
fn each_transaction_holds_the_hash_of_the_one_before_however_long_the_history() {
    let play = || {
        let (mut chain, alice, []) = set_up();
        let mut send = || chain.send(alice, alice, ton("1"), ()).transactions()[0].clone();
        (0..1000).for_each(|_| drop(send()));
        [send(), send()]
    };
    // The stack is too small for a recursion through the history, to hash it or to drop it.
    let check = move || {
        drop(play());
        let [earlier, later] = play();
        let later: func_runtime::tycho_types::models::Transaction = later.cell().parse().unwrap();
        assert_eq!(later.prev_trans_hash.0, earlier.hash());
    };
    std::thread::Builder::new().stack_size(192 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_special_account_ticks_and_tocks_for_free() {
    let (mut chain, alice, []) = set_up();
    let clock = chain.deploy_in(-1, alice, &relay::CODE, cell(0u8), ton("1"));
    assert!(chain.tick(clock).assert_ok().total_fees() > 0);
    chain.make_special(clock);
    assert_eq!(chain.tock(clock).assert_ok().total_fees(), 0);
    assert_eq!(notes(&chain, clock), [10, 11]);
    assert!(
        panic_of(|| chain.tick(Address::new(-1, [1; 32]))).contains("the account is not active")
    );
}

#[test]
fn keys_sign_as_rfc_8032_says() {
    let bytes = |hex: &str| hex.parse::<func_runtime::tycho_types::cell::HashBytes>().unwrap().0;
    let key =
        Key::from_secret(bytes("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"));
    assert_eq!(
        key.public(),
        bytes("d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a")
    );
    let first_half = bytes("e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e06522490155");
    assert_eq!(key.sign_bytes(b"")[..32], first_half);
    assert_ne!(Key::from_name("alice").public(), Key::from_name("bob").public());
}
