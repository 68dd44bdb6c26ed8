//! Source texts, and places in them.
//!
//! A [`Loader`] supplies the bytes of a file, which are decoded to text. All texts of a compilation
//! are then numbered as if they lay end to end, so a [`Span`] is just two offsets, and needs no file:
//!
//! ```text
//! stdlib.fc: offsets 0 to 20000      wallet.fc: offsets 20001 to 23000
//! the span 20005..20009 is bytes 4 to 8 of wallet.fc
//! ```
//!
//! [`SourceMap::locate`] turns a span into a file, a line and a column when a message needs them.

mod decode;
mod loader;
mod map;

pub use decode::decode_text;
pub(crate) use decode::{Decoded, decode};
pub(crate) use loader::simplified;
pub use loader::{DiskLoader, FolderEntry, Loader, MemoryLoader};
pub use map::{Location, Origin, SourceFile, SourceMap, Span};
