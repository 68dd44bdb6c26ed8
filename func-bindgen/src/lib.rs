//! Turns a compiled FunC contract, and TL-B schemas, into Rust tokens.
//!
//! This is the library behind `func-macros` and `func-build`. Use those: its own API may change in
//! any release.

mod generate;
pub mod macros;
mod options;
mod tokens;
mod types;

pub use generate::{Misfit, Module, Signature, encode_map, names};
pub use options::{OPTIONS, needs_func};
pub use syn::Error;
pub use types::{TypeOptions, Types};
