//! Where the compiler's files come from. All of its I/O goes through [`Loader`].

use crate::limits::FILE_SIZE;
use std::{
    collections::HashMap,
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
}

/// Serves files from memory. `.` and `..` in paths are resolved as text.
#[derive(Clone, Debug, Default)]
pub struct MemoryLoader {
    files: HashMap<PathBuf, Vec<u8>>,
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
}

/// The path without `.`, and without any `..` that has a folder to cancel.
pub(super) fn simplified(path: &Path) -> PathBuf {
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
