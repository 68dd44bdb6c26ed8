//! Running past transactions again.

use super::{wrapped::Wrapped, *};
use func_runtime::node::Placement;
use func_runtime::tycho_types::cell::HashBytes;
use func_sandbox::{Config, ForkError};
use std::collections::BTreeMap;

/// Makes at least this many transactions, several to a block, that depend on all that a block holds.
pub(crate) fn random_past(seed: u64, count: usize) -> (LocalNode, Vec<[u8; 32]>) {
    let (node, alice, basechain) = node_with::<4>();
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut witnesses, libraries) = (basechain.to_vec(), [1u32, 2, 3].map(cell));
    let (mut chain, mut hashes) = (node.chain(), Vec::new());
    libraries[..2].iter().for_each(|root| chain.add_library(root.clone()));
    chain.add_library(&CODE);
    witnesses.push(chain.deploy(alice, CODE.library_cell(), cell(8u8), ton("100")));
    let ticker = chain.deploy_in(-1, alice, &CODE, cell(9u8), ton("1000"));
    witnesses.push(ticker);
    // An address that is only impersonated pays nothing, so nothing changes without a transaction.
    let stranger = Address::new(0, [7; 32]);

    while hashes.len() < count {
        chain.advance(random.u32(0..5000));
        chain.set_block_seed(std::array::from_fn(|_| random.u8(..)));
        let lt = chain.logical_time() + random.u64(0..3_000_000);
        chain.set_logical_time(lt);
        if random.u8(0..4) == 0 {
            let fee = random.u64(1000..100_000);
            chain.set_config(Config::mainnet().with_prices(0, |it| it.flat_gas_fee = fee)).unwrap();
        }
        chain.in_one_block(|chain| {
            for _ in 0..random.usize(1..5) {
                let pick = |random: &mut fastrand::Rng| *random.choice(&witnesses).unwrap();
                let (to, mut body) = match random.u8(0..12) {
                    0..3 => (pick(&mut random), cell(OP_LOOK)),
                    3..6 => (pick(&mut random), cell(OP_LOOK_BACK)),
                    6..9 => (pick(&mut random), open_library(random.choice(&libraries).unwrap())),
                    9..11 => (pick(&mut random), cell(OP_FAIL)),
                    _ => (basechain[0], cell((OP_VANISH, ticker))),
                };
                let mut first = to;
                for _ in 0..random.u8(0..3) {
                    (first, body) = (pick(&mut random), forward(first, body));
                }
                let trace = match random.u8(0..8) {
                    0 => chain.tick(ticker),
                    1 | 2 if chain.balance(first) > ton("1") => {
                        chain.send_raw(external(first, NEVER, body)).unwrap()
                    }
                    3 => chain
                        .internal(stranger, basechain[0], ton("5"))
                        .state_init(&CODE, cell(0u8))
                        .send(),
                    _ => chain.send(stranger, first, ton("1"), body),
                };
                hashes.extend(trace.transactions().iter().map(|it| it.hash()));
            }
        });
    }
    drop(chain);
    (node, hashes)
}

#[test]
fn a_masterchain_block_may_include_several_blocks_with_their_own_seeds_and_prices() {
    let (node, hashes) = random_past(1, 200);
    // Only the state before each fifth block is used, so up to five blocks must be run again.
    let misplace = |it: Placement| Placement { included_in: it.included_in / 5 * 5, ..it };
    let net = Wrapped { misplace, ..Wrapped::new(&node) };
    // The first group starts before the accounts were there.
    let start = node.locate(hashes[0]).unwrap().unwrap().included_in + 5;
    let mut in_each_block = BTreeMap::new();
    for hash in hashes {
        let seqno = node.locate(hash).unwrap().unwrap().included_in;
        *in_each_block.entry(seqno).or_insert(0) += 1;
        if seqno >= start {
            let replay = Chain::replay(&net, hash).unwrap();
            assert!(replay.has_same_hash(), "{replay}");
        }
    }
    assert!(in_each_block.len() > 20 && in_each_block.values().any(|&count| count > 5));
}

/// The checks on random transactions would fail if a replay took any of these from the wrong place.
#[test]
fn each_fact_about_the_block_matters() {
    let (node, alice, [a]) = node_with();
    let run = |body: Cell| {
        let mut chain = node.chain();
        let lt = chain.logical_time() + 77;
        chain.set_logical_time(lt);
        chain.send(alice, a, ton("1"), body).transactions()[0].hash()
    };
    let [looks, looks_back] = [OP_LOOK, OP_LOOK_BACK].map(|op| run(cell(op)));
    node.chain().set_config(Config::mainnet().with_prices(0, |it| it.gas += 1000)).unwrap();
    let pays_more = run(cell(OP_LOOK));
    let is_same = |hash, misplace| {
        Chain::replay(&Wrapped { misplace, ..Wrapped::new(&node) }, hash)
            .map(|it| it.has_same_hash())
    };
    let older = |it: Placement| Placement { based_on: it.based_on - 2, ..it };

    assert!(
        [looks, looks_back, pays_more].into_iter().all(|hash| is_same(hash, |it| it) == Ok(true))
    );
    assert_eq!(is_same(looks, |it| Placement { block_seed: [1; 32], ..it }), Ok(false));
    assert_eq!(is_same(looks, |it| Placement { block_lt: it.id.lt, ..it }), Ok(false));
    let outcomes = [looks, looks_back, pays_more].map(|hash| is_same(hash, older));
    assert_eq!(outcomes, [Ok(true), Ok(false), Ok(false)]);
    assert!(is_same(looks, |it| Placement { included_in: it.included_in + 1, ..it }).is_err());
    assert!(is_same(looks, |it| Placement { block_lt: u64::MAX, ..it }).is_err());
}

#[test]
fn registered_code_gets_a_backtrace_and_gas_by_line() {
    let (node, alice, [a]) = node_with();
    let hash = node.chain().send(alice, a, ton("1"), cell(OP_FAIL)).transactions()[0].hash();
    let bare = Chain::replay(&node, HashBytes(hash).to_string()).unwrap();
    assert!(!bare.to_string().contains("witness.fc"), "{bare}");

    let replay = bare.register(&CODE);
    let text = replay.to_string();
    assert!(text.contains("exit 77 (error::on_request)") && text.contains("at obey"), "{text}");
    assert!(text.ends_with("\nThe hash is the same as on the network."), "{text}");
    assert!(replay.gas_profile().to_string().contains("witness.fc:"));
    assert_eq!(replay.original().exit_code(), Some(77));
    replay.into_trace().assert_exit(a, 77);
}

#[test]
fn another_outcome_is_told() {
    let (node, alice, [a]) = node_with();
    let library = cell(5u32);
    let hashes = node.chain().in_one_block(|chain| {
        [open_library(&library), cell(OP_LOOK)]
            .map(|body| chain.send(alice, a, ton("1"), body).transactions()[0].hash())
    });
    assert!(hashes.iter().all(|hash| Chain::replay(&node, *hash).unwrap().has_same_hash()));

    node.chain().add_library(library);
    let replay = Chain::replay(&node, hashes[0]).unwrap();
    assert!(!replay.has_same_hash() && replay.to_string().contains("DIFFERS"), "{replay}");
    let error = Chain::replay(&node, hashes[1]).unwrap_err();
    assert!(error.to_string().contains("started from another state"), "{error}");
}

#[test]
fn what_cannot_be_replayed_is_an_error() {
    let (node, _, [a]) = node_with();
    assert_eq!(Chain::replay(&node, [1; 32]).unwrap_err(), ForkError::NoSuchTransaction([1; 32]));
    for text in ["", "abc", &"é".repeat(33), &"A".repeat(44)] {
        assert_eq!(Chain::replay(&node, text).unwrap_err(), ForkError::NotAHash(text.to_owned()));
    }
    let (net, deployment) = (Wrapped::new(&node), past_of(&node, a)[0].id);
    assert!(Chain::replay_as_version(&net, deployment, 14).unwrap().has_same_hash());
    assert_eq!(
        Chain::replay_as_version(&net, deployment, 99).unwrap_err(),
        ForkError::UnknownVersion(99)
    );
    net.set_down(true);
    assert!(matches!(Chain::replay(&net, deployment), Err(ForkError::Load { .. })));
}
