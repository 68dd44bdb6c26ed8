//! Why code cannot be written.

use crate::{cell::CellError, tvm::EncodeError};

/// The error is boxed to keep the result small, which matters in unoptimised builds.
pub(crate) type Written<T = ()> = Result<T, Box<WriteError>>;

#[derive(Debug)]
pub(crate) enum WriteError {
    Encode(Box<EncodeError>),
    Cell(CellError),
    /// The code has reached [`CODE_CELLS`](crate::limits::CODE_CELLS).
    TooManyCells,
    /// A terminator does not suit the open block. The text says what would.
    Unbalanced(&'static str),
}

impl WriteError {
    pub(crate) fn no_open_block() -> Box<Self> {
        Box::new(Self::Unbalanced("no block is open"))
    }

    /// The error for any terminator but `}>`, where only that one will do.
    pub(crate) fn needs_plain_end() -> Box<Self> {
        Box::new(Self::Unbalanced("the open block ends with `}>`"))
    }
}

impl From<CellError> for Box<WriteError> {
    fn from(error: CellError) -> Self {
        Box::new(WriteError::Cell(error))
    }
}

impl From<Box<EncodeError>> for Box<WriteError> {
    fn from(error: Box<EncodeError>) -> Self {
        Box::new(WriteError::Encode(error))
    }
}
