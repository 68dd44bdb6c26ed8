//! Words that declare and define procedures, and those that show a program's state.

use super::{prelude::*, strings::scan};
use crate::{
    cell::MAX_BITS,
    entry,
    fift::{
        blocks::{open_bare, open_procedure},
        error::quoted,
        literal,
        procedures::*,
        program::Flags,
    },
    writer::methods::{ID_BITS, PLACEHOLDER_BITS},
};

/// The words that each program's own list starts with.
pub(in crate::fift) static DECLARATIONS: &[Predefined] = &[
    word("DECLPROC", |m| m.read_name().and_then(|name| declare_procedure(m, name))),
    word("NEWPROC", |m| m.read_name().and_then(|name| declare_next(m, name))),
    word("DECLMETHOD", |m| m.read_name().and_then(|name| declare_method(m, name))),
    word("DECLGLOBVAR", |m| m.read_name().and_then(|name| declare_global(m, name))),
];

/// The assembler's words that the base list has too.
pub(in crate::fift) static ENTRY_WORDS: &[Predefined] = &[
    word("<{", open_bare),
    word("PROGRAM{", begin_program),
    word("asm-fif-version", |m| {
        m.push_string(m.vocabulary.release().assembler_version().as_bytes())
    })
    .since(V0_4_3),
    word("require-asm-fif-version", |m| require_version(m, false)).since(V0_4_3),
    word("require-asm-fif-version>=", |m| require_version(m, true)).since(V0_4_3),
];

const fn entry_point(index: usize) -> Predefined {
    constant(entry::ID_OF_NAME[index].0, entry::ID_OF_NAME[index].1)
}

pub(in crate::fift) static WORDS: &[Predefined] = &[
    entry_point(0),
    entry_point(1),
    entry_point(2),
    entry_point(3),
    entry_point(4),
    word("PROC:<{", |m| open_procedure(m, PLAIN_LIMIT)),
    word("PROCINLINE:<{", |m| open_procedure(m, INLINE_LIMIT)),
    word("PROCREF:<{", |m| open_procedure(m, REF_LIMIT)),
    word("@PROC:<{", |m| m.pop_clamped().and_then(|limit| open_procedure(m, limit))),
    word("PROC", |m| store_procedure(m, PLAIN_LIMIT)),
    word("PROCINLINE", |m| store_procedure(m, INLINE_LIMIT)),
    word("PROCREF", |m| store_procedure(m, REF_LIMIT)),
    word("@def-proc", |m| m.pop_clamped().and_then(|limit| store_procedure(m, limit))),
    word("}END", end_program),
    word("}END>", |m| end_with_dispatcher(m).and_then(|code| m.push_builder(code))),
    word("}END>c", end_as_cell),
    word("}END>s", |m| end_with_dispatcher(m).and_then(|code| m.push_slice(code.into_slice()?))),
    // The two low bits of the mode allow removal. The others are about warnings.
    variable("asm-mode", BoxId::MODE),
    word("asm-no-remove-unused", |m| change_mode(m, 0, 3)),
    word("asm-remove-unused", |m| change_mode(m, 1, 1)),
    word("asm-warn-remove-unused", |m| change_mode(m, 3, 3)),
    word("asm-warn-inline-mix", |m| change_mode(m, 4, 4)),
    word("asm-no-warn-inline-mix", |m| change_mode(m, 0, 4)),
    word("asm-warn-unused", |m| change_mode(m, 8, 8)),
    word("asm-no-warn-unused", |m| change_mode(m, 0, 8)),
    // The state.
    constant("@procdictkeylen", ID_BITS as i32),
    constant("@zcount", PLACEHOLDER_BITS as i32),
    variable("@procdict", BoxId::BODIES),
    variable("@procinfo", BoxId::FLAGS),
    variable("@gvarcnt", BoxId::GLOBAL_COUNT),
    reserved("@parent-state").since(V0_4_3),
    reserved("@oldctx").since(V0_4_3),
    reserved("@oldcurrent").since(V0_4_3),
    word("@have-procinfo?", |m| {
        let is_null = m.program.flag_table().is_null();
        m.push_flag(!is_null)
    }),
    word("@procinfo@", |m| {
        let flags = m.pop_id().and_then(|id| m.program.flags(id, &mut m.meter))?;
        m.push_small((flags.0 as i16).into())
    }),
    word("@procinfo!", |m| {
        let (id, flags) = (m.pop_id()?, pop_flags(m)?);
        m.program.set_flags(id, flags, &mut m.meter)
    }),
    word("@procinfo~!", |m| {
        let (cleared, toggled, id) = (m.pop_int()?, pop_flags(m)?, m.pop_id()?);
        let kept = m.program.flags(id, &mut m.meter)?.0 & !cleared.to_bits(16).get(0, 16) as u16;
        m.program.set_flags(id, Flags(kept ^ toggled.0), &mut m.meter)
    }),
    word("@proc-called", |m| {
        m.pop_id().and_then(|id| m.program.mark(id, Flags::CALLED, &mut m.meter))
    }),
    word("@proc-inlined", |m| {
        m.pop_id().and_then(|id| m.program.mark(id, Flags::INLINED, &mut m.meter))
    }),
    word("@newproc", |m| m.pop_string().and_then(|name| declare_next(m, name))),
    word("@newglobvar", |m| m.pop_string().and_then(|name| declare_global(m, name))),
    word("@declproc", |m| {
        let (flags, id, name) = (pop_flags(m)?, m.pop_id()?, m.pop_string()?);
        declare(m, name, id, flags)
    }),
    word("@declglobvar", |m| {
        let (index, name) = (m.pop()?, m.pop_string()?);
        m.push(index)?;
        m.define_constant(name, 1)
    }),
    word("@proclistadd", |m| {
        let (id, name) = (m.pop_id()?, m.pop_string()?);
        m.program.list_declaration(name, id, &mut m.meter)
    }),
    word("@cut-zeroes", |m| {
        let (count, slice) = (m.pop_size(MAX_BITS)?, m.pop_slice()?);
        m.push_slice(cut_zeros(slice, count)?)
    }),
    word("@adj-long-proc", |m| {
        let (limit, body) = (m.pop_clamped()?, m.pop_slice()?);
        wrap_if_longer(m, body, limit).and_then(|body| m.push_slice(body))
    }),
    word("@fail-ifdef", |m| m.pop_id().and_then(|id| expect_undefined(m, id))),
    word("@remove-proc", |m| m.pop_id().and_then(|id| m.program.remove_body(id, &mut m.meter))),
    word("@chkmaindef", expect_entry_point),
    word("@chkprocdef", |m| {
        let (flags, _name, id) = (pop_flags(m)?, m.pop()?, m.pop_id()?);
        remove_if_unused(m, id, flags)
    }),
    word("@showprocinfo", |m| m.stack.expect(3)),
    word("parse-asm-fif-version", |m| {
        m.meter.spend(cost::PARSE_VERSION)?;
        let version = parse_version(&scan(m)?)?;
        m.push_small(version)
    })
    .since(V0_4_3),
    word("parse-version-level", |m| {
        let text = scan(m)?;
        let (rest, level) = parse_level(&text)?;
        m.push_string(rest)?;
        m.push_small(level)
    })
    .since(V0_4_3),
];

fn pop_flags(m: &mut Machine<'_>) -> FiftResult<Flags> {
    Ok(Flags(m.pop_within(i16::MIN.into(), i16::MAX.into())? as u16))
}

fn store_procedure(m: &mut Machine<'_>, limit: i64) -> FiftResult {
    let mut body = m.pop_slice()?;
    if m.handlers.workspace().is_marking() {
        let mut code = body.to_builder()?;
        m.handlers.workspace().writer(&mut code).mark_raw_code();
        body = code.into_slice()?;
    }
    store_body(m, body, limit)
}

fn change_mode(m: &mut Machine<'_>, set: i64, mask: i64) -> FiftResult {
    m.push(FiftValue::Box(BoxId::MODE))?;
    m.push_small(set)?;
    m.push_small(mask)?;
    super::data::change_bits(m)
}

/// Takes one part of a version and its dot. Without a dot the part is 0.
fn parse_level(text: &[u8]) -> FiftResult<(&[u8], i64)> {
    let Some(dot) = text.iter().position(|&byte| byte == b'.') else { return Ok((text, 0)) };
    match literal::number(&text[..dot]) {
        Some((Int::Small(level @ 0..=999), None)) => Ok((&text[dot + 1..], level)),
        _ => Err(FiftError::failed("each part of a version is a number from 0 to 999")),
    }
}

fn parse_version(text: &[u8]) -> FiftResult<i64> {
    let text = [text, b"."].concat();
    let (mut rest, mut version) = (&text[..], 0);
    for _ in 0..3 {
        let (after, level) = parse_level(rest)?;
        (rest, version) = (after, version * 1000 + level);
    }
    require(rest.is_empty(), "a version has at most three parts")?;
    Ok(version)
}

fn require_version(m: &mut Machine<'_>, or_later: bool) -> FiftResult {
    let (text, own) = (scan(m)?, m.vocabulary.release().assembler_version());
    m.meter.spend(2 * cost::PARSE_VERSION)?;
    let order = parse_version(own.as_bytes())?.cmp(&parse_version(&text)?);
    if order.is_lt() || (order.is_gt() && !or_later) {
        let wanted = quoted(&text);
        return Err(FiftError::failed(format!("it asks for version {wanted}, and this is {own}")));
    }
    m.push(FiftValue::String(text))?;
    m.define_constant(b"required-version"[..].into(), 1)
}
