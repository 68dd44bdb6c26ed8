//! What a trace shows, and when its assertions fail.

use super::*;

#[test]
fn a_trace_prints_as_a_tree_with_names() {
    let (mut chain, alice, [a, b]) = set_up();
    chain.set_name(a, "front");
    let comment = cell((0u32, u16::from_be_bytes(*b"h\n")));
    let order = forward(&[(b, "0.2", cell(OP_FAIL)), (b, "0.1", note(1)), (alice, "0.3", comment)]);
    // The backtrace would tie this test to the contract's line numbers.
    let text = chain.send(alice, a, ton("1"), order).to_string();
    let (backtrace, tree): (Vec<_>, Vec<_>) = text.lines().partition(|it| it.starts_with("│   │"));
    assert!(backtrace[0].starts_with("│   │   at recv_internal  tests"), "{text}");
    assert_eq!(
        tree.join("\n"),
        r#"alice -> front  forward, 1 TON  6,778 gas
├─> relay EQCF…w66T  fail, 0.2 TON  exit 401 (error::refused), 972 gas
│   └─> front  bounced fail, 0.199868532 TON  841 gas
├─> relay EQCF…w66T  note, 0.1 TON  3,785 gas
│       logs note
└─> alice  "h\n", 0.3 TON"#
    );
}

#[test]
fn assert_ok_fails_on_a_throw_a_failed_action_or_a_message_that_is_not_run() {
    let (mut chain, alice, [a]) = set_up();
    chain.set_name(a, "relay");
    let nobody = Address::default();
    chain.set_name(nobody, "nobody");
    let mut headline = |to, body| {
        let text = panic_of(|| chain.send(alice, to, ton("1"), body).assert_ok());
        assert!(text.contains("\n\nalice -> "), "{text}");
        text.lines().next().unwrap().to_owned()
    };
    assert!(
        headline(a, cell(OP_FAIL))
            .starts_with("a transaction of relay failed: exit 401 (error::refused)")
    );
    assert!(
        headline(a, forward(&[(alice, "99", cell(()))]))
            .ends_with("actions failed with 37 (not enough coins)")
    );
    assert_eq!(
        headline(nobody, cell(())),
        "a transaction of nobody failed: not run (the account has no code)"
    );
}

#[test]
fn the_other_assertions_look_at_one_account() {
    let (mut chain, alice, [a, b]) = set_up();
    chain.set_name(a, "front");
    let trace = chain.send(alice, a, ton("1"), forward(&[(b, "0.1", cell(OP_FAIL))]));
    let trace = trace
        .assert_exit(b, ERROR_REFUSED)
        .assert_exit(a, 0)
        .assert_bounced_to(a)
        .assert_action_code(a, 0);
    assert_eq!(trace.messages_to::<Cell>(b), [cell(OP_FAIL)]);

    let fails = |assertion: &dyn Fn(func_sandbox::Trace) -> func_sandbox::Trace| {
        panic_of(|| assertion(trace.clone())).lines().next().unwrap().to_owned()
    };
    assert_eq!(fails(&|it| it.assert_exit(a, 401)), "front did not exit with 401");
    assert_eq!(fails(&|it| it.assert_action_code(a, 37)), "front did not end its actions with 37");
    assert_eq!(
        fails(&|it| it.assert_bounced_to(alice)),
        "alice did not get a bounced message; no message reached it"
    );
}

#[test]
fn a_failed_deployment_panics_with_its_trace() {
    let (mut chain, alice, []) = set_up();
    let text = panic_of(|| chain.deploy(alice, &relay::CODE, (), 0));
    assert!(
        text.starts_with("the deployment") && text.contains("too few coins to buy gas"),
        "{text}"
    );
}

#[test]
fn an_op_without_a_schema_or_a_constant_is_named_after_its_handler() {
    func_macros::func! {
        mod door {
            () knock(slice body) impure { }
            () recv_internal(slice body) impure {
                if (body~load_uint(32) == 5) { knock(body); }
            }
        }
    }
    let mut chain = Chain::new();
    let alice = chain.user("alice");
    let address = Address::new(0, [5; 32]);
    chain.set_account(address, &door::CODE, (), ton("1"));
    let mut sent_to =
        |to| chain.send(alice, to, ton("1"), cell(door::messages::Knock::OP)).to_string();
    assert!(sent_to(address).contains("  knock, 1 TON"));
    // A small number means something else to another contract.
    assert!(!sent_to(alice).contains("knock"));
}
