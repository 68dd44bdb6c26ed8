//! Compiles FunC, the language of TON contracts, in a build script.
//!
//! ```no_run
//! // In build.rs. This writes wallet.rs, wallet.boc and wallet.fif to OUT_DIR.
//! func_build::compile("contracts/wallet.fc");
//! ```
//!
//! In the crate, `func_runtime::include_built!("wallet");` then declares `pub mod wallet`, with the
//! code and a typed function for each get-method. [`Build`] has the options.

mod build;
mod built;
#[cfg(feature = "c")]
mod c;
mod cargo;
mod embedded;
mod error;
mod memo;
mod output;

pub use build::Build;
pub use built::Built;
pub use error::Error;
pub use func_compiler::{Diagnostic, Edition, Severity, SourceMap};

use std::path::Path;

/// Compiles one file with the default options, under the name of the file without its extension.
///
/// On an error, this reports it and ends the build script.
pub fn compile(path: impl AsRef<Path>) -> Built {
    let path = path.as_ref();
    Build::new().file(path).compile(&path.file_stem().unwrap_or_default().to_string_lossy())
}
