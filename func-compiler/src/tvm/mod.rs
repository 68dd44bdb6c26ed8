//! The instruction set of TVM: which instructions exist, and the bits of each.
//!
//! Everything here is a table or a pure function. Nothing knows about cells being filled, blocks or
//! Fift, so generated code, `asm` strings and any other back end share one encoder.
//!
//! An instruction is an *opcode* followed by *immediates*, the operands that are part of the code.
//! Take `32 LDU`:
//!
//! ```text
//! row("LDU")              opcode D3, and one field: an integer from 1 to 256, stored less one
//! encode(row, [Int(32)])  D3 1F
//! ```
//!
//! The result is a [`Unit`]: bits and references that must stay together in one cell. Putting units
//! into cells is the job of `writer`. So is the choice between encodings where that depends on the
//! room left in the cell, as for `PUSHSLICE`; [`encode`](mod@encode) has a function for each
//! alternative.
//!
//! Opcodes are spelled out only in [`opcodes`]. Other code asks for them by mnemonic, as in
//! `const { opcode("IFELSE") }`, where a misspelling stops the build of this crate, or by a
//! [`Mnemonic`], which also tells what the instruction does.

pub(crate) mod encode;
mod error;
pub(crate) mod flow;
mod immediate;
mod int;
mod mnemonic;
mod name_index;
pub(crate) mod opcodes;
mod unit;

pub(crate) use encode::encode;
pub(crate) use error::{EncodeError, Encoded};
pub(crate) use immediate::{Immediate, Register, control_register, stack_register_within};
pub(crate) use int::Int;
pub(crate) use mnemonic::{Effect, INSTRUCTIONS, Mnemonic, Vocabulary};
pub(crate) use name_index::NameIndex;
pub(crate) use opcodes::{
    opcode, row,
    row::{Encoding, Opcode, OperandField, Row, Rule, Transfer},
};
pub(crate) use unit::{Tail, Unit};
