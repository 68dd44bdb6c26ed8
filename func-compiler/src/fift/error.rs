//! What can go wrong while Fift runs. The place is added when it is reported.

use crate::{
    cell::CellError,
    diagnostic::wording::shown,
    tvm::{EncodeError, Int},
    writer::WriteError,
};
use std::{borrow::Cow, io};

/// The error is boxed to keep the result small, which matters in unoptimised builds.
pub(crate) type FiftResult<T = ()> = Result<T, Box<FiftError>>;

#[derive(Debug)]
pub(crate) enum FiftError {
    UnknownWord(String),
    /// A reserved word was run.
    Unsupported,
    /// A literal is malformed. The text says what it should look like.
    Literal(Cow<'static, str>),
    SliceTooLong,
    /// `found` is absent if the stack is empty.
    Operand {
        expected: &'static str,
        found: Option<&'static str>,
    },
    /// A value, and the values that would do, both as a message shows them.
    Range {
        value: String,
        allowed: String,
    },
    /// Blocks or braces do not pair up.
    Unbalanced(&'static str),
    Cell(CellError),
    /// The program has stopped itself, with this message.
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
pub(crate) enum Resource {
    Steps,
    Depth,
    Memory,
}

impl FiftError {
    /// Whether a limit was reached, so that going on would only reach it again.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(self, Self::Exhausted(_) | Self::TooManyCells | Self::Cell(CellError::TooDeep))
    }

    pub(crate) fn failed(reason: impl Into<Cow<'static, str>>) -> Box<Self> {
        Box::new(Self::Failed(reason.into()))
    }

    pub(crate) fn literal(rule: impl Into<Cow<'static, str>>) -> Box<Self> {
        Box::new(Self::Literal(rule.into()))
    }

    pub(crate) fn unknown_word(name: &[u8]) -> Box<Self> {
        Box::new(Self::UnknownWord(String::from_utf8_lossy(name).into_owned()))
    }

    pub(crate) fn range(value: impl ToString, allowed: impl Into<String>) -> Box<Self> {
        Box::new(Self::Range { value: value.to_string(), allowed: allowed.into() })
    }
}

impl From<CellError> for Box<FiftError> {
    fn from(error: CellError) -> Self {
        Box::new(FiftError::Cell(error))
    }
}

impl From<Box<EncodeError>> for Box<FiftError> {
    fn from(error: Box<EncodeError>) -> Self {
        Box::new(match *error {
            EncodeError::Range { value, allowed } => FiftError::Range { value, allowed },
            EncodeError::Invalid(reason) => FiftError::Failed(reason.into()),
            EncodeError::Cell(error) => FiftError::Cell(error),
        })
    }
}

impl From<Box<WriteError>> for Box<FiftError> {
    fn from(error: Box<WriteError>) -> Self {
        match *error {
            WriteError::Encode(error) => error.into(),
            WriteError::Cell(error) => error.into(),
            WriteError::TooManyCells => FiftError::TooManyCells.into(),
            WriteError::Unbalanced(problem) => FiftError::Unbalanced(problem).into(),
        }
    }
}

/// Fails unless an integer is one that Fift can hold.
pub(crate) fn expect_in_range(value: &Int) -> FiftResult {
    require(value.is_in_range(), "its result is outside -2^256 to 2^256 - 1")
}

/// A string of the program's, as a message shows it.
pub(crate) fn quoted(text: &[u8]) -> String {
    shown(&String::from_utf8_lossy(&text[..text.len().min(1000)]))
}

/// Fails for the given reason unless the condition holds.
pub(crate) fn require(condition: bool, reason: &'static str) -> FiftResult {
    if condition { Ok(()) } else { Err(FiftError::failed(reason)) }
}
