//! Running Fift: each word of the text is looked up, and then run or, between braces, collected.

use super::{
    blocks, cost,
    error::{FiftError, FiftResult, Resource},
    instructions, literal,
    machine::{Machine, Pending},
    predefined,
    value::{Executable, FiftValue, PredefinedId},
    vocabulary::{Definition, Spacing},
    word::Action,
    words::syntax::{PREFIXES, collect},
};
use crate::{arena::Run, limits, writer::WriteError};

/// Runs what is left of the present line, and the rest of any line that a word reads into.
pub(super) fn rest_of_line(m: &mut Machine<'_>) -> FiftResult {
    loop {
        match m.reader.start_word() {
            0 => return Ok(()),
            length => next_word(m, length)?,
        }
    }
}

/// Runs the next `length` bytes: a word, or a prefix word and what it reads, or a number.
fn next_word(m: &mut Machine<'_>, length: usize) -> FiftResult {
    m.set_running(None);
    // The last word may have read on into this line.
    m.update_label();
    m.meter.spend(cost::READ_WORD)?;
    let text = m.reader.rest().split_at(length).0;
    let word = match m.vocabulary.find(text, Spacing::Separate, &m.heap) {
        Some(word) => word,
        None => {
            let tried = m.vocabulary.longest_own_prefix().min(length);
            m.meter.spend(cost::parse_number(length) + cost::search_prefixes(tried))?;
            if let Some((word, length)) = find_prefix(m, text) {
                m.reader.advance(length);
                return invoke(m, word);
            }
            if let Some((numerator, denominator)) = literal::number(text) {
                m.reader.advance(length);
                let count = if denominator.is_some() { 2 } else { 1 };
                m.push_int(numerator)?;
                if let Some(denominator) = denominator {
                    m.push_int(denominator)?;
                }
                let is_collecting = m.braces.are_collecting();
                return if is_collecting { collect(m, count, Executable::Nop) } else { Ok(()) };
            }
            let later = m.vocabulary.find_later_instruction(text);
            later.ok_or_else(|| FiftError::unknown_word(text))?
        }
    };
    m.reader.advance(length);
    m.reader.skip_blanks();
    invoke(m, word)
}

/// The longest prefix word that `text` starts with, and its length.
pub(super) fn find_prefix(m: &Machine<'_>, text: &[u8]) -> Option<(Definition, usize)> {
    let of_length =
        |length| Some((m.vocabulary.find(&text[..length], Spacing::Prefix, &m.heap)?, length));
    let longest_own = m.vocabulary.longest_own_prefix();
    if longest_own > 0 {
        let longest = PREFIXES.iter().map(|word| word.name.len()).fold(longest_own, usize::max);
        return (1..=longest.min(text.len())).rev().find_map(of_length);
    }
    if let [b'0'..=b'9' | b'-', ..] = text {
        return None;
    }
    let word = PREFIXES.iter().find(|word| text.starts_with(word.name.as_bytes()))?;
    of_length(word.name.len())
}

/// An active word runs first, and leaves literals, their count and the token to run or collect.
fn invoke(m: &mut Machine<'_>, word: Definition) -> FiftResult {
    let (mut token, mut count) = (word.token, 0);
    if word.active {
        execute(m, token)?;
        token = m.pop_token()?;
        count = m.pop_count()?;
        m.stack.expect(count)?;
    }
    if m.braces.are_collecting() { collect(m, count, token) } else { execute(m, token) }
}

/// Runs a token to its end.
fn execute(m: &mut Machine<'_>, token: Executable) -> FiftResult {
    start(m, token)?;
    agenda(m)
}

/// Does everything that is left to do.
pub(super) fn agenda(m: &mut Machine<'_>) -> FiftResult {
    loop {
        if m.stack.values().len() > limits::FIFT_DEPTH || m.pending_count() > limits::FIFT_DEPTH {
            return Err(FiftError::Exhausted(Resource::Depth).into());
        }
        match m.next_pending() {
            None => return Ok(()),
            Some(Pending::Call(token)) => start(m, token)?,
            Some(Pending::Resume(steps)) => {
                m.resume(Run { start: steps.start + 1, ..steps });
                start(m, m.heap.step(steps.start))?;
            }
            Some(Pending::Continue(word, rest)) => {
                m.set_running(word);
                m.meter.spend(cost::RETURN)?;
                rest(m)?;
            }
        }
    }
}

fn start(m: &mut Machine<'_>, token: Executable) -> FiftResult {
    // Generated lines run handlers too, but only an `asm` string can bring any other token here.
    if !matches!(token, Executable::Handler(_)) {
        m.meter.start();
        m.meter.spend(cost::CALL)?;
    }
    match token {
        Executable::Predefined(id) => start_predefined(m, id),
        Executable::Native(index) => m.run_native(index),
        Executable::Push(values) => m.push_values(values),
        Executable::Sequence(steps) => {
            m.resume(steps);
            Ok(())
        }
        Executable::Handler(index) => blocks::run_handler(m, index),
        Executable::NoBlock => Err(WriteError::no_open_block().into()),
        Executable::Nop => Ok(()),
    }
}

/// Runs a predefined word, which may leave more to do on the agenda.
pub(super) fn start_predefined(m: &mut Machine<'_>, id: PredefinedId) -> FiftResult {
    m.set_running(Some(id));
    match predefined::get(id).action {
        Action::Instruction(row) => instructions::assemble(m, row),
        Action::Native(run) => run(m),
        Action::Int(value) => m.push_small(value as i64),
        Action::Register(register) => m.push(FiftValue::Register(register)),
        Action::Box(id) => m.push(FiftValue::Box(id)),
        Action::Reserved => Err(FiftError::Unsupported.into()),
    }
}
