//! What `asm` strings do. The layout analysis, the lints and the optimiser all ask here.
//!
//! A string is Fift, and can do anything. So its [`words`] first tell whether it might change the
//! assembler itself. If not, it is assembled alone, and the bits are [decoded](decode) into steps.
//! That sees through aliases and raw opcodes:
//!
//! ```text
//! "32 LDU SWAP"           Constant(32)  Apply(LDUX)  Exchange(0, 1)
//! "32 LDU s0 s1 XCHG"     the same
//! "x{D31F01} s,"          the same
//! ```
//!
//! A body that branches, calls, or has an unknown word has no steps. For it, [`effects`] gives an upper
//! bound on what it may do.

pub(crate) mod decode;
pub(crate) mod effects;
pub(crate) mod primitive;
mod reader;
mod readings;
pub(crate) mod value;
pub(crate) mod words;

pub(crate) use reader::{AsmReader, straight_steps};
pub(crate) use readings::{Reading, Readings};
