//! Words that rearrange the Fift stack.

use super::prelude::*;

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("nop", |_| Ok(())),
    word("depth", |m| m.push_size(m.stack.values().len())),
    word("dup", |m| m.stack.copy(1, 1)),
    word("over", |m| m.stack.copy(2, 1)),
    word("2dup", |m| m.stack.copy(2, 2)),
    word("2over", |m| m.stack.copy(4, 2)),
    word("pick", pick),
    word("?dup", |m| {
        m.stack.copy(1, 1)?;
        if m.pop_flag()? { m.stack.copy(1, 1) } else { Ok(()) }
    }),
    word("drop", |m| m.pop().map(drop)),
    word("2drop", |m| m.pop().and_then(|_| m.pop()).map(drop)),
    word("nip", |m| m.stack.exchange(0, 1).and_then(|()| m.pop()).map(drop)),
    word("swap", |m| m.stack.exchange(0, 1)),
    word("2swap", |m| m.stack.exchange(0, 2).and_then(|()| m.stack.exchange(1, 3))),
    word("tuck", |m| m.stack.exchange(0, 1).and_then(|()| m.stack.copy(2, 1))),
    word("rot", |m| m.stack.exchange(1, 2).and_then(|()| m.stack.exchange(0, 1))),
    word("-rot", |m| m.stack.exchange(0, 1).and_then(|()| m.stack.exchange(1, 2))),
    word("roll", |m| m.pop_count().and_then(|n| top(m, n + 1)).map(|top| top.rotate_left(1))),
    word("-roll", |m| m.pop_count().and_then(|n| top(m, n + 1)).map(|top| top.rotate_right(1))),
    word("exch", |m| m.pop_count().and_then(|depth| m.stack.exchange(0, depth))),
    word("exch2", exchange_any),
    word("reverse", |m| {
        let (above, count) = (m.pop_count()?, m.pop_count()?);
        top(m, count + above).map(|top| top[..count].reverse())
    }),
    word("<push>", |m| with_depths(m, 1, pick)),
    word("<xchg>", |m| with_depths(m, 2, exchange_any)),
    word("<pop>", |m| {
        with_depths(m, 1, |m| {
            m.pop_count().and_then(|depth| m.stack.exchange(0, depth))?;
            m.pop().map(drop)
        })
    }),
];

fn pick(m: &mut Machine<'_>) -> FiftResult {
    let depth = m.pop_count()?;
    m.stack.copy(depth + 1, 1)
}

fn exchange_any(m: &mut Machine<'_>) -> FiftResult {
    let (first, second) = (m.pop_count()?, m.pop_count()?);
    m.stack.exchange(first, second)
}

fn top<'m>(m: &'m mut Machine<'_>, count: usize) -> FiftResult<&'m mut [FiftValue]> {
    let values = m.stack.top(count)?;
    m.meter.spend(cost::move_values(count)).map(|()| values)
}

/// Replaces `count` depths by a token that runs `run` on them.
fn with_depths(m: &mut Machine<'_>, count: usize, run: Native) -> FiftResult {
    m.stack.copy(count, count)?;
    (0..count).try_for_each(|_| m.pop_count().map(drop))?;
    let run = m.native_token(run);
    let token = m.bind(count, run)?;
    m.push(FiftValue::Executable(token))
}
