//! Operations to TVM instructions.

mod generate;
mod instruction;
mod listing;
mod mnemonic;
mod peephole;
mod print;

pub(crate) use generate::{Context, Subject, generate};
pub(crate) use instruction::*;
pub(crate) use listing::*;
pub(crate) use mnemonic::Mnemonic;
pub(crate) use peephole::Peephole;
pub use print::FiftStyle;
