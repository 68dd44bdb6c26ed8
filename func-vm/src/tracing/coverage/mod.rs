//! Coverage: with `FUNC_COVERAGE=DIR`, each run's counts are added to `DIR/lcov.info`.
//!
//! A run's `hits` become counts of lines, functions and branches: the `counters`. They gather here, and
//! `lcov` adds them to the file under a lock, since other test processes do the same.
//!
//! Writing the file anew after every run would be slow. So that is done whenever a thread that ran code
//! ends, and when the process exits. Until then, what a run reaches for the first time is appended. If a
//! test sends the same message 1,000 times, the first is written at once and the other 999 at the test's
//! end. Even a process that is killed has thus recorded all that it reached.

mod counters;
mod hits;
mod lcov;

use super::{program::Program, source_map::SourceMap};
use counters::{Counter, Counters};
use func_core::{Code, annotations::EmbeddedMap};
use hits::Hits;
use lcov::{ByFile, Item};
use rustc_hash::FxHashSet;
use std::{
    env, io, mem,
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

static TALLY: LazyLock<Mutex<Tally>> = LazyLock::new(|| {
    // A pool's threads never end, and `thread::scope` does not wait for the very end of its own.
    #[cfg(any(unix, windows))]
    assert!(
        shutdown_hooks::add_shutdown_hook(write_the_rest),
        "the system has no room for an exit hook"
    );
    Mutex::default()
});

thread_local!(static WRITE_AT_END: WriteAtEnd = const { WriteAtEnd });

#[derive(Default)]
struct Tally {
    counters: Counters,
    /// By counter: what is not yet in the file, or nothing until it has been reached.
    unwritten: Vec<Option<u64>>,
    /// Whether this process has read the file, and dropped what is out of date. Appending hides an edit,
    /// since it makes the file newer.
    may_append: bool,
    has_appended: bool,
    /// The addresses of the source maps whose items the file lists.
    listed: FxHashSet<usize>,
}

fn is_on() -> bool {
    FOLDER.is_some()
}

/// The name of each file's record, if it gets one. The bundled standard library does not.
pub(super) fn file_names(map: &SourceMap) -> Vec<Option<Arc<str>>> {
    let paths = if is_on() { &map.paths[..] } else { &[] };
    paths.iter().map(|path| lcov::name_of(path.as_ref()?)).collect()
}

/// Lists all that a program has, so that what never runs is reported as missed.
pub(super) fn add_program(code: &Code, map: &'static EmbeddedMap) {
    if is_on() && tally().listed.insert(ptr::from_ref(map).addr()) {
        let counters = Program::of(code).map(|program| counters::counters_of(&program));
        tally().write(counters.unwrap_or_default()).unwrap_or_else(|error| panic!("{error}"));
    }
}

fn add_run(hits: Hits) {
    // This fails only while the thread ends, and then the counts are written at once.
    let is_ending = WRITE_AT_END.try_with(|_| ()).is_err();
    let (tally, mut new) = (&mut *tally(), Vec::new());
    let counts = tally.counters.counts(hits);
    tally.unwritten.resize(tally.counters.all.len(), None);
    for (number, count) in counts {
        let unwritten = &mut tally.unwritten[number];
        if unwritten.is_none() {
            new.push(number);
        }
        *unwritten = Some(unwritten.unwrap_or(0) + count);
    }
    let must_write = is_ending || !(tally.may_append || new.is_empty());
    let written = if must_write { tally.write(Vec::new()) } else { tally.append(new) };
    written.unwrap_or_else(|error| panic!("{error}"));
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
    /// Adds all counts to the file, and lists some items that may not be in it yet.
    fn write(&mut self, listed: Vec<Counter>) -> Result<(), String> {
        let mut by_file = self.take_counts(0..self.unwritten.len());
        for (path, item) in listed {
            if let Some(path) = path {
                by_file.entry(path).or_default().entry(item).or_default();
            }
        }
        if !mem::take(&mut self.has_appended) && by_file.is_empty() {
            return Ok(());
        }
        let written = in_folder(lcov::add, by_file);
        self.may_append = written.is_ok();
        written
    }

    /// Appends the counts of these counters to the file.
    fn append(&mut self, mut numbers: Vec<usize>) -> Result<(), String> {
        // A record gives a function's first line at least the function's count, so the two go together.
        for index in 0..numbers.len() {
            if let (path, Item::Function { line, .. }) = &self.counters.all[numbers[index]] {
                numbers.push(self.counters.number_of((path.clone(), Item::Line(*line))));
            }
        }
        let by_file = self.take_counts(numbers);
        if by_file.is_empty() {
            return Ok(());
        }
        self.has_appended = true;
        in_folder(lcov::append, by_file)
    }

    fn take_counts(&mut self, numbers: impl IntoIterator<Item = usize>) -> ByFile {
        let mut by_file = ByFile::default();
        for number in numbers {
            if let Some(Some(count @ 1..)) = self.unwritten.get_mut(number)
                && let (Some(path), item) = &self.counters.all[number]
            {
                by_file.entry(path.clone()).or_default().insert(item.clone(), mem::take(count));
            }
        }
        by_file
    }
}

fn in_folder(write: fn(&Path, ByFile) -> io::Result<()>, counts: ByFile) -> Result<(), String> {
    let Some(folder) = &*FOLDER else { return Ok(()) };
    write(folder, counts).map_err(|error| {
        format!("cannot write to `{}`, which FUNC_COVERAGE names: {error}", folder.display())
    })
}

struct WriteAtEnd;

impl Drop for WriteAtEnd {
    fn drop(&mut self) {
        write_the_rest();
    }
}

extern "C" fn write_the_rest() {
    // A panic here would abort the process.
    if let Err(error) = tally().write(Vec::new()) {
        eprintln!("{error}");
    }
}
