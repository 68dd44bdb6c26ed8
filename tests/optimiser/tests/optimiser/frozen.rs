//! The code of edition 1 must never change, because users' addresses follow from it.
//!
//! `BLESS=1` records the hashes. That is right for a new program, or for a fix of wrong code.

use super::*;
use func_compiler_tests::{compare, files, repository};

const FOLDERS: [&str; 4] = [
    "tests/optimiser/contracts",
    "examples/jetton/contracts",
    "examples/wallet/contracts",
    "tests/cases/programs",
];

#[test]
fn edition_1_gives_the_recorded_hashes() {
    let mut table = String::new();
    for folder in FOLDERS {
        for path in files(&repository(folder), "fc") {
            let hashes = [false, true].map(|standard_entry| {
                let mut compiler = Compiler::new();
                compiler.file(&path).optimize(Edition::First).standard_entry(standard_entry);
                compiler.compile().contract.map(|contract| contract.hash())
            });
            if let [Some(own_entry), Some(standard_entry)] = hashes {
                let name = path.file_name().unwrap().to_string_lossy();
                table += &format!("{folder}/{name}\t{own_entry}\t{standard_entry}\n");
            }
        }
    }
    if let Some(difference) = compare("tests/optimiser/hashes.tsv", &table) {
        panic!("{difference}");
    }
}
