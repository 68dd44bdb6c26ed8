//! What openers and terminators do with the Fift stack.
//!
//! An opener installs a handler, and pushes a new builder. A terminator pushes its *tag*, an atom
//! that says which terminator it is, and runs the handler. `handlers` explains that mechanism, and
//! `writer` decides what becomes of a block's content.

use super::{
    cost,
    error::FiftResult,
    handlers::{BlockPurpose, Ending, set_was_split},
    instructions::attach,
    machine::Machine,
    procedures::{cut_zeros, expect_undefined, store_body},
    value::{AtomId, BoxId, Executable, FiftValue},
};
use crate::{
    cell::Builder,
    writer::{Closing, Terminator, WriteError, methods},
};
use std::rc::Rc;

fn install(m: &mut Machine<'_>, ending: Ending) -> FiftResult {
    m.handlers.install(ending, &mut m.heap, &mut m.meter)
}

/// `@|`, which sets aside whatever is on top, be it a builder or not.
pub(super) fn spill(m: &mut Machine<'_>) -> FiftResult {
    m.handlers.workspace().count_cells(1)?;
    m.mark_raw_code();
    let full = m.pop()?;
    install(m, Ending::Spill(full))?;
    m.push_builder(Builder::new())
}

pub(super) fn install_bare_handler(m: &mut Machine<'_>) -> FiftResult {
    install(m, Ending::Bare(m.vocabulary.context()))
}

/// `<{`, which leaves the outer builder on the stack.
pub(super) fn open_bare(m: &mut Machine<'_>) -> FiftResult {
    install_bare_handler(m)?;
    m.vocabulary.set_context(BoxId::ASSEMBLER_WORDS);
    m.push_builder(Builder::new())
}

/// Opens a block that starts as `first`, and keeps the top of the stack until it ends.
pub(super) fn open_for(m: &mut Machine<'_>, purpose: BlockPurpose, first: Builder) -> FiftResult {
    let kept = m.pop()?;
    install(m, Ending::Keeping(kept, purpose))?;
    m.push_builder(first)
}

pub(super) fn open(m: &mut Machine<'_>, closing: Closing) -> FiftResult {
    open_for(m, BlockPurpose::Code(closing), Builder::new())
}

/// `PROC:<{` and its relatives, with the id on the stack.
pub(super) fn open_procedure(m: &mut Machine<'_>, limit: i64) -> FiftResult {
    let id = m.pop_id()?;
    expect_undefined(m, id)?;
    m.push_small(id.into())?;
    let code = methods::start_function(m.handlers.workspace())?;
    open_for(m, BlockPurpose::Procedure { limit }, code)
}

/// `@endblk`: runs the handler, whose tag is on the stack.
pub(super) fn call_handler(m: &mut Machine<'_>) -> FiftResult {
    let handler = m.handlers.present(&mut m.heap)?;
    m.call(handler)
}

fn push_tag(m: &mut Machine<'_>, terminator: Terminator) -> FiftResult {
    m.mark_raw_code();
    if let Terminator::End = terminator {
        set_was_split(&mut m.heap, false);
    }
    m.push(FiftValue::Atom(AtomId::tag(terminator)))
}

pub(super) fn end_block(m: &mut Machine<'_>, terminator: Terminator) -> FiftResult {
    push_tag(m, terminator)?;
    call_handler(m)
}

/// `}>`, and then `next` with the builder that this leaves on top.
pub(super) fn end_block_then(
    m: &mut Machine<'_>,
    next: impl FnOnce(&mut Machine<'_>, Rc<Builder>) -> FiftResult + 'static,
) -> FiftResult {
    push_tag(m, Terminator::End)?;
    let handler = m.handlers.present(&mut m.heap)?;
    m.call_then(handler, |m| m.pop_builder().and_then(|content| next(m, content)))
}

/// Runs an [`Executable::Handler`], with the block's builder and a tag on the stack.
pub(super) fn run_handler(m: &mut Machine<'_>, index: u32) -> FiftResult {
    m.meter.spend(cost::RUN_HANDLER)?;
    let ending = m.handlers.start(index, &mut m.heap);
    let tag = m.pop()?;
    match ending {
        Ending::Spill(full) => {
            set_was_split(&mut m.heap, true);
            let rest = m.pop_builder().and_then(|rest| m.make_cell(rest))?;
            m.push(full)?;
            m.builder_mut()?.store_ref(rest)?;
            m.push(tag)?;
            call_handler(m)
        }
        Ending::Bare(context) => {
            m.vocabulary.set_context(context);
            expect_plain_end(&tag)
        }
        Ending::Keeping(kept, BlockPurpose::Custom(token)) => end_custom(m, kept, tag, token),
        Ending::Keeping(outer, BlockPurpose::Code(closing)) => {
            let content = m.pop_builder()?;
            m.push(outer)?;
            match tag {
                FiftValue::Atom(tag) => match tag.terminator() {
                    Some(terminator) => close(m, closing, terminator, content),
                    None => Err(closing.wrong_terminator().into()),
                },
                _ => Err(WriteError::needs_plain_end().into()),
            }
        }
        Ending::Keeping(id, BlockPurpose::Procedure { limit }) => {
            let content = m.pop_builder()?;
            m.push(id)?;
            expect_plain_end(&tag)?;
            let body = m.make_slice(Rc::unwrap_or_clone(content))?;
            store_body(m, cut_zeros(body, methods::PLACEHOLDER_BITS)?, limit)
        }
    }
}

fn end_custom(
    m: &mut Machine<'_>,
    kept: FiftValue,
    tag: FiftValue,
    token: Executable,
) -> FiftResult {
    let content = m.pop()?;
    m.stack.extend(&[kept, content, tag]);
    m.call(token)
}

/// Attaches a block to the code on top of the stack, and opens the next one if there is one.
pub(super) fn close(
    m: &mut Machine<'_>,
    closing: Closing,
    terminator: Terminator,
    content: Rc<Builder>,
) -> FiftResult {
    let (attachment, next) = closing.end(terminator, content)?;
    attachment.map_or(Ok(()), |attachment| attach(m, attachment))?;
    next.map_or(Ok(()), |next| open(m, next))
}

pub(super) fn expect_plain_end(tag: &FiftValue) -> FiftResult {
    match tag {
        FiftValue::Atom(atom) if *atom == AtomId::tag(Terminator::End) => Ok(()),
        _ => Err(WriteError::needs_plain_end().into()),
    }
}
