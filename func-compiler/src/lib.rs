//! A compiler for FunC, the language of TON contracts. The Fift text, the code hash and the
//! BOC bytes equal those of the official compiler, for every release from 0.2.0 to 0.4.6.
//!
//! ```
//! use func_compiler::Compiler;
//!
//! let compilation = Compiler::new().text("next.fc", "int main(int x) { return x + 1; }").compile();
//! let contract = compilation.contract.expect("the program is valid");
//! assert!(contract.fift().contains("INC"));
//! ```
//!
//! [`Compiler`] has the options, and a [`Loader`] can supply the files from somewhere other than disk.
//! To use a contract from Rust, see the crates `func-macros` and `func-build`, which build on this one.

// A misspelt `Mnemonic` in a pattern would otherwise be a variable that matches anything.
#![deny(non_snake_case)]

mod analysis;
mod arena;
mod asm;
mod assemble;
mod cell;
mod check;
mod checksum;
pub mod code_map;
mod collections;
mod compiler;
mod contract;
mod diagnostic;
mod entry;
mod fift;
mod frontend;
mod interface;
mod ir;
pub mod layout;
pub mod limits;
mod lint;
#[cfg(feature = "mutation")]
#[doc(hidden)]
pub mod mutation;
mod number;
mod optimize;
mod pipeline;
mod placement;
mod recipe;
mod release;
mod source;
mod stack;
mod syntax;
mod tvm;
mod writer;

#[doc(hidden)]
pub use cell::MAX_BITS as CELL_BITS;
pub use compiler::{Compilation, Compiler};
pub use contract::{Assembly, CodeHash, Contract, ParseHashError};
#[doc(hidden)]
pub use diagnostic::{
    Audience,
    wording::{counted, most_similar, shown},
};
pub use diagnostic::{Code, Diagnostic, Fix, Label, RenderOptions, Severity};
pub use interface::*;
pub use lint::{Lint, LintLevel, UnknownLint};
pub use optimize::{Edition, MissingEdition, Optimization, OptimizerNote, UnknownEdition};
pub use pipeline::Stage;
#[doc(hidden)]
pub use pipeline::stages;
#[doc(hidden)]
pub use placement::Placement;
#[doc(hidden)]
pub use recipe::{Home, RECIPE_MARK};
pub use release::{Release, UnknownRelease};
#[doc(hidden)]
pub use source::decode_text;
pub use source::{
    DiskLoader, FolderEntry, Loader, Location, MemoryLoader, Origin, SourceFile, SourceMap, Span,
};
pub use stack::FiftStyle;
