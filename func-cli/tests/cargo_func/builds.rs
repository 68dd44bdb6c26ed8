//! However a contract was compiled and however it comes to run, its mutants take its place.

use crate::Verdicts;

const PLUS: &str = "`+` to `-`";

#[test]
fn a_child_that_only_its_parent_deploys_is_mutated() {
    let verdicts = Verdicts::of("--file child.fc --test family");
    assert_eq!(verdicts.on(6, "`set_data` removed"), "killed");
}

#[test]
fn a_shared_file_changes_in_all_its_contracts_at_once() {
    let verdicts = Verdicts::of("--file shared.fc --test family");
    assert_eq!(verdicts.all().count(), 2);
    assert_eq!(verdicts.on(4, PLUS), "killed");
    // If only one of the two contracts had this mutant, the test would notice.
    assert_eq!(verdicts.on(8, PLUS), "survived");
    assert_eq!(verdicts.mutant(8, PLUS)["differed"], true);
}

#[test]
fn code_is_swapped_behind_a_library_cell_and_after_an_upgrade() {
    for test in ["library_cell", "set_code", "set_c3"] {
        let verdicts = Verdicts::of(&format!("--file upgraded.fc --test routes {test}"));
        assert_eq!(verdicts.on(4, PLUS), "killed", "{test}");
    }
}

#[test]
fn a_mutant_sees_the_original_as_its_own_code() {
    let verdicts = Verdicts::of("--file upgraded.fc --test routes own_code");
    assert_eq!(verdicts.on(4, PLUS), "survived");
    assert_eq!(verdicts.mutant(4, PLUS)["differed"], true);
}

#[test]
fn options_and_the_optimiser_are_followed() {
    for test in ["old_release", "compared_with_default"] {
        let verdicts =
            Verdicts::of(&format!("--file step.fc --file options.fc --test options {test}"));
        assert_eq!(verdicts.on(2, PLUS), "killed", "{test}");
        assert_eq!(verdicts.on(2, "`max` to `min`"), "survived", "{test}");
        assert_eq!(verdicts.on(8, "`+=` removed"), "uncovered", "{test}");
    }
}

#[test]
fn func_inside_a_macro_has_the_places_of_its_rust_file() {
    let verdicts = Verdicts::of("--file tests/options.rs --test options");
    let mutant = verdicts.mutant(20, "`/` to `*`");
    assert_eq!([&mutant["file"], &mutant["verdict"]], ["tests/options.rs", "killed"]);
    assert_eq!(mutant["column"], 46);
}

#[test]
fn escapes_and_substitutions_do_not_shift_the_places() {
    let verdicts = Verdicts::of("--file tests/placed.rs --test placed runs");
    let places =
        verdicts.all().map(|it| format!("{}:{} {}", it["line"], it["column"], it["original"]));
    let expected = [r#"6:92 "-""#, r#"7:20 "/""#, r#"14:54 "*""#, r#"14:64 ">>""#, r#"20:20 "+""#];
    assert_eq!(Vec::from_iter(places), expected);
}

#[test]
fn a_contract_that_its_test_file_never_uses_is_uncovered() {
    let verdicts = Verdicts::of("--file forgotten.fc --file constant.fc --test unused");
    assert_eq!(verdicts.on(2, "`throw_unless` removed"), "uncovered");
}

#[test]
fn random_tests_get_one_seed() {
    let verdicts = Verdicts::of("--file gate.fc --test unused -- --ignored");
    assert!(verdicts.all().any(|it| it["verdict"] == "killed"));
}
