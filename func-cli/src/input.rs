//! Files from disk, and standard input as one more of them.

use crate::Fallible;
use func_compiler::{DiskLoader, FolderEntry, Loader, limits};
use std::{
    io::{self, Read},
    path::{Path, PathBuf},
};

/// The path that stands for standard input.
pub(crate) const STDIN: &str = "<stdin>";

/// Serves standard input as bytes, so that it is decoded like any file.
pub(crate) struct Input {
    stdin: Option<Vec<u8>>,
    /// `--cwd` was given, and the process has moved there.
    has_moved: bool,
}

impl Input {
    pub(crate) fn new(reads_stdin: bool, has_moved: bool) -> Fallible<Self> {
        if !reads_stdin {
            return Ok(Self { stdin: None, has_moved });
        }
        let mut bytes = Vec::new();
        // One byte too many is enough for the compiler to report the limit.
        let mut stdin = io::stdin().take(limits::FILE_SIZE as u64 + 1);
        stdin
            .read_to_end(&mut bytes)
            .map_err(|error| format!("cannot read standard input: {error}"))?;
        Ok(Self { stdin: Some(bytes), has_moved })
    }

    /// Where a source really is. func-js puts `--cwd` before every path, even an absolute one, so
    /// `/lib/m.fc` means `lib/m.fc` in that folder if there is such a file.
    pub(crate) fn on_disk<'p>(&self, path: &'p Path) -> &'p Path {
        let inside = path.strip_prefix("/").ok();
        inside.filter(|inside| self.has_moved && inside.exists()).unwrap_or(path)
    }

    fn stdin_at(&self, path: &Path) -> Option<&[u8]> {
        self.stdin.as_deref().filter(|_| path == Path::new(STDIN))
    }
}

impl Loader for Input {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.stdin_at(path)
            .map_or_else(|| DiskLoader.read(self.on_disk(path)), |bytes| Ok(bytes.into()))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.stdin_at(path)
            .map_or_else(|| DiskLoader.canonical(self.on_disk(path)), |_| Ok(path.into()))
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        DiskLoader.list(self.on_disk(folder))
    }
}
