//! What `cargo func mutate` asks of this process, in the file that `FUNC_MUTATION` names.
//!
//! ```text
//! func-rs plan 1
//! swap                      or `record`
//! 5bbf…a6b3 b5ee9c72…       the hash of some code, and the BOC to run in its place
//! ```
//!
//! The answers are appended to a file with the same name and the extension `log`.
//!
//! A variable that is left over must never change a program that handles real money. So a plan counts
//! only while `cargo func` holds the file `lock` beside it, and only for the executables that it has
//! just built, which the file `programs` lists.

use std::{
    collections::BTreeMap,
    env,
    error::Error,
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{LazyLock, Once},
};
use tycho_types::{
    boc::Boc,
    cell::{Cell, HashBytes},
};

const VARIABLE: &str = "FUNC_MUTATION";
const HEADING: &str = "func-rs plan 1";

static PLAN: LazyLock<Option<Plan>> = LazyLock::new(|| {
    let path = env::var_os(VARIABLE).filter(|path| !path.is_empty())?;
    // Unlike `eprintln!`, this is not swallowed by a test that passes.
    let warn = |reason| _ = writeln!(io::stderr(), "warning: {VARIABLE} is ignored: {reason}");
    Plan::read(path.as_ref()).map_err(warn).ok()
});

pub(super) enum Task {
    Record,
    Swap,
}

pub(in crate::machine) struct Plan {
    pub(super) task: Task,
    pub(super) swaps: BTreeMap<HashBytes, Cell>,
    log: PathBuf,
    difference: Once,
}

impl Plan {
    #[inline]
    pub(in crate::machine) fn of_process() -> Option<&'static Self> {
        PLAN.as_ref()
    }

    fn read(path: &Path) -> Result<Self, Box<dyn Error>> {
        let lock = File::open(path.with_file_name("lock"));
        let is_held = |lock: File| matches!(fmutex::try_lock_shared(&lock), Ok(None));
        if !lock.is_ok_and(is_held) {
            return Err("it is not from a `cargo func mutate` that is running".into());
        }
        let (programs, own) = (fs::read(path.with_file_name("programs"))?, env::current_exe()?);
        let own = own.canonicalize()?.into_os_string().into_encoded_bytes();
        if !programs.split(|&byte| byte == 0).any(|program| program == own) {
            return Err("`cargo func mutate` did not build this program".into());
        }

        let text = fs::read_to_string(path)?;
        let mut lines = text.lines();
        let task = match (lines.next(), lines.next()) {
            (Some(HEADING), Some("record")) => Task::Record,
            (Some(HEADING), Some("swap")) => Task::Swap,
            _ => return Err("`cargo func` is of another release of func-rs".into()),
        };
        let mut swaps = BTreeMap::new();
        for line in lines {
            let (hash, code) = line.split_once(' ').ok_or("the plan is cut short")?;
            swaps.insert(hash.parse()?, Boc::decode_hex(code)?);
        }
        Ok(Self { task, swaps, log: path.with_extension("log"), difference: Once::new() })
    }

    /// A test process has no hook at its end, and may be killed, so each answer is written at once.
    pub(super) fn log(&self, text: &str) {
        let file = File::options().append(true).open(&self.log);
        if let Err(error) = file.and_then(|mut file| file.write_all(text.as_bytes())) {
            panic!("cannot write to `{}` for `cargo func mutate`: {error}", self.log.display());
        }
    }

    /// Says that the mutant has behaved differently. Without that, a failure is not its doing.
    pub(super) fn log_difference(&self) {
        self.difference.call_once(|| self.log("differs\n"));
    }
}
