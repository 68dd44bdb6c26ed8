//! Where a verdict could be wrong, there is none.

use crate::{FIXTURE, Outcome, command, outcome, run};
use std::{fs, process::Command};

#[track_caller]
fn assert_refused(outcome: &Outcome, words: &[&str]) {
    assert_eq!(outcome.status, 2, "{outcome:?}");
    assert!(!outcome.stdout.contains("mutants"), "{outcome:?}");
    assert!(words.iter().all(|it| outcome.stderr.contains(it)), "{}", outcome.stderr);
}

#[test]
fn a_test_that_fails_without_a_mutant() {
    let words = ["`tests/gate.rs: broken` failed", "without any mutant", "as it was meant to"];
    assert_refused(&run("mutate --test gate broken -- --ignored"), &words);
    assert_refused(&run("coverage --test gate broken -- --ignored"), &["`cargo test` failed"]);
}

#[test]
fn a_flaky_test_whenever_it_first_fails() {
    for (passes, words) in [("x", "on its second run"), ("xx", "no contract behaved differently")] {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, passes).unwrap();
        let mut command =
            command("mutate --file gate.fc --test gate flaky -- --ignored --test-threads 1");
        assert_refused(&outcome(command.env("PASSES", file.path())), &[words, "flaky"]);
    }
}

#[test]
fn a_time_limit_that_no_test_can_meet() {
    assert_refused(&run("mutate --test gate plain --timeout 0.000001"), &["raise `--timeout`"]);
}

#[test]
fn a_contract_that_cannot_be_compiled_again() {
    assert_refused(&run("mutate --test overwritten"), &["`overwritten`", "its hash is now"]);
}

#[test]
fn a_choice_that_leaves_nothing() {
    assert_refused(&run("mutate --test gate no_such_test"), &["no test runs a contract"]);
    assert_refused(&run("mutate --test gate --file ate.fc"), &["`--file ate.fc` fits no file"]);
    assert_refused(&run("mutate --test unused --file constant.fc"), &["nothing to mutate"]);
}

#[test]
fn a_wrong_command_line() {
    let mistakes = [
        ("", "choose a command"),
        ("mutants", "no command `mutants`"),
        ("mutate --min", "`--min` needs a value"),
        ("mutate --min=101", "from 0 to 100"),
        ("coverage --min NaN", "from 0 to 100"),
        ("mutate --timeout -1", "above 0"),
        ("mutate --doc", "doctests"),
        ("mutate --no-run", "cannot be used"),
        ("mutate -- --test-threads=0", "above 0"),
        ("mutate --no-such-option", "`cargo test` failed"),
    ];
    for (arguments, words) in mistakes {
        assert_refused(&run(arguments), &[words]);
    }
}

/// All the files are there, as they would be had `cargo func` been killed. Only the lock is not held.
#[test]
fn a_plan_that_is_left_over_changes_nothing() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["test", "--test=gate", "--no-run", "--message-format=json"]).current_dir(FIXTURE);
    let messages = outcome(&mut cargo).stdout;
    let mut messages =
        messages.lines().map(|it| serde_json::from_str::<serde_json::Value>(it).unwrap());
    let program = messages.find(|it| it["target"]["kind"][0] == "bin").unwrap();
    let program = fs::canonicalize(program["executable"].as_str().unwrap()).unwrap();

    let gate = fs::read_to_string(format!("{FIXTURE}/contracts/gate.fc")).unwrap();
    let [original, mutant] = [gate.clone(), gate.replace("+ 1", "+ 5")]
        .map(|text| func_compiler::Compiler::new().text("a.fc", text).compile().contract.unwrap());
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write(
        "0.plan",
        &format!("func-rs plan 1\nswap\n{} {}\n", original.hash(), hex::encode(mutant.boc())),
    );
    write("0.log", "");
    write("programs", program.to_str().unwrap());
    let lock = fs::File::create(folder.path().join("lock")).unwrap();
    let start =
        || outcome(Command::new(&program).env("FUNC_MUTATION", folder.path().join("0.plan")));

    let left_over = start();
    assert_eq!(left_over.stdout, "2\n");
    assert!(left_over.stderr.contains("FUNC_MUTATION is ignored"), "{left_over:?}");
    let _held = fmutex::lock_exclusive(&lock).unwrap();
    assert_eq!(start().stdout, "6\n");
}
