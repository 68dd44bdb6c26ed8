//! Words that read the text: literals, comments and braces.

use super::*;
use crate::assemble::literal;
use std::rc::Rc;

/// None of these starts with another, with a digit or with `-`.
pub(in crate::assemble) static PREFIXES: &[Builtin] = &[
    prefix("x{", |m| {
        let content = literal::hex_slice(&m.read_until(b'}')?)?;
        m.make_slice(content).and_then(|slice| m.push_slice(slice))?;
        m.defer(1, Token::Nop)
    }),
    prefix("b{", |m| {
        let content = literal::binary_slice(&m.read_until(b'}')?)?;
        m.make_slice(content).and_then(|slice| m.push_slice(slice))?;
        m.defer(1, Token::Nop)
    }),
    prefix("B{", |m| {
        let digits = m.read_until(b'}')?;
        let bytes = literal::hex_bytes(&digits);
        if bytes.len() * 2 != digits.len() {
            return Err(Fault::literal("`B{…}` holds an even number of hexadecimal digits"));
        }
        m.push_bytes(&bytes)?;
        m.defer(1, Token::Nop)
    }),
    prefix("\"", |m| quoted(m, Token::Nop)),
    prefix("+\"", |m| quoted(m, Token::Native(super::strings::concatenate))),
    prefix(".\"", |m| quoted(m, Token::Native(|m| m.pop().map(drop)))),
    prefix("abort\"", |m| quoted(m, Token::Native(abort_if))),
    prefix("`", |m| {
        let atom = m.read_name().and_then(|name| m.atom(Some(name)))?;
        m.push(Value::Atom(atom))?;
        m.defer(1, Token::Nop)
    }),
    reserved("$(").prefix(),
    reserved("$<<").prefix(),
];

pub(in crate::assemble) static WORDS: &[Builtin] = &[
    word("//", |m| m.read_line().and_then(|_| m.defer(0, Token::Nop))).active(),
    word("/*", |m| {
        while &*m.read_name()? != b"*/" {}
        m.defer(0, Token::Nop)
    })
    .active(),
    word("char", |m| {
        let name = m.read_name()?;
        m.push_small(super::strings::code_point(&name)?)?;
        m.defer(1, Token::Nop)
    })
    .active(),
    word("word", |m| {
        let text = match m.pop_size(127)? as u8 {
            0 => m.read_line()?,
            b' ' => m.read_name()?,
            delimiter => m.read_until(delimiter)?,
        };
        m.push(Value::String(text))
    }),
    word("skipspc", |m| {
        m.reader.skip_blanks();
        Ok(())
    }),
    word("{", |m| {
        balanced(!m.braces.suspended, "it cannot stand between `[` and `]`")?;
        m.braces.depth += 1;
        start_list(m)?;
        m.defer(0, Token::Nop)
    })
    .active(),
    word("}", |m| {
        balanced(m.braces.depth > 0 && !m.braces.suspended, "no `{` is open")?;
        m.braces.depth -= 1;
        finish_list(m)?;
        m.defer(1, Token::Nop)
    })
    .active(),
    word("[", |m| {
        balanced(m.braces.depth > 0 && !m.braces.suspended, "it must stand between `{` and `}`")?;
        m.braces.suspended = true;
        m.defer(0, Token::Nop)
    })
    .active(),
    word("]", |m| {
        balanced(m.braces.suspended, "no `[` is open")?;
        m.braces.suspended = false;
        m.push(Value::Token(Token::Nop))
    })
    .active(),
    word("({)", start_list),
    word("(})", finish_list),
    word("(compile)", |m| {
        let (token, count) = (m.pop_token()?, m.pop_count()?);
        m.collect(count, token)
    }),
    word("[compile]", |m| {
        let word = m.read_name().and_then(|name| m.resolve(&name))?;
        require(!word.active, "it cannot compile an active word")?;
        m.defer(0, word.token)
    })
    .active(),
];

const fn prefix(name: &'static str, run: Native) -> Builtin {
    word(name, run).prefix().active()
}

/// Reads up to a quote, as the operand of `token`.
fn quoted(m: &mut Machine<'_>, token: Token) -> Run {
    let text = m.read_until(b'"')?;
    m.push(Value::String(text))?;
    m.defer(1, token)
}

fn abort_if(m: &mut Machine<'_>) -> Run {
    let message = m.pop_string()?;
    if m.pop_flag()? { Err(super::control::aborted(&message)) } else { Ok(()) }
}

fn balanced(condition: bool, problem: &'static str) -> Run {
    if condition { Ok(()) } else { Err(Fault::Unbalanced(problem).into()) }
}

fn start_list(m: &mut Machine<'_>) -> Run {
    m.budget.spend(2)?;
    m.push(Value::Collected(Rc::default()))
}

fn finish_list(m: &mut Machine<'_>) -> Run {
    let token = m.pop_collected().and_then(|list| m.sequence(&list))?;
    m.push(Value::Token(token))
}
