//! Control flow, definitions and word lists.

use super::prelude::*;
use crate::fift::{
    error::quoted,
    vocabulary::{Definition, Homes, Spacing},
};

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("execute", execute),
    word("(execute)", |m| {
        let (token, count) = (m.pop_token()?, m.pop_count()?);
        m.stack.expect(count)?;
        m.call(token)
    }),
    word("if", |m| m.pop_token().and_then(|token| choose(m, token, Executable::Nop))),
    word("ifnot", |m| m.pop_token().and_then(|token| choose(m, Executable::Nop, token))),
    word("cond", |m| {
        let (otherwise, then) = (m.pop_token()?, m.pop_token()?);
        choose(m, then, otherwise)
    }),
    word("times", |m| {
        let (count, body) = (m.pop_size(1_000_000_000)?, m.pop_token()?);
        repeat(m, body, count)
    }),
    word("while", |m| {
        let (body, condition) = (m.pop_token()?, m.pop_token()?);
        repeat_while(m, condition, body)
    }),
    word("until", |m| m.pop_token().and_then(|body| repeat_until(m, body))),
    word("abort", |m| Err(aborted(&m.pop_string()?))),
    // Tokens.
    word("'nop", |m| m.push(FiftValue::Executable(Executable::Nop))),
    word("'", |m| {
        push_name(m)?;
        look_up(m)?;
        m.defer(1, Executable::Nop)
    })
    .active(),
    word("(')", |m| with_name(m, look_up)).active(),
    word("@'", |m| with_name(m, |m| look_up(m).and_then(|()| execute(m)))).active(),
    word("does", |m| {
        let (token, count) = (m.pop_token()?, m.pop_count()?);
        m.bind(count, token).and_then(|token| m.push(FiftValue::Executable(token)))
    }),
    word("find", |m| match search(m)? {
        Some(Definition { token, active }) => {
            m.push(FiftValue::Executable(token))?;
            m.push_small(if active { 1 } else { -1 })
        }
        None => m.push_flag(false),
    }),
    word("(def?)", |m| is_defined(m, true)),
    word("def?", |m| with_name(m, |m| is_defined(m, true))).active(),
    word("undef?", |m| with_name(m, |m| is_defined(m, false))).active(),
    // Definitions.
    word(":", |m| with_name(m, |m| create(m, 0))).active(),
    word("::", |m| with_name(m, |m| create(m, ACTIVE))).active(),
    word(":_", |m| with_name(m, |m| create(m, PREFIX))).active(),
    word("::_", |m| with_name(m, |m| create(m, ACTIVE | PREFIX))).active(),
    word("(create)", |m| m.pop_size(3).and_then(|kind| create(m, kind))),
    word("create", |m| push_name(m).and_then(|()| create(m, 0))),
    word("constant", |m| name_constant(m, 1)),
    word("2constant", |m| name_constant(m, 2)),
    word("=:", |m| with_name(m, |m| create_constant(m, 1))).active(),
    word("2=:", |m| with_name(m, |m| create_constant(m, 2))).active(),
    word("variable", |m| {
        m.new_box(FiftValue::Null).and_then(|id| m.push(FiftValue::Box(id)))?;
        name_constant(m, 1)
    }),
    word("recursive", |m| {
        let id = m.new_box(FiftValue::Null)?;
        m.stack.extend(&[FiftValue::Box(id), FiftValue::Box(id)]);
        define_bound(m, 1, |m| super::data::fetch(m).and_then(|()| execute(m)))
    }),
    word("forget", |m| push_name(m).and_then(|()| forget(m))),
    word("[forget]", |m| with_name(m, forget)).active(),
    word("(forget)", forget),
    // Word lists.
    word("context@", |m| m.push(FiftValue::Box(m.vocabulary.context()))).since(V0_4_3),
    word("current@", |m| m.push(FiftValue::Box(m.vocabulary.current()))).since(V0_4_3),
    word("context!", pop_context).since(V0_4_3),
    word("current!", |m| m.pop_box().map(|list| m.vocabulary.set_current(list))).since(V0_4_3),
    word("Fift", |m| set_context(m, BoxId::BASE_WORDS)).since(V0_4_3),
    word("Asm", |m| set_context(m, BoxId::ASSEMBLER_WORDS)).since(V0_4_3),
    variable("Fift-wordlist", BoxId::BASE_WORDS).since(V0_4_3),
    variable("Asm-wordlist", BoxId::ASSEMBLER_WORDS).since(V0_4_3),
    word("definitions", |m| {
        m.vocabulary.set_current(m.vocabulary.context());
        Ok(())
    })
    .since(V0_4_3),
    word("namespace", namespace).since(V0_4_3),
    word("include", |m| match &*m.pop_string()? {
        b"Asm.fif" | b"Fift.fif" => Ok(()),
        _ => Err(FiftError::failed("the only libraries are \"Asm.fif\" and \"Fift.fif\"")),
    }),
    word("TVM_Asm", |_| Ok(())),
    constant("supported-version", 12).since(V0_4_6),
];

const ACTIVE: usize = 1;
const PREFIX: usize = 2;

pub(super) fn aborted(message: &[u8]) -> Box<FiftError> {
    FiftError::Aborted(quoted(message)).into()
}

fn execute(m: &mut Machine<'_>) -> FiftResult {
    let token = m.pop_token()?;
    m.call(token)
}

fn choose(m: &mut Machine<'_>, then: Executable, otherwise: Executable) -> FiftResult {
    let token = if m.pop_flag()? { then } else { otherwise };
    m.call(token)
}

fn repeat(m: &mut Machine<'_>, body: Executable, count: usize) -> FiftResult {
    if count == 0 { Ok(()) } else { m.call_then(body, move |m| repeat(m, body, count - 1)) }
}

fn repeat_while(m: &mut Machine<'_>, condition: Executable, body: Executable) -> FiftResult {
    m.call_then(condition, move |m| match m.pop_flag()? {
        true => m.call_then(body, move |m| repeat_while(m, condition, body)),
        false => Ok(()),
    })
}

fn repeat_until(m: &mut Machine<'_>, body: Executable) -> FiftResult {
    m.call_then(body, move |m| if m.pop_flag()? { Ok(()) } else { repeat_until(m, body) })
}

fn push_name(m: &mut Machine<'_>) -> FiftResult {
    let name = m.read_name()?;
    m.push(FiftValue::String(name))
}

/// For an active word: reads a name now, as the operand of `later`.
fn with_name(m: &mut Machine<'_>, later: Native) -> FiftResult {
    push_name(m)?;
    let later = m.native_token(later);
    m.defer(1, later)
}

/// `name -- token`
fn look_up(m: &mut Machine<'_>) -> FiftResult {
    let word = m.pop_string().and_then(|name| m.resolve(&name))?;
    m.push(FiftValue::Executable(word.token))
}

fn search(m: &mut Machine<'_>) -> FiftResult<Option<Definition>> {
    let name = m.pop_string()?;
    m.meter.spend(cost::find_name(name.len()))?;
    Ok(m.find_any(&name))
}

fn is_defined(m: &mut Machine<'_>, expected: bool) -> FiftResult {
    let word = search(m)?;
    m.push_flag(word.is_some() == expected)
}

/// `token name --`
fn create(m: &mut Machine<'_>, kind: usize) -> FiftResult {
    let (name, token) = (m.pop_string()?, m.pop_token()?);
    let spacing = if kind & PREFIX == 0 { Spacing::Separate } else { Spacing::Prefix };
    require(!name.is_empty(), "a word needs a name")?;
    m.define(name, Definition { token, active: kind & ACTIVE != 0 }, spacing)
}

/// `values… name --`
fn create_constant(m: &mut Machine<'_>, count: usize) -> FiftResult {
    let name = m.pop_string()?;
    m.define_constant(name, count)
}

/// Reads a name, and defines it to push the `count` values now on top.
pub(super) fn name_constant(m: &mut Machine<'_>, count: usize) -> FiftResult {
    let name = m.read_name()?;
    m.define_constant(name, count)
}

/// Reads a name, and defines it to do `run` above the `count` values now on top.
pub(super) fn define_bound(m: &mut Machine<'_>, count: usize, run: Native) -> FiftResult {
    let run = m.native_token(run);
    let (token, name) = (m.bind(count, run)?, m.read_name()?);
    m.define(name, Definition::ordinary(token), Spacing::Separate)
}

fn forget(m: &mut Machine<'_>) -> FiftResult {
    let name = m.pop_string()?;
    m.forget(name)
}

fn set_context(m: &mut Machine<'_>, list: BoxId) -> FiftResult {
    m.vocabulary.set_context(list);
    Ok(())
}

fn pop_context(m: &mut Machine<'_>) -> FiftResult {
    let list = m.pop_box()?;
    set_context(m, list)
}

fn namespace(m: &mut Machine<'_>) -> FiftResult {
    m.meter.make_cells(1)?;
    let words = m.vocabulary.new_list(Homes::NONE);
    let (list, name) = (m.new_box(words)?, m.read_name()?);
    m.stack.extend(&[FiftValue::Box(list), FiftValue::Box(list)]);
    m.define_constant([&name, &b"-wordlist"[..]].concat().into(), 1)?;
    let pop_context = m.native_token(pop_context);
    let token = m.bind(1, pop_context)?;
    m.define(name, Definition::ordinary(token), Spacing::Separate)
}
