//! Registers, and the words with which `asm` strings emit raw code and define instructions.

use super::{
    control::{define_bound, name_constant},
    prelude::*,
};
use crate::{
    cell::{Builder, Cell, MAX_BITS, MAX_REFS, Slice},
    fift::{
        blocks::spill,
        instructions::{assemble_custom, emit_raw},
        value::CONTROL_REGISTER_MARK,
        word::Action,
    },
    tvm::{
        self, OperandField, Register, Unit, encode,
        opcodes::row::{I8, S, U4, U8, U8_FROM_1, U12},
    },
};
use std::rc::Rc;

const fn stack(name: &'static str, index: i16) -> Predefined {
    Predefined::new(name, Action::Register(Register::Stack(index)))
}

const fn control(name: &'static str, index: u8) -> Predefined {
    Predefined::new(name, Action::Register(Register::Control(index)))
}

pub(in crate::fift) static WORDS: &[Predefined] = &[
    stack("s0", 0),
    stack("s1", 1),
    stack("s2", 2),
    stack("s3", 3),
    stack("s4", 4),
    stack("s5", 5),
    stack("s6", 6),
    stack("s7", 7),
    stack("s8", 8),
    stack("s9", 9),
    stack("s10", 10),
    stack("s11", 11),
    stack("s12", 12),
    stack("s13", 13),
    stack("s14", 14),
    stack("s15", 15),
    stack("s(-1)", -1),
    stack("s(-2)", -2),
    control("c0", 0),
    control("c1", 1),
    control("c2", 2),
    control("c3", 3),
    control("c4", 4),
    control("c5", 5),
    control("c7", 7),
    word("s()", |m| stack_register(m, 0, 255)),
    word("si()", |m| stack_register(m, -2048, 2047)),
    word("c()", control_register),
    word("@Sreg", |m| stack_register(m, -2048, 2047).and_then(|()| name_constant(m, 1))),
    word("@Creg", |m| control_register(m).and_then(|()| name_constant(m, 1))),
    word("@bigsridx", |m| m.pop_stack_register().and_then(|index| m.push_small(index.into()))),
    word("@sridx", |m| register_index(m, 0, 0, 15)),
    word("@sridx+", |m| m.pop_within(-4096, 4096).and_then(|bias| register_index(m, bias, 0, 15))),
    word("@sridxrange", |m| {
        let (high, low) = (m.pop_clamped()?, m.pop_clamped()?);
        register_index(m, 0, low, high)
    }),
    word("@cridx", |m| {
        m.pop_control_register().and_then(|index| m.push_small(tvm::control_register(index)?))
    }),
    word("@iscr?", |m| {
        let first_byte = Slice::new(m.pop_cell()?)?.load(8)?;
        m.push_flag(first_byte == CONTROL_REGISTER_MARK)
    }),
    // Raw code.
    word("@addop", add_slice),
    word("CUSTOMOP", add_slice).since(V0_4_3),
    word("@addopb", add_builder),
    word("@inline", add_builder),
    word("@|", spill),
    word("@havebits", |m| have_bits(m).and_then(|room| m.push_flag(room))),
    word("@havebitrefs", |m| have_bits_and_refs(m).and_then(|room| m.push_flag(room))),
    word("@ensurebits", |m| if have_bits(m)? { Ok(()) } else { spill(m) }),
    word("@ensurebitrefs", |m| if have_bits_and_refs(m)? { Ok(()) } else { spill(m) }),
    word("@simpleuop", |m| {
        let (width, value) = (m.pop_size(MAX_BITS)?, m.pop_int()?);
        if !m.stack.builder()?.fits(width, 0) {
            spill(m)?;
        }
        super::cells::expect_fits(&value, width, false)?;
        m.meter.spend(cost::WRITE_TO_BUILDER)?;
        let code = Unit::from_builder(Rc::new(Builder::from_bits(value.to_bits(width))?));
        m.write(|writer| writer.write(&code))
    }),
    word("@scomplete", |m| {
        let count = m.pop_within(1, 8)?;
        Ok(m.builder_mut()?.store_padding(count as usize)?)
    }),
    // New instructions.
    word("@Defop", |m| define_bound(m, 1, add_slice)),
    word("@Defop(4u)", |m| define_bound(m, 1, |m| custom(m, &[U4]))),
    word("@Defop(8u)", |m| define_bound(m, 1, |m| custom(m, &[U8]))),
    word("@Defop(12u)", |m| define_bound(m, 1, |m| custom(m, &[U12]))).since(V0_4_5),
    word("@Defop(8u+1)", |m| define_bound(m, 1, |m| custom(m, &[U8_FROM_1]))),
    word("@Defop(4u,4u)", |m| define_bound(m, 1, |m| custom(m, &[U4, U4]))),
    word("@Defop(s)", |m| define_bound(m, 1, |m| custom(m, &[S]))),
    word("@Defop(s,s)", |m| define_bound(m, 1, |m| custom(m, &[S, S]))),
    word("@Defop(c)", |m| define_bound(m, 1, |m| custom(m, &[OperandField::Control]))),
    word("@Defop(ref)", |m| define_bound(m, 1, |m| custom(m, &[OperandField::Ref]))),
    word("@Defop(ref*2)", |m| {
        define_bound(m, 1, |m| custom(m, &[OperandField::Ref, OperandField::Ref]))
    }),
    word("@Defop(8i)", |m| define_bound(m, 1, |m| custom(m, &[I8]))),
    word("@Defop(8i,alt)", |m| define_bound(m, 2, custom_small)),
    // Helpers for such definitions.
    word("@range", |m| in_range(m).and_then(|inside| m.push_flag(inside))),
    word("@-range", |m| in_range(m).and_then(|inside| m.push_flag(!inside))),
    word("@rangechk", |m| require(in_range(m)?, "a value is out of range")),
    word("@chkdict", |m| m.pop_ordinary_root().and_then(|root| m.push_flag(root.is_some()))),
    word("@chkdicts", |m| {
        let mut slice = m.pop_slice()?;
        let present = slice.load(1)? as usize;
        require(slice.bit_len() == 0 && slice.ref_len() == present, "that is no dictionary")?;
        m.push_size(present)
    }),
    word("pow2decomp", |m| {
        let (odd, exponent) =
            m.pop_int()?.odd_part().ok_or_else(|| FiftError::range(0, "not zero"))?;
        m.push_int(odd)?;
        m.push_size(exponent)
    }),
    word("pair+", |m| {
        let (d, c, b, a) = (m.pop_int()?, m.pop_int()?, m.pop_int()?, m.pop_int()?);
        m.push_int(a.plus(&c))?;
        m.push_int(b.plus(&d))
    }),
    word("2x<=", |m| {
        let (d, c, b, a) = (m.pop_int()?, m.pop_int()?, m.pop_int()?, m.pop_int()?);
        m.push_flag(a.compare(&c).is_le() && b.compare(&d).is_le())
    }),
    word("3dup", |m| m.stack.copy(3, 3)),
    // Libraries.
    word("hash>libref", |m| {
        let hash = super::bytes::int_to_bytes(&m.pop_int()?, 256, false)?;
        library(m, &hash)
    }),
    word(">libref", |m| m.pop_cell().and_then(|cell| library(m, cell.hash()))),
    word("add-lib", |m| m.pop_cell().map(drop)),
];

fn stack_register(m: &mut Machine<'_>, low: i64, high: i64) -> FiftResult {
    let index = m.pop_within(low, high)?;
    m.push(FiftValue::Register(Register::Stack(index as i16)))
}

fn control_register(m: &mut Machine<'_>) -> FiftResult {
    let index = m.pop_size(7)?;
    m.push(FiftValue::Register(Register::Control(index as u8)))
}

fn register_index(m: &mut Machine<'_>, bias: i64, low: i64, high: i64) -> FiftResult {
    let index =
        tvm::stack_register_within(m.pop_stack_register()?.into(), low - bias, high - bias)?;
    m.push_small(index + bias)
}

fn add_slice(m: &mut Machine<'_>) -> FiftResult {
    let code = m.pop_slice()?;
    emit_raw(m, &Unit::from_slice(code))
}

fn add_builder(m: &mut Machine<'_>) -> FiftResult {
    let code = m.pop_builder()?;
    emit_raw(m, &Unit::from_builder(code))
}

fn have_bits(m: &mut Machine<'_>) -> FiftResult<bool> {
    Ok(m.pop_clamped()? <= (MAX_BITS - m.stack.builder()?.bit_len()) as i64)
}

fn have_bits_and_refs(m: &mut Machine<'_>) -> FiftResult<bool> {
    let refs = m.pop_clamped()?;
    Ok(have_bits(m)? && refs < (MAX_REFS - m.stack.builder()?.ref_len()) as i64)
}

fn custom(m: &mut Machine<'_>, fields: &[OperandField]) -> FiftResult {
    let opcode = m.pop_slice()?;
    assemble_custom(m, &opcode, fields)
}

fn custom_small(m: &mut Machine<'_>) -> FiftResult {
    let (alternative, opcode, operand) = (m.pop_slice()?, m.pop_slice()?, m.pop_int()?);
    if operand.fits(8, true) {
        m.push_int(operand)?;
        return assemble_custom(m, &opcode, &[I8]);
    }
    m.emit(&encode::push_int_before(&operand, &alternative.to_builder()?)?)
}

fn in_range(m: &mut Machine<'_>) -> FiftResult<bool> {
    let (high, low, value) = (m.pop_int()?, m.pop_int()?, m.pop_int()?);
    Ok(low.compare(&value).is_le() && value.compare(&high).is_le())
}

fn library(m: &mut Machine<'_>, hash: &[u8]) -> FiftResult {
    m.meter.make_cells(1)?;
    m.push(FiftValue::Cell(Cell::library(hash)?))
}
