//! Runs cargo, and reads what it reports.
//!
//! A test binary must run as cargo would run it, with the same folder, variables and arguments. To learn
//! those, [`build_tests`] names this program as the *runner* of all binaries. Cargo then starts us in
//! place of each, and [`stand_in`] prints what it was given among cargo's own messages.

use crate::{
    Fallible,
    options::{Options, split},
    terminal::{print, tell},
};
use serde::{Deserialize, Serialize};
use std::{
    collections::BTreeMap,
    env,
    ffi::OsString,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

/// The command with which cargo starts us as a runner.
pub(crate) const STAND_IN: &str = "stand-in";

/// proptest would draw other inputs in each process. A line that one run reaches must be reached by the
/// next, or results would change by chance. The user's own seed comes first.
const PROPTEST_SEED: &str = "PROPTEST_RNG_SEED";

/// The options by which `cargo test` chooses targets.
const TARGETS: &str =
    "--lib --bin --bins --example --examples --test --tests --bench --benches --all-targets";

#[derive(Deserialize, Serialize)]
#[serde(tag = "reason", rename_all = "kebab-case")]
enum Message {
    CompilerArtifact(Artifact),
    StoodIn(Invocation),
    #[serde(other)]
    Other,
}

/// Something that rustc has built.
#[derive(Deserialize, Serialize)]
pub(crate) struct Artifact {
    pub(crate) manifest_path: PathBuf,
    pub(crate) target: Target,
    pub(crate) profile: Profile,
    pub(crate) filenames: Vec<PathBuf>,
    pub(crate) executable: Option<PathBuf>,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Target {
    pub(crate) kind: Vec<String>,
    pub(crate) src_path: PathBuf,
}

#[derive(Deserialize, Serialize)]
pub(crate) struct Profile {
    pub(crate) test: bool,
}

/// How cargo starts a test binary.
#[derive(Deserialize, Serialize)]
pub(crate) struct Invocation {
    pub(crate) program: PathBuf,
    pub(crate) arguments: Vec<OsString>,
    pub(crate) folder: PathBuf,
    pub(crate) variables: Vec<(OsString, OsString)>,
}

#[derive(Default)]
pub(crate) struct Build {
    pub(crate) artifacts: Vec<Artifact>,
    pub(crate) invocations: Vec<Invocation>,
}

fn cargo(subcommand: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.arg(subcommand);
    command
}

/// Builds the tests, but no doctests, and runs none.
pub(crate) fn build_tests(options: &Options) -> Fallible<Build> {
    // A list of strings is written alike in JSON and in TOML.
    let runner = serde_json::to_string(&(env::current_exe()?, STAND_IN))?;
    let mut command = cargo("test");
    command.args(["--config", &format!("target.'cfg(all())'.runner={runner}")]);
    if !options.for_cargo.iter().any(|word| TARGETS.split(' ').any(|it| it == split(word).0)) {
        command.arg("--tests");
    }
    let build = test(command, options)?;
    if build.invocations.is_empty() {
        Err("cargo handed over no test binary: there is none, or a `runner` is configured")?;
    }
    Ok(build)
}

/// Runs the tests, which write their coverage to `folder`.
pub(crate) fn run_tests(options: &Options, folder: &Path) -> Fallible<Build> {
    let mut command = cargo("test");
    command.env("FUNC_COVERAGE", folder);
    test(command, options)
}

fn test(mut command: Command, options: &Options) -> Fallible<Build> {
    command.env(PROPTEST_SEED, env::var_os(PROPTEST_SEED).unwrap_or_else(|| "0".into()));
    command.arg("--message-format=json-render-diagnostics").args(&options.for_cargo);
    command.arg("--").args(&options.for_tests).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|error| format!("cannot start cargo: {error}"))?;
    let mut build = Build::default();
    for line in BufReader::new(child.stdout.take().expect("it is piped")).split(b'\n') {
        let line = line?;
        match serde_json::from_slice(&line) {
            Ok(Message::CompilerArtifact(artifact)) => build.artifacts.push(artifact),
            Ok(Message::StoodIn(invocation)) => build.invocations.push(invocation),
            Ok(Message::Other) => {}
            // The tests print here too.
            Err(_) => tell(&String::from_utf8_lossy(&line)),
        }
    }
    if child.wait()?.success() { Ok(build) } else { Err("`cargo test` failed".into()) }
}

/// Reports a test binary and its arguments, and does not run it.
pub(crate) fn stand_in(words: Vec<OsString>) -> Fallible<()> {
    let (program, arguments) = words.split_first().ok_or("only cargo uses this command")?;
    let invocation = Invocation {
        program: Path::new(program).canonicalize()?,
        arguments: arguments.to_vec(),
        folder: env::current_dir()?,
        variables: env::vars_os().collect(),
    };
    Ok(print(&serde_json::to_string(&Message::StoodIn(invocation))?)?)
}

/// The folder of each package in the workspace of this manifest, by name.
pub(crate) fn workspace(manifest: &Path) -> Fallible<BTreeMap<String, PathBuf>> {
    #[derive(Deserialize)]
    struct Metadata {
        packages: Vec<Package>,
    }
    #[derive(Deserialize)]
    struct Package {
        name: String,
        manifest_path: PathBuf,
    }

    let mut command = cargo("metadata");
    command.args(["--no-deps", "--format-version=1", "--manifest-path"]).arg(manifest);
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        Err("`cargo metadata` failed")?;
    }
    let Metadata { packages } = serde_json::from_slice(&output.stdout)?;
    Ok(packages.into_iter().map(|it| (it.name, it.manifest_path.with_file_name(""))).collect())
}
