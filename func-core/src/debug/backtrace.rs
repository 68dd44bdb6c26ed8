//! Where a run failed, and why.

use crate::{
    Value,
    text::{counted, excerpt, printable},
};
use std::fmt;

/// A place in a FunC function. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Frame {
    /// The name of the function.
    pub function: &'static str,
    /// The file, from the root of the crate that compiled it. For `func!` it is the Rust file.
    pub file: &'static str,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    /// The text of that line.
    pub excerpt: &'static str,
}

/// An exception or a failed action, and the calls that led to it.
///
/// It displays as below. The exit code is left to the line that introduces it.
///
/// ```text
/// read 64 bits where 32 were left
/// at load_data  contracts/counter.fc:12:18
///   12 |   int total = ds~load_uint(64);
/// at total      contracts/counter.fc:31:3
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Backtrace {
    /// The exit code, or the result code of the action phase.
    pub code: i32,
    /// The constant by which the `throw` gave the code.
    pub code_name: Option<&'static str>,
    /// The argument of `throw_arg` and its relatives.
    pub argument: Option<Value>,
    /// What happened, in words, unless the contract itself threw.
    pub explanation: Option<String>,
    /// The place, and then each call that led there, inlined or not. Code without a source map has none.
    pub frames: Vec<Frame>,
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", printable(self.file), self.line, self.column)
    }
}

impl Backtrace {
    pub(super) fn lines(&self) -> Vec<String> {
        /// How many frames of a deep recursion are shown at each end.
        const AT_EACH_END: usize = 12;

        let mut lines = Vec::from_iter(self.explanation.clone());
        lines.extend(self.argument.iter().map(|it| format!("with the argument {}", brief(it))));
        let hidden = AT_EACH_END..self.frames.len().saturating_sub(AT_EACH_END);
        let shown = || self.frames.iter().enumerate().filter(|(index, _)| !hidden.contains(index));
        let width = shown().map(|(_, frame)| frame.function.chars().count()).max().unwrap_or(0);
        for (index, frame) in shown() {
            if index == hidden.end && !hidden.is_empty() {
                lines.push(format!("… {}", counted(hidden.len() as u64, "more call")));
            }
            lines.push(format!("at {:width$}  {frame}", printable(frame.function)));
            if index == 0 {
                lines.push(format!("  {} | {}", frame.line, excerpt(frame.excerpt)));
            }
        }
        lines
    }
}

impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.lines().join("\n"))
    }
}

fn brief(value: &Value) -> String {
    match value {
        Value::Int(int) => int.to_string(),
        Value::Slice(slice) => slice.to_string(),
        Value::Cell(cell) => format!("C{{{:X}}}", cell.repr_hash()),
        Value::Null => "null".to_owned(),
        other => excerpt(&format!("{other:?}")),
    }
}
