//! `cargo func`: mutation testing and coverage for the FunC contracts of a crate.

mod cargo;
mod contracts;
mod coverage;
mod mutate;
mod options;
mod terminal;

use options::{Command, Options};
use std::{env, error::Error, fmt, process::ExitCode};
use terminal::{print, tell};

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

const BELOW_MINIMUM: u8 = 1;
const NO_RESULT: u8 = 2;

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        tell(&format!("error: {error}"));
        NO_RESULT.into()
    })
}

fn run() -> Fallible<ExitCode> {
    let command = Command::parse(env::args_os().skip(1))
        .map_err(|error| format!("{error}\n\n`cargo func --help` lists the options."))?;
    match command {
        Command::Mutate(options) => {
            return Ok(judge(mutate::run(&options)?, "mutants are killed", &options));
        }
        Command::Coverage(options) => {
            return Ok(judge(coverage::run(&options)?, "lines are reached", &options));
        }
        Command::Help => print(include_str!("help.txt").trim_end())?,
        Command::Version => print(concat!("cargo-func ", env!("CARGO_PKG_VERSION")))?,
        Command::StandIn(words) => cargo::stand_in(words)?,
    }
    Ok(ExitCode::SUCCESS)
}

fn judge(share: Share, what: &str, options: &Options) -> ExitCode {
    match options.minimum.filter(|&minimum| share.percent() < minimum) {
        Some(minimum) => {
            tell(&format!("error: {share} of the {what}, and --min asks for {minimum}%"));
            BELOW_MINIMUM.into()
        }
        None => ExitCode::SUCCESS,
    }
}

/// So many of so many.
#[derive(Clone, Copy, Default, serde::Serialize)]
struct Share {
    reached: usize,
    total: usize,
}

impl Share {
    fn count(&mut self, is_reached: bool) {
        self.reached += usize::from(is_reached);
        self.total += 1;
    }

    fn percent(self) -> f64 {
        (self.reached * 100) as f64 / self.total as f64
    }
}

/// It rounds down, so that only all is 100%.
impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.reached * 1000).checked_div(self.total) {
            Some(tenths) => f.pad(&format!("{}.{}%", tenths / 10, tenths % 10)),
            None => f.pad("-"),
        }
    }
}
