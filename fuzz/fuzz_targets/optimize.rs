//! Choices that spell a contract, and then inputs for its default and its optimised build.

#![no_main]

use func_optimiser_tests::{Choices, Tally, check_promise, contract};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((entry, input)) = input.split_first() else { return };
    let source = contract(&mut Choices(input));
    // The inputs are read from the other end, so that changing them need not change the contract.
    let reversed = Vec::from_iter(input.iter().rev().copied());
    check_promise(&source, entry % 4 == 3, &mut Choices(&reversed), &mut Tally::default());
});
