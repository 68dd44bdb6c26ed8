//! Probing and fuzzing.

use crate::Jettons;
use divan::Bencher;

#[divan::bench(sample_count = 3)]
fn probe(bencher: Bencher) {
    let Jettons { chain, wallets, .. } = Jettons::new();
    bencher.bench_local(|| chain.probe(wallets[0]));
}

#[divan::bench(sample_count = 3)]
fn fuzz_200_runs(bencher: Bencher) {
    let Jettons { chain, alice, bob, minter, wallets: [alices, bobs] } = Jettons::new();
    let fuzz = || chain.fuzz([minter, alices, bobs]).senders([alice, bob]).runs(200);
    bencher.bench_local(|| fuzz().check(|_| {}));
}
