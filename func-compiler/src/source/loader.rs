//! Where the compiler's files come from. All of its I/O goes through [`Loader`].

use crate::{
    collections::Map,
    limits::{FILE_SIZE, NEARBY_ENTRIES},
};
use std::{
    ffi::OsString,
    fs::File,
    io::{self, Read},
    path::{Component, Path, PathBuf},
};

/// Supplies source files, and the files that `asm` strings read with `file>B`.
pub trait Loader: Sync {
    /// The bytes of a file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The path that identifies a file, however it was reached. A file is read once only.
    fn canonical(&self, path: &Path) -> io::Result<PathBuf>;

    /// What is in a folder, in any order. By default, nothing.
    ///
    /// The compiler looks at the files near a program to give better messages, such as which file
    /// defines a missing name. What it finds never changes the code.
    fn list(&self, _folder: &Path) -> Vec<FolderEntry> {
        Vec::new()
    }
}

/// The name of something in a folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FolderEntry {
    /// A file.
    File(OsString),
    /// Another folder.
    Folder(OsString),
}

/// Reads regular files from disk, up to [`FILE_SIZE`] bytes each.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiskLoader;

impl Loader for DiskLoader {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Ask before opening: opening a named pipe blocks.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let limit = FILE_SIZE as u64;
        if metadata.len() <= limit {
            let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
            if File::open(path)?.take(limit + 1).read_to_end(&mut bytes)? <= FILE_SIZE {
                return Ok(bytes);
            }
        }
        let message = format!("it is larger than {FILE_SIZE} bytes");
        Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        // The folder of `a.fc` is the empty path, which the system does not take for `.`.
        let entries = Path::new(".").join(folder).read_dir().into_iter().flatten();
        let entries = entries.take(NEARBY_ENTRIES).flatten().filter_map(|entry| {
            let kind = entry.file_type().ok()?;
            let is_folder = kind.is_dir() || (kind.is_symlink() && entry.path().is_dir());
            Some(if is_folder { FolderEntry::Folder } else { FolderEntry::File }(entry.file_name()))
        });
        entries.collect()
    }
}

/// Serves files from memory. `.` and `..` in paths are resolved as text.
#[derive(Clone, Debug, Default)]
pub struct MemoryLoader {
    files: Map<PathBuf, Vec<u8>>,
}

impl MemoryLoader {
    /// A loader with no files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file.
    #[must_use]
    pub fn with(mut self, path: impl AsRef<Path>, content: impl Into<Vec<u8>>) -> Self {
        self.files.insert(simplified(path.as_ref()), content.into());
        self
    }
}

impl Loader for MemoryLoader {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.get(&simplified(path)).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(simplified(path))
    }

    fn list(&self, folder: &Path) -> Vec<FolderEntry> {
        let folder = simplified(folder);
        let entry = |path: &PathBuf| {
            let mut inside = path.strip_prefix(&folder).ok()?.components();
            let Component::Normal(name) = inside.next()? else { return None };
            let is_folder = inside.next().is_some();
            Some(if is_folder { FolderEntry::Folder } else { FolderEntry::File }(name.into()))
        };
        let mut entries = Vec::from_iter(self.files.keys().filter_map(entry));
        entries.sort();
        entries.dedup();
        entries
    }
}

/// The path without `.`, and without any `..` that has a folder to cancel.
pub(crate) fn simplified(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match (component, result.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(result.pop()),
            _ => result.push(component),
        }
    }
    result
}
