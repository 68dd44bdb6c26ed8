//! Forks, and their folders.

use super::{wrapped::Wrapped, *};
use func_runtime::{BigInt, Boc, library_cell, num_bigint::Sign};
use func_sandbox::{AccountStatus, Config, Fork, ForkError, StorageError};
use std::{fs, path::Path};

fn hash_of(root: &Cell) -> BigInt {
    BigInt::from_bytes_be(Sign::Plus, &root.repr_hash().0)
}

/// Reads accounts, libraries and earlier blocks, in transactions and in get-methods.
fn play(chain: &mut Chain, [a, b]: [Address; 2]) -> Vec<[u8; 32]> {
    let bob = chain.user("bob");
    assert_eq!(chain.get(a, library_value(hash_of(&cell(42u32)))), Ok(42.into()));
    assert_eq!(chain.get(a, library_value(hash_of(&cell(43u32)))), Ok(0.into()));
    assert_eq!(chain.status(Address::default()), AccountStatus::NotExists);
    let mut hashes = Vec::new();
    for body in [cell(OP_LOOK_BACK), open_library(&cell(42u32))] {
        let trace = chain.send(bob, a, ton("1"), forward(b, body)).assert_ok();
        hashes.extend(trace.transactions().iter().map(|it| it.hash()));
    }
    assert_eq!(seen(chain, b).found, 42.into());
    hashes
}

/// The second witness has its code in a library.
fn network() -> (LocalNode, [Address; 2]) {
    let (node, alice, [a]) = node_with();
    let mut chain = node.chain();
    chain.add_library(cell(42u32));
    chain.add_library(&CODE);
    let b = chain.deploy(alice, library_cell(CODE.hash()), cell(1u8), ton("10"));
    chain.advance(100);
    drop(chain);
    (node, [a, b])
}

#[test]
fn a_fork_stays_at_its_block_and_changes_nothing() {
    let (node, [a, b]) = network();
    let (seqno, pinned) = (node.seqno(), node.chain().clone());
    let mut fork = Chain::fork(Wrapped::new(&node)).unwrap();
    node.pause(Duration::from_secs(5));
    node.send_external(&external(a, NEVER, forward(b, cell(OP_LOOK)))).unwrap();

    assert_eq!((fork.forked_at(), fork.now()), (Some(seqno), pinned.now()));
    assert_eq!(fork.raw_account(a), pinned.raw_account(a));
    assert_eq!(fork.earlier_blocks(), pinned.earlier_blocks());
    assert_eq!(fork.logical_time(), pinned.logical_time());
    let hash = |mut chain: Chain| {
        chain.send_raw(external(b, NEVER, cell(OP_LOOK_BACK))).unwrap().transactions()[0].hash()
    };
    assert_eq!(hash(fork.clone()), hash(pinned));

    let before = node.account(&b);
    assert_eq!(play(&mut fork.clone(), [a, b]), play(&mut fork, [a, b]));
    assert_eq!(node.account(&b), before);
    assert_eq!(Fork::new(node.clone()).at(seqno).open().unwrap().now(), fork.now());
    assert!(matches!(Fork::new(node).at(seqno + 99).open(), Err(ForkError::Load { .. })));
}

#[test]
fn each_thing_is_loaded_when_first_needed_and_once() {
    let (node, [a, b]) = network();
    let net = Wrapped::new(&node);
    let mut fork = Chain::fork(net.clone()).unwrap();
    let (bob, mut snapshot) = (fork.user("bob"), fork.clone());
    assert_eq!(net.requests(), 3);
    fork.send(bob, a, ton("1"), cell(OP_LOOK)).assert_ok();
    assert_eq!(net.requests(), 1);
    fork.send(bob, b, ton("1"), cell(OP_LOOK)).assert_ok();
    assert_eq!(net.requests(), 2);
    fork.send(bob, b, ton("1"), cell(OP_LOOK_BACK)).assert_ok();
    assert_eq!(net.requests(), 33);
    snapshot.send(bob, a, ton("1"), forward(b, cell(OP_LOOK_BACK))).assert_ok();
    assert_eq!(net.requests(), 0);
}

#[test]
fn a_failed_load_is_never_taken_for_absence() {
    let (node, [a, b]) = network();
    let net = Wrapped::new(&node);
    let mut fork = Chain::fork(net.clone()).unwrap();
    let bob = fork.user("bob");
    fork.load(a).unwrap();
    let before = fork.raw_account(a);
    net.set_down(true);

    assert!(fork.load(b).unwrap_err().to_string().starts_with("cannot load the account EQ"));
    assert!(matches!(fork.storage::<Cell>(b), Err(StorageError::Fork(_))));
    assert!(panic_of(|| fork.balance(b)).ends_with("it is down"));
    // The code catches the exception for a missing library.
    for call in [library_value(hash_of(&cell(42u32))), history()] {
        assert!(fork.get(a, call).unwrap_err().to_string().ends_with("it is down"));
    }
    for (to, body) in [(b, cell(OP_LOOK)), (a, open_library(&cell(42u32))), (a, cell(OP_LOOK_BACK))]
    {
        let mut fork = fork.clone();
        assert!(
            panic_of(|| fork.send_raw(external(to, NEVER, body.clone()))).contains("it is down")
        );
        assert!(panic_of(|| fork.send(bob, to, ton("1"), &body)).contains("it is down"));
        assert_eq!((fork.raw_account(a), fork.in_flight().count()), (before.clone(), 1));
    }
    net.set_down(false);
    play(&mut fork, [a, b]);

    let lying = Chain::fork(Wrapped { impostor: Some(a), ..net }).unwrap();
    assert!(lying.load(b).unwrap_err().to_string().contains("it is the account 0:"));
}

#[test]
fn a_folder_lets_a_test_run_again_offline() {
    let ((node, accounts), folder) = (network(), tempfile::tempdir().unwrap());
    let (net, folder) = (Wrapped::new(&node), folder.path().join("kept"));
    let open = || Fork::new(net.clone()).keep_in(&folder).open().unwrap();
    assert!(matches!(Fork::offline(&folder).open(), Err(ForkError::NotKept(_))));
    let hashes = play(&mut open(), accounts);

    node.pause(Duration::from_secs(5));
    assert_eq!(play(&mut open(), accounts), hashes);
    net.set_down(true);
    assert_eq!(play(&mut open(), accounts), hashes);
    assert_eq!(play(&mut Fork::offline(&folder).open().unwrap(), accounts), hashes);

    let other = Address::new(0, [9; 32]);
    assert!(matches!(open().load(other), Err(ForkError::Load { .. })));
    assert!(matches!(
        Fork::offline(&folder).open().unwrap().load(other),
        Err(ForkError::NotKept(_))
    ));
}

fn reason<T>(result: Result<T, ForkError>) -> String {
    match result.map(drop) {
        Err(ForkError::Folder { reason, .. }) => reason,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_folder_of_another_fork_is_refused() {
    let ((node, [a, _]), folder) = (network(), tempfile::tempdir().unwrap());
    let on = |node: &LocalNode| Fork::new(node.clone()).keep_in(folder.path());
    let seqno = on(&node).open().unwrap().forked_at().unwrap();
    assert!(
        reason(on(&node).at(seqno - 1).open()).starts_with(&format!("it holds block {seqno},"))
    );
    let testnet = LocalNode::new(Chain::with_config(Config::testnet()).unwrap());
    assert!(reason(on(&testnet).open()).starts_with("it holds the main network, and not the test"));

    let twin = LocalNode::new(Chain::new());
    (0..20).for_each(|_| twin.pause(Duration::from_secs(1)));
    assert!(reason(on(&twin).open()).contains("of another chain"));
    let late = Wrapped::new(&twin);
    late.set_down(true);
    let fork = Fork::new(late.clone()).keep_in(folder.path()).open().unwrap();
    late.set_down(false);
    assert!(reason(fork.load(a)).contains("of another chain"));
}

#[test]
fn a_damaged_folder_is_refused() {
    let ((node, [a, _]), folder) = (network(), tempfile::tempdir().unwrap());
    let load = || Fork::new(node.clone()).keep_in(folder.path()).open()?.load(a);
    load().unwrap();
    let inside = |folder: &Path| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = inside(folder.path())
        .flat_map(|it| if it.is_dir() { inside(&it).collect() } else { vec![it] });
    let files: Vec<_> = files.collect();
    assert_eq!(files.len(), 3, "{files:?}");
    for file in files {
        let good = fs::read(&file).unwrap();
        let mut flipped = good.clone();
        flipped[good.len() - 6] ^= 1;
        for bad in [&flipped, &good[..good.len() / 2], &[]] {
            fs::write(&file, bad).unwrap();
            assert!(reason(load()).starts_with("it is damaged"));
        }
        fs::write(&file, good).unwrap();
    }
    fs::write(folder.path().join("pin.boc"), Boc::encode(cell(2u8))).unwrap();
    assert!(reason(load()).starts_with("it has format 2"));
}

#[test]
fn threads_can_fill_one_folder_at_once() {
    let ((node, accounts), folder) = (network(), tempfile::tempdir().unwrap());
    let run =
        || play(&mut Fork::new(node.clone()).keep_in(folder.path()).open().unwrap(), accounts);
    let all =
        std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(run)).map(|it| it.join().unwrap()));
    let offline = play(&mut Fork::offline(folder.path()).open().unwrap(), accounts);
    assert!(all.iter().all(|hashes| *hashes == offline));
}

#[test]
fn a_node_can_run_on_a_fork() {
    let (real, [a, b]) = network();
    let net = Wrapped::new(&real);
    let node = LocalNode::new(Chain::fork(net.clone()).unwrap());
    let cursor = Cursor::after(&node.account(&a).unwrap());
    net.set_down(true);
    assert!(node.account(&b).is_err());
    node.send_external(&external(a, NEVER, forward(b, cell(OP_LOOK_BACK)))).unwrap();
    let sent = node.history(&a, cursor).next().unwrap().unwrap().sent[0].clone();
    assert!(node.raw_delivery(&sent).unwrap_err().to_string().contains("it is down"));

    net.set_down(false);
    node.pause(Duration::from_secs(1));
    let delivery = node.raw_delivery(&sent).unwrap().unwrap();
    assert!(Chain::replay(&node, delivery).unwrap().has_same_hash());
}
