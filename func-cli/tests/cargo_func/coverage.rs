//! `cargo func coverage`.

use crate::{json, run};
use serde_json::json;

#[test]
fn the_table_has_the_missed_lines_of_each_file() {
    let outcome = run("coverage --file gate.fc --file untested.fc --test gate plain");
    let expected = "\
file                                lines            branches  missed lines
contracts/gate.fc              4/6  66.6%          2/4  50.0%  1, 6 (one way only: 4, 5)
contracts/untested.fc          0/2   0.0%          0/2   0.0%  1-2
total                          4/8  50.0%          2/6  33.3%
";
    assert_eq!((outcome.status, outcome.stdout.as_str()), (0, expected), "{}", outcome.stderr);
    assert!(outcome.stderr.contains("no test gives `untested::CODE`"), "{}", outcome.stderr);
    assert!(!outcome.stderr.contains("`gate::CODE`"), "{}", outcome.stderr);
}

#[test]
fn the_minimum_is_for_lines() {
    let status =
        |minimum| run(&format!("coverage --file gate.fc --test gate plain --min {minimum}")).status;
    assert_eq!([status(66), status(67)], [0, 1]);
}

#[test]
fn json_has_the_same_figures() {
    let report = json("coverage --json --file gate.fc --test gate -- plain panics");
    let (lines, branches) = (json!({"reached": 4, "total": 6}), json!({"reached": 3, "total": 4}));
    let file = json!({
        "file": "contracts/gate.fc", "lines": lines, "branches": branches,
        "missed_lines": [1, 6], "one_way_lines": [5],
    });
    assert_eq!(report, json!({"files": [file], "lines": lines, "branches": branches}));
}

#[test]
fn func_inside_a_macro_counts_for_the_lines_on_which_it_is_written() {
    let report = json("coverage --json --file tests/placed.rs --test placed");
    // Nothing runs the `main` of `spliced`.
    assert_eq!(report["files"][0]["missed_lines"], json!([15]));
}
