//! Between Rust's types and TVM's values.
//!
//! TVM has only a few types, and its one integer has 257 bits. [`IntoValue`] turns each argument of a
//! get-method into a [`Value`], and [`FromValue`] turns each result into the type that the signature
//! asks for. Neither rounds or cuts: a value that does not fit is a [`ValueError`].
//!
//! For `fn balance_of(owner: Address) -> u8`, the address becomes a slice of 267 bits. A result of 7
//! becomes `7u8`, and one of 300 is an error. `ints`, `cells` and `tuples` each convert one family.

mod cells;
mod ints;
mod tuples;

pub use cells::MAX_CELL_DEPTH;
pub(crate) use cells::{CELL_BYTES, JoinedBits, MAX_CHAIN, snake};
pub use tuples::List;
pub(crate) use tuples::{entries, tuple_of};

use crate::{Slice, Value};
use std::fmt;

/// A type that a get-method can return.
///
/// ```
/// use func_runtime::{FromValue, Value, ValueError};
///
/// #[derive(Debug, PartialEq)]
/// enum State { Open, Closed }
///
/// impl FromValue for State {
///     fn from_value(value: Value) -> Result<Self, ValueError> {
///         match u8::from_value(value)? {
///             0 => Ok(Self::Open),
///             1 => Ok(Self::Closed),
///             other => Err(ValueError::new(format!("{other} is no state"))),
///         }
///     }
/// }
///
/// assert_eq!(State::from_value(Value::from(1)), Ok(State::Closed));
/// ```
#[diagnostic::on_unimplemented(
    message = "a get-method cannot return `{Self}`",
    note = "implement `func_runtime::FromValue` for it"
)]
pub trait FromValue: Sized {
    /// Converts a value, or says why it does not fit.
    fn from_value(value: Value) -> Result<Self, ValueError>;

    /// Lets `Vec<u8>` be read from a slice, while every `Vec` is read from a tuple.
    #[doc(hidden)]
    fn __vec_from_slice(slice: Slice) -> Result<Vec<Self>, ValueError> {
        Err(ValueError::mismatch("a tuple", &slice.into()))
    }

    /// Whether `Option<Self>` reads this value as `None`.
    #[doc(hidden)]
    fn __is_none(value: &Value) -> bool {
        matches!(value, Value::Null)
    }
}

/// A type that a get-method can take.
#[diagnostic::on_unimplemented(
    message = "a get-method cannot take `{Self}`",
    note = "implement `func_runtime::IntoValue` for it"
)]
pub trait IntoValue: Sized {
    /// Converts to a value, or says why TVM cannot hold it.
    fn into_value(self) -> Result<Value, ValueError>;

    /// Lets `Vec<u8>` become a slice, while every other `Vec` becomes a tuple.
    #[doc(hidden)]
    fn __vec_into_value(items: Vec<Self>) -> Result<Value, ValueError> {
        tuple_of(tuples::convert_each(items, Self::into_value)?)
    }

    /// What the `None` of `Option<Self>` becomes.
    #[doc(hidden)]
    fn __none() -> Value {
        Value::Null
    }
}

/// Why a value does not fit a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ValueError {
    /// The indices that lead to the value, innermost first.
    path: Vec<usize>,
    message: String,
    /// Whether the type refused the kind of value, and so never looked into it.
    pub(crate) wrong_kind: bool,
}

impl ValueError {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> Self {
        Self { path: Vec::new(), message: message.into(), wrong_kind: false }
    }

    /// The error for a value of the wrong kind. `expected` reads like "an integer".
    pub fn mismatch(expected: &str, found: &Value) -> Self {
        let (found, instead) = match found {
            Value::Null => ("null", "wrap the type in `Option`"),
            Value::Int(_) => ("an integer", "declare it as `BigInt` or `Value`"),
            Value::NaN => ("NaN", "declare it as `Value`"),
            Value::Cell(_) => ("a cell", "declare it as `Cell` or `Value`"),
            Value::Slice(_) => ("a slice", "declare it as `Slice` or `Value`"),
            Value::Builder(_) => ("a builder", "declare it as `Builder` or `Value`"),
            Value::Cont(_) => ("a continuation", "declare it as `Value`"),
            Value::Tuple(_) => ("a tuple", "declare it as `Vec<Value>` or `Value`"),
        };
        Self {
            wrong_kind: true,
            ..Self::new(format!("expected {expected}, found {found}; {instead}"))
        }
    }

    fn within(mut self, index: usize) -> Self {
        self.path.push(index);
        self
    }
}

impl fmt::Display for ValueError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.iter().rev().try_for_each(|index| write!(f, "item {index}: "))?;
        f.write_str(&self.message)
    }
}

impl std::error::Error for ValueError {}

impl FromValue for Value {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        Ok(value)
    }
}

impl IntoValue for Value {
    fn into_value(self) -> Result<Value, ValueError> {
        match self {
            Self::Int(int) => int.into_value(),
            other => Ok(other),
        }
    }
}

/// Null is `None`. For an [`Address`](crate::Address), so is `addr_none`.
impl<T: FromValue> FromValue for Option<T> {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        if T::__is_none(&value) { Ok(None) } else { T::from_value(value).map(Some) }
    }
}

/// `None` is null. For an [`Address`](crate::Address) it is `addr_none`.
impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self) -> Result<Value, ValueError> {
        self.map_or_else(|| Ok(T::__none()), T::into_value)
    }
}
