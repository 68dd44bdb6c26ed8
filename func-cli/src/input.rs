//! Files from disk, and standard input as one more of them.

use crate::Fallible;
use func_compiler::{DiskLoader, Loader, limits};
use std::{
    io::{self, Read},
    path::{Path, PathBuf},
};

/// The path that stands for standard input.
pub(crate) const STDIN: &str = "<stdin>";

/// Serves standard input as bytes, so that it is decoded like any file.
pub(crate) struct Input {
    stdin: Option<Vec<u8>>,
}

impl Input {
    pub(crate) fn new(reads_stdin: bool) -> Fallible<Self> {
        if !reads_stdin {
            return Ok(Self { stdin: None });
        }
        let mut bytes = Vec::new();
        // One byte too many is enough for the compiler to report the limit.
        let mut stdin = io::stdin().take(limits::FILE_SIZE as u64 + 1);
        stdin
            .read_to_end(&mut bytes)
            .map_err(|error| format!("cannot read standard input: {error}"))?;
        Ok(Self { stdin: Some(bytes) })
    }

    fn stdin_at(&self, path: &Path) -> Option<&[u8]> {
        self.stdin.as_deref().filter(|_| path == Path::new(STDIN))
    }
}

impl Loader for Input {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.stdin_at(path).map_or_else(|| DiskLoader.read(path), |bytes| Ok(bytes.into()))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.stdin_at(path).map_or_else(|| DiskLoader.canonical(path), |_| Ok(path.into()))
    }
}
