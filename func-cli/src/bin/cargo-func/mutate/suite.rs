//! The tests that `cargo test` would run, each with the arguments that run it alone.

use super::session::{Plan, Run, Session};
use crate::{
    Fallible,
    cargo::{Build, Invocation},
    options::{Options, split},
    terminal::shown,
};
use std::{
    env,
    ffi::OsString,
    num::NonZero,
    sync::{Mutex, PoisonError},
    thread,
    time::Duration,
};

pub(super) struct Test<'a> {
    /// The source of its binary, and its own name.
    pub(super) name: String,
    binary: &'a Invocation,
    arguments: Vec<OsString>,
    /// A test that uses a file or a port would fail beside a copy of itself.
    turn: Mutex<()>,
}

impl Test<'_> {
    pub(super) fn run(
        &self,
        session: &Session,
        plan: &Plan,
        limit: Option<Duration>,
    ) -> Fallible<Run> {
        let _turn = self.turn.lock().unwrap_or_else(PoisonError::into_inner);
        session.run(self.binary, &self.arguments, plan, limit)
    }
}

pub(super) fn list<'a>(
    build: &'a Build,
    session: &Session,
    limit: Option<Duration>,
) -> Fallible<Vec<Test<'a>>> {
    let mut tests = Vec::new();
    for binary in &build.invocations {
        let source = build.artifacts.iter().find(|it| {
            it.executable.as_ref().and_then(|it| it.canonicalize().ok()).as_ref()
                == Some(&binary.program)
        });
        let source = shown(source.map_or(&binary.program, |it| &it.target.src_path));
        let mut add =
            |name, arguments| tests.push(Test { name, binary, arguments, turn: Mutex::new(()) });

        let arguments = [&binary.arguments[..], &["--list".into()]].concat();
        let listing = session.run(binary, &arguments, &Plan::swap([]), limit)?;
        let lines = || listing.output.lines().filter(|_| listing.has_passed());
        let names =
            lines().filter_map(|it| it.strip_suffix(": test").or(it.strip_suffix(": benchmark")));
        let names = Vec::from_iter(names);
        if names.is_empty() && !lines().any(|line| line == "0 tests, 0 benchmarks") {
            // It has a harness of its own, and so counts as one test.
            add(source.clone(), binary.arguments.clone());
        }
        // An ignored test is listed too. Without one of these it does nothing, and reaches nothing.
        let flags =
            binary.arguments.iter().filter(|it| *it == "--ignored" || *it == "--include-ignored");
        for name in names {
            let arguments =
                ["--exact".into(), name.into()].into_iter().chain(flags.clone().cloned());
            add(format!("{source}: {name}"), arguments.collect());
        }
    }
    Ok(tests)
}

/// How many tests may run at once, by the rules of Rust's own harness.
pub(super) fn threads(options: &Options) -> Fallible<usize> {
    let mut words = options.for_tests.iter().skip_while(|word| split(word).0 != "--test-threads");
    let given =
        words.next().and_then(|word| split(word).1.map(OsString::from).or(words.next().cloned()));
    let threads: NonZero<usize> = match given.or_else(|| env::var_os("RUST_TEST_THREADS")) {
        Some(text) => {
            let text = text.to_string_lossy();
            text.parse()
                .map_err(|_| format!("the test threads must be a number above 0, not `{text}`"))?
        }
        None => thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN),
    };
    Ok(threads.get())
}
