//! Words that rearrange the Fift stack.

use super::*;

pub(in crate::assemble) static WORDS: &[Builtin] = &[
    word("nop", |_| Ok(())),
    word("depth", |m| m.push_size(m.stack.len())),
    word("dup", |m| copy(m, 1, 1)),
    word("over", |m| copy(m, 2, 1)),
    word("2dup", |m| copy(m, 2, 2)),
    word("2over", |m| copy(m, 4, 2)),
    word("pick", pick),
    word("?dup", |m| {
        copy(m, 1, 1)?;
        if m.pop_flag()? { copy(m, 1, 1) } else { Ok(()) }
    }),
    word("drop", |m| m.pop().map(drop)),
    word("2drop", |m| m.pop().and_then(|_| m.pop()).map(drop)),
    word("nip", |m| exchange(m, 0, 1).and_then(|()| m.pop()).map(drop)),
    word("swap", |m| exchange(m, 0, 1)),
    word("2swap", |m| exchange(m, 0, 2).and_then(|()| exchange(m, 1, 3))),
    word("tuck", |m| exchange(m, 0, 1).and_then(|()| copy(m, 2, 1))),
    word("rot", |m| exchange(m, 1, 2).and_then(|()| exchange(m, 0, 1))),
    word("-rot", |m| exchange(m, 0, 1).and_then(|()| exchange(m, 1, 2))),
    word("roll", |m| m.pop_count().and_then(|n| top(m, n + 1)).map(|top| top.rotate_left(1))),
    word("-roll", |m| m.pop_count().and_then(|n| top(m, n + 1)).map(|top| top.rotate_right(1))),
    word("exch", |m| m.pop_count().and_then(|depth| exchange(m, 0, depth))),
    word("exch2", exchange_any),
    word("reverse", |m| {
        let (above, count) = (m.pop_count()?, m.pop_count()?);
        top(m, count + above).map(|top| top[..count].reverse())
    }),
    word("<push>", |m| with_depths(m, 1, pick)),
    word("<xchg>", |m| with_depths(m, 2, exchange_any)),
    word("<pop>", |m| {
        with_depths(m, 1, |m| {
            m.pop_count().and_then(|depth| exchange(m, 0, depth))?;
            m.pop().map(drop)
        })
    }),
];

/// Copies `count` values, of which the lowest is `distance` from the top.
pub(super) fn copy(m: &mut Machine<'_>, distance: usize, count: usize) -> Run {
    let first = m.index_below(distance)?;
    for index in first..first + count {
        m.stack.push(m.stack.as_slice()[index].clone());
    }
    Ok(())
}

fn pick(m: &mut Machine<'_>) -> Run {
    let depth = m.pop_count()?;
    copy(m, depth + 1, 1)
}

fn exchange(m: &mut Machine<'_>, first: usize, second: usize) -> Run {
    let (first, second) = (m.index_below(first + 1)?, m.index_below(second + 1)?);
    m.stack.swap(first, second);
    Ok(())
}

fn exchange_any(m: &mut Machine<'_>) -> Run {
    let (first, second) = (m.pop_count()?, m.pop_count()?);
    exchange(m, first, second)
}

fn top<'m>(m: &'m mut Machine<'_>, count: usize) -> Run<&'m mut [Value]> {
    let first = m.index_below(count)?;
    m.budget.spend(count / 4)?;
    Ok(&mut m.stack[first..])
}

/// Replaces `count` depths by a token that runs `run` on them.
fn with_depths(m: &mut Machine<'_>, count: usize, run: Native) -> Run {
    copy(m, count, count)?;
    (0..count).try_for_each(|_| m.pop_count().map(drop))?;
    let token = m.bind(count, Token::Native(run))?;
    m.push(Value::Token(token))
}
