//! The transactions that show a finding.

use super::play::State;
use crate::{Chain, Message, Trace};
use func_core::text::counted;
use std::{fmt, rc::Rc};

/// How much of one trace is printed.
const MOST_LINES: usize = 100;

/// A shrunk sequence of messages, and all that followed from them when they were replayed.
///
/// It prints as traces, with the time that passes between them. `{:#}` prints those as [`Trace`] does.
#[derive(Clone)]
pub struct Witness {
    parts: Vec<Part>,
}

#[derive(Clone)]
struct Part {
    wait: u32,
    lag: u32,
    luck: Option<u64>,
    overlapping: usize,
    forced_bounce: bool,
    trace: Trace,
}

impl Witness {
    pub(super) fn of(state: &Rc<State>) -> Self {
        let parts = state.lineage().into_iter().map(|state| Part {
            wait: state.round.wait,
            lag: state.round.lag,
            luck: state.round.luck,
            overlapping: state.round.drafts.len(),
            forced_bounce: state.played.forced_bounce,
            trace: state.played.trace.clone(),
        });
        Self { parts: parts.collect() }
    }

    /// The traces, in order. One has several roots if its messages must be in flight together.
    pub fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.parts.iter().map(|part| &part.trace)
    }

    /// The messages that were made up, in the order they arrived.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        let transactions = self.traces().flat_map(Trace::transactions);
        transactions.filter(|it| it.parent.is_none()).flat_map(|it| &it.message)
    }
}

/// For each transaction in the order they ran, which one of the printed tree it is, from 1.
fn lines_in_order(trace: &Trace) -> Vec<usize> {
    let transactions = trace.transactions();
    let children =
        |parent| (0..transactions.len()).rev().filter(move |&it| transactions[it].parent == parent);
    let (mut lines, mut unprinted) = (vec![0; transactions.len()], Vec::from_iter(children(None)));
    for line in 1.. {
        let Some(index) = unprinted.pop() else { break };
        lines[index] = line;
        unprinted.extend(children(Some(index)));
    }
    lines
}

/// A time, exactly, and in a unit that suits it.
fn duration(seconds: u32) -> String {
    let units = [(86_400, "day"), (3_600, "hour"), (60, "minute")];
    match units.into_iter().find(|(length, _)| seconds >= 2 * length) {
        Some((length, unit)) if seconds.is_multiple_of(length) => counted(seconds / length, unit),
        Some((length, unit)) => {
            format!("{} (over {})", counted(seconds, "second"), counted(seconds / length, unit))
        }
        None => counted(seconds, "second"),
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, part) in self.parts.iter().enumerate() {
            if index > 0 {
                writeln!(f)?;
            }
            if part.wait > 0 {
                writeln!(f, "(the clock moves on by {})", duration(part.wait))?;
            }
            if let Some(seed) = part.luck {
                writeln!(f, "(after `set_random_seed({seed})`)")?;
            }
            if part.lag > 0 {
                writeln!(f, "(each delivery takes {})", duration(part.lag))?;
            }
            if part.overlapping > 1 {
                let order =
                    Vec::from_iter(lines_in_order(&part.trace).iter().map(usize::to_string));
                writeln!(
                    f,
                    "({} messages are in flight together, and the transactions below run in the order {})",
                    part.overlapping,
                    order.join(", ")
                )?;
            }
            if part.forced_bounce {
                writeln!(
                    f,
                    "(exit {} stands for a receiver that fails, as a frozen one would; see `Fuzz::forced_bounces`)",
                    Chain::FORCED_EXIT
                )?;
            }
            let tree =
                if f.alternate() { format!("{:#}", part.trace) } else { part.trace.to_string() };
            f.write_str(&Vec::from_iter(tree.lines().take(MOST_LINES)).join("\n"))?;
            if let more @ 1.. = tree.lines().skip(MOST_LINES).count() {
                write!(f, "\nand {}", counted(more as u64, "more line"))?;
            }
        }
        Ok(())
    }
}

/// The same text as `Display`.
impl fmt::Debug for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
