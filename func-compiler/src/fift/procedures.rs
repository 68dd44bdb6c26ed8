//! What the words from `PROGRAM{` to `}END` do: declaring procedures, storing their bodies, and
//! dropping those that nothing calls.
//!
//! A declared name is an ordinary Fift word that pushes the procedure's id. That is why a FunC
//! function cannot be named like a Fift word.

use super::{
    error::{FiftError, FiftResult, quoted, require},
    machine::Machine,
    program::{Flags, Surroundings},
    value::{BoxId, Bytes, FiftValue},
    vocabulary::Homes,
};
use crate::{
    cell::{Builder, Slice},
    entry,
    tvm::Int,
    writer::methods,
};
use std::mem;

// A body with more bits than its limit gets a cell of its own, and is called instead of copied.
/// The limit for `PROC`.
pub(super) const PLAIN_LIMIT: i64 = 1000;
/// The limit for `PROCINLINE`. A negative limit is 0 for a body that has spilled.
pub(super) const INLINE_LIMIT: i64 = -PLAIN_LIMIT;
/// The limit for `PROCREF`.
pub(super) const REF_LIMIT: i64 = 0;

/// `PROGRAM{`
pub(super) fn begin_program(m: &mut Machine<'_>) -> FiftResult {
    m.meter.make_cells(4)?;
    m.program.begin(Surroundings {
        global_count: mem::replace(m.heap.content_mut(BoxId::GLOBAL_COUNT), FiftValue::small(0)),
        context: m.vocabulary.context(),
        current: m.vocabulary.current(),
    });
    let words = m.vocabulary.new_list(Homes::PROGRAM);
    let words = m.new_box(words)?;
    m.vocabulary.set_context(BoxId::ASSEMBLER_WORDS);
    m.vocabulary.set_current(words);
    declare(m, entry::MAIN.as_bytes().into(), 0, Flags::METHOD)
}

pub(super) fn declare(m: &mut Machine<'_>, name: Bytes, id: i32, flags: Flags) -> FiftResult {
    m.push_small(id.into())?;
    m.define_constant(name.clone(), 1)?;
    m.program.mark(id, flags, &mut m.meter)?;
    m.program.list_declaration(name, id, &mut m.meter)
}

/// `NEWPROC`
pub(super) fn declare_next(m: &mut Machine<'_>, name: Bytes) -> FiftResult {
    let id = m.program.next_id()?;
    declare(m, name, id, Flags::DECLARED)
}

/// `DECLPROC`. A name that is a word already keeps its meaning, whatever that is.
pub(super) fn declare_procedure(m: &mut Machine<'_>, name: Bytes) -> FiftResult {
    if m.find_any(&name).is_some() { Ok(()) } else { declare_next(m, name) }
}

/// `DECLMETHOD`, with the id on the stack.
pub(super) fn declare_method(m: &mut Machine<'_>, name: Bytes) -> FiftResult {
    let Some(word) = m.find_any(&name) else {
        let id = m.pop_id()?;
        return declare(m, name, id, Flags(Flags::DECLARED.0 | Flags::METHOD.0));
    };
    m.call_then(word.token, |m| {
        if m.pop_int()? == m.pop_int()? { Ok(()) } else { Err(FiftError::IdMismatch.into()) }
    })
}

/// `DECLGLOBVAR`
pub(super) fn declare_global(m: &mut Machine<'_>, name: Bytes) -> FiftResult {
    let count = m.fetch_int(BoxId::GLOBAL_COUNT)?.plus(&Int::Small(1));
    m.push_int(count.clone())?;
    m.store(BoxId::GLOBAL_COUNT, FiftValue::Int(count, 0));
    m.define_constant(name, 1)
}

fn has_body(m: &mut Machine<'_>, id: i32) -> FiftResult<bool> {
    Ok(m.program.body(id, &mut m.meter)?.is_some())
}

pub(super) fn expect_undefined(m: &mut Machine<'_>, id: i32) -> FiftResult {
    if has_body(m, id)? { Err(FiftError::IdTaken(id).into()) } else { Ok(()) }
}

pub(super) fn expect_entry_point(m: &mut Machine<'_>) -> FiftResult {
    if has_body(m, 0)? { Ok(()) } else { Err(FiftError::NoEntryPoint.into()) }
}

/// Stores a body under the id on the stack.
pub(super) fn store_body(m: &mut Machine<'_>, body: Slice, limit: i64) -> FiftResult {
    let id = m.pop_id()?;
    expect_undefined(m, id)?;
    let has_spilled = limit < 0 && m.fetch_int(BoxId::WAS_SPLIT)?.sign() != 0;
    let body = wrap_if_longer(m, body, if has_spilled { 0 } else { limit.abs() })?;
    m.program.define(id, body, &mut m.meter)
}

/// Moves a body of more than `limit` bits into a reference.
pub(super) fn wrap_if_longer(m: &mut Machine<'_>, body: Slice, limit: i64) -> FiftResult<Slice> {
    if body.bit_len() as i64 <= limit {
        return Ok(body);
    }
    m.meter.make_cells(1)?;
    m.meter.make_slice()?;
    Ok(methods::wrap(&body)?)
}

/// Removes `count` leading zeros. A slice that is shorter stays as it is.
pub(super) fn cut_zeros(mut slice: Slice, count: usize) -> FiftResult<Slice> {
    if let Ok(front) = slice.load_slice(count, 0) {
        let all_zero = front.bits().is_all_zeros();
        require(all_zero, "the zeros that a procedure's builder starts with were overwritten")?;
    }
    Ok(slice)
}

/// Removal is not transitive: a call counts even if the procedure that makes it is removed.
pub(super) fn remove_if_unused(m: &mut Machine<'_>, id: i32, flags: Flags) -> FiftResult {
    // Either of the two low bits of `asm-mode` allows removal.
    if flags.is_unused() && m.fetch_int(BoxId::MODE)?.to_bits(2).get(0, 2) != 0 {
        m.program.remove_body(id, &mut m.meter)?;
    }
    Ok(())
}

/// `}END`, which leaves the method dictionary.
pub(super) fn end_program(m: &mut Machine<'_>) -> FiftResult {
    expect_entry_point(m)?;
    while let Some((name, id)) = m.program.pop_declaration() {
        if !has_body(m, id)? {
            let name = quoted(&name);
            return Err(FiftError::failed(format!(
                "procedure `{name}` is declared but has no body"
            )));
        }
        let flags = m.program.flags(id, &mut m.meter)?;
        remove_if_unused(m, id, flags)?;
        m.forget(name)?;
    }
    let methods = m.fetch(BoxId::BODIES)?;
    let Surroundings { global_count, context, current } = m.program.end()?;
    m.store(BoxId::GLOBAL_COUNT, global_count);
    m.vocabulary.set_context(context);
    m.vocabulary.set_current(current);
    m.push(methods)
}

/// `}END>`: the code that jumps to a method by its id.
pub(super) fn end_with_dispatcher(m: &mut Machine<'_>) -> FiftResult<Builder> {
    end_program(m)?;
    let methods = m.pop_optional_cell()?;
    Ok(methods::dispatcher(m.handlers.workspace(), methods)?)
}

/// `}END>c`
pub(super) fn end_as_cell(m: &mut Machine<'_>) -> FiftResult {
    let code = end_with_dispatcher(m)?.into_cell()?;
    m.push(FiftValue::Cell(code))
}
