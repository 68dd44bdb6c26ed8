//! Each test is chosen alone, by its name. Those that fail without a mutant are ignored.

use func_mutation_fixture::{gate, next};
use func_runtime::{Cell, LocalVm};
use std::{env, fs, process, process::Command, sync::LazyLock, thread, time::Duration};

const PROGRAM: &str = env!("CARGO_BIN_EXE_func-mutation-fixture");

#[test]
fn plain() {
    assert_eq!(next(1).unwrap(), 2);
}

#[test]
fn on_a_thread() {
    assert_eq!(thread::spawn(|| next(1).unwrap()).join().unwrap(), 2);
}

static FIXTURE: LazyLock<i64> = LazyLock::new(|| next(1).unwrap());

#[test]
fn fixture_is_made_here() {
    assert!(*FIXTURE < 1000);
}

#[test]
fn fixture_is_used_here() {
    assert_eq!(*FIXTURE, 2);
}

#[test]
#[should_panic = "33"]
fn panics() {
    next(-1).unwrap();
}

#[test]
#[ignore = "it shows that ignored tests do not count"]
fn slow() {
    assert_eq!(next(99).unwrap(), 298);
}

#[test]
fn exact_gas_and_lines() {
    let vm = LocalVm::new(&gate::CODE, Cell::default());
    let outcome = vm.run(gate::next(99)).unwrap();
    assert_eq!(outcome.gas_used, 490);
    assert!(outcome.report().gas_profile().to_string().contains("gate.fc:6"));
    let error = vm.call(gate::next(-1)).err();
    assert!(error.is_none_or(|it| it.report().backtrace().unwrap().frames[0].line == 4));
}

#[test]
fn crashes() {
    if next(1).unwrap() != 2 {
        process::abort();
    }
}

#[test]
fn hangs() {
    while next(1).unwrap() != 2 {
        thread::sleep(Duration::from_millis(100));
    }
}

#[test]
fn starts_its_program() {
    assert_eq!(Command::new(PROGRAM).output().unwrap().stdout, b"2\n");
}

/// The copy inherits the variable of a run that is under way, but was not built for it.
#[test]
fn starts_another_program() {
    next(1).unwrap();
    let copy = format!(
        "{}/copy-{}{}",
        env!("CARGO_TARGET_TMPDIR"),
        process::id(),
        env::consts::EXE_SUFFIX
    );
    fs::hard_link(PROGRAM, &copy).unwrap();
    let output = Command::new(&copy).output().unwrap();
    fs::remove_file(copy).unwrap();
    assert_eq!(output.stdout, b"2\n");
    let has_warned = String::from_utf8_lossy(&output.stderr).contains("FUNC_MUTATION is ignored");
    assert_eq!(has_warned, env::var_os("FUNC_MUTATION").is_some());
}

#[test]
#[ignore = "it always fails"]
fn broken() {
    assert_eq!(next(1).unwrap(), 3, "as it was meant to");
}

/// It passes as often as the file `PASSES` has bytes.
#[test]
#[ignore = "it needs a file"]
fn flaky() {
    next(1).unwrap();
    let path = env::var_os("PASSES").unwrap();
    let left = fs::read(&path).unwrap();
    fs::write(path, left.split_first().expect("no pass is left").1).unwrap();
}
