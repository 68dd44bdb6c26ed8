//! The command line. What is not ours is cargo's, and is passed on as it is.

use crate::{Fallible, cargo};
use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    time::Duration,
};

pub(crate) enum Command {
    Mutate(Options),
    Coverage(Options),
    Help,
    Version,
    /// Cargo has started us in place of this test binary, with these arguments.
    StandIn(Vec<OsString>),
}

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) minimum: Option<f64>,
    pub(crate) json: bool,
    pub(crate) timeout: Option<Duration>,
    /// The arguments of `cargo test`, up to any `--`.
    pub(crate) for_cargo: Vec<OsString>,
    /// Those after it.
    pub(crate) for_tests: Vec<OsString>,
}

impl Command {
    pub(crate) fn parse(words: impl Iterator<Item = OsString>) -> Fallible<Self> {
        let mut words = words.peekable();
        // Cargo passes the name of its subcommand.
        words.next_if(|word| word == "func");
        let name = words.next().ok_or("choose a command: `mutate` or `coverage`")?;
        let is_mutate = match &*name.to_string_lossy() {
            "mutate" => true,
            "coverage" => false,
            "-h" | "--help" | "help" => return Ok(Self::Help),
            "-V" | "--version" => return Ok(Self::Version),
            cargo::STAND_IN => return Ok(Self::StandIn(words.collect())),
            other => Err(format!("there is no command `{other}`; use `mutate` or `coverage`"))?,
        };
        let mut options = Options::default();
        while let Some(word) = words.next() {
            let (name, attached) = split(&word);
            let mut value = || {
                let value = attached.map(OsString::from).or_else(|| words.next());
                value.filter(|it| !it.is_empty()).ok_or_else(|| format!("`{name}` needs a value"))
            };
            match name {
                "-h" | "--help" => return Ok(Self::Help),
                "--file" => options.files.push(value()?.into()),
                "--min" => options.minimum = Some(percentage(&value()?.to_string_lossy())?),
                "--timeout" if is_mutate => {
                    options.timeout = Some(seconds(&value()?.to_string_lossy())?)
                }
                "--timeout" => Err("`--timeout` is an option of `mutate`")?,
                "--json" if attached.is_none() => options.json = true,
                "--no-run" | "--message-format" => Err(format!("`{name}` cannot be used here"))?,
                "--doc" if is_mutate => {
                    Err("doctests cannot be used for mutants, since each run compiles them again")?
                }
                "--" => options.for_tests.extend(&mut words),
                _ => options.for_cargo.push(word),
            }
        }
        Ok(if is_mutate { Self::Mutate(options) } else { Self::Coverage(options) })
    }
}

/// The name of an option, and the value after any `=`.
pub(crate) fn split(word: &OsString) -> (&str, Option<&str>) {
    let word = word.to_str().unwrap_or_default();
    word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)))
}

fn percentage(text: &str) -> Result<f64, String> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    let number = number.filter(|number| (0.0..=100.0).contains(number));
    number.ok_or_else(|| format!("`--min` takes a number from 0 to 100, not `{text}`"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    let time = time.filter(|time| !time.is_zero());
    time.ok_or_else(|| format!("`--timeout` takes a number of seconds above 0, not `{text}`"))
}

impl Options {
    /// Keeps the items whose files `--file` asks for. One that fits none is most likely misspelt.
    pub(crate) fn filter<T>(&self, items: &mut Vec<T>, path: impl Fn(&T) -> &Path) -> Fallible<()> {
        let filters = Vec::from_iter(self.files.iter().map(|it| (it, it.canonicalize().ok())));
        let fits = |item: &T, (written, real): &(&PathBuf, Option<PathBuf>)| {
            path(item).ends_with(written)
                || real.as_ref().is_some_and(|it| path(item).starts_with(it))
        };
        if let Some((idle, _)) = filters.iter().find(|it| !items.iter().any(|item| fits(item, it)))
        {
            Err(format!("`--file {}` fits no file with a contract's code in it", idle.display()))?;
        }
        items.retain(|item| filters.is_empty() || filters.iter().any(|it| fits(item, it)));
        Ok(())
    }
}
