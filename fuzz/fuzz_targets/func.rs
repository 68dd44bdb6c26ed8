//! A byte that chooses the release, and then a FunC source in any encoding.

#![no_main]

use func_compiler::MemoryLoader;
use func_fuzz::{compile, split_release};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((release, source)) = split_release(input)
        && let Some(contract) = compile(source, release, MemoryLoader::new()).contract
    {
        assert!(contract.fift().contains("PROGRAM{"));
    }
});
