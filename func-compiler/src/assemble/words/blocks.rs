//! Words that open and end blocks of code.

use super::*;
use crate::assemble::{
    attach::{self, Conditional, Placement},
    blocks::{Closing, TRY, expect_normal},
    value::Atom,
};
use std::rc::Rc;

const REPEAT: u16 = 0xE4;
const UNTIL: u16 = 0xE6;
const WHILE: u16 = 0xE8;
const AGAIN: u16 = 0xEA;
const REPEAT_BREAK: u16 = 0xE314;
const UNTIL_BREAK: u16 = 0xE316;
const WHILE_BREAK: u16 = 0xE318;
const AGAIN_BREAK: u16 = 0xE31A;
const AT_EXIT: u16 = 0xEDF3;
const AT_EXIT_ALT: u16 = 0xEDF4;
const SET_EXIT_ALT: u16 = 0xEDF5;

pub(in crate::assemble) static WORDS: &[Builtin] = &[
    word("}>", |m| m.end_block(Atom::NORMAL)),
    word("}>ELSE<{", |m| m.end_block(Atom::ELSE)),
    word("}>ELSE:", |m| m.end_block(Atom::ELSE_REST)),
    word("}>DO<{", |m| m.end_block(Atom::DO)),
    word("}>DO:", |m| m.end_block(Atom::DO_REST)),
    word("}>CATCH<{", |m| m.end_block(Atom::CATCH)),
    word("}>c", |m| m.end_block_then(|m, c| m.make_cell(c).and_then(|c| m.push(Value::Cell(c))))),
    word("}>s", |m| {
        m.end_block_then(|m, c| m.make_slice(Rc::unwrap_or_clone(c)).and_then(|s| m.push_slice(s)))
    }),
    word("IF:<{", |m| m.open(Closing::Conditional(Conditional::IF))),
    word("IFNOT:<{", |m| m.open(Closing::Conditional(Conditional::IF_NOT))),
    word("IFJMP:<{", |m| m.open(Closing::Conditional(Conditional::IF_JUMP))),
    word("IFNOTJMP:<{", |m| m.open(Closing::Conditional(Conditional::IF_NOT_JUMP))),
    word("}>IF", |m| m.end_block_then(|m, c| m.emit_conditional(Conditional::IF, c))),
    word("}>IFNOT", |m| m.end_block_then(|m, c| m.emit_conditional(Conditional::IF_NOT, c))),
    word("}>IFJMP", |m| m.end_block_then(|m, c| m.emit_conditional(Conditional::IF_JUMP, c))),
    word("}>IFNOTJMP", |m| {
        m.end_block_then(|m, c| m.emit_conditional(Conditional::IF_NOT_JUMP, c))
    }),
    word("IF-cont", |m| conditional(m, Conditional::IF)),
    word("IFNOT-cont", |m| conditional(m, Conditional::IF_NOT)),
    word("IFJMP-cont", |m| conditional(m, Conditional::IF_JUMP)),
    word("IFNOTJMP-cont", |m| conditional(m, Conditional::IF_NOT_JUMP)),
    word("IFELSE-cont2", |m| {
        let (otherwise, then) = (m.pop_builder()?, m.pop_builder()?);
        m.emit_if_else(then, otherwise)
    }),
    word("CONT:<{", |m| m.open(Closing::Continuation)),
    word("REPEAT:<{", |m| m.open(Closing::Applied(REPEAT))),
    word("UNTIL:<{", |m| m.open(Closing::Applied(UNTIL))),
    word("AGAIN:<{", |m| m.open(Closing::Applied(AGAIN))),
    word("REPEATBRK:<{", |m| m.open(Closing::Applied(REPEAT_BREAK))),
    word("UNTILBRK:<{", |m| m.open(Closing::Applied(UNTIL_BREAK))),
    word("AGAINBRK:<{", |m| m.open(Closing::Applied(AGAIN_BREAK))),
    word("ATEXIT:<{", |m| m.open(Closing::Applied(AT_EXIT))),
    word("ATEXITALT:<{", |m| m.open(Closing::Applied(AT_EXIT_ALT))),
    word("SETEXITALT:<{", |m| m.open(Closing::Applied(SET_EXIT_ALT))),
    word("WHILE:<{", |m| m.open(Closing::WhileCondition(WHILE))),
    word("WHILEBRK:<{", |m| m.open(Closing::WhileCondition(WHILE_BREAK))),
    word("TRY:<{", |m| m.open(Closing::Try)),
    word("}>CONT", |m| m.end_block_then(|m, c| m.emit_continuation(c))),
    word("}>REPEAT", |m| m.end_block_then(|m, c| m.emit_applied(c, REPEAT))),
    word("}>UNTIL", |m| m.end_block_then(|m, c| m.emit_applied(c, UNTIL))),
    word("}>AGAIN", |m| m.end_block_then(|m, c| m.emit_applied(c, AGAIN))),
    word("}>REPEATBRK", |m| m.end_block_then(|m, c| m.emit_applied(c, REPEAT_BREAK))),
    word("}>UNTILBRK", |m| m.end_block_then(|m, c| m.emit_applied(c, UNTIL_BREAK))),
    word("}>AGAINBRK", |m| m.end_block_then(|m, c| m.emit_applied(c, AGAIN_BREAK))),
    word("}>ATEXIT", |m| m.end_block_then(|m, c| m.emit_applied(c, AT_EXIT))),
    word("}>ATEXITALT", |m| m.end_block_then(|m, c| m.emit_applied(c, AT_EXIT_ALT))),
    word("}>SETEXITALT", |m| m.end_block_then(|m, c| m.emit_applied(c, SET_EXIT_ALT))),
    // The mechanism behind those.
    variable("@atend", BoxId::AT_END),
    variable("@was-split", BoxId::WAS_SPLIT),
    word("@endblk", |m| m.handler().and_then(|handler| m.call(handler))),
    word("@normal?", |m| expect_normal(&m.pop()?)),
    word("@pushatend", |m| m.install_bare_handler()),
    word("@doafter<{", |m| m.pop_token().and_then(|token| m.open(Closing::Custom(token)))),
    word("@doifelse", |m| second_arm(m, false)),
    word("@doifnotelse", |m| second_arm(m, true)),
    word("@dowhile", |m| m.pop_builder().and_then(|first| m.open_second(first, WHILE_BREAK))),
    word("@trycatch", |m| m.pop_builder().and_then(|first| m.open_second(first, TRY))),
    word("@cont-empty?", |m| m.pop_builder().and_then(|c| m.push_flag(c.is_empty()))),
    word("@cont-aligned?", |m| m.pop_builder().and_then(|c| m.push_flag(attach::is_aligned(&c)))),
    word("@cont-fits?", |m| {
        let (content, code) = (m.pop_builder()?, m.pop_builder()?);
        m.push_flag(attach::is_embeddable(&code, &content))
    }),
    word("@cont-ref-fit?", |m| {
        let (content, code) = (m.pop_builder()?, m.pop_builder()?);
        m.push_flag(attach::fits_beside_ref(&code, &content))
    }),
    word("@two-cont-fit?", |m| {
        let (second, first, code) = (m.pop_builder()?, m.pop_builder()?, m.pop_builder()?);
        m.push_flag(attach::both_fit(&code, &first, &second))
    }),
    word("@refop-fits?", |m| {
        let fits = m.has_room(16, 1)?;
        m.pop()?;
        m.push_flag(fits)
    }),
    word("@run-cont-op", custom_conditional),
    word("@def-cont-op", |m| {
        let cases = m.take_values(3)?;
        m.push(Value::Tuple(cases))?;
        super::control::define_bound(m, 1, custom_conditional)
    }),
];

fn conditional(m: &mut Machine<'_>, kind: Conditional) -> Run {
    let arm = m.pop_builder()?;
    m.emit_conditional(kind, arm)
}

fn second_arm(m: &mut Machine<'_>, negated: bool) -> Run {
    let first = m.pop_builder()?;
    m.open(Closing::SecondArm { first, negated })
}

/// `code arm cases -- code`, with a token for each [`Placement`].
fn custom_conditional(m: &mut Machine<'_>) -> Run {
    let (cases, arm) = (m.pop_tuple()?, m.pop_builder()?);
    let placement = m.place_arm(&arm)?;
    match placement {
        Placement::Empty => {}
        Placement::Embedded => m.push(Value::Builder(arm))?,
        Placement::ByRef => m.make_cell(arm).and_then(|cell| m.push(Value::Cell(cell)))?,
    }
    match cases.of(&m.heap.values).get(placement as usize) {
        Some(&Value::Token(token)) => m.call(token),
        _ => Err(Fault::failed("it needs a tuple of three execution tokens")),
    }
}
