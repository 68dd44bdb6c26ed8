//! A contract that this binary never uses, one without mutants, and a test that depends on its seed.

use func_runtime::{Cell, LocalVm};

func_macros::include_contract! {
    mod forgotten = "contracts/forgotten.fc";
    mod constant = "contracts/constant.fc";
}

#[test]
fn runs() {
    LocalVm::new(&constant::CODE, Cell::default()).call(constant::one()).unwrap();
}

/// Stands for a test with proptest, whose inputs come from this variable.
#[test]
#[ignore = "it needs the seed that `cargo func` sets"]
fn seeded() {
    let seed: i64 = std::env::var("PROPTEST_RNG_SEED").unwrap().parse().unwrap();
    assert_eq!(func_mutation_fixture::next(seed + 5).unwrap(), seed + 6);
}
