//! The files of a recipe. Each is read once, so that saving one does not disturb a run.

use crate::{DiskLoader, Loader, collections::Map};
use std::{
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

type Answers<T> = Mutex<Map<PathBuf, io::Result<T>>>;

pub(super) struct Snapshot {
    /// Where relative paths start.
    folder: PathBuf,
    contents: Answers<Vec<u8>>,
    identities: Answers<PathBuf>,
}

impl Snapshot {
    pub(super) fn new(folder: PathBuf, embedded: Vec<(PathBuf, Vec<u8>)>) -> Self {
        let contents = embedded.into_iter().map(|(path, bytes)| (path, Ok(bytes)));
        Self { folder, contents: Mutex::new(contents.collect()), identities: Mutex::default() }
    }

    fn answer<T: Clone>(
        &self,
        answers: &Answers<T>,
        path: &Path,
        ask: fn(&DiskLoader, &Path) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut answers = answers.lock().unwrap_or_else(PoisonError::into_inner);
        let ask = || ask(&DiskLoader, &self.folder.join(path));
        match answers.entry(path.to_owned()).or_insert_with(ask) {
            Ok(answer) => Ok(answer.clone()),
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        }
    }
}

impl Loader for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.answer(&self.contents, path, DiskLoader::read)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.answer(&self.identities, path, DiskLoader::canonical)
    }
}
