//! Warnings about accepted programs. Nothing here changes the output.

mod levels;

pub(crate) use levels::Levels;
pub use levels::{Lint, LintLevel, UnknownLint};
