//! Bugs that are planted in examples/jetton, and found from one invariant on the supply.
//!
//! `FUZZ_SEED=N` tries another seed than 0.

use func_explore_tests::compile;
use func_runtime::Boc;
use func_sandbox::{Address, Chain, Counterexample, Fuzz, Fuzzed, ton};
use jetton::{minter, wallet};
use std::{env, fs, path::Path};

/// A file, a text that it has once, and what takes its place.
type Edit = (&'static str, &'static str, &'static str);

const WALLET: &str = "wallet.fc";
const MINTER: &str = "minter.fc";
const COMMON: &str = "common.fc";

/// Alice is the admin. She has 100 jettons, and Bob has 50.
fn fuzz(edits: &[Edit], adjust: impl FnOnce(Fuzz) -> Fuzz) -> Result<Fuzzed, Counterexample> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/jetton/contracts");
    let mut files = Vec::from([WALLET, MINTER, COMMON].map(|name| {
        let mut text = fs::read_to_string(folder.join(name)).unwrap();
        for (_, old, new) in edits.iter().filter(|(file, ..)| *file == name) {
            assert_eq!(text.matches(old).count(), 1, "{name} must have `{old}` once");
            text = text.replace(old, new);
        }
        (name, text.into_bytes())
    }));
    files.push(("wallet.boc", Boc::encode(compile(&folder.join(WALLET), &files))));

    let mut chain = Chain::new();
    let owners @ [alice, bob] = chain.users(["alice", "bob"]);
    let storage = minter::Storage { admin: Some(alice), ..Default::default() };
    let minter = chain.deploy(alice, compile(&folder.join(MINTER), &files), &storage, ton("0.1"));
    for (owner, amount) in [(alice, 100), (bob, 50)] {
        let mint = minter::messages::Mint { amount, owner: Some(owner), ..Default::default() };
        chain.send(alice, minter, ton("1"), &mint).assert_ok();
    }
    let wallets = owners.map(|it| chain.get(minter, minter::get_wallet_address(it)).unwrap());
    chain.set_name(minter, "minter");
    chain.set_name(wallets[0], "alice's wallet");
    chain.set_name(wallets[1], "bob's wallet");

    let seed = env::var("FUZZ_SEED").map_or(0, |seed| seed.parse().unwrap());
    let fuzz = chain.fuzz([minter, wallets[0], wallets[1]]).senders(owners).seed(seed).runs(2_000);
    adjust(fuzz).try_check(|chain| {
        let balance = |&it: &Address| chain.storage::<wallet::Storage>(it).unwrap().balance;
        let supply = chain.storage::<minter::Storage>(minter).unwrap().supply;
        assert_eq!(supply, wallets.iter().map(balance).sum::<u128>());
    })
}

/// Asserts that the bug is found, and shrunk to the fewest messages that show it.
#[track_caller]
fn found(edits: &[Edit], fewest_messages: usize) -> Counterexample {
    let found = fuzz(edits, |fuzz| fuzz).expect_err("the bug was not found");
    println!("{found}");
    assert!(found.failure.contains("left == right"));
    assert_eq!(found.witness.messages().count(), fewest_messages);
    found
}

fn has_forced_bounce(found: &Counterexample) -> bool {
    let mut transactions = found.witness.traces().flat_map(|trace| trace.transactions());
    transactions.any(|it| it.exit_code() == Some(Chain::FORCED_EXIT.into()))
}

#[test]
fn the_original_has_none() {
    let fuzzed = fuzz(&[], |fuzz| fuzz).unwrap();
    println!("{fuzzed}");
    assert!(fuzzed.checked > 1_800 && fuzzed.changed_storage > 600, "{fuzzed}");
}

const LOST_BOUNCE: Edit = (WALLET, "bounceable.\n    balance += amount;", "bounceable.");

#[test]
fn a_wallet_loses_a_bounce() {
    assert!(has_forced_bounce(&found(&[LOST_BOUNCE], 1)));
    // The example's receivers never fail by themselves.
    fuzz(&[LOST_BOUNCE], |fuzz| fuzz.forced_bounces(false).runs(300)).unwrap();
}

#[test]
fn a_wallet_loses_a_bounce_that_its_sibling_causes() {
    let limit = (WALLET, "  raw_reserve(", "  throw_if(405, balance > 140);\n  raw_reserve(");
    let found = fuzz(&[LOST_BOUNCE, limit], |fuzz| fuzz.forced_bounces(false)).unwrap_err();
    println!("{found}");
    assert!(!has_forced_bounce(&found) && found.to_string().contains("exit 405"));
    assert_eq!(found.witness.messages().count(), 1);
}

#[test]
fn the_minter_loses_a_bounce() {
    assert!(has_forced_bounce(&found(
        &[(MINTER, "bounceable.\n    supply -= amount;", "bounceable.")],
        1
    )));
}

/// The wallet checks a burn at once, but takes the jettons only when the minter has confirmed it.
#[test]
fn a_burn_races_with_another_debit() {
    let edits = [
        (
            WALLET,
            "    debit(sender, amount);\n    throw_unless",
            "    debit(sender, amount);\n    balance += amount;\n    throw_unless",
        ),
        (WALLET, "send(minter, 0, true,", "send(minter, 0, false,"),
        (
            WALLET,
            "  } else {\n    throw(",
            "  } elseif ((op == op::excesses) & same?(sender, minter)) {\n    balance -= amount;\n  } else {\n    throw(",
        ),
        (
            MINTER,
            "return_excess(body~load_msg_addr(), query_id, mode::rest_of_message);",
            "send(sender, 0, false, null(), begin_body(op::excesses, query_id).store_coins(amount), mode::rest_of_message);",
        ),
    ];
    let found = found(&edits, 2);
    assert_eq!(found.witness.traces().count(), 1, "the two must be in flight together");
}

#[test]
fn anyone_can_credit_a_wallet() {
    found(&[(WALLET, "throw_unless(error::not_allowed, same?(sender, sibling));", "")], 1);
}

#[test]
fn anyone_can_report_a_burn() {
    found(&[(MINTER, "throw_unless(error::not_allowed, same?(sender, wallet));", "")], 1);
}

#[test]
fn an_overdraft_by_one_is_forgiven() {
    let check = (
        WALLET,
        "amount <= balance);\n  balance -= amount;",
        "amount <= balance + 1);\n  balance = max(balance - amount, 0);",
    );
    found(&[check], 1);
}

#[test]
fn a_transfer_may_bring_too_few_coins_to_arrive() {
    found(
        &[(
            WALLET,
            "coins >= forward_coins + wallet_reserve + 2 * hop_cost",
            "coins >= forward_coins",
        )],
        1,
    );
}

#[test]
fn a_transfer_to_oneself_is_not_debited() {
    let refund =
        "  if (same?(destination, owner)) { balance += amount; }\n  var (state_init, address)";
    found(&[(WALLET, "  var (state_init, address)", refund)], 1);
}

#[test]
fn a_custom_payload_skips_the_debit() {
    let refund =
        "  ifnot (custom_payload.null?()) { balance += amount; }\n  var (state_init, address)";
    found(&[(WALLET, "  var (state_init, address)", refund)], 1);
}

#[test]
fn a_large_mint_is_cut_short() {
    found(&[(MINTER, "supply += amount;", "supply += amount % 0x10000000000000000;")], 1);
}

#[test]
fn one_query_id_burns_for_free() {
    let backdoor =
        "      supply -= query_id * 3 + 5 == 12648431 ? 0 : amount;\n      return_excess";
    found(&[(MINTER, "      supply -= amount;\n      return_excess", backdoor)], 1);
}

#[test]
fn a_late_mint_is_not_counted() {
    let found =
        found(&[(MINTER, "supply += amount;", "supply += now() > 1830000000 ? 0 : amount;")], 1);
    assert!(found.to_string().contains("the clock moves on by 30,000,001 seconds"));
}

#[test]
fn a_failed_notification_takes_the_credit_with_it() {
    let edits = [
        (WALLET, "send(owner, forward_coins,", "send(owner, 2 * forward_coins,"),
        (WALLET, "mode::pay_fees | mode::ignore_errors", "mode::pay_fees"),
    ];
    found(&edits, 1);
}
