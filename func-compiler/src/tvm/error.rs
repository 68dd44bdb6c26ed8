//! Why an instruction cannot be encoded.

use crate::cell::CellError;

/// The error is boxed to keep the result small, which matters in unoptimised builds.
pub(crate) type Encoded<T> = Result<T, Box<EncodeError>>;

#[derive(Debug)]
pub(crate) enum EncodeError {
    /// An operand, and the values that would do, both as a message shows them.
    Range { value: String, allowed: String },
    /// Anything else that is wrong with the operands, as a phrase about the instruction.
    Invalid(&'static str),
    /// The instruction is larger than a cell.
    Cell(CellError),
}

impl EncodeError {
    pub(super) fn range(value: impl ToString, allowed: impl Into<String>) -> Box<Self> {
        Box::new(Self::Range { value: value.to_string(), allowed: allowed.into() })
    }

    #[cold]
    pub(crate) fn outside(value: impl ToString, low: i64, high: i64) -> Box<Self> {
        Self::range(value, format!("{low} to {high}"))
    }

    /// The operands are not of the number and kinds that the instruction takes.
    #[cold]
    pub(crate) fn wrong_operands() -> Box<Self> {
        Box::new(Self::Invalid("it takes other operands"))
    }
}

impl From<CellError> for Box<EncodeError> {
    fn from(error: CellError) -> Self {
        Box::new(EncodeError::Cell(error))
    }
}
