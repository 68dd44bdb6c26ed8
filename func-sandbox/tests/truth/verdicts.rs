//! What the assertions take for success, and what a trace tells.

use super::*;
use crate::panics::panic_of;
use func_runtime::tycho_types::{cell::HashBytes, models::AccountState};

#[test]
fn a_skipped_payment_is_not_ok() {
    let (mut chain, user, puppet) = start();
    let payment = chain.internal(puppet, user, ton("500")).into_cell();
    assert!(!chain.send(user, puppet, ton("0.1"), cell!(1u8, payment, 3u8)).is_ok());
}

#[test]
fn a_deployment_that_did_not_deploy_is_not_ok() {
    let (mut chain, user, _) = start();
    let address = puppet::CODE.address(0, cell!(7u8));
    assert!(
        !chain
            .internal(user, address, ton("1"))
            .bounce(false)
            .state_init(&puppet::CODE, cell!(8u8))
            .send()
            .is_ok()
    );
}

#[test]
fn a_contract_that_got_too_little_to_run_is_not_ok() {
    let (mut chain, user, puppet) = start();
    assert!(!chain.internal(user, puppet, 1).bounce(false).body(cell!(4u8, 99u8)).send().is_ok());
}

#[test]
fn throwing_1_is_not_ok_but_throwing_0_is_an_early_return() {
    let (mut chain, user, puppet) = start();
    assert_eq!(
        [0u8, 1].map(|code| chain.send(user, puppet, ton("1"), cell!(4u8, code)).is_ok()),
        [true, false]
    );
}

#[test]
fn a_payout_with_a_spare_bit_is_not_overlooked() {
    let (mut chain, user, puppet) = start();
    let trace = chain.send(puppet, user, ton("0.5"), cell!(ops::Payout { amount: 500 }, false));
    for text in [
        panic_of(|| trace.messages::<ops::Payout>()),
        panic_of(|| trace.messages_to::<ops::Payout>(user)),
    ] {
        assert!(text.starts_with("a message to user starts as `payout#aa000001`, but"), "{text}");
        assert!(text.contains("1 bit"), "{text}");
    }
    assert_eq!(chain.send(puppet, user, ton("0.5"), cell!(7u32)).messages::<ops::Payout>(), []);
}

#[test]
fn a_wrong_prefix_is_not_called_too_short() {
    let (mut chain, user, puppet) = start();
    let tree = chain.send(user, puppet, ton("1"), cell!(5u8, 1u128)).to_string();
    assert!(tree.to_uppercase().contains("BEGIN WITH X{AABBCCDD}"), "{tree}");
}

#[test]
fn a_wrong_prefix_from_the_stack_is_shown_too() {
    let (mut chain, user, puppet) = start();
    let mut tree = |body| chain.send(user, puppet, ton("1"), body).to_string();
    assert!(
        tree(cell!(7u8, 0x616399u32 << 8)).contains("begin with x{6162}, but begins with x{6163}")
    );
    assert!(tree(cell!(7u8, 0x61u8)).contains("begin with x{6162}, but is only x{61}"));
}

#[test]
fn a_skipped_action_has_its_reason_and_its_line() {
    let (mut chain, user, puppet) = start();
    let [small, large] = [1, 500].map(|it| chain.internal(puppet, user, it * ton("1")).into_cell());
    let trace = chain.send(user, puppet, ton("0.1"), cell!(1u8, small, 3u8, large, 3u8));
    let transaction = &trace.transactions()[0];
    let skipped = transaction.skipped_actions().iter().map(|it| (it.index, it.code));
    assert_eq!(Vec::from_iter(skipped), [(1, 37)]);
    assert!(
        transaction.report().skipped_actions()[0].frames[0].excerpt.contains("send_raw_message")
    );
    let text = panic_of(|| trace.assert_ok());
    assert!(text.contains("action 2 of 2 was skipped: 37 (not enough coins)"), "{text}");
}

#[test]
fn an_early_throw_shows_and_the_other_return_is_fine() {
    let (mut chain, user, puppet) = start();
    let tree = chain.send(user, puppet, ton("1"), cell!(4u8, 0u8)).assert_ok().to_string();
    assert!(tree.contains("exit 0 by a throw") && tree.contains("throw(body"), "{tree}");
    chain.send(user, puppet, ton("1"), cell!(8u8)).assert_exit(puppet, 1).assert_ok();
}

#[test]
fn a_state_init_must_deploy_or_be_deployed() {
    let (mut chain, user, puppet) = start();
    let fresh = puppet::CODE.address(0, cell!(7u8));
    let mut deploys = |to, coins, data: Cell| {
        chain.internal(user, to, coins).bounce(false).state_init(&puppet::CODE, data).send().is_ok()
    };
    assert!(!deploys(fresh, 1, cell!(7u8)));
    assert!(!deploys(puppet, ton("1"), cell!(7u8)));
    assert!(deploys(fresh, ton("1"), cell!(7u8)) && deploys(fresh, ton("1"), cell!(7u8)));
}

#[test]
fn coins_for_a_user_or_an_empty_address_are_fine_and_not_for_a_frozen_contract() {
    let (mut chain, user, puppet) = start();
    let other = chain.user("other");
    let mut account = chain.raw_account(puppet).unwrap();
    account.state = AccountState::Frozen(HashBytes::ZERO);
    chain.set_raw_account(account);
    let mut is_ok = |to, coins| chain.internal(user, to, coins).bounce(false).send().is_ok();
    assert!(is_ok(other, 1) && is_ok(Address::new(0, [9; 32]), ton("1")));
    assert!(!is_ok(puppet, ton("1")));
}

#[test]
fn one_account_can_be_excused() {
    let (mut chain, user, puppet) = start();
    let trace = chain.internal(user, puppet, 1).bounce(false).send();
    assert!(!trace.clone().excuse(user).is_ok());
    assert!(trace.excuse(puppet).assert_ok().to_string().ends_with("gas) (excused)"));
}

#[test]
fn a_bounce_that_no_handler_saw_does_not_count() {
    let (mut chain, _, puppet) = start();
    let nobody = Address::new(0, [9; 32]);
    chain.send(puppet, nobody, ton("0.1"), ()).assert_bounced_to(puppet);
    // The bounce costs 66,667 nanotons, and the first 100 gas 6,667.
    for (left, outcome) in [(1, "not run"), (7000, "exit -14")] {
        let text =
            panic_of(|| chain.send(puppet, nobody, 66_667 + left, ()).assert_bounced_to(puppet));
        assert!(text.contains(&format!("which did not handle it: {outcome}")), "{text}");
    }
}

#[test]
fn a_bounce_does_not_count_if_its_handler_fails_or_its_contract_is_gone() {
    let (mut chain, user, puppet) = start();
    let nobody = Address::new(0, [9; 32]);
    let everything = chain.internal(puppet, nobody, 0).into_cell();
    let trace = chain.send(user, puppet, ton("1"), cell!(1u8, everything, 160u8));
    assert!(panic_of(|| trace.assert_bounced_to(puppet)).contains("did not handle it: not run"));

    // This code is `40 THROW`.
    chain.set_account(puppet, cell!(0xf228u16), (), ton("1"));
    let trace = chain.send(puppet, nobody, ton("0.1"), ());
    trace.clone().excuse(puppet).assert_bounced_to(puppet);
    assert!(panic_of(|| trace.assert_bounced_to(puppet)).contains("did not handle it: exit 40"));
}

#[test]
fn coins_that_a_debt_swallows_are_not_ok() {
    let (mut chain, user, _) = start();
    let contract = chain.deploy_in(-1, user, &puppet::CODE, (), ton("0.1"));
    chain.advance(31_536_000);
    for (coins, fate) in [(1, "frozen"), (ton("1"), "deleted")] {
        let trace = chain.internal(user, contract, coins).bounce(false).send();
        assert!(panic_of(|| trace.assert_ok()).contains(&format!("{fate} for its debt")));
    }
}

#[test]
fn a_run_without_a_parameter_that_the_network_has_is_not_ok() {
    let (mut chain, user, puppet) = start();
    assert!(!chain.send(user, puppet, ton("1"), cell!(9u8)).is_ok());
    chain.set_config(Config::mainnet().without_param(34)).unwrap();
    chain.send(user, puppet, ton("1"), cell!(9u8)).assert_ok();
}

#[test]
fn a_name_stays_on_its_line() {
    let mut chain = Chain::new();
    let [from, to] = chain.users(["two\nlines", "carriage\rreturn"]);
    let tree = chain.send(from, to, ton("1"), ()).to_string();
    assert_eq!(tree, r"two\u{a}lines -> carriage\u{d}return  1 TON");
}
