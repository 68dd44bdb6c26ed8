//! Lets a contract read the code of an earlier one with `"name.boc" file>B`.

use crate::cargo;
use func_compiler::{DiskLoader, FolderEntry, Loader};
use std::{
    collections::BTreeMap,
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

/// The `.boc` files that this run of the script has written. What an earlier run left may be stale.
static WRITTEN: Mutex<BTreeMap<PathBuf, Vec<u8>>> = Mutex::new(BTreeMap::new());

/// Gives what this run had written there before.
pub(crate) fn remember(path: PathBuf, boc: &[u8]) -> Option<Vec<u8>> {
    WRITTEN.lock().unwrap_or_else(PoisonError::into_inner).insert(path, boc.to_owned())
}

/// Reads from disk, and failing that, from what has been built into `out_dir`.
pub(crate) struct WithBuilt<'a> {
    pub(crate) out_dir: &'a Path,
}

impl WithBuilt<'_> {
    fn built(&self, path: &Path) -> Option<(PathBuf, Vec<u8>)> {
        let built = self.out_dir.join(path.file_name()?);
        let written = WRITTEN.lock().unwrap_or_else(PoisonError::into_inner);
        let boc = written.get(&built).filter(|_| path == built || !path.exists())?.clone();
        Some((built, boc))
    }

    /// Has cargo watch a file, unless it is an output. That would run the script on every build.
    pub(crate) fn watch(&self, path: &Path) {
        if self.built(path).is_none() {
            cargo::rerun_if_changed(path);
        }
    }
}

impl Loader for WithBuilt<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.built(path).map_or_else(|| DiskLoader.read(path), |(_, boc)| Ok(boc))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.built(path).map_or_else(|| DiskLoader.canonical(path), |(path, _)| Ok(path))
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        DiskLoader.list(folder)
    }
}
