//! What counts as open, what does not, and how a probe reports it.

use crate::{code, deployed, panic_of, probed, row, storage};
use func_runtime::tycho_types::dict::Dict;
use func_sandbox::{Address, Cell, Chain, FindingKind, ton};
use jetton::{minter, wallet};

#[test]
fn the_jetton_example_has_no_open_op() {
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let storage = minter::Storage { admin: Some(alice), ..Default::default() };
    let minter = chain.deploy(alice, &minter::CODE, &storage, ton("0.1"));
    chain.register(&wallet::CODE);
    let mint = minter::messages::Mint { amount: 100, owner: Some(alice), ..Default::default() };
    chain.send(alice, minter, ton("1"), &mint).assert_ok();

    let access = chain.probe(minter);
    println!("{access}");
    access.assert_open_ops([]).assert_externals_guarded();
    assert_eq!(row(&access, "op"), "op stranger admin itself");
    assert!(row(&access, "mint").starts_with("mint exit 401 supply"));
    assert!(
        row(&access, "burn_notification")
            .contains("exit 401 exit 401 exit 401 (never passed minter.fc:")
    );
    assert_eq!(access.unpassed_checks().len(), 1);

    let access = chain.probe(chain.get(minter, minter::get_wallet_address(alice)).unwrap());
    println!("{access}");
    access.assert_open_ops([]);
    assert_eq!(row(&access, "op"), "op stranger owner minter itself");
    assert_eq!(row(&access, "burn"), "burn exit 401 balance exit 401 exit 401");
}

#[test]
fn a_probe_leaves_the_chain_alone_and_is_repeatable() {
    let (chain, contract) = deployed("if (op == 1) { count = body~load_uint(64); save(); }", "");
    let before = chain.raw_account(contract);
    assert_eq!(format!("{:#}", chain.probe(contract)), format!("{:#}", chain.probe(contract)));
    assert_eq!(chain.raw_account(contract), before);
}

#[test]
fn each_kind_of_harm_opens_an_op() {
    let access = probed(
        "if (op == 1) { bump(); }
        if (op == 2) { set_code(body~load_ref()); }
        if (op == 3) { pay(body~load_msg_addr(), body~load_coins(), 0); }
        if (op == 4) { pay(owner, 0, 128 + 32); }
        if (op == 5) { pay(sender, 20000000, 0); }
        if (op == 6) { count += 1; save(); commit(); throw(400); }",
    );
    access.assert_open_ops([1, 2, 3, 4, 5, 6]);
    for (name, cell) in [
        ("op 1", "storage"),
        ("op 2", "code"),
        ("op 3", "takes coins"),
        ("op 4", "destroys"),
        ("op 5", "takes coins"),
    ] {
        assert!(row(&access, name).starts_with(&format!("{name} {cell} ")));
    }
}

#[test]
fn refunds_and_payments_to_others_open_nothing() {
    probed(
        "if (op == 1) { pay(sender, 0, 64); }
        if (op == 2) { pay(sender, coins, 0); }
        if (op == 3) { pay(owner, 1000000000, 0); }
        if (op == 4) { save(); }
        if (op == 5) { bump(); throw(400); }
        if (op == 6) { bump(); pay(sender, 1 << 100, 0); }",
    )
    .assert_open_ops([]);
}

#[test]
fn getting_back_a_deposit_is_no_gain_but_getting_it_twice_is() {
    let bank = |after_paying: &str| {
        probed(&format!(
            "if (op == 1) {{ count += coins; save(); }}
            if (op == 2) {{
                int amount = body~load_coins();
                throw_unless(400, amount <= count);
                pay(sender, amount, 64);
                {after_paying}
            }}"
        ))
    };
    let sound = bank("count -= amount; save();");
    assert!(!format!("{sound:#}").contains("takes coins"));
    let forgetful = bank("");
    assert!(row(&forgetful, "op 2").ends_with("<- open after op 1 and op 2"));
}

#[test]
fn a_sequence_of_three_opens_an_op() {
    let access = probed(
        "if (op == 1) { count = body~load_uint(32); save(); }
        if (op == 2) { throw_unless(401, count + 1 == 777778); owner = sender; save(); }
        if (op == 3) { throw_unless(402, same?(sender, owner)); pay(sender, 0, 128); }",
    );
    access.assert_open_ops([1, 2, 3]);
    assert_eq!(
        row(&access, "op 3"),
        "op 3 exit 402 takes coins exit 402 <- open after op 1 and op 2"
    );
    let finding = access.findings().iter().find(|it| it.kind == FindingKind::Open(3)).unwrap();
    assert_eq!(Vec::from_iter(finding.witness.messages().filter_map(|it| it.op())), [1, 2, 3]);
}

#[test]
fn steps_that_show_nothing_new_may_open_an_op() {
    probed("if (op == 1) { bump(); } if (op == 2) { throw_unless(400, count * count == 4); pay(sender, 0, 128); }")
        .assert_open_ops([1, 2]);
}

#[test]
fn a_stranger_may_wait() {
    let access =
        probed("if (op == 1) { throw_unless(400, now() >= 1802592000); pay(sender, 0, 128); }");
    assert!(row(&access, "op 1").ends_with("<- open after waiting"));
    assert!(access.findings()[0].to_string().contains("the clock moves on by 30 days"));

    let (mut chain, contract) = deployed("if (op == 1) { count = now(); save(); }", "");
    let owner = chain.user("owner");
    chain.set_storage(contract, storage(owner, chain.now().into(), None));
    chain.probe(contract).assert_open_ops([1]);
}

#[test]
fn rent_is_not_the_strangers_doing() {
    let (mut chain, contract) = deployed("throw_unless(400, now() > 2100000000);", "");
    let owner = chain.user("owner");
    let poor = Address::new(-1, contract.hash);
    chain.set_account(poor, chain.code(contract).unwrap(), storage(owner, 0, None), 1_000);
    chain.probe(poor).assert_open_ops([]);
}

#[test]
fn what_an_insider_allows_is_shown_and_is_not_open() {
    let access = probed(
        "if (op == 1) { throw_unless(401, same?(sender, owner)); owner = body~load_msg_addr(); save(); }
        if (op == 2) { throw_unless(401, same?(sender, owner)); bump(); }
        if (op == 3) { throw_unless(402, count); bump(); }",
    );
    access.assert_open_ops([]);
    assert_eq!(
        row(&access, "  after op 2 by owner"),
        "after op 2 by owner storage storage storage"
    );
}

#[test]
fn no_bounce_is_forged() {
    let access = probed("if (bounced?) { return bump(); } throw(400);");
    assert!(!access.to_string().contains("storage"));
    access.assert_open_ops([]);
}

#[test]
fn senders_are_real_accounts() {
    let handler = "if (op == 1) { throw_unless(401, same?(sender, owner)); bump(); }
        if (op == 2) { throw_unless(402, hash_of(sender) == cell_hash(body~load_ref())); bump(); }";
    let (mut chain, contract) = deployed(handler, "");
    chain.set_storage(contract, storage(Address::new(0, [0; 32]), 0, None));
    let access = chain.probe(contract);
    access.assert_open_ops([]);
    assert_eq!(row(&access, "op"), "op stranger itself");
    assert_eq!(access.unpassed_checks(), ["exit 401", "exit 402"]);

    // The test's own stranger is whatever the test has made of them.
    let stranger = chain.user("stranger");
    chain.set_storage(contract, storage(stranger, 0, None));
    chain.probe(contract).assert_open_ops([]);
}

#[test]
fn a_stranger_may_live_in_the_masterchain() {
    probed("var (workchain, _) = parse_std_addr(sender); throw_unless(400, (op == 1) & (workchain == -1)); bump();")
        .assert_open_ops([1]);
}

#[test]
fn the_keys_of_a_dictionary_may_be_senders() {
    let (mut chain, contract) = deployed("", "");
    let [owner, member] = chain.users(["owner", "member"]);
    let mut book = Dict::<[u8; 32], ()>::new();
    book.set(member.hash, ()).unwrap();
    let handler = "var (_, found?) = book.udict_get?(256, hash_of(sender)); throw_unless(401, found?); if (op == 1) { bump(); }";
    chain.set_account(contract, code(handler, ""), storage(owner, 0, book.into_root()), ton("1"));
    let access = chain.probe(contract);
    assert_eq!(row(&access, "op"), "op stranger owner member masterchain member itself");
    assert_eq!(row(&access, "op 1"), "op 1 exit 401 exit 401 storage storage exit 401");
}

#[test]
fn a_body_without_an_op_counts_as_op_0() {
    probed("bump();").assert_open_ops([0]);
    // Here it is only the ops without a handler that are open, and one of them stands for all.
    let access = probed("throw_if(400, (op == 0) | (op == 1)); bump();");
    assert_eq!(access.open_ops().len(), 1);
    assert!(row(&access, "any other op").ends_with("<- open"));
}

#[test]
fn an_endless_exchange_hides_nothing() {
    let handler = "count += 1; save();
        send_raw_message(begin_cell().store_uint(0x10, 6).store_slice(my_address()).store_coins(0).store_uint(0, 107).store_uint(1, 32).end_cell(), 64);";
    probed(&format!("throw_unless(400, op == 1); {handler}")).assert_open_ops([1]);
}

#[test]
fn what_was_in_flight_is_not_the_strangers_doing() {
    let (mut chain, contract) = deployed("throw_unless(401, same?(sender, owner)); bump();", "");
    let owner = chain.user("owner");
    chain.internal(owner, contract, ton("1")).body("later").queue();
    chain.probe(contract).assert_open_ops([]);
    assert_eq!(chain.in_flight().count(), 1);
}

#[test]
fn a_failed_assertion_prints_the_witness_and_the_table() {
    let access = probed("if (op == 7) { bump(); }");
    let text = panic_of(|| access.assert_open_ops([8]));
    for part in
        ["op 7 is open (0x7): storage\nstranger -> ", "op 0x8 was not found to be open", "<- open"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_probe_that_saw_nothing_does_not_pass() {
    let (mut chain, contract) = deployed("if (op == 7) { bump(); }", "");
    let owner = chain.user("owner");
    assert!(panic_of(|| chain.probe(Address::new(0, [1; 32]))).contains("it is not deployed"));
    assert!(panic_of(|| chain.probe(owner)).contains("it is a user"));
    assert!(panic_of(|| chain.probe_up_to(contract, 1).open_ops()).contains("the budget ran out"));

    let (code, data) = (chain.code(contract).unwrap(), chain.storage::<Cell>(contract).unwrap());
    chain.set_storage(contract, Cell::default());
    assert!(panic_of(|| chain.probe(contract).open_ops()).contains("cannot read its own storage"));

    chain.set_account(contract, func_runtime::library_cell(code.repr_hash().0), data, ton("1"));
    assert!(panic_of(|| chain.probe(contract).assert_open_ops([]).clone()).contains("never ran"));
    chain.add_library(code);
    chain.probe(contract).assert_open_ops([7]);
}

#[test]
fn optimised_code_is_probed_as_any_other() {
    func_macros::func! {
        #[func(optimize = 1)]
        mod safe {
            #include "stdlib.fc";
            () recv_internal(slice body) impure {
                if (body.slice_empty?()) { return (); }
                int op = body~load_uint(32);
                if (op == 2) { if (cell_hash(body~load_ref()) != 12345) { throw(401); } }
                throw_unless(400, (op == 1) | (op == 2));
                throw_unless(402, body~load_uint(64) + 5 == 1000005);
                set_data(begin_cell().store_uint(op, 32).end_cell());
            }
        }
    }
    let mut chain = Chain::new();
    let owner = chain.user("owner");
    let safe = chain.deploy(owner, &safe::CODE, Cell::default(), ton("1"));
    let access = chain.probe(safe);
    access.assert_open_ops([1]);
    assert!(
        matches!(access.unpassed_checks(), [check] if check.starts_with("probing.rs:")),
        "{access}"
    );
}

#[test]
fn a_stranger_may_clear_the_bounce_flag() {
    probed("if (op == 1) { throw_if(400, message.begin_parse().preload_uint(4) & 2); bump(); }")
        .assert_open_ops([1]);
}

#[test]
fn a_gain_may_need_a_large_value() {
    probed("if (op == 1) { pay(sender, muldiv(coins, 101, 100) - 200000000, 1); }")
        .assert_open_ops([1]);
}

#[test]
fn a_minimum_deposit_may_be_withdrawn_twice() {
    let handler = "if (op == 1) {
            throw_unless(400, coins >= 1000000000);
            book~udict_set_builder(256, hash_of(sender), begin_cell().store_coins(coins));
            save();
        }
        if (op == 2) {
            (slice entry, int found?) = book.udict_get?(256, hash_of(sender));
            throw_unless(401, found?);
            pay(sender, entry~load_coins(), 1);
        }";
    probed(handler).assert_open_ops([1, 2]);
}

#[test]
fn a_stranger_may_be_lucky() {
    for side in [0, 1, 5] {
        let access = probed(&format!(
            "if (op == 1) {{ randomize_lt(); if (rand(6) == {side}) {{ bump(); }} }}"
        ));
        assert_eq!(access.open_ops(), [1]);
    }
}

#[test]
fn a_check_in_a_loop_that_stops_every_message_is_listed() {
    let access = probed(
        "if (op == 1) { int round = 0; repeat (3) { round += 1; throw_unless(400, (round < 3) | (count == 7)); } bump(); }",
    );
    assert_eq!(access.unpassed_checks(), ["exit 400"]);
}

#[test]
fn the_findings_have_the_same_ops_as_the_list() {
    let access = probed("if (op != 7) { bump(); }");
    let found = access.findings().iter().map(|it| it.kind);
    assert!(found.eq(access.open_ops().into_iter().map(func_sandbox::FindingKind::Open)));
}
