//! Why a value and a cell do not fit each other.

use crate::ValueError;
use std::fmt;
use tycho_types::error::Error as CellError;

/// Of a longer path, only the two ends are displayed.
const LONGEST_PATH: usize = 16;

/// Why a value cannot be written to a cell, or read from one.
///
/// It displays with the path of the field, as in
/// ``in `Transfer.limits[7].amount`: 300 does not fit in 8 bits``.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    /// The outermost type.
    root: &'static str,
    /// The steps from there to the field, innermost first, each as `.name` or `[key]`.
    steps: Vec<String>,
    message: String,
    /// What tycho's `Store` and `Load` report in its place.
    cause: CellError,
    /// The very first bits are no tag of the type.
    is_other_op: bool,
}

impl Error {
    /// An error with this message, for a hand-written [`ToCell`](super::ToCell) or
    /// [`FromCell`](super::FromCell).
    pub fn new(message: impl Into<String>) -> Self {
        Self::of(CellError::InvalidData, message)
    }

    /// Where the error is, such as `Transfer.limits[7].amount`. It is empty if no type is known.
    pub fn path(&self) -> String {
        self.0.root.to_owned() + &self.steps().collect::<String>()
    }

    /// What is wrong there.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub(super) fn of(cause: CellError, message: impl Into<String>) -> Self {
        let (steps, message) = (Vec::new(), message.into());
        Self(Box::new(Details { root: "", steps, message, cause, is_other_op: false }))
    }

    pub(super) fn of_other_op(mut self) -> Self {
        self.0.is_other_op = true;
        self
    }

    pub(super) fn is_other_op(&self) -> bool {
        self.0.is_other_op
    }

    pub(super) fn in_type(mut self, name: &'static str) -> Self {
        self.0.root = name;
        self
    }

    pub(super) fn in_field(self, name: &str) -> Self {
        self.after(format!(".{name}"))
    }

    pub(super) fn in_item(self, key: &dyn fmt::Debug) -> Self {
        self.after(format!("[{key:?}]"))
    }

    fn after(mut self, step: String) -> Self {
        self.0.root = "";
        self.0.steps.push(step);
        self
    }

    fn steps(&self) -> impl Iterator<Item = &str> {
        self.0.steps.iter().rev().map(String::as_str)
    }
}

impl From<CellError> for Error {
    fn from(cause: CellError) -> Self {
        Self::of(cause.clone(), cause.to_string())
    }
}

impl From<Error> for CellError {
    fn from(error: Error) -> Self {
        error.0.cause
    }
}

impl From<Error> for ValueError {
    fn from(error: Error) -> Self {
        Self::new(error.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { root, steps, message, .. } = &*self.0;
        if steps.len() > LONGEST_PATH {
            let start: String = self.steps().take(LONGEST_PATH / 2).collect();
            let end: String = self.steps().skip(steps.len() - LONGEST_PATH / 2).collect();
            write!(f, "in `{root}{start} … {end}`: ")?;
        } else if !root.is_empty() || !steps.is_empty() {
            write!(f, "in `{}`: ", self.path())?;
        }
        f.write_str(message)
    }
}

/// The same text as `Display`, since this is what `unwrap` and `?` in `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
