//! Notes which files a compilation depends on, so that a build knows when to run it again.

use crate::{Loader, collections::Map};
use std::{
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

pub(super) struct Recorder<'a> {
    inner: &'a dyn Loader,
    /// Each path that was asked for, how many others were before it, and whether it was there.
    seen: Mutex<Map<PathBuf, (usize, bool)>>,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(inner: &'a dyn Loader) -> Self {
        Self { inner, seen: Mutex::default() }
    }

    fn note(&self, path: &Path, found: bool) {
        let mut seen = self.seen.lock().unwrap_or_else(PoisonError::into_inner);
        let rank = seen.len();
        seen.entry(path.to_owned()).or_insert((rank, found)).1 |= found;
    }

    /// The paths that were read, and those that could not be, each in order of first use.
    pub(super) fn finish(self) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let mut seen =
            Vec::from_iter(self.seen.into_inner().unwrap_or_else(PoisonError::into_inner));
        seen.sort_by_key(|&(_, (rank, _))| rank);
        let (mut read, mut missing) = (Vec::new(), Vec::new());
        for (path, (_, found)) in seen {
            if found { &mut read } else { &mut missing }.push(path);
        }
        (read, missing)
    }
}

impl Loader for Recorder<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let content = self.inner.read(path);
        self.note(path, content.is_ok());
        content
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.inner.canonical(path).inspect_err(|_| self.note(path, false))
    }
}
