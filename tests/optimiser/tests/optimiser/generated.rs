//! Edition 2's promise, on generated contracts. The fuzz target `optimize` does the same on more.

use func_optimiser_tests::{Choices, Tally, check_promise, contract};

pub(super) fn random_bytes(seed: u64, count: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| random.u8(..)).take(count).collect()
}

#[test]
fn generated_contracts_keep_the_promise_and_are_mostly_optimised() {
    let mut tally = Tally::default();
    for seed in 0..40 {
        let source = contract(&mut Choices(&random_bytes(seed, 2000)));
        check_promise(&source, seed % 4 == 3, &mut Choices(&random_bytes(!seed, 1000)), &mut tally);
    }
    assert!(
        tally.built >= 30 && 2 * tally.optimised >= tally.built && tally.successes >= 100,
        "{tally:?}"
    );
}
