//! The local node, in this process and through HTTP, and what is built on a node.

use crate::Jettons;
use divan::Bencher;
use func_runtime::{Key, Mnemonic, Network, OutMessage, Toncenter, Wallet};
use func_sandbox::{Address, Chain, Cursor, Fork, LocalNode, Node, ton};
use jetton::wallet;

/// A node on which Alice's jetton wallet has made this many transfers, and that wallet.
fn after_transfers(count: u32) -> (LocalNode, Address) {
    let mut it = Jettons::new();
    (0..count).for_each(|_| _ = it.transfer_by(it.alice).assert_ok());
    (LocalNode::new(it.chain), it.wallets[0])
}

/// A wallet with coins, and an address for it to pay.
fn funded(node: &LocalNode) -> (Wallet, Address) {
    let wallet = Wallet::v5(Key::from_name("alice"), Network::Mainnet);
    node.chain().set_balance(wallet.address(), ton("1000000"));
    (wallet, node.chain().user("shop"))
}

#[divan::bench(sample_count = 10)]
fn pay(bencher: Bencher) {
    let node = LocalNode::new(Chain::new());
    let (wallet, shop) = funded(&node);
    bencher.bench_local(|| wallet.send(&node, [OutMessage::new(shop, ton("1"))]).unwrap());
}

#[divan::bench(sample_count = 10)]
fn pay_through_http(bencher: Bencher) {
    let node = LocalNode::new(Chain::new());
    let (wallet, shop) = funded(&node);
    let server = node.serve("127.0.0.1:0").unwrap();
    let net = Toncenter::new(server.url());
    bencher.bench_local(|| wallet.send(&net, [OutMessage::new(shop, ton("1"))]).unwrap());
}

#[divan::bench(args = [10, 1000])]
fn get_through_http(bencher: Bencher, transfers: u32) {
    let (node, address) = after_transfers(transfers);
    let server = node.serve("127.0.0.1:0").unwrap();
    let net = Toncenter::new(server.url());
    bencher.bench_local(|| net.call(&address, wallet::get_wallet_data()).unwrap());
}

#[divan::bench(args = [100, 1000], sample_count = 3)]
fn history(bencher: Bencher, transfers: u32) {
    let (node, address) = after_transfers(transfers);
    bencher.bench_local(|| node.history(&address, Cursor::START).map(Result::unwrap).count());
}

#[divan::bench(args = [100, 1000], sample_count = 3)]
fn history_through_http(bencher: Bencher, transfers: u32) {
    let (node, address) = after_transfers(transfers);
    let server = node.serve("127.0.0.1:0").unwrap();
    let net = Toncenter::new(server.url());
    bencher.bench_local(|| net.history(&address, Cursor::START).map(Result::unwrap).count());
}

#[divan::bench(sample_count = 10)]
fn fork_and_get(bencher: Bencher) {
    let (node, address) = after_transfers(10);
    let fork = || Fork::new(node.clone()).open().unwrap();
    bencher.bench_local(|| fork().get(address, wallet::get_wallet_data()).unwrap());
}

#[divan::bench(args = [10, 1000], sample_count = 10)]
fn replay(bencher: Bencher, transfers: u32) {
    let (node, address) = after_transfers(transfers);
    let last = node.history(&address, Cursor::START).last().unwrap().unwrap();
    bencher.bench_local(|| assert!(Chain::replay(&node, last.id.hash).unwrap().has_same_hash()));
}

#[divan::bench]
fn key_from_name() -> Key {
    Key::from_name("alice")
}

#[divan::bench(sample_count = 3)]
fn key_from_mnemonic(bencher: Bencher) {
    let mnemonic = Mnemonic::generate().unwrap();
    bencher.bench_local(|| Key::from_mnemonic(mnemonic.reveal()).unwrap());
}
