//! An account's history: whole and in order, or else an error.

use crate::{unreliable::*, *};
use func_runtime::{
    Cursor, Node, NodeError,
    node::{Account, Transaction, TransactionId},
};
use std::cell::RefCell;

/// Sends the servant so many messages, which carry 1 TON and their number in nanotons.
fn world_with(count: u128) -> (World, Cursor) {
    let it = World::v5();
    let start = Cursor::after(&it.node.account(&it.servant).unwrap());
    for number in 0..count {
        it.node.chain().send(it.shop, it.servant, ton("1") + number, ()).assert_ok();
    }
    (it, start)
}

fn numbers(history: impl Iterator<Item = Answer<Transaction>>) -> Answer<Vec<u128>> {
    history.map(|it| Ok(it?.message.unwrap().value - ton("1"))).collect()
}

struct Pages<F>(F);

impl<F: Fn(&mut Vec<Cell>)> Meddler for Pages<F> {
    fn page(&self, ask: impl Fn() -> Answer<Vec<Cell>>) -> Answer<Vec<Cell>> {
        let mut page = ask()?;
        self.0(&mut page);
        Ok(page)
    }
}

#[test]
fn it_runs_oldest_first_from_any_cursor_with_one_page_at_a_time() {
    let (it, start) = world_with(250);
    let sizes = RefCell::new(Vec::new());
    let node = Unreliable(&it.node, Pages(|page: &mut Vec<_>| sizes.borrow_mut().push(page.len())));
    assert_eq!(numbers(node.history(&it.servant, start)), Ok(Vec::from_iter(0..250)));
    assert_eq!(sizes.take(), [100, 100, 50, 100, 100]);

    for taken in [1, 50, 149, 150, 151, 250] {
        let mut history = it.node.history(&it.servant, start);
        let last = history.nth(taken - 1).unwrap().unwrap();
        assert_eq!(history.cursor(), last.cursor());
        let rest = it.node.history(&it.servant, last.cursor().to_string().parse().unwrap());
        assert_eq!(numbers(rest), Ok(Vec::from_iter(taken as u128..250)));
    }
    assert_eq!(it.node.history(&EMPTY, Cursor::START).count(), 0);
}

#[test]
fn short_pages_do_no_harm_and_any_hole_is_an_error() {
    let (it, start) = world_with(9);
    let read = |change: fn(&mut Vec<Cell>)| {
        numbers(Unreliable(&it.node, Pages(change)).history(&it.servant, start))
    };
    assert_eq!(read(|page| page.truncate(2)), Ok(Vec::from_iter(0..9)));
    let changes: [fn(&mut Vec<Cell>); 5] = [
        |page| page.clear(),
        |page| _ = page.remove(0),
        |page| _ = page.remove(4),
        |page| page.insert(3, page[3].clone()),
        |page| page[8] = number(1),
    ];
    for change in changes {
        assert!(matches!(read(change), Err(NodeError::Gap { .. })));
    }
}

struct Index(fn(Vec<TransactionId>) -> Option<Vec<TransactionId>>);

impl Meddler for Index {
    fn index(
        &self,
        ask: impl Fn() -> Answer<Option<Vec<TransactionId>>>,
    ) -> Answer<Option<Vec<TransactionId>>> {
        Ok(ask()?.and_then(self.0))
    }
}

#[test]
fn it_leads_across_deletions_by_the_index_and_is_a_gap_without_one() {
    let it = World::v5();
    let address = servant::CODE.address(0, number(5));
    let now = || Cursor::after(&it.node.account(&address).unwrap());
    let send = |value, body| {
        it.node.chain().advance(1);
        let mut chain = it.node.chain();
        let message = chain.internal(it.shop, address, ton("1") + value).body(body);
        message.state_init(&servant::CODE, number(5)).send().assert_ok();
        chain.advance(1);
    };
    let server = it.node.serve("127.0.0.1:0").unwrap();
    server.set_clock(func_sandbox::Clock::Still);
    let net = func_runtime::Toncenter::new(server.url());
    let since = |cursor| {
        let found = numbers(it.node.history(&address, cursor));
        assert_eq!(numbers(net.history(&address, cursor)), found);
        found.unwrap()
    };

    let before_all = now();
    send(0, Cell::default());
    let after_first = now();
    send(1, delete_itself(it.shop));
    let while_deleted = now();
    assert_eq!([before_all, after_first, while_deleted].map(since), [&[0, 1][..], &[1], &[]]);
    send(2, delete_itself(it.shop));
    send(3, Cell::default());
    assert_eq!([Cursor::START, before_all].map(since), [[0, 1, 2, 3]; 2]);
    assert_eq!([after_first, while_deleted].map(since), [&[1, 2, 3][..], &[2, 3]]);

    let with = |index, cursor| numbers(Unreliable(&it.node, index).history(&address, cursor));
    assert!(matches!(with(Index(|_| None), after_first), Err(NodeError::Gap { .. })));
    let lagging = Index(|found| Some(found[1..].to_vec()));
    assert!(matches!(with(lagging, before_all), Err(NodeError::Gap { .. })));
}

#[test]
fn anothers_cursor_is_a_gap() {
    let (it, start) = world_with(2);
    let found = numbers(it.node.history(&it.wallet.address(), start));
    assert!(matches!(found, Err(NodeError::Gap { .. })));
}

#[test]
fn a_node_that_lags_behind_the_cursor_has_nothing_new() {
    struct Lagging(Account);
    impl Meddler for Lagging {
        fn account(&self, _: &Address, _: impl Fn() -> Answer<Account>) -> Answer<Account> {
            Ok(self.0.clone())
        }
    }
    let it = World::v5();
    let lagging = Unreliable(&it.node, Lagging(it.node.account(&it.servant).unwrap()));
    it.node.chain().send(it.shop, it.servant, ton("1"), ()).assert_ok();
    let cursor = Cursor::after(&it.node.account(&it.servant).unwrap());
    let mut history = lagging.history(&it.servant, cursor);
    assert!(history.next().is_none());
    assert_eq!(history.cursor(), cursor);
}

#[test]
fn each_transaction_says_whether_it_succeeded_or_bounced() {
    let (it, start) = world_with(0);
    it.node.chain().send(it.shop, it.servant, ton("1"), "hi").assert_ok();
    _ = it.node.chain().send(it.shop, it.servant, ton("1"), throw(9));
    _ = it.node.chain().internal(it.shop, it.servant, ton("1")).bounce(false).body(throw(9)).send();
    let history = it.node.history(&it.servant, start).map(Result::unwrap);
    let seen =
        Vec::from_iter(history.map(|it| (it.is_ok(), it.bounced(), it.message.unwrap().comment())));
    assert_eq!(seen, [(true, false, Some("hi".into())), (false, true, None), (false, false, None)]);
}

#[test]
fn a_library_is_checked_against_its_hash() {
    struct Forger;
    impl Meddler for Forger {
        fn library(&self, _: impl Fn() -> Answer<Option<Cell>>) -> Answer<Option<Cell>> {
            Ok(Some(number(1)))
        }
    }
    let found = Unreliable(World::v5().node, Forger).library(servant::CODE.hash());
    assert!(matches!(found, Err(NodeError::BadAnswer(_))));
}
