//! What ordinary tests do.

use crate::{Jettons, registry_of};
use divan::Bencher;
use func_runtime::LocalVm;
use func_sandbox::{Cell, ton};
use func_speed::registry;
use jetton::minter;

#[divan::bench]
fn set_up_jettons() -> Jettons {
    Jettons::new()
}

#[divan::bench]
fn deploy(bencher: Bencher) {
    let Jettons { mut chain, alice, .. } = Jettons::new();
    let mut storage = minter::Storage::default();
    bencher.bench_local(|| {
        storage.supply += 1;
        chain.deploy(alice, &minter::CODE, &storage, ton("1"))
    });
}

#[divan::bench]
fn transfer(bencher: Bencher) {
    let mut it = Jettons::new();
    bencher.bench_local(|| it.transfer_by(it.alice).assert_ok());
}

#[divan::bench]
fn transfer_printed_with_contents(bencher: Bencher) {
    let mut it = Jettons::new();
    bencher.bench_local(|| format!("{:#}", it.transfer_by(it.alice)));
}

#[divan::bench]
fn transfer_with_gas_profile(bencher: Bencher) {
    let mut it = Jettons::new();
    bencher.bench_local(|| it.transfer_by(it.alice).gas_profile());
}

#[divan::bench]
fn failure_with_backtrace(bencher: Bencher) {
    let mut it = Jettons::new();
    bencher.bench_local(|| it.transfer_by(it.bob).to_string());
}

#[divan::bench]
fn get_on_a_chain(bencher: Bencher) {
    let Jettons { chain, minter, bob, .. } = Jettons::new();
    bencher.bench_local(|| chain.get(minter, minter::get_wallet_address(bob)).unwrap());
}

#[divan::bench]
fn get_on_a_new_vm(bencher: Bencher) {
    let (chain, _, address) = registry_of(0);
    let data: Cell = chain.storage(address).unwrap();
    bencher.bench_local(|| {
        LocalVm::new(&registry::CODE, data.clone()).call(registry::received()).unwrap()
    });
}

#[divan::bench(sample_count = 10)]
fn get_that_walks_500_entries(bencher: Bencher) {
    let (chain, _, address) = registry_of(1000);
    bencher.bench_local(|| chain.get(address, registry::sum(500)).unwrap());
}

#[divan::bench(sample_count = 10)]
fn get_that_computes_5000_rounds(bencher: Bencher) {
    let (chain, _, address) = registry_of(0);
    bencher.bench_local(|| chain.get(address, registry::mix(5000)).unwrap());
}
