//! A module's types as data, for tools that meet them only at run time: traces, probing and fuzzing.
//!
//! Generated code holds its schema as one literal. Here that becomes [`Type`]s again, by which a cell
//! is read into a tree of [`Data`], and written from one:
//!
//! ```text
//! pay#00000007 n:(## 4) id:(uint n) note:(Maybe ^Cell) = Message;
//!
//! x{000000073A}  <->  Record { n: Integer(3), id: Integer(5), note: Optional(None) }
//! ```
//!
//! The [`Kind`] of `id` mentions another field. Just before a field is read, each such term and each
//! parameter in its kind is replaced by its value, so `uint n` becomes `uint 3`. The bits themselves
//! are left to the formats that generated code uses, so that both accept the same cells.
//!
//! This serves the other crates of func-rs, and may change in any release.

#[cfg(feature = "drawing")]
mod bounds;
mod changes;
#[cfg(feature = "drawing")]
mod choices;
mod codec;
mod data;
#[cfg(feature = "drawing")]
mod draw;
mod model;
mod parse;
#[cfg(feature = "proptest")]
mod strategy;

pub use changes::{Change, Step};
#[cfg(feature = "drawing")]
pub use choices::Choices;
pub use data::{Data, Key, Record, Unopened};
pub use model::{Argument, Constraint, Field, IntegerKind, Item, Kind, Term, Type, Variant};
#[cfg(feature = "proptest")]
pub use strategy::Values;

use super::{
    MAX_STEPS, Result,
    reader::{Mode, Reader, open},
    writer::build_cell,
};
use crate::{
    Cell, CellSlice, Code,
    annotations::{EmbeddedLayouts, EmbeddedTypes},
};
use codec::Codec;
use std::sync::Arc;

/// How a contract's storage and messages lie in cells.
#[derive(Clone, Debug, Default)]
pub struct Layouts {
    /// The storage, by the schema or else as inferred, unless neither gives it.
    pub storage: Option<Layout>,
    /// What the code makes of data that is not exactly such a storage.
    pub storage_use: StorageUse,
    /// The schema's messages, and then each handler whose op the schema does not declare.
    pub messages: Vec<MessageLayout>,
}

/// How a contract's code reads its storage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StorageUse {
    /// It is not known to mind data after the last field.
    #[default]
    Start,
    /// It calls `end_parse` after the last field.
    Whole,
    /// It reads several forms, of which the schema has one, as code that migrates old data does.
    Several,
}

/// A body that a contract takes, or that its schema declares.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MessageLayout {
    /// The name of the schema's constructor, or else of the handler.
    pub name: &'static str,
    /// The op, if the body starts with a tag of 1 to 32 bits.
    pub op: Option<u32>,
    /// How many bits the tag has.
    pub op_bits: u16,
    /// Whether it is for `recv_external`. Without a handler, the name of its type tells.
    pub is_external: bool,
    /// Whether a handler of the op was found. A schema also has messages that the contract only sends.
    pub is_handled: bool,
    /// The whole body with its tag, unless the handler's fields are not certain.
    pub body: Option<Layout>,
}

impl Layouts {
    /// The layouts of generated code, if this build holds its names. Each call parses them.
    pub fn of(code: &Code) -> Option<Self> {
        code.annotations().names.map(|names| Self::from(&names.layouts))
    }

    /// The messages of a module without a contract: its constructors that have an op.
    pub fn of_schema(block: EmbeddedTypes, schema: EmbeddedTypes) -> Self {
        let (types, [_, first]) = parse::types([block, schema]);
        let mut messages = Vec::new();
        for (index, ty) in types.iter().enumerate().skip(first) {
            for (position, Variant { constructor, parameters, .. }) in
                ty.variants.iter().enumerate()
            {
                if let (op @ Some(_), []) = (constructor.op(), &parameters[..]) {
                    let body = Some(Layout {
                        types: types.clone(),
                        index,
                        variant: Some(position),
                        arguments: Vec::new(),
                    });
                    let (name, op_bits) = (constructor.name(), constructor.tag_bits());
                    messages.push(MessageLayout {
                        name,
                        op,
                        op_bits,
                        is_external: false,
                        is_handled: false,
                        body,
                    });
                }
            }
        }
        Self { messages, ..Self::default() }
    }
}

impl From<&EmbeddedLayouts> for Layouts {
    fn from(embedded: &EmbeddedLayouts) -> Self {
        parse::layouts(embedded)
    }
}

/// A type that makes up a whole cell, or one constructor of it. Cloning it is cheap.
#[derive(Clone, Debug)]
pub struct Layout {
    types: Arc<[Type]>,
    index: usize,
    /// The one constructor that is meant, if not all are.
    variant: Option<usize>,
    /// One for each parameter of the type.
    arguments: Vec<Argument>,
}

impl Layout {
    /// All types, by the indices in [`Kind::Named`].
    pub fn types(&self) -> &[Type] {
        &self.types
    }

    /// The constructors that a value can have. A message has just one.
    pub fn variants(&self) -> &[Variant] {
        let all = &self.types[self.index].variants;
        self.variant.map_or(all, |only| &all[only..=only])
    }

    /// Reads a cell that must be exactly one value, as `from_cell` does.
    pub fn from_cell(&self, cell: &Cell) -> Result<Record> {
        self.read_with(cell, Mode::Exact, Codec::new(&self.types)).map(|(record, _)| record)
    }

    /// Reads a cell as a contract would take it: what is left over is ignored.
    pub fn read(&self, cell: &Cell) -> Result<Record> {
        self.read_with(cell, Mode::Body, Codec::new(&self.types)).map(|(record, _)| record)
    }

    /// Like [`read`](Self::read), but leaves dictionaries [`Unopened`], so their size costs nothing.
    pub fn read_shallow(&self, cell: &Cell) -> Result<Record> {
        self.read_start(cell).map(|(record, _)| record)
    }

    /// Like [`read_shallow`](Self::read_shallow), and also gives what is left of the cell.
    pub fn read_start<'a>(&self, cell: &'a Cell) -> Result<(Record, CellSlice<'a>)> {
        self.read_with(cell, Mode::Body, Codec::new(&self.types).shallow())
    }

    /// Reads the fields of a message that are whole in a bounce's quote of it.
    pub fn read_quote(&self, quote: &Cell) -> Result<Record> {
        let mut reader = Reader::new(open(quote.as_ref())?, MAX_STEPS);
        (reader.mode, reader.may_be_cut) = (Mode::Start, quote.reference_count() == 0);
        let mut record = Codec::new(&self.types).read_record(
            self.index,
            self.variant,
            &self.arguments,
            &mut reader,
        )?;
        record.fields.truncate(record.fields.len().saturating_sub(reader.missing.len()));
        Ok(record)
    }

    /// The cell of a value, or an error that names the field which does not fit.
    pub fn write(&self, record: &Record) -> Result<Cell> {
        build_cell(&mut |writer| {
            Codec::new(&self.types).write_record(self.index, &self.arguments, record, writer)
        })
        .map_err(|error| error.in_type(self.name()))
    }

    fn name(&self) -> &'static str {
        match self.variants() {
            [only] => only.constructor.name(),
            _ => self.types[self.index].name,
        }
    }

    fn read_with<'a>(
        &self,
        cell: &'a Cell,
        mode: Mode,
        codec: Codec<'_>,
    ) -> Result<(Record, CellSlice<'a>)> {
        let mut reader = Reader::new(CellSlice::default(), MAX_STEPS);
        reader.mode = mode;
        let read = |reader: &mut Reader<'a>| {
            Ok((
                codec.read_record(self.index, self.variant, &self.arguments, reader)?,
                reader.slice,
            ))
        };
        open(cell.as_ref())
            .and_then(|slice| reader.whole(slice, read))
            .map_err(|error| error.in_type(self.name()))
    }
}
