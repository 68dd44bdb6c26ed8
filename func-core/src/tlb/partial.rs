//! The start of a message, which is all that a bounce may have kept.

use super::{
    MAX_STEPS, Result,
    generated::{Own, Plain},
    reader::{Mode, Reader},
};
use crate::{Cell, CellSlice};

/// A message as far as a bounce quotes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Partial<T> {
    /// The message. Its `missing` fields have their defaults, or what is left of a payload or a text.
    pub value: T,
    /// The first field that the bounce may not have in full, and all that follow it.
    pub missing: Vec<&'static str>,
}

impl<T: Plain> Partial<T> {
    pub(crate) fn read(body: &Cell, may_be_cut: bool) -> Result<Option<Self>> {
        let mut reader = Reader::new(CellSlice::default(), MAX_STEPS);
        (reader.mode, reader.may_be_cut) = (Mode::Start, may_be_cut);
        Ok(reader.body(body, &Own)?.map(|value| Self { value, missing: reader.missing }))
    }
}
