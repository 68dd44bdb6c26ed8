//! What becomes of an order, on a node that always answers.

use crate::{unreliable::*, *};
use func_runtime::{
    Cursor, Node, NodeError,
    node::{Account, Blocking},
    wallet::{Fate, NotApplied, SignError},
};
use std::{cell::Cell as Slot, thread};

#[test]
fn each_wallet_deploys_itself_and_pays_in_order() {
    for version in VERSIONS {
        let it = World::new(version);
        let messages = ["1", "2", "3", "4"].map(|coins| it.payment(coins));
        let receipt = it.wallet.send(&it.node, messages).unwrap();
        it.wallet.send(&it.node, [it.payment("5")]).unwrap();
        assert_eq!(it.income(), ["1", "2", "3", "4", "5"].map(ton));
        assert_eq!(receipt.transactions().len(), 5);
        it.node.verify(&it.wallet.address(), version.code()).unwrap();
    }
}

#[test]
fn a_receipt_has_the_fees_that_the_sandbox_counts() {
    let it = World::v5();
    let receipt = it.wallet.send(&it.node, [it.to_servant(pass_on(&it.payment("0.5")))]).unwrap();
    assert_eq!(receipt.total_fees(), it.node.last_trace().unwrap().total_fees());
}

#[test]
fn v5_sends_255_messages_at_once() {
    let it = World::v5();
    it.wallet.send(&it.node, vec![it.payment("0.1"); 255]).unwrap();
    assert_eq!(it.income().len(), 255);
}

#[test]
fn submitting_again_gives_the_same_receipt_and_pays_nothing() {
    let it = World::v5();
    let order = it.wallet.sign(&it.node, [it.payment("1")]).unwrap();
    let first = order.submit(&it.node).unwrap().to_string();
    it.wallet.send(&it.node, [it.payment("2")]).unwrap();
    it.node.chain().advance(86_400);
    for _ in 0..600 {
        it.node.chain().send(it.servant, it.shop, ton("0.1"), ()).assert_ok();
    }
    assert_eq!(order.submit(&it.node).unwrap().to_string(), first);
    assert_eq!(it.income().iter().filter(|&&value| value == ton("1")).count(), 1);
}

#[test]
fn two_equal_orders_for_one_turn_are_told_apart() {
    let it = World::v5();
    let [first, second] = [(); 2].map(|()| it.wallet.sign(&it.node, [it.payment("1")]).unwrap());
    first.submit(&it.node).unwrap();
    assert!(matches!(second.submit(&it.node), Err(SendError::NotApplied(NotApplied::Superseded))));
    assert_eq!(it.income(), [ton("1")]);
}

#[test]
fn threads_that_share_a_wallet_all_pay() {
    let it = World::v5();
    thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| it.wallet.send(&it.node, [it.payment("1")]).unwrap());
        }
    });
    assert_eq!(it.income(), [ton("1"); 6]);
}

#[test]
fn an_order_that_no_block_takes_expires_by_the_nodes_clock() {
    let it = World::v5();
    it.node.set_manual(true);
    let order = it.wallet.clone().lifetime(300).sign(&it.node, [it.payment("1")]).unwrap();
    let result = order.submit(&it.node);
    assert!(matches!(result, Err(SendError::NotApplied(NotApplied::Expired { .. }))), "{result:?}");
    assert_eq!(it.node.chain().now(), Chain::START_TIME + 300);
    assert_eq!(it.node.pool().len(), 1);
    assert!(it.node.make_block(9, 9).transactions().is_empty());
}

#[test]
fn a_refusal_is_no_verdict_until_the_order_expires() {
    let it = World::v5();
    let order = it.wallet.sign(&it.node, [it.payment("1")]).unwrap();
    it.node.chain().set_balance(it.wallet.address(), 1);
    let error = order.submit(&it.node).unwrap_err();
    assert!(error.to_string().contains("expired before it ran, and the node refused"), "{error}");
    assert_eq!(it.node.chain().now(), order.valid_until());
}

#[test]
fn a_hop_in_flight_leaves_the_outcome_unknown() {
    let it = World::v5();
    it.node.set_manual(true);
    let order = it.wallet.sign(&it.node, [it.to_servant(throw(77))]).unwrap();
    it.node.send_external(&order.message().cell).unwrap();
    _ = it.node.make_block(1, 0);
    let Err(SendError::Unknown(pending)) = order.submit(&it.node) else { panic!() };
    assert!(matches!(pending.receipt.unwrap().payments()[..], [(_, Fate::InFlight)]));

    _ = it.node.make_block(0, 9);
    assert_eq!(failure(pending.order.submit(&it.node)).hop.exit_code(), Some(77));
}

#[test]
fn a_failed_hop_is_named_however_late_it_comes() {
    let it = World::v5();
    let doomed = OutMessage::new(it.servant, ton("0.5")).body(throw(402));
    let messages = [it.payment("1"), it.to_servant(pass_on(&doomed))];
    let failure = failure(it.wallet.send(&it.node, messages));
    assert!(failure.coins_left && failure.hop.bounced());
    assert!(failure.to_string().contains("exit 402, and the message bounced"), "{failure}");
    assert!(matches!(failure.receipt.payments()[..], [(_, Fate::Succeeded), (_, Fate::Failed(_))]));
}

#[test]
fn every_kind_of_failure_is_one() {
    let it = World::v5();
    let too_much = it.payment("50");
    let other_state = it.to_servant(Cell::default()).state_init(&servant::CODE, number(9));
    for (message, words) in [
        (OutMessage::new(EMPTY, ton("1")), "no contract is there, and the message bounced"),
        (it.to_servant(throw(1)), "exit 1"),
        (it.to_servant(pass_on(&too_much)), "its actions failed with 37"),
        (it.to_servant(pass_on(&too_much.clone().mode(3))), "1 of its sends failed"),
        (other_state, "its state-init was not deployed"),
        (OutMessage::new(it.servant, 1).bounce(false), "too few coins"),
        (it.to_servant(pass_on(&OutMessage::new(it.servant, 1))), "too few coins"),
    ] {
        let failure = failure(it.wallet.send(&it.node, [message]));
        assert!(failure.coins_left && failure.to_string().contains(words), "{failure}");
        assert!(!it.node.last_trace().unwrap().is_ok());
    }
}

#[test]
fn a_later_notification_need_not_run_and_a_gift_needs_no_contract() {
    let it = World::v5();
    let notification = OutMessage::new(it.servant, 1).bounce(false);
    let receipt = it.wallet.send(&it.node, [it.to_servant(pass_on(&notification))]).unwrap();
    assert_eq!(receipt.transactions()[2].exit_code(), None);

    let gift = OutMessage::new(EMPTY.friendly().bounceable(false), ton("1"));
    it.wallet.send(&it.node, [gift]).unwrap();
    assert_eq!(it.node.account(&EMPTY).unwrap().balance, ton("1"));
}

#[test]
fn a_payment_that_leaves_nothing_for_fees_does_not_leave() {
    for version in VERSIONS {
        let it = World::new(version);
        let balance = it.node.account(&it.wallet.address()).unwrap().balance;
        let whole = failure(it.wallet.send(&it.node, [OutMessage::new(it.shop, balance)]));
        assert!(!whole.coins_left && whole.receipt.payments().is_empty());

        let rest = it.node.account(&it.wallet.address()).unwrap().balance - ton("1");
        let part =
            failure(it.wallet.send(&it.node, [it.payment("1"), OutMessage::new(it.shop, rest)]));
        assert!(part.to_string().contains("coins left, but 1 of its messages did not"), "{part}");
        assert_eq!(it.income(), [ton("1")]);
    }
}

#[test]
fn a_run_that_was_undone_is_no_verdict_since_the_order_may_run_again() {
    let it = World::new(Version::V3R2);
    it.wallet.send(&it.node, []).unwrap();
    let messages = vec![it.payment("1"); 4];
    let [again, never] = [(); 2].map(|()| it.wallet.sign(&it.node, messages.clone()).unwrap());

    // Find a balance that pays for accepting, and not for all the gas after that.
    let snapshot = it.node.chain().clone();
    let runs_out = |balance: &u128| {
        let mut chain = snapshot.clone();
        chain.set_balance(it.wallet.address(), *balance);
        let trace = chain.send_raw(again.message().cell.clone());
        trace.is_ok_and(|trace| trace.transactions()[0].exit_code() == Some(-14))
    };
    let balance = (1..200).map(|step| step * 20_000).find(runs_out).unwrap();
    let run_out = |order: &func_runtime::Order| {
        it.node.chain().set_balance(it.wallet.address(), balance);
        it.node.send_external(&order.message().cell).unwrap();
    };
    run_out(&never);
    run_out(&again);
    it.node.chain().set_balance(it.wallet.address(), ton("10"));
    it.node.send_external(&again.message().cell).unwrap();

    again.submit(&it.node).unwrap();
    let failure = failure(never.submit(&it.node));
    assert_eq!((failure.coins_left, failure.hop.exit_code()), (false, Some(-14)));
    assert_eq!(it.income().len(), 4);
}

#[test]
fn deploying_sends_nothing_if_the_code_is_there() {
    let it = World::v5();
    let deploy = || it.wallet.deploy(&it.node, &servant::CODE, number(7), ton("0.1"));
    let address = deploy().unwrap();
    assert_eq!(it.node.call(&address, servant::number()), Ok(7));
    assert_eq!(it.node.storage::<Cell>(&address), Ok(number(7)));
    let before = it.node.account(&it.wallet.address());
    assert_eq!(deploy().unwrap(), address);
    assert_eq!(it.node.account(&it.wallet.address()), before);

    it.node.chain().set_account(address, number(1), (), ton("1"));
    let Err(SendError::NotApplied(NotApplied::Unsigned(why))) = deploy() else { panic!() };
    assert!(matches!(why, SignError::Node(NodeError::OtherCode { .. })));
}

#[test]
fn a_deployment_is_not_repeated_on_a_stale_answer_or_while_it_is_on_its_way() {
    struct StaleAtFirst(Slot<Option<Account>>);
    impl Meddler for StaleAtFirst {
        fn account(&self, _: &Address, ask: impl Fn() -> Answer<Account>) -> Answer<Account> {
            self.0.take().map_or_else(ask, Ok)
        }

        fn page(&self, ask: impl Fn() -> Answer<Vec<Cell>>) -> Answer<Vec<Cell>> {
            Ok(ask()?[..1].to_vec())
        }
    }
    let it = World::v5();
    let address = servant::CODE.address(0, number(7));
    let stale = StaleAtFirst(Slot::new(it.node.account(&address).ok()));
    it.node.set_manual(true);
    let message = OutMessage::new(address, ton("1")).state_init(&servant::CODE, number(7));
    it.node.send_external(&it.wallet.sign(&it.node, [message]).unwrap().message().cell).unwrap();
    it.node.make_block(1, 0).assert_ok();
    let error = it.wallet.deploy(&it.node, &servant::CODE, number(7), ton("1")).unwrap_err();
    assert!(error.to_string().ends_with("is still on its way"), "{error}");

    it.node.make_block(9, 9).assert_ok();
    it.node.set_manual(false);
    it.wallet.send(&it.node, [it.payment("1")]).unwrap();
    it.wallet.deploy(&Unreliable(&it.node, stale), &servant::CODE, number(7), ton("1")).unwrap();
    assert_eq!(it.node.history(&address, Cursor::START).count(), 1);

    it.node.chain().send(it.shop, address, ton("1"), delete_itself(it.shop)).assert_ok();
    it.wallet.deploy(&it.node, &servant::CODE, number(7), ton("1")).unwrap();
    assert!(it.node.account(&address).unwrap().is_active());
}

#[test]
fn an_order_is_found_after_its_wallet_was_deleted_and_does_not_run_again() {
    let it = World::new(Version::V3R2);
    let [ran, never] = [(); 2].map(|()| it.wallet.sign(&it.node, [it.payment("1")]).unwrap());
    ran.submit(&it.node).unwrap();
    let sweep = OutMessage::new(it.servant, 0).to_cell().unwrap();
    let sweep = CellBuilder::build_from((it.wallet.id(), u32::MAX, 1u32, 162u8, sweep)).unwrap();
    let sweep = Key::from_name("payer").signed(sweep);
    it.node.chain().send_external(it.wallet.address(), sweep).unwrap().assert_ok();
    assert!(matches!(never.submit(&it.node), Err(SendError::Unknown(_))));

    it.node.chain().internal(it.servant, ran.wallet(), ton("5")).bounce(false).send().assert_ok();
    ran.submit(&it.node).unwrap();
    assert!(matches!(never.submit(&it.node), Err(SendError::NotApplied(_))));
    assert_eq!(it.income(), [ton("1")]);
}

#[test]
fn a_long_chain_of_hops_loads_each_transaction_about_once() {
    struct Counter(Slot<usize>);
    impl Meddler for Counter {
        fn page(&self, ask: impl Fn() -> Answer<Vec<Cell>>) -> Answer<Vec<Cell>> {
            ask().inspect(|page| self.0.set(self.0.get() + page.len()))
        }
    }
    let it = World::v5();
    it.node.chain().set_balance(it.servant, ton("1000"));
    let relay = |inner, _| it.to_servant(pass_on(&inner));
    let order = it.wallet.sign(&it.node, [(0..200).fold(it.payment("1"), relay)]).unwrap();
    for later in [0, 400] {
        for _ in 0..later {
            it.node.chain().send(it.shop, it.servant, ton("1"), ()).assert_ok();
        }
        let net = Unreliable(&it.node, Counter(Slot::new(0)));
        assert_eq!(order.submit(&net).unwrap().transactions().len(), 202);
        assert_eq!(net.1.0.get(), 202 + later);
    }
}

#[test]
fn a_deployment_fails_with_its_body() {
    let it = World::v5();
    let deploy =
        |id, body| it.wallet.deploy_with(&it.node, &servant::CODE, number(id), ton("1"), body);
    assert_eq!(failure(deploy(1, throw(55))).hop.exit_code(), Some(55));
    assert!(failure(deploy(2, delete_itself(it.shop))).to_string().contains("deleted itself"));
}

#[test]
fn code_is_verified_through_a_library_cell() {
    let it = World::v5();
    assert_eq!(Node::verify(&it.node, &EMPTY, &servant::CODE), Err(NodeError::NotActive(EMPTY)));
    it.node.chain().set_account(EMPTY, servant::CODE.library_cell(), (), ton("1"));
    let missing = NodeError::MissingLibrary(servant::CODE.hash());
    assert_eq!(it.node.verify(&EMPTY, &servant::CODE), Err(missing));
    it.node.chain().add_library(&servant::CODE);
    assert_eq!(it.node.verify(&EMPTY, &servant::CODE), Ok(()));
    let other = NodeError::OtherCode { address: EMPTY, found: servant::CODE.hash() };
    assert_eq!(it.node.verify(&EMPTY, number(1)), Err(other));
}

#[test]
fn async_code_runs_on_a_local_node() {
    let it = World::v5();
    let payment = poll_once(it.wallet.send_async(&Blocking(&it.node), [it.payment("1")]));
    assert!(matches!(payment, Poll::Ready(Ok(_))));
    assert_eq!(it.income(), [ton("1")]);
}
