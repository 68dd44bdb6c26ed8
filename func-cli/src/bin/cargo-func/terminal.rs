//! Results go to standard output, and all else to standard error.

use std::{
    env,
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
    sync::LazyLock,
    time::{Duration, Instant},
};

/// How often a log that is no terminal gets a line of progress.
const LOG_PERIOD: Duration = Duration::from_secs(10);

pub(crate) fn print(line: &str) -> io::Result<()> {
    clear_progress();
    writeln!(io::stdout(), "{line}")
}

/// If this fails, there is nowhere left to say so.
pub(crate) fn tell(line: &str) {
    clear_progress();
    _ = writeln!(io::stderr(), "{line}");
}

fn clear_progress() {
    if io::stderr().is_terminal() {
        _ = write!(io::stderr(), "\r\x1b[K");
    }
}

/// A path as an editor that was started here would want it.
pub(crate) fn shown(path: &Path) -> String {
    static HERE: LazyLock<PathBuf> =
        LazyLock::new(|| env::current_dir().and_then(|it| it.canonicalize()).unwrap_or_default());
    path.strip_prefix(&*HERE).unwrap_or(path).display().to_string()
}

/// The user's text, without the characters that would command a terminal or start a line.
pub(crate) fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(crate) struct Progress {
    what: &'static str,
    done: usize,
    total: usize,
    last_line: Instant,
}

impl Progress {
    pub(crate) fn new(what: &'static str, total: usize) -> Self {
        let progress = Self { what, done: 0, total, last_line: Instant::now() };
        progress.draw();
        progress
    }

    pub(crate) fn advance(&mut self) {
        self.done += 1;
        self.draw();
        if !io::stderr().is_terminal() && self.last_line.elapsed() >= LOG_PERIOD {
            tell(&self.text());
            self.last_line = Instant::now();
        }
    }

    fn draw(&self) {
        if io::stderr().is_terminal() {
            clear_progress();
            _ = write!(io::stderr(), "{}", self.text());
        }
    }

    fn text(&self) -> String {
        format!("{}: {} of {}", self.what, self.done, self.total)
    }
}
