//! Coverage of optimised code. It is set for a whole process, so the test starts this program again.

use super::*;
use func_runtime::{Code, LocalVm};
use std::{collections::BTreeMap, env, fs, process::Command};

func_macros::include_contract!(#[func(source_map)] mod default = "contracts/branches.fc");
func_macros::include_contract!(#[func(source_map, optimize = 1)] mod optimised = "contracts/branches.fc");
func_macros::include_contract!(#[func(source_map, optimize = 2)] mod second = "contracts/branches.fc");

fn exercise(code: &Code) {
    let vm = LocalVm::new(code, Cell::default());
    let successes = (0..=12).filter(|&x| vm.call(default::run(x)).is_ok());
    assert_eq!(Vec::from_iter(successes), [1, 3, 11, 12]);
    assert_eq!(vm.call(default::tail(4)), Ok(8.into()));
    assert!(vm.call(default::often(1)).is_ok());
}

#[test]
#[ignore = "the test below runs it"]
fn child_default() {
    exercise(&default::CODE);
}

#[test]
#[ignore = "the test below runs it"]
fn child_optimised() {
    exercise(&optimised::CODE);
}

#[test]
#[ignore = "the test below runs it"]
fn child_second() {
    exercise(&second::CODE);
}

/// The count of each line, branch and function.
fn counts(child: &str) -> BTreeMap<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args(["--ignored", child]).env("FUNC_COVERAGE", folder.path());
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    let text = fs::read_to_string(folder.path().join("lcov.info")).unwrap();
    let entry = |line: &str| {
        let (before, last) = line.rsplit_once(',')?;
        match before.split_once(':')? {
            ("DA" | "BRDA", _) => Some((before.to_owned(), last.to_owned())),
            ("FNDA", count) => Some((last.to_owned(), count.to_owned())),
            _ => None,
        }
    };
    text.lines().filter_map(entry).collect()
}

#[test]
fn optimised_code_has_the_counts_of_the_default_build() {
    let fift = built(&compiler(include_str!("../../contracts/branches.fc"))).fift();
    assert!(fift.contains("mix CALLREF") && fift.contains("DICTUGET 45 THROWIFNOT"), "{fift}");
    let (default, optimised) = (counts("child_default"), counts("child_optimised"));
    let differs =
        |(item, count): &(&String, &String)| default.get(*item).is_some_and(|it| it != *count);
    assert_eq!(Vec::from_iter(optimised.iter().filter(differs)), [], "{default:?}");

    // These have no instruction of their own any more.
    let missing = Vec::from_iter(default.keys().filter(|item| !optimised.contains_key(*item)));
    assert_eq!(missing, ["DA:21", "DA:63", "DA:88", "recv_internal"]);
    for (item, count) in [("DA:35", "0"), ("DA:28", "0"), ("never_called", "0"), ("refuse", "1")] {
        assert_eq!(optimised[item], count, "{item}");
    }
}

#[test]
fn so_has_edition_2() {
    let contract = built(&second_edition(include_str!("../../contracts/branches.fc")));
    assert_eq!(contract.optimization().unwrap().notes, []);
    let (default, optimised) = (counts("child_default"), counts("child_second"));
    let differs =
        |(item, count): &(&String, &String)| default.get(*item).is_some_and(|it| it != *count);
    assert_eq!(Vec::from_iter(optimised.iter().filter(differs)), [], "{default:?}");
    assert!(optimised.len() + 6 >= default.len(), "{optimised:?}");
}

#[test]
fn a_throw_that_is_merged_with_its_if_keeps_its_backtrace() {
    let error = LocalVm::new(&optimised::CODE, Cell::default()).call(default::run(7)).unwrap_err();
    let frames = error.report().backtrace().unwrap().frames.iter().map(|it| (it.function, it.line));
    assert_eq!(Vec::from_iter(frames), [("refuse", 4), ("check", 13), ("run", 46)]);
}
