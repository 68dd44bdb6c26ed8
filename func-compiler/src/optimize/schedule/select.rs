//! The instructions that can carry out an operation. Each is a *choice*.
//!
//! ```text
//! %2 = STUX %0, %1, 32        with %0 %1 on top    32 STU      26 gas
//!                             with %1 %0 on top    32 STUR     34 gas
//! ```
//!
//! Which is cheapest depends on where the operands are, so the search decides.

use super::moves::{LONG, MEDIUM, SHORT};
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Value},
    },
    optimize::{code::Instr, graph::Operation},
    tvm::Mnemonic::{self, *},
};
use num_traits::ToPrimitive;

/// The most bits that `STSLICECONST` holds.
const LONGEST_CONSTANT: i32 = 57;
/// The longest prefix that goes into an `SDBEGINS`.
const LONGEST_PREFIX: usize = 256;
/// The gas of `STSLICECONST` and of `SDBEGINS`. The bits that they hold are free.
const STORE_BITS_GAS: u32 = 24;
const BEGINS_GAS: u32 = 31;

#[derive(Clone, Debug)]
pub(super) struct Choice {
    pub(super) inputs: Vec<Value>,
    pub(super) outputs: Vec<Value>,
    pub(super) instr: Option<Instr>,
    pub(super) gas: u32,
}

impl Choice {
    pub(super) fn new(inputs: &[Value], instr: Instr, gas: u32, outputs: &[Value]) -> Self {
        Self { inputs: inputs.to_vec(), outputs: outputs.to_vec(), instr: Some(instr), gas }
    }

    /// Only brings these values to the top, for a branch or the like to use.
    pub(super) fn bare(inputs: &[Value], outputs: &[Value]) -> Self {
        Self { inputs: inputs.to_vec(), outputs: outputs.to_vec(), instr: None, gas: 0 }
    }
}

/// The primitive that gives the same with its two operands exchanged.
fn mirrored(name: Mnemonic) -> Option<Mnemonic> {
    match name {
        ADD | MUL | AND | OR | XOR | MIN | MAX | EQUAL | NEQ | SDEQ => Some(name),
        LESS => Some(GREATER),
        GREATER => Some(LESS),
        LEQ => Some(GEQ),
        GEQ => Some(LEQ),
        _ => None,
    }
}

/// The instruction for `x name constant` that holds the constant.
fn with_constant(name: Mnemonic, constant: Value) -> Option<(Instr, u32)> {
    let constant = constant.within(-129, 128)?;
    let (word, immediate) = match name {
        ADD => (ADDCONST, constant),
        SUB => (ADDCONST, -constant),
        MUL => (MULCONST, constant),
        EQUAL => (EQINT, constant),
        NEQ => (NEQINT, constant),
        LESS => (LESSINT, constant),
        LEQ => (LESSINT, constant + 1),
        GREATER => (GTINT, constant),
        GEQ => (GTINT, constant - 1),
        _ => return None,
    };
    match (word, immediate) {
        (ADDCONST, 1) => Some((Instr::word(INC), SHORT)),
        (ADDCONST, -1) => Some((Instr::word(DEC), SHORT)),
        (_, -128..=127) => Some((Instr::with(word, immediate), MEDIUM)),
        _ => None,
    }
}

/// The choices for a primitive, the usual one first. Outputs that nothing uses are junk.
pub(super) fn choices(
    primitive: Primitive,
    inputs: &[Value],
    outputs: &[Value],
    is_tight: bool,
    pool: &Pool,
) -> Vec<Choice> {
    let name = primitive.name();
    let general = || Choice::new(inputs, Instr::Apply(primitive), primitive.gas(), outputs);
    let word = |inputs: &[Value], name, gas| Choice::new(inputs, Instr::word(name), gas, outputs);
    let sized = |inputs: &[Value], name, size, gas| {
        Choice::new(inputs, Instr::with(name, size), gas, outputs)
    };
    // The instruction pushes its own count.
    if let (Some(_), [counted @ .., _]) = (primitive.operands_per_count(), inputs) {
        return vec![Choice::new(counted, Instr::Apply(primitive), primitive.gas(), outputs)];
    }
    if let &[x, y] = inputs {
        let mirror = mirrored(name);
        let held = with_constant(name, y)
            .map(|it| (x, it))
            .or_else(|| Some((y, with_constant(mirror?, x)?)));
        if let Some((other, (instr, gas))) = held {
            return vec![Choice::new(&[other], instr, gas, outputs)];
        }
        if let Some(mirror) = mirror {
            let mut both = vec![general(), word(&[y, x], mirror, primitive.gas())];
            both.rotate_left(usize::from(x.is_constant()));
            return both;
        }
    }
    match (name, inputs) {
        (SUB, &[x, y]) => vec![general(), word(&[y, x], SUBR, SHORT)],
        (STREF, &[x, builder]) => vec![general(), word(&[builder, x], STREFR, MEDIUM)],
        (STSLICE, &[x, builder]) => vec![general(), word(&[builder, x], STSLICER, MEDIUM)],
        (STB, &[x, builder]) => vec![general(), word(&[builder, x], STBR, MEDIUM)],
        (STUX | STIX, &[x, builder, Value::Small(size @ 1..=256)]) => {
            let number = pool.number(x).and_then(|it| it.to_u64());
            let [usual, reversed] = if name == STUX { [STU, STUR] } else { [STI, STIR] };
            // A small number takes fewer bits when it is pushed.
            let number = number.filter(|&it| !(is_tight && size > 16 && it < 128));
            match number.filter(|it| name == STUX && size <= LONGEST_CONSTANT && it >> size == 0) {
                Some(number) => {
                    let store = Instr::StoreBits(number, size as u8);
                    vec![Choice::new(&[builder], store, STORE_BITS_GAS, outputs)]
                }
                None => vec![
                    sized(&[x, builder], usual, size, MEDIUM),
                    sized(&[builder, x], reversed, size, LONG),
                ],
            }
        }
        (STUX, &[x, builder, size]) => {
            vec![general(), word(&[builder, x, size], STUXR, MEDIUM)]
        }
        (STIX, &[x, builder, size]) => {
            vec![general(), word(&[builder, x, size], STIXR, MEDIUM)]
        }
        (LDUX | LDIX | LDSLICEX | LDREF | LDDICT, _) => loads(name, inputs, outputs, general()),
        (INDEXVAR, &[tuple, Value::Small(index @ 0..16)]) => {
            vec![sized(&[tuple], INDEX, index, MEDIUM)]
        }
        (SDBEGINSX | SDBEGINSXQ, &[slice, prefix])
            if pool.plain_slice(prefix).is_some_and(|it| it.len() <= LONGEST_PREFIX) =>
        {
            let begins = Instr::Begins { prefix, quiet: name == SDBEGINSXQ };
            vec![Choice::new(&[slice], begins, BEGINS_GAS, outputs)]
        }
        _ => vec![throw(name, inputs).unwrap_or_else(general)],
    }
}

/// The choice that `STBREF` has besides its own, where `STBREFR` is read as that primitive.
pub(super) fn reversed_store(
    name: Mnemonic,
    inputs: &[Value],
    outputs: &[Value],
) -> Option<Choice> {
    let (STBREF, &[inner, outer]) = (name, inputs) else { return None };
    Some(Choice::new(&[outer, inner], Instr::word(STBREFR), SHORT, outputs))
}

/// A load leaves the field and the rest of the slice. Other instructions leave only one of them.
fn loads(name: Mnemonic, inputs: &[Value], outputs: &[Value], general: Choice) -> Vec<Choice> {
    let (field, rest) = outputs.split_at(1);
    let [load, preload, general_preload] = match name {
        LDUX => [LDU, PLDU, PLDUX],
        LDIX => [LDI, PLDI, PLDIX],
        LDSLICEX => [LDSLICE, PLDSLICE, PLDSLICEX],
        LDDICT => [LDDICT, PLDDICT, PLDDICT],
        _ => return vec![general],
    };
    let (mut all, preload) = match *inputs {
        [slice, Value::Small(size @ 1..=256)] => (
            vec![Choice::new(&[slice], Instr::with(load, size), MEDIUM, outputs)],
            Choice::new(&[slice], Instr::with(preload, size), LONG, field),
        ),
        _ if name == LDSLICEX && field == [Value::Junk] => {
            return vec![Choice::new(inputs, Instr::word(SDSKIPFIRST), MEDIUM, rest)];
        }
        _ => (vec![general], Choice::new(inputs, Instr::word(general_preload), MEDIUM, field)),
    };
    if rest == [Value::Junk] {
        all.insert(0, preload);
    }
    all
}

/// A throw that holds its exit code.
fn throw(name: Mnemonic, inputs: &[Value]) -> Option<Choice> {
    let (word, at) = match name {
        THROWANY => (THROW, 0),
        THROWANYIF => (THROWIF, 0),
        THROWANYIFNOT => (THROWIFNOT, 0),
        THROWARGANY => (THROWARG, 1),
        THROWARGANYIF => (THROWARGIF, 1),
        THROWARGANYIFNOT => (THROWARGIFNOT, 1),
        _ => return None,
    };
    let (code, others) = (inputs[at].within(0, 2047)?, [&inputs[..at], &inputs[at + 1..]].concat());
    Some(Choice::new(&others, Instr::with(word, code), LONG, &[]))
}

/// The one instruction for two operations in a row, where the second uses a result of the first that
/// is not needed later.
pub(super) fn fused(
    first: &Operation,
    second: &Operation,
    is_needed: impl Fn(Value) -> bool,
    is_builder: impl Fn(Value) -> bool,
) -> Option<Choice> {
    match (first.name(), second.name(), second.inputs.as_slice()) {
        (ENDC, STREF, &[cell, builder])
            if cell == first.outputs[0] && !is_needed(cell) && is_builder(builder) =>
        {
            Some(Choice::new(
                &[builder, first.inputs[0]],
                Instr::word(STBREFR),
                SHORT,
                &second.outputs,
            ))
        }
        (_, THROWANYIFNOT, &[Value::Small(code @ 0..2048), found])
            if first.primitive().is_some_and(Primitive::is_padded_search) =>
        {
            let (flag, results) = first.outputs.split_last()?;
            let instr = Instr::SearchOrThrow(first.primitive()?, code as i16);
            (*flag == found && !is_needed(found))
                .then(|| Choice::new(&first.inputs, instr, MEDIUM + LONG, results))
        }
        (LDREF, CTOS, &[cell]) if cell == first.outputs[0] && !is_needed(cell) => {
            Some(Choice::new(
                &first.inputs,
                Instr::word(LDREFRTOS),
                SHORT,
                &[first.outputs[1], second.outputs[0]],
            ))
        }
        _ => None,
    }
}

/// The number and the bit, if the operation is an `AND` that leaves one of the low 32 bits.
pub(super) fn bit_test(operation: &Operation) -> Option<(Value, u8)> {
    let (AND, &[number, Value::Small(mask @ 1..)] | &[Value::Small(mask @ 1..), number]) =
        (operation.name(), operation.inputs.as_slice())
    else {
        return None;
    };
    (mask.count_ones() == 1).then(|| (number, mask.trailing_zeros() as u8))
}
