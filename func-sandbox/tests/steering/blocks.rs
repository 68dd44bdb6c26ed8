//! The logical time, the seed, earlier blocks, and several transactions in a block.

use super::*;
use func_runtime::{BigInt, num_bigint::Sign};
use sha2::{Digest, Sha256};

#[test]
fn a_contract_sees_the_chosen_logical_time() {
    let (mut chain, alice, [a]) = set_up();
    let announced = chain.logical_time();
    chain.send(alice, a, ton("1"), cell(OP_LOOK)).assert_ok();
    assert_eq!(seen(&chain, a).lt, announced);

    chain.set_logical_time(47_000_000_123);
    chain.send(alice, a, ton("1"), cell(OP_LOOK)).assert_ok();
    assert_eq!((seen(&chain, a).block_lt, seen(&chain, a).lt), (47_000_000_000, 47_000_000_123));
    assert_eq!(chain.logical_time(), 47_001_000_000);
    assert!(panic_of(|| chain.set_logical_time(47_000_000_123)).starts_with("cannot go back"));
    assert!(panic_of(|| chain.set_logical_time(u64::MAX)).contains("63 bits"));
}

#[test]
fn a_contract_sees_the_chosen_seed() {
    let (mut chain, alice, [a]) = set_up();
    let seed_seen = |chain: &mut Chain| {
        let own = Sha256::new().chain_update(chain.block_seed()).chain_update(a.hash).finalize();
        chain.send(alice, a, ton("1"), cell(OP_LOOK)).assert_ok();
        assert_eq!(seen(chain, a).seed, BigInt::from_bytes_be(Sign::Plus, &own));
        own
    };
    assert_ne!(seed_seen(&mut chain), seed_seen(&mut chain));
    chain.set_block_seed([0xab; 32]);
    assert_eq!(chain.block_seed(), [0xab; 32]);
    assert_eq!(seed_seen(&mut chain), seed_seen(&mut chain));
    chain.set_random_seed(1);
    assert_ne!(seed_seen(&mut chain), seed_seen(&mut chain));
}

#[test]
fn a_contract_sees_the_chosen_earlier_blocks() {
    let (mut chain, alice, [a]) = set_up();
    let before = chain.get(a, history()).unwrap();
    let mut blocks = chain.earlier_blocks();
    blocks.key.seqno ^= 6;
    chain.set_earlier_blocks(blocks.clone());
    assert_eq!(chain.earlier_blocks(), blocks);
    chain.send(alice, a, ton("1"), cell(OP_LOOK_BACK)).assert_ok();
    assert_eq!(seen(&chain, a).found, before ^ BigInt::from(6));
}

#[test]
fn transactions_in_one_block_share_its_seed_and_start() {
    let (mut chain, alice, [a, b]) = set_up();
    let look = |chain: &mut Chain| {
        chain.send(alice, b, ton("1"), forward(a, cell(OP_LOOK))).assert_ok();
        seen(chain, a)
    };
    let [first, second, later] = chain.in_one_block(|chain| {
        let [first, second] = [chain.in_one_block(look), look(chain)];
        chain.advance(1);
        [first, second, look(chain)]
    });
    assert_eq!((first.block_lt, &first.random), (second.block_lt, &second.random));
    assert!(first.block_lt < first.lt && first.lt < second.lt);
    assert!(later.block_lt > second.lt && later.random != second.random);

    panic_of(|| chain.in_one_block(|_| panic!("inside")));
    assert!(look(&mut chain).block_lt > seen(&chain, b).block_lt);
}
