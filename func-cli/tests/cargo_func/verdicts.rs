//! What each kind of test makes of the mutants of gate.fc.

use crate::{Verdicts, run};
use serde_json::json;

const PLUS: &str = "`+` to `-`";

#[track_caller]
fn with(tests: &str) -> Verdicts {
    Verdicts::of(&format!("--file gate.fc --test gate {tests}"))
}

#[test]
fn each_mutant_that_is_not_killed_gets_a_line() {
    let outcome = run("mutate --file contracts/gate.fc --test gate plain");
    let expected = "\
survived  contracts/gate.fc:4:3   throw_if(33, x < 0);   `throw_if` removed
survived  contracts/gate.fc:4:18   throw_if(33, x < 0);   `<` to `<=`
survived  contracts/gate.fc:5:7   if (x == 99) {   condition to false
uncovered contracts/gate.fc:6:5   x *= 3;   `*=` removed
uncovered contracts/gate.fc:6:7   x *= 3;   `*=` to `/=`
8 mutants: 3 killed, 3 survived, 2 uncovered
";
    assert_eq!((outcome.status, outcome.stdout.as_str()), (0, expected), "{}", outcome.stderr);
}

#[test]
fn json_has_the_edit_and_the_test() {
    let verdicts = with("plain");
    let source = std::fs::read_to_string(format!("{}/contracts/gate.fc", crate::FIXTURE)).unwrap();
    let at = source.find('+').unwrap();
    let expected = json!({
        "verdict": "killed", "file": "contracts/gate.fc", "line": 8, "column": 12, "kind": "arithmetic",
        "description": PLUS, "range": [at, at + 1], "original": "+", "replacement": "-",
        "test": "tests/gate.rs: plain",
    });
    assert_eq!(verdicts.mutant(8, PLUS), &expected);
    assert_eq!(verdicts.0["summary"]["mutants"], verdicts.all().count());
}

#[test]
fn the_minimum_decides_the_status() {
    let status = |minimum| run(&format!("mutate --file gate.fc --test gate plain --min {minimum}"));
    assert_eq!(status("37.5").status, 0);
    let below = status("37.6%");
    assert_eq!(below.status, 1);
    assert!(below.stderr.contains("37.5% of the mutants are killed"), "{}", below.stderr);
}

#[test]
fn threads_crashes_and_programs_that_a_test_starts_all_count() {
    for test in ["on_a_thread", "crashes", "starts_its_program"] {
        assert_eq!(with(test).on(8, PLUS), "killed", "{test}");
    }
}

#[test]
fn a_shared_fixture_counts_for_every_test_that_uses_it() {
    let verdicts = with("fixture -- --test-threads=1");
    assert_eq!(verdicts.mutant(8, PLUS)["test"], "tests/gate.rs: fixture_is_used_here");
}

#[test]
fn a_test_that_should_panic_kills_by_not_panicking() {
    let verdicts = with("panics");
    assert_eq!(verdicts.on(4, "`throw_if` removed"), "killed");
    assert_eq!(verdicts.on(4, "`<` to `<=`"), "survived");
    assert_eq!(verdicts.on(8, PLUS), "uncovered");
}

#[test]
fn an_ignored_test_counts_only_when_it_is_asked_for() {
    assert_eq!(with("-- plain slow").on(6, "`*=` removed"), "uncovered");
    assert_eq!(with("-- plain slow --include-ignored").on(6, "`*=` removed"), "killed");
}

#[test]
fn exact_gas_and_backtraces_kill_nothing() {
    let verdicts = with("exact_gas");
    assert!(verdicts.all().all(|it| it["verdict"] == "survived"), "{:#}", verdicts.0);
    assert_eq!(verdicts.mutant(6, "`*=` removed")["differed"], true);
    assert_eq!(verdicts.mutant(4, "`<` to `<=`")["differed"], false);
}

#[test]
fn a_test_that_never_ends_is_stopped() {
    let verdicts = with("hangs --timeout 2");
    assert_eq!(verdicts.on(8, PLUS), "timeout");
    assert_eq!(verdicts.on(4, "`throw_if` removed"), "survived");
}

#[test]
fn a_mutant_that_loops_runs_out_of_gas_or_of_time() {
    let verdict = |test| {
        let verdicts = Verdicts::of(&format!("--file loops.rs --test loops {test} --timeout 2"));
        verdicts.on(11, "`-=` removed").to_owned()
    };
    assert_eq!([verdict("little_gas"), verdict("endless_gas")], ["killed", "timeout"]);
}

#[test]
fn several_binaries_add_up_and_one_with_its_own_harness_is_one_test() {
    let verdicts = with("--test own_harness panics");
    assert_eq!(verdicts.mutant(8, PLUS)["test"], "tests/own_harness.rs");
    assert_eq!(verdicts.mutant(4, "`throw_if` removed")["test"], "tests/gate.rs: panics");
}

#[test]
fn a_contract_without_any_test_is_uncovered() {
    let verdicts = Verdicts::of("--file untested.fc --test gate plain");
    assert_eq!(verdicts.on(2, "`throw_unless` removed"), "uncovered");
}

#[test]
fn a_program_that_was_not_built_for_the_run_is_not_changed() {
    let verdicts = with("starts_another_program");
    assert_eq!(verdicts.on(8, PLUS), "survived");
}
