//! The `funcc` binary, run as a user runs it.

mod files;
mod fix;
mod func;
mod func_js;
mod manual;
mod options;
mod source_map;
mod stack;

use std::{
    fs,
    io::Write,
    path::PathBuf,
    process::{Command, Stdio},
};
use tempfile::TempDir;

/// A library and a program that includes it. The values below are func-js's for them.
const PROGRAM: &[(&str, &str)] = &[
    ("sub/l.fc", "int g() { return 1; }\n"),
    ("sub/a.fc", "#include \"l.fc\"; int main() { return g(); }\n"),
];
const BOC_BASE64: &str = "te6ccgEBBAEAGwABFP8A9KQT9LzyyAsBAgLSAgMABTwAYAADHGA=";
const HASH: &str = "5bbfcef4e1ecf9d8168be8fbf0512e34a6b3982fca6574f4988bbde4f476a6b3";

/// A scratch folder to run in.
struct Folder(TempDir);

#[derive(Debug)]
struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_funcc"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Outcome {
        self.pipe(b"", arguments)
    }

    fn pipe(&self, stdin: &[u8], arguments: &str) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(stdin).unwrap();
        let output = child.wait_with_output().unwrap();
        Outcome {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The standard output of a run that must succeed in silence.
    #[track_caller]
    fn stdout(&self, arguments: &str) -> String {
        let outcome = self.run(arguments);
        assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""), "funcc {arguments}");
        outcome.stdout
    }

    #[track_caller]
    fn assert_fails(&self, arguments: &str, status: i32, words: &str) {
        let outcome = self.run(arguments);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "funcc {arguments}");
        assert!(outcome.stderr.contains(words), "funcc {arguments}: {}", outcome.stderr);
    }
}
