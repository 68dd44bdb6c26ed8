//! The steps from which generated code composes a call.
//!
//! A Rust tuple can stand for one TVM tuple or for several stack entries. Only the generator knows
//! which, so it spells the layout out in these steps.

use super::Call;
use crate::{
    Error, FromValue, IntoValue, Value, ValueError,
    convert::{entries, tuple_of},
};
use std::{mem, vec};

pub(super) type Decoder<T> = fn(&mut Results) -> Result<T, Misfit>;

/// Makes the call of a method that leaves `width` values.
pub fn call<T>(
    name: &'static str,
    id: i32,
    width: usize,
    encode: impl FnOnce(&mut Arguments),
    decoder: Decoder<T>,
) -> Call<T> {
    let mut arguments = Arguments::default();
    encode(&mut arguments);
    Call { name: name.into(), id, arguments: arguments.finish(name), width: Some(width), decoder }
}

/// Collects arguments, and the first failure to convert one.
#[derive(Debug, Default)]
pub struct Arguments {
    values: Vec<Value>,
    failure: Option<(String, ValueError)>,
}

impl Arguments {
    /// Adds one value.
    pub fn put(&mut self, name: &str, value: impl IntoValue) {
        self.push(name, value.into_value());
    }

    /// Adds bytes as a tuple of integers, where `put` would make a slice.
    pub fn put_byte_tuple(&mut self, name: &str, bytes: Vec<u8>) {
        self.push(name, tuple_of(bytes.into_iter().map(Value::from).collect()));
    }

    /// Adds one tuple of the values that `encode` adds.
    pub fn tuple(&mut self, name: &str, encode: impl FnOnce(&mut Self)) {
        let outer = mem::take(&mut self.values);
        encode(self);
        let inner = mem::replace(&mut self.values, outer);
        self.push(name, tuple_of(inner));
    }

    /// Adds what `encode` adds, or `width` nulls.
    pub fn optional<T>(&mut self, width: usize, value: Option<T>, encode: fn(&mut Self, T)) {
        match value {
            Some(value) => encode(self, value),
            None => self.values.resize(self.values.len() + width, Value::Null),
        }
    }

    fn push(&mut self, name: &str, value: Result<Value, ValueError>) {
        match value {
            Ok(value) => self.values.push(value),
            Err(cause) => _ = self.failure.get_or_insert((name.to_owned(), cause)),
        }
    }

    pub(super) fn finish(self, method: &str) -> Result<Vec<Value>, Error> {
        match self.failure {
            None => Ok(self.values),
            Some((name, cause)) => Err(Error::Argument { method: method.to_owned(), name, cause }),
        }
    }
}

/// A result that does not fit its Rust type.
#[derive(Debug)]
pub struct Misfit {
    pub(super) field: &'static str,
    pub(super) cause: ValueError,
}

/// Hands out results, first to last.
#[derive(Debug)]
pub struct Results {
    values: vec::IntoIter<Value>,
    /// The transport reports slices as cells, so a cell may be read as either.
    pub(super) cells_may_be_slices: bool,
}

impl Results {
    pub(super) fn new(values: Vec<Value>) -> Self {
        Self { values: values.into_iter(), cells_may_be_slices: false }
    }

    /// Reads one value.
    pub fn take<T: FromValue>(&mut self, field: &'static str) -> Result<T, Misfit> {
        match self.values.next().unwrap_or_default() {
            Value::Cell(cell) if self.cells_may_be_slices => T::from_value(cell.clone().into())
                .or_else(|as_cell| {
                    let as_slice = T::from_value(Value::Slice(cell.into()));
                    as_slice
                        .map_err(|as_slice| if as_slice.wrong_kind { as_cell } else { as_slice })
                }),
            value => T::from_value(value),
        }
        .map_err(|cause| Misfit { field, cause })
    }

    /// Reads one tuple of `len` entries with `decode`.
    pub fn tuple<T>(
        &mut self,
        field: &'static str,
        len: usize,
        decode: Decoder<T>,
    ) -> Result<T, Misfit> {
        let entries = entries(self.take(field)?, len).map_err(|cause| Misfit { field, cause })?;
        decode(&mut Self::new(entries))
    }

    /// Reads `width` values with `decode`, unless all are null.
    pub fn optional<T>(&mut self, width: usize, decode: Decoder<T>) -> Result<Option<T>, Misfit> {
        if self.values.as_slice().iter().take(width).any(|value| *value != Value::Null) {
            return decode(self).map(Some);
        }
        self.values.by_ref().take(width).for_each(drop);
        Ok(None)
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn rest(&mut self) -> Vec<Value> {
        self.values.by_ref().collect()
    }
}
