//! The official back end: operations on slots to TVM instructions.
//!
//! TVM has no variables, only a stack. So for each operation, [`generate()`] brings the inputs to the
//! top with plain moves, and the [peephole pass](Peephole) then combines those moves:
//!
//! ```text
//! operation           generated       stack, top last     after the peephole pass
//!                                     a b
//! %2 = _*_ a, b       OVER            a b a
//!                     SWAP            a a b               s1 s(-1) PUXC
//!                     MUL             a %2                MUL
//! %3 = _+_ a, %2      ADD             %3                  ADD
//! ```
//!
//! The result is a [`Listing`] of typed instructions. The Fift text is one way to print it, and the
//! assembler reads the listing itself, never that text.

mod generate;
mod instruction;
mod listing;
mod peephole;
mod print;

pub(crate) use generate::{Context, Subject, generate, instruction_of};
pub(crate) use instruction::*;
pub(crate) use listing::*;
pub(crate) use peephole::Peephole;
pub use print::FiftStyle;
