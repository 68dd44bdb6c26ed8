//! What can go wrong while Fift runs. The place is added when it is reported.

use super::int::Int;
use crate::{cell::CellError, diagnostic::wording::shown};
use std::{borrow::Cow, io};

pub(super) type Run<T = ()> = Result<T, Box<Fault>>;

#[derive(Debug)]
pub(super) enum Fault {
    UnknownWord(String),
    /// A reserved word was run.
    Unsupported,
    /// With what the literal should look like.
    Literal(Cow<'static, str>),
    SliceTooLong,
    /// `found` is absent if the stack is empty.
    Operand {
        expected: &'static str,
        found: Option<&'static str>,
    },
    /// With the value, and the values that would do.
    Range {
        value: String,
        allowed: String,
    },
    /// Blocks or braces do not pair up.
    Unbalanced(&'static str),
    Cell(CellError),
    /// With the program's own message.
    Aborted(String),
    /// Any other reason for a word to fail.
    Failed(Cow<'static, str>),
    File(String, io::Error),
    IdOutOfRange(Int),
    IdTaken(i32),
    /// A method's name is a word already, which stands for another id.
    IdMismatch,
    NoEntryPoint,
    TooManyCells,
    Exhausted(Resource),
}

/// Something of which the interpreter has a limited amount.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Resource {
    Steps,
    Depth,
    Memory,
}

impl Fault {
    /// Whether a limit was reached, so that going on would only reach it again.
    pub(super) fn is_limit(&self) -> bool {
        matches!(self, Self::Exhausted(_) | Self::TooManyCells | Self::Cell(CellError::TooDeep))
    }

    pub(super) fn failed(reason: impl Into<Cow<'static, str>>) -> Box<Self> {
        Box::new(Self::Failed(reason.into()))
    }

    pub(super) fn literal(rule: impl Into<Cow<'static, str>>) -> Box<Self> {
        Box::new(Self::Literal(rule.into()))
    }

    pub(super) fn unknown_word(name: &[u8]) -> Box<Self> {
        Box::new(Self::UnknownWord(String::from_utf8_lossy(name).into_owned()))
    }

    pub(super) fn range(value: impl ToString, allowed: impl Into<String>) -> Box<Self> {
        Box::new(Self::Range { value: value.to_string(), allowed: allowed.into() })
    }
}

impl From<CellError> for Box<Fault> {
    fn from(error: CellError) -> Self {
        Box::new(Fault::Cell(error))
    }
}

/// Checks that `value` lies from `low` to `high`.
#[inline(always)]
pub(super) fn within(value: i64, low: i64, high: i64) -> Run<i64> {
    if low <= value && value <= high {
        Ok(value)
    } else {
        Err(outside(&Int::Small(value), low, high))
    }
}

#[cold]
pub(super) fn outside(value: &Int, low: i64, high: i64) -> Box<Fault> {
    Fault::range(value, format!("{low} to {high}"))
}

/// A string of the program's, as a message shows it.
pub(super) fn quoted(text: &[u8]) -> String {
    shown(&String::from_utf8_lossy(&text[..text.len().min(1000)]))
}

/// Fails for the given reason unless the condition holds.
pub(super) fn require(condition: bool, reason: &'static str) -> Run {
    if condition { Ok(()) } else { Err(Fault::failed(reason)) }
}
