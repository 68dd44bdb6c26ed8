//! Words that read the text: literals, comments and braces.

use super::prelude::*;
use crate::fift::literal;
use std::rc::Rc;

/// None of these starts with another, with a digit or with `-`.
pub(in crate::fift) static PREFIXES: &[Predefined] = &[
    prefix("x{", |m| {
        let content = literal::hex_slice(&m.reader.read_until(b'}')?)?;
        m.make_slice(content).and_then(|slice| m.push_slice(slice))?;
        m.defer(1, Executable::Nop)
    }),
    prefix("b{", |m| {
        let content = literal::binary_slice(&m.reader.read_until(b'}')?)?;
        m.make_slice(content).and_then(|slice| m.push_slice(slice))?;
        m.defer(1, Executable::Nop)
    }),
    prefix("B{", |m| {
        let digits = m.reader.read_until(b'}')?;
        let bytes = literal::hex_bytes(&digits);
        if bytes.len() * 2 != digits.len() {
            return Err(FiftError::literal("`B{…}` holds an even number of hexadecimal digits"));
        }
        m.push_bytes(&bytes)?;
        m.defer(1, Executable::Nop)
    }),
    prefix("\"", |m| quoted(m, None)),
    prefix("+\"", |m| quoted(m, Some(super::strings::concatenate))),
    prefix(".\"", |m| quoted(m, Some(|m| m.pop().map(drop)))),
    prefix("abort\"", |m| quoted(m, Some(abort_if))),
    prefix("`", |m| {
        let atom = m.read_name().and_then(|name| m.heap.atom(Some(name), &mut m.meter))?;
        m.push(FiftValue::Atom(atom))?;
        m.defer(1, Executable::Nop)
    }),
    reserved("$(").prefix(),
    reserved("$<<").prefix(),
];

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("//", |m| m.reader.read_line(&mut m.meter).and_then(|_| m.defer(0, Executable::Nop)))
        .active(),
    word("/*", |m| {
        while &*m.read_name()? != b"*/" {}
        m.defer(0, Executable::Nop)
    })
    .active(),
    word("char", |m| {
        let name = m.read_name()?;
        m.push_small(super::strings::code_point(&name)?)?;
        m.defer(1, Executable::Nop)
    })
    .active(),
    word("word", |m| {
        let text = match m.pop_size(127)? as u8 {
            0 => m.reader.read_line(&mut m.meter)?,
            b' ' => m.read_name()?,
            delimiter => m.reader.read_until(delimiter)?,
        };
        m.push(FiftValue::String(text))
    }),
    word("skipspc", |m| {
        m.reader.skip_blanks();
        Ok(())
    }),
    word("{", |m| {
        m.braces.open()?;
        start_list(m)?;
        m.defer(0, Executable::Nop)
    })
    .active(),
    word("}", |m| {
        m.braces.close()?;
        finish_list(m)?;
        m.defer(1, Executable::Nop)
    })
    .active(),
    word("[", |m| {
        m.braces.suspend()?;
        m.defer(0, Executable::Nop)
    })
    .active(),
    word("]", |m| {
        m.braces.resume()?;
        m.push(FiftValue::Executable(Executable::Nop))
    })
    .active(),
    word("({)", start_list),
    word("(})", finish_list),
    word("(compile)", |m| {
        let (token, count) = (m.pop_token()?, m.pop_count()?);
        collect(m, count, token)
    }),
    word("[compile]", |m| {
        let word = m.read_name().and_then(|name| m.resolve(&name))?;
        require(!word.active, "it cannot compile an active word")?;
        m.defer(0, word.token)
    })
    .active(),
];

const fn prefix(name: &'static str, run: Native) -> Predefined {
    word(name, run).prefix().active()
}

/// Reads up to a quote, as a literal or as the operand of `then`.
fn quoted(m: &mut Machine<'_>, then: Option<Native>) -> FiftResult {
    let text = m.reader.read_until(b'"')?;
    m.push(FiftValue::String(text))?;
    let token = then.map_or(Executable::Nop, |run| m.native_token(run));
    m.defer(1, token)
}

fn abort_if(m: &mut Machine<'_>) -> FiftResult {
    let message = m.pop_string()?;
    if m.pop_flag()? { Err(super::control::aborted(&message)) } else { Ok(()) }
}

/// Adds the top `count` values as literals, and then `token`, to the list beneath them.
pub(in crate::fift) fn collect(m: &mut Machine<'_>, count: usize, token: Executable) -> FiftResult {
    let literals = m.take_values(count)?;
    let mut list = m.pop_collected()?;
    let copied = if Rc::strong_count(&list) > 1 { list.len() } else { 0 };
    m.meter.allocate((copied + 2) * 2 * size_of::<Executable>())?;
    let tokens = Rc::make_mut(&mut list);
    if count > 0 {
        tokens.push(Executable::Push(literals));
    }
    if !matches!(token, Executable::Nop) {
        tokens.push(token);
    }
    m.push(FiftValue::Collected(list))
}

fn start_list(m: &mut Machine<'_>) -> FiftResult {
    m.meter.spend(cost::OPEN_BRACE)?;
    m.push(FiftValue::Collected(Rc::default()))
}

fn finish_list(m: &mut Machine<'_>) -> FiftResult {
    let token = m.pop_collected().and_then(|list| m.heap.sequence(&list, &mut m.meter))?;
    m.push(FiftValue::Executable(token))
}
