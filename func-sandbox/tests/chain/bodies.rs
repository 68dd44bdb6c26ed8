//! Comments and bounces, as the chain carries them.

use func_core::{
    Bounced, Either,
    standard::{
        block::{IntMsgInfo, Message},
        jetton::InternalTransfer,
    },
};
use func_sandbox::{Address, Chain, Comment, Trace, ton};

fn last_body(trace: &Trace) -> func_sandbox::Cell {
    trace.transactions().last().unwrap().message.as_ref().unwrap().body()
}

#[test]
fn a_str_is_a_comment() {
    let mut chain = Chain::new();
    let [alice, bob] = chain.users(["alice", "bob"]);
    let trace = chain.send(alice, bob, ton("1"), "thanks").assert_ok();
    assert_eq!(trace.messages::<Comment>(), ["thanks".into()]);
    assert!(trace.to_string().contains("\"thanks\""), "{trace}");

    // The first cell ends in the middle of a character.
    let long = "é".repeat(200);
    let trace = chain.send(alice, bob, ton("1"), &long).assert_ok();
    assert_eq!(trace.transactions()[0].message.as_ref().unwrap().comment(), Some(long));
    assert!(trace.to_string().contains("éé\"…"), "{trace}");
}

#[test]
fn a_bounce_is_read_as_far_as_it_goes() {
    let mut chain = Chain::new();
    let (src, dest) = (chain.user("alice"), Address::new(0, [9; 32]));
    let sent = InternalTransfer {
        query_id: 7,
        amount: 30,
        from: Some(src),
        forward_ton_amount: 5,
        forward_payload: "hi".into(),
        ..Default::default()
    };
    let start = InternalTransfer { query_id: 7, amount: 30, ..Default::default() };
    let bits = InternalTransfer { forward_payload: Either::default(), ..sent.clone() };
    let lost = ["from", "response_address", "forward_ton_amount", "forward_payload"];
    for (extra_flags, value, missing) in
        [(0, start, &lost[..]), (1, bits, &lost[3..]), (3, sent.clone(), &[])]
    {
        let (bounce, coins) = (true, ton("1").into());
        let info =
            IntMsgInfo { bounce, src, dest, value: coins, extra_flags, ..Default::default() };
        let body = Either::Right(sent.to_cell().unwrap().into());
        let message = Message { info: info.into(), init: None, body };
        let trace = chain.send_raw(message.to_cell().unwrap()).unwrap();
        assert!(trace.to_string().contains("bounced op 0x178d4519"), "{trace}");

        let bounced = Bounced::read(&last_body(&trace)).unwrap().unwrap();
        let original = bounced.original::<InternalTransfer>().unwrap().unwrap();
        assert_eq!((original.value, &original.missing[..]), (value, missing));
        assert_eq!(bounced.original::<Comment>(), Ok(None));
        let reason = bounced.details.map(|it| (it.bounced_by_phase, it.exit_code, it.value.grams));
        assert_eq!(reason, (extra_flags != 0).then_some((0, -1, ton("1"))));
    }
    assert_eq!(Bounced::read(&sent.to_cell().unwrap()), Ok(None));
}
