//! Runs a test binary with a plan for its VM. func-vm's `machine/mutation/plan.rs` describes the files.

use crate::{
    Fallible,
    cargo::{Build, Invocation},
    terminal::shown,
};
use func_compiler::{CodeHash, Contract, mutation::Position};
use std::{
    collections::{BTreeMap, HashMap},
    ffi::OsString,
    fs::{self, File},
    io,
    path::PathBuf,
    process::{Child, Command, ExitStatus, Stdio},
    sync::atomic::{AtomicUsize, Ordering},
    thread,
    time::{Duration, Instant, SystemTime},
};
use tempfile::TempDir;

/// Tests are going to fail by the hundred. They must not write beside their sources when they do, and
/// need not spend time on explaining it.
const VARIABLES: [(&str, &str); 6] = [
    ("FUNC_COVERAGE", ""),
    ("INSTA_FORCE_PASS", "0"),
    ("INSTA_UPDATE", "no"),
    ("PROPTEST_DISABLE_FAILURE_PERSISTENCE", "1"),
    ("PROPTEST_MAX_SHRINK_ITERS", "0"),
    ("RUST_BACKTRACE", "0"),
];

/// The text of a plan.
pub(super) struct Plan(String);

impl Plan {
    /// Has the instructions recorded. Each pair is some code's hash, and the code to record for it.
    pub(super) fn record<'a>(swaps: impl IntoIterator<Item = (CodeHash, &'a Contract)>) -> Self {
        Self::new("record", swaps)
    }

    /// Has the code with each hash swapped for the other code.
    pub(super) fn swap<'a>(swaps: impl IntoIterator<Item = (CodeHash, &'a Contract)>) -> Self {
        Self::new("swap", swaps)
    }

    fn new<'a>(task: &str, swaps: impl IntoIterator<Item = (CodeHash, &'a Contract)>) -> Self {
        let lines =
            swaps.into_iter().map(|(hash, it)| format!("{hash} {}\n", hex::encode(it.boc())));
        Self(format!("func-rs plan 1\n{task}\n{}", String::from_iter(lines)))
    }
}

/// What came of one process.
pub(super) struct Run {
    /// It is absent if the time ran out.
    pub(super) status: Option<ExitStatus>,
    pub(super) time: Duration,
    pub(super) output: String,
    log: String,
}

impl Run {
    pub(super) fn has_passed(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }

    /// Whether swapped code ever ended in another way than the original.
    pub(super) fn has_differed(&self) -> bool {
        self.log.lines().any(|line| line == "differs")
    }

    /// The instructions that were recorded, each with how often, which stops at a few.
    pub(super) fn positions(&self) -> Fallible<HashMap<Position, usize>> {
        let read = |line: &str| {
            let (hash, offset) = line.split_once(' ')?;
            Some(Position { cell: hash.parse::<CodeHash>().ok()?.0, offset: offset.parse().ok()? })
        };
        let mut positions = HashMap::new();
        for line in self.log.lines() {
            let position = read(line).ok_or("a test left a record that cannot be read")?;
            *positions.entry(position).or_default() += 1;
        }
        Ok(positions)
    }
}

pub(super) struct Session {
    /// While this file is open it is locked, and only then do plans count.
    _lock: File,
    folder: TempDir,
    runs: AtomicUsize,
    /// When each executable was built.
    programs: BTreeMap<PathBuf, SystemTime>,
}

impl Session {
    pub(super) fn start(build: &Build) -> Fallible<Self> {
        let folder = tempfile::Builder::new().prefix("cargo-func-").tempdir()?;
        let lock = File::create(folder.path().join("lock"))?;
        std::mem::forget(fmutex::lock_exclusive(&lock)?);
        // A test may start the other binaries of its package.
        let (mut programs, mut list) = (BTreeMap::new(), Vec::new());
        for program in build.artifacts.iter().filter_map(|it| it.executable.as_ref()) {
            let program = program.canonicalize()?;
            list.extend([program.as_os_str().as_encoded_bytes(), b"\0"].concat());
            let built = program.metadata()?.modified()?;
            programs.insert(program, built);
        }
        fs::write(folder.path().join("programs"), list)?;
        Ok(Self { _lock: lock, folder, runs: AtomicUsize::new(0), programs })
    }

    pub(super) fn run(
        &self,
        binary: &Invocation,
        arguments: &[OsString],
        plan: &Plan,
        limit: Option<Duration>,
    ) -> Fallible<Run> {
        let name = self.folder.path().join(self.runs.fetch_add(1, Ordering::Relaxed).to_string());
        let files = ["plan", "log", "output"].map(|extension| name.with_extension(extension));
        let [plan_file, log_file, output_file] = &files;
        fs::write(plan_file, &plan.0)?;
        File::create(log_file)?;
        // A pipe could be kept open by a process that the test has left behind.
        let output = File::create(output_file)?;

        let mut command = Command::new(&binary.program);
        command.args(arguments).current_dir(&binary.folder);
        command.env_clear().envs(binary.variables.iter().map(|(name, value)| (name, value)));
        command.envs(VARIABLES).env("FUNC_MUTATION", plan_file);
        command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
        let start = Instant::now();
        let status = command.spawn().and_then(|child| wait(child, limit));
        let status =
            status.map_err(|error| format!("cannot run `{}`: {error}", shown(&binary.program)))?;
        let time = start.elapsed();

        // Other tests could have other code, in which nothing would be swapped.
        if self.programs.get(&binary.program) != Some(&binary.program.metadata()?.modified()?) {
            Err(format!("`{}` was built again while it was in use", shown(&binary.program)))?;
        }
        let output = String::from_utf8_lossy(&fs::read(output_file)?).into_owned();
        let log = fs::read_to_string(log_file)?;
        files.iter().try_for_each(fs::remove_file)?;
        Ok(Run { status, time, output, log })
    }
}

/// Kills the process if it outlasts the limit, and then gives no status.
fn wait(mut child: Child, limit: Option<Duration>) -> io::Result<Option<ExitStatus>> {
    let Some(limit) = limit else { return child.wait().map(Some) };
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        if start.elapsed() > limit {
            child.kill()?;
            return child.wait().map(|_| None);
        }
        // Most tests take milliseconds, so the pause grows with the time so far.
        thread::sleep(
            (start.elapsed() / 16).clamp(Duration::from_micros(500), Duration::from_millis(50)),
        );
    }
}
