//! Paths to texts, and spans within those texts.

mod decode;
mod files;
mod loader;
mod map;

pub(crate) use files::{Files, STDLIB};
pub use loader::{DiskLoader, Loader, MemoryLoader};
pub use map::{Location, Origin, SourceFile, SourceMap, Span};

use std::path::PathBuf;

/// A top-level source named by the user.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    File(PathBuf),
    /// Text held in memory. Its includes start from the folder of `path`.
    Text {
        path: PathBuf,
        text: String,
    },
}
