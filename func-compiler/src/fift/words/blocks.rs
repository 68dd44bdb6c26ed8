//! Words that open and end blocks of code.

use super::prelude::*;
use crate::{
    cell::Builder,
    fift::{blocks::*, handlers::BlockPurpose, instructions::attach},
    writer::{
        Attachment, Closing,
        Conditional::{self, If, IfJump, IfNot, IfNotJump},
        Placement, Terminator, room,
    },
};
use std::rc::Rc;

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("}>", |m| end_block(m, Terminator::End)),
    word("}>ELSE<{", |m| end_block(m, Terminator::Else)),
    word("}>ELSE:", |m| end_block(m, Terminator::ElseRest)),
    word("}>DO<{", |m| end_block(m, Terminator::Do)),
    word("}>DO:", |m| end_block(m, Terminator::DoRest)),
    word("}>CATCH<{", |m| end_block(m, Terminator::Catch)),
    word("}>c", |m| {
        end_block_then(m, |m, c| m.make_cell(c).and_then(|c| m.push(FiftValue::Cell(c))))
    }),
    word("}>s", |m| {
        end_block_then(m, |m, c| m.make_slice(Rc::unwrap_or_clone(c)).and_then(|s| m.push_slice(s)))
    }),
    word("IF:<{", |m| open(m, Closing::Conditional(If))),
    word("IFNOT:<{", |m| open(m, Closing::Conditional(IfNot))),
    word("IFJMP:<{", |m| open(m, Closing::Conditional(IfJump))),
    word("IFNOTJMP:<{", |m| open(m, Closing::Conditional(IfNotJump))),
    word("}>IF", |m| end_as(m, Closing::Conditional(If))),
    word("}>IFNOT", |m| end_as(m, Closing::Conditional(IfNot))),
    word("}>IFJMP", |m| end_as(m, Closing::Conditional(IfJump))),
    word("}>IFNOTJMP", |m| end_as(m, Closing::Conditional(IfNotJump))),
    word("IF-cont", |m| conditional(m, If)),
    word("IFNOT-cont", |m| conditional(m, IfNot)),
    word("IFJMP-cont", |m| conditional(m, IfJump)),
    word("IFNOTJMP-cont", |m| conditional(m, IfNotJump)),
    word("IFELSE-cont2", |m| {
        let (otherwise, then) = (m.pop_builder()?, m.pop_builder()?);
        attach(m, Attachment::IfElse { then, otherwise })
    }),
    word("CONT:<{", |m| open(m, Closing::Continuation(None))),
    word("REPEAT:<{", |m| open(m, const { Closing::before("REPEAT") })),
    word("UNTIL:<{", |m| open(m, const { Closing::before("UNTIL") })),
    word("AGAIN:<{", |m| open(m, const { Closing::before("AGAIN") })),
    word("REPEATBRK:<{", |m| open(m, const { Closing::before("REPEATBRK") })),
    word("UNTILBRK:<{", |m| open(m, const { Closing::before("UNTILBRK") })),
    word("AGAINBRK:<{", |m| open(m, const { Closing::before("AGAINBRK") })),
    word("ATEXIT:<{", |m| open(m, const { Closing::before("ATEXIT") })),
    word("ATEXITALT:<{", |m| open(m, const { Closing::before("ATEXITALT") })),
    word("SETEXITALT:<{", |m| open(m, const { Closing::before("SETEXITALT") })),
    word("WHILE:<{", |m| open(m, Closing::WHILE)),
    word("WHILEBRK:<{", |m| open(m, Closing::WHILE_BREAK)),
    word("TRY:<{", |m| open(m, Closing::Try)),
    word("}>CONT", |m| end_as(m, Closing::Continuation(None))),
    word("}>REPEAT", |m| end_as(m, const { Closing::before("REPEAT") })),
    word("}>UNTIL", |m| end_as(m, const { Closing::before("UNTIL") })),
    word("}>AGAIN", |m| end_as(m, const { Closing::before("AGAIN") })),
    word("}>REPEATBRK", |m| end_as(m, const { Closing::before("REPEATBRK") })),
    word("}>UNTILBRK", |m| end_as(m, const { Closing::before("UNTILBRK") })),
    word("}>AGAINBRK", |m| end_as(m, const { Closing::before("AGAINBRK") })),
    word("}>ATEXIT", |m| end_as(m, const { Closing::before("ATEXIT") })),
    word("}>ATEXITALT", |m| end_as(m, const { Closing::before("ATEXITALT") })),
    word("}>SETEXITALT", |m| end_as(m, const { Closing::before("SETEXITALT") })),
    // The mechanism behind those.
    variable("@atend", BoxId::AT_END),
    variable("@was-split", BoxId::WAS_SPLIT),
    word("@endblk", call_handler),
    word("@normal?", |m| expect_plain_end(&m.pop()?)),
    word("@pushatend", install_bare_handler),
    word("@doafter<{", |m| {
        m.pop_token().and_then(|token| open_for(m, BlockPurpose::Custom(token), Builder::new()))
    }),
    word("@doifelse", |m| second_arm(m, false)),
    word("@doifnotelse", |m| second_arm(m, true)),
    word("@dowhile", |m| {
        m.pop_builder().and_then(|first| close(m, Closing::WHILE_BREAK, Terminator::Do, first))
    }),
    word("@trycatch", |m| {
        m.pop_builder().and_then(|first| close(m, Closing::Try, Terminator::Catch, first))
    }),
    word("@cont-empty?", |m| m.pop_builder().and_then(|c| m.push_flag(c.is_empty()))),
    word("@cont-aligned?", |m| m.pop_builder().and_then(|c| m.push_flag(room::is_aligned(&c)))),
    word("@cont-fits?", |m| {
        let (content, code) = (m.pop_builder()?, m.pop_builder()?);
        m.push_flag(room::is_embeddable(&code, &content))
    }),
    word("@cont-ref-fit?", |m| {
        let (content, code) = (m.pop_builder()?, m.pop_builder()?);
        m.push_flag(room::fits_beside_ref(&code, &content))
    }),
    word("@two-cont-fit?", |m| {
        let (second, first, code) = (m.pop_builder()?, m.pop_builder()?, m.pop_builder()?);
        m.push_flag(room::both_fit(&code, &first, &second))
    }),
    word("@refop-fits?", |m| {
        let fits = room::has_room(m.stack.builder()?, room::BLOCK_OPCODE_BITS, 1);
        m.pop()?;
        m.push_flag(fits)
    }),
    word("@run-cont-op", custom_conditional),
    word("@def-cont-op", |m| {
        let cases = m.take_values(3)?;
        m.push(FiftValue::Tuple(cases))?;
        super::control::define_bound(m, 1, custom_conditional)
    }),
];

/// Ends a block that `<{` has opened, and treats it as if an opener with this closing had.
fn end_as(m: &mut Machine<'_>, closing: Closing) -> FiftResult {
    end_block_then(m, |m, content| close(m, closing, Terminator::End, content))
}

fn conditional(m: &mut Machine<'_>, kind: Conditional) -> FiftResult {
    let arm = m.pop_builder()?;
    attach(m, Attachment::Conditional(kind, arm))
}

fn second_arm(m: &mut Machine<'_>, negated: bool) -> FiftResult {
    let first = m.pop_builder()?;
    open(m, Closing::SecondArm { first, negated })
}

/// `code arm cases -- code`, with a token for each [`Placement`].
fn custom_conditional(m: &mut Machine<'_>) -> FiftResult {
    let (cases, arm) = (m.pop_tuple()?, m.pop_builder()?);
    let placement =
        if arm.is_empty() { Placement::Empty } else { m.write(|writer| writer.place_arm(&arm))? };
    match placement {
        Placement::Empty => {}
        Placement::Embedded => m.push(FiftValue::Builder(arm))?,
        Placement::ByRef => m.make_cell(arm).and_then(|cell| m.push(FiftValue::Cell(cell)))?,
    }
    match m.heap.values(cases).get(placement as usize) {
        Some(&FiftValue::Executable(token)) => m.call(token),
        _ => Err(FiftError::failed("it needs a tuple of three execution tokens")),
    }
}
