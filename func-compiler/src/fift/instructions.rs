//! What a mnemonic does as a Fift word: it pops its operands, and has them encoded and written.
//!
//! Operands are popped last first, and each is checked before the next is popped. A few
//! instructions can come to nothing, as `0 ROLL` does, and then need no builder beneath them.

use super::{
    cost,
    error::{FiftResult, require},
    machine::Machine,
    program::Flags,
    value::FiftValue,
};
use crate::{
    cell::Slice,
    tvm::{
        Encoding, Immediate, Int, Opcode, OperandField, Register, Row, Rule, Transfer, Unit,
        encode, opcode,
        opcodes::row::{S, U4, U4_NONZERO, U4_OR_ANY},
    },
    writer::{Attachment, Writer, Written},
};

pub(super) fn assemble(m: &mut Machine<'_>, row: &Row) -> FiftResult {
    m.meter.spend(cost::INSTRUCTION)?;
    match &row.encoding {
        Encoding::Plain => m.emit(&Unit::of(row.opcode)),
        Encoding::Fields(fields) => {
            let mut unit = pop_fields(m, fields)?;
            unit.prepend_opcode(row.opcode);
            m.emit(&unit)
        }
        Encoding::Small(..) => with_int(m, row),
        Encoding::Rule(rule) => by_rule(m, row, *rule),
    }
}

/// Assembles an instruction that an `asm` string has defined.
pub(super) fn assemble_custom(
    m: &mut Machine<'_>,
    opcode: &Slice,
    fields: &[OperandField],
) -> FiftResult {
    let operands = pop_fields(m, fields)?;
    emit_raw(m, &encode::custom(opcode, &operands)?)
}

/// Appends code that no mnemonic has made.
pub(super) fn emit_raw(m: &mut Machine<'_>, code: &Unit) -> FiftResult {
    m.meter.spend(cost::RAW_CODE)?;
    m.emit(code)
}

/// Puts finished blocks into the code on top of the stack.
pub(super) fn attach(m: &mut Machine<'_>, attachment: Attachment) -> FiftResult {
    m.meter.spend(cost::ATTACH_BLOCK)?;
    m.write(|writer| writer.attach(attachment))
}

fn pop_operand(m: &mut Machine<'_>, field: &OperandField) -> FiftResult<Immediate> {
    Ok(match field {
        OperandField::Stack(_) => Immediate::stack(m.pop_stack_register()?),
        OperandField::Control => Immediate::Register(Register::Control(m.pop_control_register()?)),
        OperandField::Ref => Immediate::Cell(m.pop_cell()?),
        _ => Immediate::Int(m.pop_int()?),
    })
}

fn pop_fields(m: &mut Machine<'_>, mut fields: &[OperandField]) -> FiftResult<Unit> {
    let mut unit = Unit::EMPTY;
    while let [earlier @ .., field] = fields {
        encode::prepend_field(&mut unit, field, &pop_operand(m, field)?, m.vocabulary.release())?;
        fields = earlier;
    }
    Ok(unit)
}

fn emit(m: &mut Machine<'_>, row: &Row, operands: &[Immediate]) -> FiftResult {
    m.emit(&encode(row, operands, m.vocabulary.release())?)
}

fn with_int(m: &mut Machine<'_>, row: &Row) -> FiftResult {
    let operand = Immediate::Int(m.pop_int()?);
    emit(m, row, &[operand])
}

/// For an instruction with two integers, of which the last must suit `field`.
fn with_two_ints(m: &mut Machine<'_>, row: &Row, field: &OperandField) -> FiftResult {
    let (last, mut ignored) = (pop_operand(m, field)?, Unit::EMPTY);
    encode::prepend_field(&mut ignored, field, &last, m.vocabulary.release())?;
    let first = pop_operand(m, &U4)?;
    emit(m, row, &[first, last])
}

fn by_rule(m: &mut Machine<'_>, row: &Row, rule: Rule) -> FiftResult {
    match rule {
        Rule::Exchange => {
            let (second, first) = (pop_operand(m, &S)?, pop_operand(m, &S)?);
            emit(m, row, &[first, second])
        }
        Rule::Push | Rule::Pop => {
            let register = m.pop_register("a register")?;
            emit(m, row, &[Immediate::Register(register)])
        }
        Rule::Roll | Rule::RollBack => match m.pop_int()? {
            Int::Small(0) => Ok(()),
            count => emit(m, row, &[Immediate::Int(count)]),
        },
        Rule::PushInt | Rule::Throw(_) => with_int(m, row),
        Rule::CallWithArguments => with_two_ints(m, row, &U4_OR_ANY),
        Rule::DumpTop => with_two_ints(m, row, &U4_NONZERO),
        Rule::PushIntShort => m.pop_int().and_then(|value| m.write(|w| w.push_int_short(&value))),
        Rule::PushSlice => m.pop_slice().and_then(|slice| m.write(|w| w.push_slice(&slice))),
        Rule::StoreSlice => m.pop_slice().and_then(|slice| m.write(|w| w.store_slice(&slice))),
        Rule::PushContinuation => {
            m.pop_builder().and_then(|code| attach(m, Attachment::Continuation(code, None)))
        }
        Rule::Begins(on_stack) => begins(m, row.opcode, on_stack),
        Rule::BeginsImmediate => {
            let prefix = m.pop_slice()?;
            m.write(|writer| writer.write(&encode::begins(row.opcode, &prefix)?))
        }
        Rule::ThroughC3(transfer) => m.write(|writer| writer.through_c3(transfer)),
        Rule::ById(transfer) => {
            let id = m.pop_id()?;
            m.program.mark(id, Flags::CALLED, &mut m.meter)?;
            m.write(|writer| writer.by_id(id, transfer))
        }
        Rule::Inline => m.pop_slice().and_then(|body| inline(m, body, |w, body| w.inline(body))),
        Rule::InlineById => {
            let id = m.pop_id()?;
            match m.program.body_to_inline(id, &mut m.meter)? {
                Some(body) => inline(m, body, |w, body| w.inline_call(body)),
                None => m.write(|writer| writer.by_id(id, Transfer::Call)),
            }
        }
        Rule::PushDictionary | Rule::PrefixSwitch => with_dictionary(m, row, rule),
        Rule::DebugString => debug_string(m, None),
        Rule::DebugStringTagged(Some(tag)) => debug_string(m, Some(tag)),
        Rule::DebugStringTagged(None) => {
            m.pop_size(255).and_then(|tag| debug_string(m, Some(tag as u8)))
        }
    }
}

fn begins(m: &mut Machine<'_>, immediate: Opcode, on_stack: Opcode) -> FiftResult {
    let prefix = m.pop_slice()?;
    require(prefix.ref_len() == 0, "its slice must have no references")?;
    m.write(|writer| writer.begins(immediate, on_stack, &prefix))
}

fn inline(
    m: &mut Machine<'_>,
    body: Slice,
    write: fn(&mut Writer<'_>, Slice) -> Written,
) -> FiftResult {
    if body.is_empty() {
        return Ok(());
    }
    m.meter.spend(cost::RAW_CODE)?;
    m.write(|writer| write(writer, body))
}

fn with_dictionary(m: &mut Machine<'_>, row: &Row, rule: Rule) -> FiftResult {
    let key_len = m.pop_int()?;
    match m.pop_ordinary_root()? {
        Some(root) => emit(m, row, &[Immediate::Cell(root), Immediate::Int(key_len)]),
        None if matches!(rule, Rule::PushDictionary) => {
            m.emit(&Unit::of(const { opcode("PUSHNULL") }))?;
            m.emit(&encode::push_int(&key_len)?)
        }
        // The official word leaves its operands where they were.
        None => m.push(FiftValue::Null).and_then(|()| m.push_int(key_len)),
    }
}

fn debug_string(m: &mut Machine<'_>, tag: Option<u8>) -> FiftResult {
    let text = m.pop_string()?;
    m.emit(&encode::debug_string(tag, &text)?)
}
