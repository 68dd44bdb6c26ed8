//! Writing and reading typed cells, from one message to a dictionary of 100,000 entries.
//!
//! `cargo bench --profile dev --bench cells` gives what a user's tests pay.

use cells::{Balances, Counters, Note, Order, Orders};
use divan::Bencher;
use func_runtime::{
    Address, BigUint,
    standard::jetton::Transfer,
    tlb::{FromCell, ToCell},
};
use std::iter::repeat_with;

func_macros::include_tlb!("benches/cells.tlb");

const SIZES: [usize; 2] = [1_000, 100_000];

fn main() {
    fastrand::seed(1);
    divan::main();
}

/// A value with so many entries or bytes.
trait Sample: ToCell + FromCell {
    fn of_size(size: usize) -> Self;
}

fn hash() -> [u8; 32] {
    std::array::from_fn(|_| fastrand::u8(..))
}

fn address() -> Address {
    Address::new(fastrand::i8(-1..=0), hash())
}

impl Sample for Counters {
    fn of_size(size: usize) -> Self {
        Self { entries: (0..).map(|key| (key, fastrand::u64(..))).take(size).collect() }
    }
}

impl Sample for Balances {
    fn of_size(size: usize) -> Self {
        let entry = || (address(), fastrand::u64(..).into());
        Self { entries: repeat_with(entry).take(size).collect() }
    }
}

impl Sample for Orders {
    fn of_size(size: usize) -> Self {
        let number = || BigUint::from_bytes_be(&hash());
        let order = || Order { owner: Some(address()), price: number(), ..Order::default() };
        Self { entries: repeat_with(|| (number(), order())).take(size).collect() }
    }
}

impl Sample for Note {
    fn of_size(size: usize) -> Self {
        Self { text: "x".repeat(size) }
    }
}

#[divan::bench(types = [Counters, Balances, Orders, Note], args = SIZES, sample_count = 3)]
fn write<T: Sample>(bencher: Bencher<'_, '_>, size: usize) {
    let value = T::of_size(size);
    bencher.bench_local(|| value.to_cell().unwrap());
}

#[divan::bench(types = [Counters, Balances, Orders, Note], args = SIZES, sample_count = 3)]
fn read<T: Sample>(bencher: Bencher<'_, '_>, size: usize) {
    let cell = T::of_size(size).to_cell().unwrap();
    bencher.bench_local(|| T::from_cell_within(&cell, usize::MAX).unwrap());
}

fn transfer() -> Transfer {
    Transfer { amount: 1_000_000_000, destination: Some(address()), ..Transfer::default() }
}

#[divan::bench]
fn write_a_message(bencher: Bencher<'_, '_>) {
    let message = transfer();
    bencher.bench_local(|| message.to_cell().unwrap());
}

#[divan::bench]
fn read_a_message(bencher: Bencher<'_, '_>) {
    let body = transfer().to_cell().unwrap();
    bencher.bench_local(|| Transfer::read(&body).unwrap());
}
