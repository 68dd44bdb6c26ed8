//! How a fuzz is set up and reported, and what it finds in small contracts.

use crate::{deployed, panic_of};
use func_sandbox::{Address, Cell, Chain, ton};
use std::cell::Cell as Counter;

/// The owner and the count.
fn stored(chain: &Chain, contract: Address) -> (Address, u64) {
    chain.storage::<Cell>(contract).unwrap().parse().unwrap()
}

const STEPS: &str = "if (op == 1) { throw_unless(400, count == 0); count = 1; }
    if (op == 2) { throw_unless(400, (count == 1) & (body~load_uint(32) == 0xabcdef)); count = 2; }
    if (op == 3) { throw_unless(400, (count == 2) & (coins > 300000000000)); count = 3; }
    if (op == 4) { throw_unless(400, count == 3); count = 4; }
    if (op == 5) { count = 0; }
    save();";

#[test]
fn a_failure_is_shrunk_to_the_steps_that_it_needs() {
    let (chain, contract) = deployed(STEPS, "");
    let find = |seed| {
        chain.fuzz([contract]).seed(seed).try_check(|chain| assert!(stored(chain, contract).1 < 4))
    };
    for seed in 0..3 {
        let found = find(seed).unwrap_err();
        assert_eq!(Vec::from_iter(found.witness.messages().filter_map(|it| it.op())), [1, 2, 3, 4]);
        assert_eq!(found.witness.traces().count(), 4);
    }
    assert_eq!(find(1).unwrap_err().to_string(), find(1).unwrap_err().to_string());
}

#[test]
fn a_bug_may_need_the_same_message_many_times() {
    let (chain, contract) = deployed("if (op == 1) { bump(); }", "");
    let found = chain
        .fuzz([contract])
        .try_check(|chain| assert!(stored(chain, contract).1 < 12))
        .unwrap_err();
    assert_eq!(found.witness.messages().count(), 12);
}

#[test]
fn check_panics_with_the_invariants_text_the_seed_and_the_trace() {
    let (chain, contract) = deployed("if (op == 1) { bump(); }", "");
    let text = panic_of(|| {
        chain
            .fuzz([contract])
            .seed(7)
            .check(|chain| assert_eq!(stored(chain, contract).1, 0, "it has moved"))
    });
    for part in [
        "the invariant fails after 1 message (seed 7, run ",
        "fuzzing.rs:",
        "it has moved",
        "\nowner -> ",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn only_the_given_senders_send_and_only_known_addresses_are_named() {
    let handler = "slice next = body~load_msg_addr(); throw_unless(409, hash_of(next));
        if (op == 1) { owner = next; }
        if (op == 2) { owner = sender; }
        if ((op == 3) & same?(next, my_address())) { owner = next; }
        save();";
    let (mut chain, contract) = deployed(handler, "");
    let [owner, alice, bob] = chain.users(["owner", "alice", "bob"]);
    let fuzz = chain.fuzz([contract]).senders([owner, alice]).runs(300);
    let invariant = |chain: &Chain| assert!([owner, alice].contains(&stored(chain, contract).0));
    assert!(fuzz.clone().check(invariant).changed_storage > 20);
    assert!(fuzz.addresses([bob]).try_check(invariant).is_err());
}

#[test]
fn a_sender_spends_no_more_than_they_have() {
    let (mut chain, contract) = deployed("if (op == 1) { count += coins; save(); }", "");
    let pauper = chain.user("pauper");
    chain.set_balance(pauper, ton("0.5"));
    let fuzz = chain.fuzz([contract]).senders([pauper]).runs(200);
    let fuzzed = fuzz.check(|chain| assert!(u128::from(stored(chain, contract).1) < ton("0.5")));
    assert!(fuzzed.changed_storage > 0);
}

#[test]
fn a_fuzz_that_could_show_nothing_does_not_pass() {
    let (mut chain, contract) = deployed("", "");
    let (fuzz, owner) = (chain.fuzz([contract]), chain.user("owner"));
    assert!(panic_of(|| fuzz.clone().runs(0).check(|_| {})).contains("0 runs"));
    assert!(panic_of(|| fuzz.clone().senders([]).check(|_| {})).contains("without senders"));
    assert!(
        panic_of(|| chain.fuzz([owner]).check(|_| {}))
            .contains("none of the contracts is deployed")
    );
    assert!(panic_of(|| fuzz.clone().check(|_| panic!("at once"))).contains("before any message"));
    chain.set_balance(owner, 0);
    assert!(
        panic_of(|| chain.fuzz([contract]).runs(50).check(|_| {})).contains("nothing was checked")
    );

    let calls = Counter::new(0);
    let fickle = |_: &Chain| assert_ne!(calls.replace(calls.get() + 1), 3);
    assert!(panic_of(|| fuzz.check(fickle)).contains("must depend only on the chain"));
}

#[test]
fn a_fuzz_that_is_always_refused_does_not_pass() {
    let (chain, contract) = deployed("throw(401);", "");
    let text = panic_of(|| chain.fuzz([contract]).runs(30).check(|_| {}));
    assert!(text.contains("not put to the test"), "{text}");
}

#[test]
fn a_fuzz_with_a_round_that_never_settles_does_not_pass() {
    let handler = "send_raw_message(begin_cell().store_uint(0x10, 6).store_slice(my_address())
        .store_coins(0).store_uint(0, 107).store_uint(1, 32).end_cell(), 128);";
    let (chain, contract) = deployed(handler, "");
    let text = panic_of(|| chain.fuzz([contract]).runs(8).check(|_| {}));
    assert!(text.contains("still in flight"), "{text}");
}

#[test]
fn a_payment_to_a_user_can_bounce() {
    let handler = "if (bounced?) { bump(); return (); }
        send_raw_message(begin_cell().store_uint(0x18, 6).store_slice(owner).store_uint(0, 111).end_cell(), 64);";
    let (chain, contract) = deployed(handler, "");
    let fuzz = |forces| {
        let fuzz = chain.fuzz([contract]).runs(100).forced_bounces(forces);
        fuzz.try_check(|chain| assert_eq!(stored(chain, contract).1, 0))
    };
    assert!(fuzz(true).is_err() && fuzz(false).is_ok());
}
