//! What FunC's `tuple` and `[a, b]` convert to.

use super::{FromValue, IntoValue, ValueError};
use crate::{Tuple, Value, value::MAX_TUPLE_LEN};
use std::ops::{Deref, DerefMut};

pub(super) fn convert_each<S, T>(
    items: impl IntoIterator<Item = S>,
    convert: impl Fn(S) -> Result<T, ValueError>,
) -> Result<Vec<T>, ValueError> {
    let convert = |(index, item)| convert(item).map_err(|error| error.within(index));
    items.into_iter().enumerate().map(convert).collect()
}

/// Makes a tuple, if TVM can hold it.
pub(crate) fn tuple_of(entries: Vec<Value>) -> Result<Value, ValueError> {
    match entries.len() {
        ..=MAX_TUPLE_LEN => Ok(entries.into()),
        len => Err(ValueError::new(format!(
            "a tuple holds at most {MAX_TUPLE_LEN} items, not {len}; a `List` can be longer"
        ))),
    }
}

/// The entries of a tuple that must have `len` of them.
pub(crate) fn entries(tuple: Tuple, len: usize) -> Result<Vec<Value>, ValueError> {
    match tuple.len() {
        found if found == len => Ok(tuple.into_vec()),
        found => Err(ValueError::new(format!(
            "expected a tuple of {len} items, found one of {found}; declare it as `Vec<Value>`"
        ))),
    }
}

impl FromValue for Tuple {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        match value {
            Value::Tuple(tuple) => Ok(tuple),
            other => Err(ValueError::mismatch("a tuple", &other)),
        }
    }
}

impl IntoValue for Tuple {
    fn into_value(self) -> Result<Value, ValueError> {
        self.into_vec().into_value()
    }
}

/// The entries of a tuple. `Vec<u8>` also reads the bytes of a slice.
impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        let tuple = match value {
            Value::Slice(slice) => return T::__vec_from_slice(slice),
            other => Tuple::from_value(other)?,
        };
        convert_each(tuple.iter().cloned(), T::from_value).map_err(|mut error| {
            if error.path.last() == Some(&1) && Value::Tuple(tuple).as_list().is_some() {
                error.message += " (or, as this looks like a Lisp-style list, use `List<T>`)";
            }
            error
        })
    }
}

/// A tuple. `Vec<u8>` is a slice instead.
impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self) -> Result<Value, ValueError> {
        T::__vec_into_value(self)
    }
}

/// A Lisp-style list, as FunC's `cons` builds it: nested pairs that end in null.
///
/// Each item makes the stack's cells one deeper, so a list of over 1,024 cannot cross a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct List<T>(pub Vec<T>);

impl<T: FromValue> FromValue for List<T> {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        let items = value.as_list().ok_or_else(|| ValueError::mismatch("a list", &value))?;
        convert_each(items.into_iter().cloned(), T::from_value).map(Self)
    }
}

impl<T: IntoValue> IntoValue for List<T> {
    fn into_value(self) -> Result<Value, ValueError> {
        convert_each(self.0, T::into_value).map(Value::list)
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for List<T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<T> From<Vec<T>> for List<T> {
    fn from(items: Vec<T>) -> Self {
        Self(items)
    }
}

impl<T> From<List<T>> for Vec<T> {
    fn from(list: List<T>) -> Self {
        list.0
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl<T> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl FromValue for () {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        entries(Tuple::from_value(value)?, 0).map(drop)
    }
}

impl IntoValue for () {
    fn into_value(self) -> Result<Value, ValueError> {
        tuple_of(Vec::new())
    }
}

/// Implements the traits for the tuple of the types in brackets, and then for each longer one.
macro_rules! tuples {
    ([$($ty:ident $index:tt)+] $($next:ident $next_index:tt $($rest:tt)*)?) => {
        impl<$($ty: FromValue),+> FromValue for ($($ty,)+) {
            fn from_value(value: Value) -> Result<Self, ValueError> {
                let mut entries = entries(Tuple::from_value(value)?, [$($index),+].len())?;
                Ok(($(
                    $ty::from_value(std::mem::take(&mut entries[$index]))
                        .map_err(|error| error.within($index))?,
                )+))
            }
        }

        impl<$($ty: IntoValue),+> IntoValue for ($($ty,)+) {
            fn into_value(self) -> Result<Value, ValueError> {
                tuple_of(vec![$(self.$index.into_value().map_err(|error| error.within($index))?),+])
            }
        }

        tuples!(@next [$($ty $index)+] $($next $next_index $($rest)*)?);
    };
    (@next [$($done:tt)+] $ty:ident $index:tt $($rest:tt)*) => {
        tuples!([$($done)+ $ty $index] $($rest)*);
    };
    (@next $done:tt) => {};
}

tuples!([A 0] B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
