//! The code of an edition must never change, because users' addresses follow from it.
//!
//! `edition-1.jsonl` has programs, each with the hashes that the released compiler gave it (commit
//! caf8799). It holds their whole text, so that no edit of another fixture reaches them.
//! `edition-2.jsonl` names most of those, and adds contracts of its own. Nothing rewrites either file.
//! If this test fails, undo the change, or make it part of a later edition.

use super::*;
use func_compiler::MemoryLoader;
use func_compiler_tests::{digest, entries, json_lines, read, rendered, repository};
use std::path::Path;

const FIRST: &str = "tests/optimiser/edition-1.jsonl";
const SECOND: &str = "tests/optimiser/edition-2.jsonl";

/// Builds every pinned program, and expects the hash in this field.
fn assert_frozen(edition: Edition, field: &str, standard_entry: bool) {
    let (first, mut faults) = (json_lines(&repository(FIRST)), Vec::new());
    for program in json_lines(&repository(if edition == Edition::First { FIRST } else { SECOND })) {
        let with_text = first.iter().find(|it| it["name"] == program["name"]).unwrap_or(&program);
        let [release, source] = ["func", "source"].map(|key| with_text[key].as_str().unwrap());
        let [name, pinned] = ["name", field].map(|key| program[key].as_str().unwrap());
        let mut compiler = Compiler::new();
        compiler.file("case.fc").version(release.parse().unwrap());
        compiler.optimize(edition).standard_entry(standard_entry);
        let compilation = compiler.compile_with(&MemoryLoader::new().with("case.fc", source));
        match compilation.contract.as_ref().map(|it| it.hash().to_string()) {
            Some(hash) if hash == pinned => {}
            Some(hash) => faults.push(format!("{name}: {hash}, was {pinned}")),
            None => faults.push(format!("{name} no longer builds:\n{}", rendered(&compilation))),
        }
    }
    assert!(faults.is_empty(), "{} addresses are lost:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn edition_1_gives_the_released_code() {
    assert_frozen(Edition::First, "hash", false);
}

#[test]
fn so_it_does_with_the_standard_entry() {
    assert_frozen(Edition::First, "standard_entry_hash", true);
}

#[test]
fn edition_2_gives_the_released_code() {
    assert_frozen(Edition::Second, "hash", false);
}

#[test]
fn edition_2_does_with_the_standard_entry_too() {
    assert_frozen(Edition::Second, "standard_entry_hash", true);
}

#[test]
fn the_pinned_programs_and_hashes_are_untouched() {
    for (path, count, expected) in
        [(FIRST, 371, "6d2958c89919358a"), (SECOND, 478, "ca67bc7608964848")]
    {
        let text = read(&repository(path));
        assert_eq!((text.lines().count(), digest(&text).as_str()), (count, expected));
    }
}

/// The pinned hashes would show this only on the day that a release is added.
#[test]
fn the_optimiser_never_asks_for_the_latest_release() {
    fn check(path: &Path) {
        match path.is_dir() {
            true => entries(path).iter().for_each(|entry| check(entry)),
            false => assert!(!read(path).contains("LATEST"), "{}", path.display()),
        }
    }
    check(&repository("func-compiler/src/optimize"));
}
