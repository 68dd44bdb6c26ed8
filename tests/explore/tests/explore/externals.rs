//! External messages that need no secret, or that can be replayed.

use crate::{deployed, panic_of, row};
use func_runtime::CellBuilder;
use func_sandbox::{Access, FindingKind::*, Key, ton};

/// Probes a wallet, after its owner has sent it an order with the number 0.
fn wallet(checks: &str, after: &str) -> Access {
    wallet_with("", checks, after)
}

/// The same, with a handler for internal messages.
fn wallet_with(handler: &str, checks: &str, after: &str) -> Access {
    let key = Key::from_name("owner");
    let external = format!(
        "const key = {};
        () recv_external(slice body) impure {{
            load();
            slice signature = body~load_bits(512);
            int hash = slice_hash(body);
            int number = body~load_uint(32);
            {checks}
            accept_message();
            pay(owner, 1000000, 0);
            {after}
        }}",
        key.public_uint()
    );
    let (mut chain, contract) = deployed(handler, &external);
    let order =
        CellBuilder::build_from((0u32, func_runtime::tycho_types::cell::HashBytes(key.public())))
            .unwrap();
    chain.send_external(contract, key.signed(order)).unwrap().assert_ok();
    let access = chain.probe_up_to(contract, 1_000);
    println!("{access:#}");
    access
}

const NUMBERED: &str = "throw_unless(33, number == count);";
const SIGNED: &str = "throw_unless(35, check_signature(hash, signature, key));";

fn kinds(access: &Access) -> Vec<func_sandbox::FindingKind> {
    access.findings().iter().map(|it| it.kind).collect()
}

#[test]
fn a_sound_wallet_has_no_finding() {
    let access = wallet(&format!("{NUMBERED} {SIGNED}"), "bump();");
    access.assert_open_ops([]).assert_externals_guarded();
    assert_eq!(row(&access, "external"), "external exit 35 - - (never passed exit 35)");
}

#[test]
fn a_wallet_without_a_signature_is_open() {
    let access = wallet(NUMBERED, "bump();");
    assert_eq!(kinds(&access), [Open(0), NeedsNoSecret]);
    assert!(
        panic_of(|| access.assert_externals_guarded())
            .contains("accepted without a secret\nexternal -> ")
    );
}

#[test]
fn a_wallet_that_does_not_count_its_orders_can_be_replayed() {
    let access = wallet(&format!("{NUMBERED} {SIGNED}"), "");
    assert_eq!(kinds(&access), [Replayable]);
    assert!(row(&access, "external").contains("<- can be replayed"));
}

#[test]
fn a_wallet_without_any_check_has_all_three() {
    assert_eq!(kinds(&wallet("", "bump();")), [Open(0), NeedsNoSecret, Replayable]);
}

#[test]
fn a_key_that_the_message_brings_is_no_secret() {
    let checks = format!(
        "{NUMBERED} throw_unless(35, check_signature(hash, signature, body~load_uint(256)));"
    );
    assert_eq!(kinds(&wallet(&checks, "bump();")), [Open(0), NeedsNoSecret]);
}

#[test]
fn accepting_before_the_check_is_found() {
    let access = wallet(&format!("{NUMBERED} accept_message(); {SIGNED}"), "bump();");
    assert_eq!(kinds(&access), [NeedsNoSecret, Replayable]);
}

#[test]
fn a_replay_may_have_to_wait() {
    let checks = format!("{SIGNED} throw_unless(33, now() >= count + 3600);");
    assert!(kinds(&wallet(&checks, "count = now(); save();")).contains(&Replayable));
}

#[test]
fn a_replay_may_need_a_longer_body() {
    let checks = "throw_if(33, count == hash % 1000003);
        slice signed = begin_cell().store_uint(number, 32).store_uint(body~load_uint(256), 256).end_cell().begin_parse();
        throw_unless(35, check_signature(slice_hash(signed), signature, key));";
    assert!(kinds(&wallet(checks, "count = hash % 1000003; save();")).contains(&Replayable));
}

#[test]
fn a_replay_may_follow_an_open_op() {
    let checks = format!("{NUMBERED} {SIGNED}");
    let access = wallet_with("if (op == 1) { count = 0; save(); }", &checks, "bump();");
    assert!(kinds(&access).contains(&Replayable));
}

#[test]
fn externals_that_could_not_be_tried_do_not_count_as_guarded() {
    let external = "() recv_external(slice body) impure {
        slice signature = body~load_bits(512);
        throw_unless(35, check_signature(slice_hash(body), signature, 12345));
        accept_message();
    }";
    let (mut chain, contract) = deployed("", external);
    for (balance, reason) in [(ton("5"), "no signed message"), (0, "too few coins")] {
        chain.set_balance(contract, balance);
        let access = chain.probe_up_to(contract, 1_000);
        assert!(panic_of(|| access.assert_externals_guarded()).contains(reason));
    }
}

#[test]
fn a_replay_may_change_a_field_that_is_not_signed() {
    let checks = format!(
        "{NUMBERED} builder signed = begin_cell().store_uint(0, 32).store_uint(body~load_uint(256), 256);
        throw_unless(35, check_signature(cell_hash(signed.end_cell()), signature, key));"
    );
    assert!(kinds(&wallet(&checks, "bump();")).contains(&Replayable));
}
