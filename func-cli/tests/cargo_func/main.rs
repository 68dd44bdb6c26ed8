//! `cargo func`, run as a user runs it, on the crate in tests/mutation.

mod builds;
mod coverage;
mod mutations;
mod refusals;
mod verdicts;

use serde_json::Value;
use std::{
    process::Command,
    sync::{Mutex, PoisonError},
};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/mutation");

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cargo-func"));
    command.arg("func").args(arguments.split_whitespace()).current_dir(FIXTURE);
    command
}

fn outcome(command: &mut Command) -> Outcome {
    // Each run has workers of its own, and cargo would make them wait for each other anyway.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let output = command.output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

fn run(arguments: &str) -> Outcome {
    outcome(&mut command(arguments))
}

#[track_caller]
fn json(arguments: &str) -> Value {
    let outcome = run(arguments);
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    serde_json::from_str(&outcome.stdout).unwrap()
}

/// The mutants of one run.
struct Verdicts(Value);

impl Verdicts {
    #[track_caller]
    fn of(arguments: &str) -> Self {
        Self(json(&format!("mutate --json {arguments}")))
    }

    fn all(&self) -> impl Iterator<Item = &Value> {
        self.0["mutants"].as_array().unwrap().iter()
    }

    #[track_caller]
    fn mutant(&self, line: usize, description: &str) -> &Value {
        let found = self.all().find(|it| it["line"] == line && it["description"] == description);
        found.unwrap_or_else(|| panic!("line {line} has no {description}: {:#}", self.0))
    }

    #[track_caller]
    fn on(&self, line: usize, description: &str) -> &str {
        self.mutant(line, description)["verdict"].as_str().unwrap()
    }
}
