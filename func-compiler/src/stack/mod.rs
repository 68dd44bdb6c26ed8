//! Operations to TVM instructions.

mod instruction;
mod listing;
mod mnemonic;
mod peephole;
mod print;

pub(crate) use instruction::*;
pub(crate) use listing::*;
pub(crate) use mnemonic::Mnemonic;
pub use print::FiftStyle;
