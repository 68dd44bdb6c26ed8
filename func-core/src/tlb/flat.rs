//! Reading and writing a *flat* constructor: a row of fields whose formats are constants.
//!
//! Most constructors are flat, and a `?` after each field is most of what rustc spends on their code.
//! So the errors are passed on here, and `ping#01 id:uint8 to:MsgAddress = Ping;` needs only this:
//!
//! ```text
//! let mut row = reader.row(Self::CONSTRUCTOR);
//! let value = Self { id: row.field("id", Uint(8)), to: row.field("to", MsgAddress) };
//! row.finish(value)
//!
//! writer.row(Self::CONSTRUCTOR, &[&Field("id", &self.id, Uint(8)), &Field("to", &self.to, MsgAddress)])
//! ```

use super::{
    Constructor, Error, Result,
    formats::Format,
    reader::Reader,
    writer::{Writer, in_field},
};

/// A flat constructor that is being read.
#[must_use]
pub struct Row<'r, 'a> {
    reader: &'r mut Reader<'a>,
    /// Only a message can bounce.
    can_bounce: bool,
    failure: Option<Error>,
}

impl<'a> Reader<'a> {
    /// Takes the tag of a flat constructor.
    pub fn row(&mut self, constructor: Constructor) -> Row<'_, 'a> {
        let failure = self.tag(constructor).err();
        Row { reader: self, can_bounce: constructor.op().is_some(), failure }
    }
}

impl Row<'_, '_> {
    /// Reads a field. From the first error on, it gives defaults, which [`Self::finish`] throws away.
    pub fn field<T: Default>(&mut self, name: &'static str, format: impl Format<T>) -> T {
        if self.failure.is_none() {
            let result = match self.can_bounce {
                true => self.reader.field_or_default(name, format),
                false => self.reader.field(name, format),
            };
            match result {
                Ok(value) => return value,
                Err(error) => self.failure = Some(error),
            }
        }
        T::default()
    }

    /// The value, or the first error.
    pub fn finish<T>(self, value: T) -> Result<T> {
        match self.failure {
            Some(error) => Err(error),
            None => Ok(value),
        }
    }
}

/// A field that is to be written: its name, its value and its format.
pub struct Field<'a, T, F>(pub &'static str, pub &'a T, pub F);

/// A [`Field`] of any type.
pub trait AnyField {
    /// Appends it.
    fn write(&self, writer: &mut Writer<'_>) -> Result<()>;
}

impl<T, F: Format<T>> AnyField for Field<'_, T, F> {
    fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        in_field(self.2.write(self.1, writer), self.0)
    }
}

impl Writer<'_> {
    /// Writes a flat constructor.
    pub fn row(&mut self, constructor: Constructor, mut fields: &[&dyn AnyField]) -> Result<()> {
        self.tag(constructor)?;
        while let [field, rest @ ..] = fields {
            field.write(self)?;
            fields = rest;
        }
        Ok(())
    }
}
