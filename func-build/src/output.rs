//! Writing the generated files.

use crate::Error;
use std::{
    fs,
    path::Path,
    process,
    sync::atomic::{AtomicUsize, Ordering},
};

/// Writes a file whole or not at all. One that has this content already keeps its time stamp.
pub(crate) fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    let content = content.as_ref();
    if fs::read(path).is_ok_and(|old| old == content) {
        return Ok(());
    }
    let unique = format!("{}-{}.tmp", process::id(), WRITES.fetch_add(1, Ordering::Relaxed));
    let draft = path.with_extension(unique);
    fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| fs::write(&draft, content))
        .and_then(|()| fs::rename(&draft, path))
        .map_err(|error| {
            _ = fs::remove_file(&draft);
            Error::new(format_args!("cannot write `{}`: {error}", path.display()))
        })
}
