//! Words that declare and define procedures, and those that show a program's state.

use super::{strings::scan, *};
use crate::{
    assemble::{
        fault::quoted,
        literal,
        program::{Flags, INLINE_LIMIT, PLACEHOLDER_BITS, PLAIN_LIMIT, REF_LIMIT, cut_zeros},
        table::ID_BITS,
    },
    cell::MAX_BITS,
};

/// The words that each program's own list starts with.
pub(in crate::assemble) static DECLARATIONS: &[Builtin] = &[
    word("DECLPROC", |m| m.read_name().and_then(|name| m.declare_procedure(name))),
    word("NEWPROC", |m| m.read_name().and_then(|name| m.declare_next(name))),
    word("DECLMETHOD", |m| m.read_name().and_then(|name| m.declare_method(name))),
    word("DECLGLOBVAR", |m| m.read_name().and_then(|name| m.declare_global(name))),
];

/// The assembler's words that the base list has too.
pub(in crate::assemble) static ENTRY_WORDS: &[Builtin] = &[
    word("<{", |m| m.open_bare()),
    word("PROGRAM{", |m| m.begin_program()),
    word("asm-fif-version", |m| m.push_string(m.release.assembler_version().as_bytes()))
        .since(V0_4_3),
    word("require-asm-fif-version", |m| require_version(m, false)).since(V0_4_3),
    word("require-asm-fif-version>=", |m| require_version(m, true)).since(V0_4_3),
];

pub(in crate::assemble) static WORDS: &[Builtin] = &[
    constant("recv_internal", 0),
    constant("recv_external", -1),
    constant("run_ticktock", -2),
    constant("split_prepare", -3),
    constant("split_install", -4),
    word("PROC:<{", |m| m.open_procedure(PLAIN_LIMIT)),
    word("PROCINLINE:<{", |m| m.open_procedure(INLINE_LIMIT)),
    word("PROCREF:<{", |m| m.open_procedure(REF_LIMIT)),
    word("@PROC:<{", |m| m.pop_clamped().and_then(|limit| m.open_procedure(limit))),
    word("PROC", |m| store_procedure(m, PLAIN_LIMIT)),
    word("PROCINLINE", |m| store_procedure(m, INLINE_LIMIT)),
    word("PROCREF", |m| store_procedure(m, REF_LIMIT)),
    word("@def-proc", |m| m.pop_clamped().and_then(|limit| store_procedure(m, limit))),
    word("}END", |m| m.end_program()),
    word("}END>", |m| m.end_with_dispatcher().and_then(|code| m.push_builder(code))),
    word("}END>c", |m| m.end_with_dispatcher().and_then(|c| m.push(Value::Cell(c.into_cell()?)))),
    word("}END>s", |m| m.end_with_dispatcher().and_then(|code| m.push_slice(code.into_slice()?))),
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
    word("@have-procinfo?", |m| m.push_flag(!m.program.flags.is_null())),
    word("@procinfo@", |m| {
        let flags = m.pop_id().and_then(|id| m.flags(id))?;
        m.push_small((flags.0 as i16).into())
    }),
    word("@procinfo!", |m| {
        let (id, flags) = (m.pop_id()?, pop_flags(m)?);
        m.set_flags(id, flags)
    }),
    word("@procinfo~!", |m| {
        let (cleared, toggled, id) = (m.pop_int()?, pop_flags(m)?, m.pop_id()?);
        let kept = m.flags(id)?.0 & !cleared.to_bits(16).get(0, 16) as u16;
        m.set_flags(id, Flags(kept ^ toggled.0))
    }),
    word("@proc-called", |m| m.pop_id().and_then(|id| m.mark(id, Flags::CALLED))),
    word("@proc-inlined", |m| m.pop_id().and_then(|id| m.mark(id, Flags::INLINED))),
    word("@newproc", |m| m.pop_string().and_then(|name| m.declare_next(name))),
    word("@newglobvar", |m| m.pop_string().and_then(|name| m.declare_global(name))),
    word("@declproc", |m| {
        let (flags, id, name) = (pop_flags(m)?, m.pop_id()?, m.pop_string()?);
        m.declare(name, id, flags)
    }),
    word("@declglobvar", |m| {
        let (index, name) = (m.pop()?, m.pop_string()?);
        m.push(index)?;
        m.define_constant(name, 1)
    }),
    word("@proclistadd", |m| {
        let (id, name) = (m.pop_id()?, m.pop_string()?);
        m.list_declaration(name, id)
    }),
    word("@cut-zeroes", |m| {
        let (count, slice) = (m.pop_size(MAX_BITS)?, m.pop_slice()?);
        m.push_slice(cut_zeros(slice, count)?)
    }),
    word("@adj-long-proc", |m| {
        let (limit, body) = (m.pop_clamped()?, m.pop_slice()?);
        m.wrap_if_longer(body, limit).and_then(|body| m.push_slice(body))
    }),
    word("@fail-ifdef", |m| m.pop_id().and_then(|id| m.expect_undefined(id))),
    word("@remove-proc", |m| m.pop_id().and_then(|id| m.remove_body(id))),
    word("@chkmaindef", |m| m.expect_entry_point()),
    word("@chkprocdef", |m| {
        let (flags, _name, id) = (pop_flags(m)?, m.pop()?, m.pop_id()?);
        m.remove_if_unused(id, flags)
    }),
    word("@showprocinfo", |m| m.index_below(3).map(drop)),
    word("parse-asm-fif-version", |m| {
        m.budget.spend(32)?;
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

fn pop_flags(m: &mut Machine<'_>) -> Run<Flags> {
    Ok(Flags(m.pop_within(i16::MIN.into(), i16::MAX.into())? as u16))
}

fn store_procedure(m: &mut Machine<'_>, limit: i64) -> Run {
    let body = m.pop_slice()?;
    m.store_procedure(body, limit)
}

fn change_mode(m: &mut Machine<'_>, set: i64, mask: i64) -> Run {
    m.push(Value::Box(BoxId::MODE))?;
    m.push_small(set)?;
    m.push_small(mask)?;
    super::data::change_bits(m)
}

/// Takes one part of a version and its dot. Without a dot the part is 0.
fn parse_level(text: &[u8]) -> Run<(&[u8], i64)> {
    let Some(dot) = text.iter().position(|&byte| byte == b'.') else { return Ok((text, 0)) };
    match literal::number(&text[..dot]) {
        Some((Int::Small(level @ 0..=999), None)) => Ok((&text[dot + 1..], level)),
        _ => Err(Fault::failed("each part of a version is a number from 0 to 999")),
    }
}

fn parse_version(text: &[u8]) -> Run<i64> {
    let text = [text, b"."].concat();
    let (mut rest, mut version) = (&text[..], 0);
    for _ in 0..3 {
        let (after, level) = parse_level(rest)?;
        (rest, version) = (after, version * 1000 + level);
    }
    require(rest.is_empty(), "a version has at most three parts")?;
    Ok(version)
}

fn require_version(m: &mut Machine<'_>, or_later: bool) -> Run {
    let (text, own) = (scan(m)?, m.release.assembler_version());
    m.budget.spend(64)?;
    let order = parse_version(own.as_bytes())?.cmp(&parse_version(&text)?);
    if order.is_lt() || (order.is_gt() && !or_later) {
        let wanted = quoted(&text);
        return Err(Fault::failed(format!("it asks for version {wanted}, and this is {own}")));
    }
    m.push(Value::String(text))?;
    m.define_constant(b"required-version"[..].into(), 1)
}
