//! Dropping a message, making one bounce, and deploying with a body.

use super::*;

#[test]
fn a_dropped_message_never_arrives() {
    let (mut chain, alice, [a, b]) = set_up();
    let untouched = chain.raw_account(b);
    chain.internal(alice, a, ton("1")).body(forward(b, cell(OP_LOOK))).queue();
    assert!(chain.drop_next_to(b).is_none());
    chain.deliver_next();
    assert_eq!(chain.clone().drop_next().unwrap().to, Some(b));
    assert_eq!(chain.drop_next_to(b).unwrap().value, ton("0.05"));
    assert_eq!(chain.deliver_all().assert_ok().transactions().len(), 1);
    assert_eq!(chain.raw_account(b), untouched);
}

#[test]
fn a_forced_bounce_is_like_a_real_one() {
    let (mut chain, alice, [a, b]) = set_up();
    chain.internal(alice, a, ton("1")).body(forward(b, cell(OP_LOOK))).queue();
    chain.deliver_next();
    let failed = chain.bounce_next_to(b).unwrap();
    assert_eq!(failed.exit_code(), Some(Chain::FORCED_EXIT.into()));
    assert_eq!(failed.sent[0].body(), cell((u32::MAX, OP_LOOK)));
    assert_eq!(failed.sent[0].value + failed.fees().total, ton("0.05"));
    let trace = chain.deliver_all().assert_bounced_to(a);
    assert!(trace.to_string().contains("exit 2047"), "{trace}");
    assert_eq!(chain.storage(b), Ok(cell(1u8)));
    assert_eq!(chain.code(b), Some(CODE.cell()));
    chain.send(alice, b, ton("1"), cell(OP_LOOK)).assert_ok();

    chain.internal(alice, b, ton("1")).bounce(false).queue();
    assert!(chain.bounce_next().unwrap().sent.is_empty());
    assert!(chain.bounce_next().is_none());
}

#[test]
fn a_deployment_can_have_a_body() {
    let (mut chain, alice, []) = set_up();
    let a = chain.deploy_with_body(alice, &CODE, cell(0u8), ton("1"), cell(OP_LOOK));
    assert_eq!(seen(&chain, a).time, Chain::START_TIME);
    let text =
        panic_of(|| chain.deploy_with_body(alice, &CODE, cell(1u8), ton("1"), cell(OP_FAIL)));
    assert!(text.starts_with("the deployment failed") && text.contains("exit 77"), "{text}");
}
