//! What must not get much dearer as a chain, an account or a trace grows.

use crate::{number, registry_of};
use divan::Bencher;
use func_sandbox::{Address, Chain, ton};
use func_speed::{lines, relay};
use std::thread;

const SIZES: [u32; 2] = [1000, 10_000];

#[divan::bench(args = SIZES)]
fn snapshot_and_send(bencher: Bencher, accounts: u32) {
    let (mut chain, alice, registry) = registry_of(0);
    (0..accounts).for_each(|index| _ = chain.user(&index.to_string()));
    bencher.bench_local(|| drop(chain.clone().send(alice, registry, ton("1"), ()).assert_ok()));
}

#[divan::bench(args = SIZES)]
fn send_among_masterchain_accounts(bencher: Bencher, accounts: u32) {
    let mut chain = Chain::new();
    let users = Vec::from_iter((0..accounts).map(|index| chain.user_in(-1, &index.to_string())));
    bencher.bench_local(|| chain.send(users[0], users[1], ton("1"), ()).assert_ok());
}

#[divan::bench(args = SIZES)]
fn dictionary_untouched(bencher: Bencher, entries: u32) {
    let (mut chain, alice, registry) = registry_of(entries);
    bencher.bench_local(|| chain.send(alice, registry, ton("1"), ()).assert_ok());
}

#[divan::bench(args = SIZES)]
fn dictionary_with_one_change(bencher: Bencher, entries: u32) {
    let (mut chain, alice, registry) = registry_of(entries);
    bencher.bench_local(|| chain.send(alice, registry, ton("1"), number(500)).assert_ok());
}

/// The hash covers a second dictionary, with an entry for each cell of the account.
#[divan::bench(args = SIZES, sample_count = 10)]
fn dictionary_with_one_change_and_hash(bencher: Bencher, entries: u32) {
    let (mut chain, alice, registry) = registry_of(entries);
    let mut send = || chain.send(alice, registry, ton("1"), number(500)).transactions()[0].hash();
    send();
    bencher.bench_local(send);
}

/// This is about memory, so run it alone under `/usr/bin/time -f %M`.
#[divan::bench(args = [1000, 4000, 10_000], sample_count = 1)]
fn traces_kept_while_users_are_added(users: u32) {
    let (mut chain, _, registry) = registry_of(0);
    let traces = (0..users).map(|index| {
        let user = chain.user(&index.to_string());
        chain.send(user, registry, ton("1"), ()).assert_ok()
    });
    divan::black_box(Vec::from_iter(traces));
}

/// Run it alone, with and without `FUNC_COVERAGE`. A line is new only once in a process.
#[divan::bench(sample_count = 1, sample_size = 1)]
fn each_send_reaches_a_new_line() {
    // The last counts are written when a test's thread ends.
    let test = thread::spawn(|| {
        let mut chain = Chain::new();
        let (alice, contract) = (chain.user("alice"), Address::new(0, [1; 32]));
        chain.set_account(contract, &lines::CODE, (), ton("1"));
        for line in 0..1000 {
            chain.send(alice, contract, ton("1"), number(line)).assert_ok();
        }
    });
    test.join().unwrap();
}

#[divan::bench(args = SIZES, sample_count = 3)]
fn print_a_trace(bencher: Bencher, transactions: u32) {
    let mut chain = Chain::new();
    let (alice, contract) = (chain.user("alice"), Address::new(0, [1; 32]));
    chain.set_account(contract, &relay::CODE, (), ton("1"));
    let send = || chain.send(alice, contract, ton("1000"), number(transactions)).assert_ok();
    bencher.with_inputs(send).bench_local_refs(|trace| trace.to_string());
}
