//! Coverage: with `FUNC_COVERAGE=DIR`, each run's counts are added to `DIR/lcov.info`.
//!
//! A run's `hits` become counts of lines, functions and branches. They gather here, and `lcov` adds
//! them to the file under a lock, since other test processes do the same.
//!
//! A test process has no hook at its end, and writing after every run would be slow. So the file is
//! written whenever a run reaches something for the first time, and whenever a thread that ran code
//! ends. If a test sends the same message 1,000 times, the first is written at once and the other 999
//! at the test's end. Even a process that is killed has thus recorded all that it reached.

mod hits;
mod lcov;

pub(super) use hits::Hits;

use super::program::Program;
use func_core::{Code, annotations::EmbeddedMap};
use lcov::{Counts, Item};
use std::{
    collections::{HashMap, HashSet},
    env, io,
    path::{Path, PathBuf},
    ptr,
    sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError},
};

static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let folder = env::var_os("FUNC_COVERAGE").filter(|folder| !folder.is_empty())?;
    let package = env::current_dir().unwrap_or_default();
    // Cargo runs each package's tests in that package's folder. The shell's `PWD` still has the
    // folder in which the user ran cargo, which is where they expect a relative path to start.
    let typed_in = env::var_os("PWD").and_then(|path| Path::new(&path).canonicalize().ok());
    let typed_in = typed_in.filter(|it| package.starts_with(it) && it.join("Cargo.toml").is_file());
    Some(typed_in.unwrap_or(package).join(folder))
});

static TALLY: LazyLock<Mutex<Tally>> = LazyLock::new(Mutex::default);

thread_local!(static WRITE_AT_END: WriteAtEnd = const { WriteAtEnd });

/// An item in a file. The bundled standard library has no path.
type Counter = (Option<Arc<Path>>, Item);

#[derive(Default)]
struct Tally {
    /// What is not yet in the file. An item stays here, with 0, once it has been reached.
    reached: HashMap<Counter, u64>,
    /// The addresses of the source maps whose items the file lists.
    listed: HashSet<usize>,
}

pub(super) fn is_on() -> bool {
    FOLDER.is_some()
}

/// Lists all that a program has, so that what never runs is reported as missed.
pub(super) fn add_program(code: &Code, map: &'static EmbeddedMap) {
    if is_on() && tally().listed.insert(ptr::from_ref(map).addr()) {
        let counters = Program::of(code).map(|program| hits::counters_of(&program));
        tally().write(counters.unwrap_or_default()).unwrap_or_else(|error| panic!("{error}"));
    }
}

pub(super) fn add_run(hits: Hits) {
    // This fails only while the thread ends, and then the counts are written at once.
    let mut must_write = WRITE_AT_END.try_with(|_| ()).is_err();
    let (counts, mut tally) = (hits.counts(), tally());
    for (counter, count) in counts {
        must_write |= !tally.reached.contains_key(&counter);
        *tally.reached.entry(counter).or_default() += count;
    }
    if must_write {
        tally.write(Vec::new()).unwrap_or_else(|error| panic!("{error}"));
    }
}

pub(super) fn warn_of_missing_map() {
    static ONCE: Once = Once::new();
    if is_on() {
        // Unlike `eprintln!`, this is not swallowed by a test that passes.
        let warning = "warning: FUNC_COVERAGE leaves out a contract that has no source map; \
                       test without `--release`, or give it the option `source_map`\n";
        ONCE.call_once(|| _ = io::Write::write_all(&mut io::stderr(), warning.as_bytes()));
    }
}

fn tally() -> MutexGuard<'static, Tally> {
    TALLY.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tally {
    /// Adds the counts to the file, and lists some items that may not be in it yet.
    fn write(&mut self, listed: Vec<Counter>) -> Result<(), String> {
        let listed = listed.into_iter().map(|it| (it, 0));
        let counted = self.reached.iter_mut().filter(|(_, count)| **count > 0);
        let counted = counted.map(|(counter, count)| (counter.clone(), std::mem::take(count)));
        let mut by_file = HashMap::<_, Counts>::new();
        for ((path, item), count) in listed.chain(counted) {
            if let Some(path) = path {
                *by_file.entry(path).or_default().entry(item).or_default() += count;
            }
        }
        let Some(folder) = FOLDER.as_ref().filter(|_| !by_file.is_empty()) else { return Ok(()) };
        lcov::add(folder, by_file).map_err(|error| {
            format!("cannot write to `{}`, which FUNC_COVERAGE names: {error}", folder.display())
        })
    }
}

struct WriteAtEnd;

impl Drop for WriteAtEnd {
    fn drop(&mut self) {
        // A panic here would abort the process.
        if let Err(error) = tally().write(Vec::new()) {
            eprintln!("{error}");
        }
    }
}
