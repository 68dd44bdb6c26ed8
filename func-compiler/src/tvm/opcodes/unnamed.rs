//! The opcodes that have no mnemonic, because the assembler chooses them by the operand's size.

use super::row::Opcode;

/// `s0 s(i) XCHG`, for `i` above 15.
pub(crate) const XCHG0_LONG: Opcode = Opcode::parse("11");
/// `s1 s(i) XCHG`, for `i` up to 15.
pub(crate) const XCHG1: Opcode = Opcode::parse("1");
/// `s(i) PUSH`, for `i` above 15.
pub(crate) const PUSH_LONG: Opcode = Opcode::parse("56");
/// `s(i) POP`, for `i` above 15.
pub(crate) const POP_LONG: Opcode = Opcode::parse("57");
pub(crate) const PUSHINT_8: Opcode = Opcode::parse("80");
pub(crate) const PUSHINT_16: Opcode = Opcode::parse("81");
pub(crate) const PUSHINT_LONG: Opcode = Opcode::parse("82");
/// `PUSHSLICE` of up to 248 bits and at least one reference.
pub(crate) const PUSHSLICE_REFS: Opcode = Opcode::parse("8C");
pub(crate) const PUSHSLICE_LONG: Opcode = Opcode::parse("8D");
/// `PUSHCONT` of more than 15 bytes, or with references.
pub(crate) const PUSHCONT_LONG: Opcode = Opcode::parse("8F_");
/// `p -1 CALLXARGS`, which keeps all results.
pub(crate) const CALLXARGS_ALL_RESULTS: Opcode = Opcode::parse("DB0");
/// `n CALLDICT`, for `n` above 255.
pub(crate) const CALLDICT_LONG: Opcode = Opcode::parse("F12_");
