//! Recognising the encoded instructions that call, branch or throw.

use super::opcodes::{
    opcode, row,
    row::{Encoding, Opcode, Rule},
    unnamed::{CALLDICT_LONG, CALLXARGS_ALL_RESULTS},
};

/// What an instruction does to the flow of control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ControlTransfer {
    /// Calls a function by its id, or a continuation from the stack.
    Call,
    /// Goes one of two ways, by the integer that lies at this depth of the stack.
    Branch(u8),
    Throw,
    /// Throws or not, by the integer on top of the stack.
    ConditionalThrow,
}

use ControlTransfer::*;

/// The number of bits by which an instruction is recognised.
pub(crate) const PREFIX_BITS: usize = 16;

/// The opcode that a throw has for exit codes above 63.
const fn long_throw(name: &str) -> Opcode {
    let Encoding::Rule(Rule::Throw(long)) = row(name).encoding else { panic!("no throw") };
    long
}

const OPCODES: &[(Opcode, ControlTransfer)] = &[
    (opcode("EXECUTE"), Call),
    (opcode("CALLXARGS"), Call),
    (CALLXARGS_ALL_RESULTS, Call),
    (opcode("CALLXVARARGS"), Call),
    (opcode("CALLDICT"), Call),
    (CALLDICT_LONG, Call),
    (opcode("IFRET"), Branch(0)),
    (opcode("IFNOTRET"), Branch(0)),
    (opcode("IFRETALT"), Branch(0)),
    (opcode("IFNOTRETALT"), Branch(0)),
    (opcode("IFREF"), Branch(0)),
    (opcode("IFNOTREF"), Branch(0)),
    (opcode("IFJMPREF"), Branch(0)),
    (opcode("IFNOTJMPREF"), Branch(0)),
    (opcode("IFREFELSEREF"), Branch(0)),
    (opcode("IF"), Branch(1)),
    (opcode("IFNOT"), Branch(1)),
    (opcode("IFJMP"), Branch(1)),
    (opcode("IFNOTJMP"), Branch(1)),
    (opcode("IFREFELSE"), Branch(1)),
    (opcode("IFELSEREF"), Branch(1)),
    (opcode("IFELSE"), Branch(2)),
    (opcode("THROW"), Throw),
    (long_throw("THROW"), Throw),
    (opcode("THROWARG"), Throw),
    (opcode("THROWANY"), Throw),
    (opcode("THROWARGANY"), Throw),
    (opcode("THROWIF"), ConditionalThrow),
    (long_throw("THROWIF"), ConditionalThrow),
    (opcode("THROWIFNOT"), ConditionalThrow),
    (long_throw("THROWIFNOT"), ConditionalThrow),
    (opcode("THROWARGIF"), ConditionalThrow),
    (opcode("THROWARGIFNOT"), ConditionalThrow),
    (opcode("THROWANYIF"), ConditionalThrow),
    (opcode("THROWANYIFNOT"), ConditionalThrow),
    (opcode("THROWARGANYIF"), ConditionalThrow),
    (opcode("THROWARGANYIFNOT"), ConditionalThrow),
];

/// By the first byte, the part of [`OPCODES`] that is worth searching. It is empty for most.
static CANDIDATES: [(u8, u8); 256] = {
    let (mut candidates, mut index) = ([(0, 0); 256], 0);
    while index < OPCODES.len() {
        let opcode = OPCODES[index].0;
        let (start, end) = &mut candidates[(opcode.value >> (opcode.len - 8)) as usize];
        if *end == 0 {
            *start = index as u8;
        }
        index += 1;
        *end = index as u8;
    }
    candidates
};

/// What the instruction that starts with these [`PREFIX_BITS`] bits does, if it is one of them.
#[inline(always)]
pub(crate) fn control_transfer(prefix: u32) -> Option<ControlTransfer> {
    let (mut index, end) = CANDIDATES[prefix as usize >> 8];
    while index < end {
        let (opcode, transfer) = OPCODES[index as usize];
        if prefix >> (PREFIX_BITS - opcode.len as usize) == opcode.value {
            return Some(transfer);
        }
        index += 1;
    }
    None
}
