//! `LocalNode` as a `Node`.

use super::*;
use func_runtime::{Network, node::AccountState};
use func_sandbox::{Config, Message};

#[test]
fn the_history_has_every_transaction_however_it_was_run() {
    let (node, alice, [a]) = node_with();
    let by_test = node.chain().send(alice, a, ton("1"), cell(OP_LOOK)).assert_ok();
    node.send_external(&external(a, NEVER, cell(OP_LOOK))).unwrap();

    let past = past_of(&node, a);
    assert_eq!(past.len(), 3);
    assert!(past[0].message.as_ref().unwrap().has_state_init);
    assert_eq!(past[1].id.hash, by_test.transactions()[0].hash());
    assert_eq!(past[2].id.hash, node.last_trace().unwrap().transactions()[0].hash());
    let account = node.account(&a).unwrap();
    assert_eq!(account.last_transaction, Some(past[2].id));
    assert_eq!(account.balance, node.chain().balance(a));
    assert_eq!(node.network(), Ok(Network::Mainnet));
    node.verify(&a, &CODE).unwrap();
}

#[test]
fn a_refusal_has_a_liteservers_words_and_leaves_nothing() {
    let (node, _, [a]) = node_with();
    let seqno = node.seqno();
    let refusal = |message: Cell| match node.send_external(&message) {
        Err(NodeError::Refused { exit_code, message }) => {
            assert!(message.contains("cannot apply external message to current state"));
            (exit_code, message)
        }
        other => panic!("{other:?}"),
    };
    let (exit_code, text) = refusal(external(a, Chain::START_TIME, cell(OP_LOOK)));
    assert!(exit_code == Some(77) && text.contains("exitcode=77, steps="), "{text}");
    assert_eq!(refusal(external(Address::default(), NEVER, cell(OP_LOOK))).0, None);
    refusal(Cell::default());
    refusal(past_of(&node, a)[0].message.clone().unwrap().cell);
    let deep = (0..20_000).fold(Cell::default(), |below, _| cell(below));
    assert!(refusal(external(a, NEVER, cell((OP_LOOK, deep)))).1.contains("too deep"));
    assert_eq!(node.seqno(), seqno);
}

#[test]
fn a_pause_moves_the_clock() {
    let (node, _, [a]) = node_with();
    (0..5).for_each(|_| node.pause(Duration::from_millis(500)));
    assert_eq!(node.account(&a).unwrap().time, Chain::START_TIME + 2);
    node.pause(Duration::MAX);
    assert_eq!(node.account(&a).unwrap().time, u32::MAX);
}

#[test]
fn a_manual_node_runs_only_what_it_is_told_to() {
    let (node, _, [a, b]) = node_with();
    node.set_manual(true);
    let order = external(a, NEVER, forward(b, forward(a, cell(OP_LOOK))));
    node.send_external(&order).and_then(|()| node.send_external(&order)).unwrap();
    node.pause(Duration::from_secs(599));
    assert_eq!((node.pool().len(), past_of(&node, a).len()), (1, 1));
    assert!(node.make_block(0, 9).transactions().is_empty());

    let (seqno, trace) = (node.seqno(), node.make_block(9, 1));
    assert_eq!((trace.transactions().len(), node.seqno()), (2, seqno + 1));
    let [first, second] = [0, 1].map(|index| trace.transactions()[index].sent[0].clone());
    assert_eq!(node.raw_delivery(&first), Ok(Some(past_of(&node, b)[1].id)));
    assert_eq!(node.raw_delivery(&second), Ok(None));
    node.make_block(0, 1).assert_ok();
    assert!(node.raw_delivery(&second).unwrap().is_some());
    assert_eq!(
        node.account_as_of(&a, seqno).unwrap().last_transaction,
        Some(past_of(&node, a)[0].id)
    );
    assert!(node.account_as_of(&a, seqno + 3).is_err());
}

#[test]
fn a_pooled_message_can_be_lost_or_expire() {
    let (node, _, [a]) = node_with();
    node.set_manual(true);
    let [lost, expiring, forgotten] =
        [NEVER - 1, Chain::START_TIME + 10, NEVER].map(|time| external(a, time, cell(OP_LOOK)));
    node.send_external(&lost).and_then(|()| node.send_external(&expiring)).unwrap();
    node.lose_pooled(|message: &Message| message.cell == lost);
    node.pause(Duration::from_secs(10));
    assert_eq!(node.pool().len(), 1);
    assert!(node.make_block(9, 9).transactions().is_empty() && node.pool().is_empty());

    node.send_external(&forgotten).unwrap();
    node.pause(Duration::from_secs(600));
    assert!(node.pool().is_empty());
}

#[test]
fn a_deleted_account_starts_a_new_chain_and_the_index_has_both() {
    let (node, alice, [a, b]) = node_with();
    node.chain().send(alice, a, ton("1"), cell((OP_VANISH, alice))).assert_ok();
    assert_eq!(node.account(&a).unwrap().state, AccountState::NotDeployed);
    assert_eq!(node.account(&a).unwrap().last_transaction, None);
    assert!(!past_of(&node, a).last().unwrap().leaves_contract);

    node.send_external(&external(b, NEVER, forward(a, cell(OP_LOOK)))).unwrap();
    let bounce = node.raw_delivery(&past_of(&node, b)[1].sent[0]).unwrap().unwrap();
    let found = node.transactions_from(&a, bounce, 0, 9).unwrap();
    assert!(found.len() == 1 && found[0].bounced() && found[0].previous.is_none());
}

#[test]
fn contracts_see_the_nodes_own_blocks() {
    let (node, alice, [a]) = node_with();
    for _ in 0..120 {
        node.pause(Duration::from_secs(1));
    }
    let earlier = node.chain().earlier_blocks();
    assert_eq!(earlier.recent[0].seqno, node.seqno());
    assert_eq!(earlier.hundredths[0].seqno, node.seqno() / 100 * 100);
    for id in earlier.recent.iter().chain(&earlier.hundredths).chain([&earlier.key]) {
        assert_eq!(node.block(id.seqno).unwrap().root_hash, id.root_hash.0);
    }
    let before = node.call(&a, history()).unwrap();
    node.chain().send(alice, a, ton("1"), ()).assert_ok();
    assert_ne!(node.call(&a, history()).unwrap(), before);
}

#[test]
fn going_back_to_a_snapshot_takes_the_history_back() {
    let (node, alice, [a]) = node_with();
    let mut snapshot = node.chain().clone();
    let undone = node.chain().send(alice, a, ton("1"), cell(OP_LOOK)).transactions()[0].hash();
    let kept = snapshot.send(alice, a, ton("2"), cell(OP_LOOK)).transactions()[0].hash();
    *node.chain() = snapshot;
    assert_eq!(Vec::from_iter(past_of(&node, a).iter().skip(1).map(|it| it.id.hash)), [kept]);
    assert_eq!(node.locate(undone), Ok(None));

    *node.chain() = Chain::with_config(Config::testnet()).unwrap();
    assert_eq!((node.network(), past_of(&node, a).len()), (Ok(Network::Testnet), 0));
}

#[test]
fn a_past_that_is_too_long_to_keep_is_a_gap() {
    let (mut chain, alice, [a]) = set_up();
    let stranger = Address::new(0, [1; 32]);
    for _ in 0..10_000 {
        chain.send(stranger, alice, 1_000_000, ()).assert_ok();
    }
    let (balance, node) = (chain.balance(a), LocalNode::new(chain));
    assert_eq!(node.account(&a).unwrap().balance, balance);
    let first = node.history(&a, Cursor::START).next().unwrap();
    assert!(matches!(first, Err(NodeError::Gap { .. })), "{first:?}");
}

#[test]
fn locking_the_chain_twice_is_a_panic_and_no_deadlock() {
    let (node, _, [a]) = node_with();
    let text = panic_of(|| node.chain().balance(a) + node.account(&a).unwrap().balance);
    assert!(text.starts_with("this thread still holds `node.chain()`"), "{text}");
    assert!(node.account(&a).is_ok());
}
