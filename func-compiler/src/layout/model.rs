//! What the analysis tells its users.

use crate::source::{SourceMap, Span};
use std::fmt;

/// The fields of a contract's storage or of a body, on which all its readers and writers agree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The fields, in order. A storage has at least one, and a body's leave out the op.
    pub fields: Vec<Field>,
    /// The place that shows that nothing follows the last field: a `set_data` or an `end_parse`.
    /// Without one, the contract would ignore any further data.
    pub end: Option<Span>,
    /// That place is an `end_parse`, so further data makes the code fail.
    pub has_end_parse: bool,
}

/// One value in a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// A name of ASCII letters, digits and `_` that starts with a lower-case letter. No other field
    /// of the layout has it, nested ones included.
    pub name: String,
    /// The FunC variable or function that the name comes from, if the source suggests one.
    pub variable: Option<String>,
    /// What the field holds.
    pub ty: FieldType,
    /// The call that loads the field, or else the one that stores it.
    pub span: Span,
    /// The other variables that hold the value, or for a reference the slice that it is opened as.
    pub aliases: Vec<String>,
    /// For a [`FieldType::Ref`] or a [`FieldType::MaybeRef`], what the code does with the cell. A body
    /// without a `MaybeRef` has only the first fields of a `Ref`.
    pub inside: Inside,
    /// It belongs to a body, and the compiler removes its load, since nothing uses the value.
    pub is_unread: bool,
}

/// What the code shows of a cell whose whole content is not certain.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inside {
    /// The fields with which every reader starts.
    pub fields: Vec<Field>,
    /// An `end_parse` that follows them.
    pub end: Option<Span>,
    /// A place where more of the cell may be read than `fields` shows.
    pub obstacle: Option<Span>,
    /// Each constant width of keys with which it is used as a dictionary, and a call that does so.
    pub key_widths: Vec<(u16, Span)>,
    /// One of those calls takes its key as a signed integer.
    pub has_signed_keys: bool,
}

/// What a field holds. It displays as TL-B.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldType {
    /// `uintN`, with N from 1 to 256.
    Uint(u16),
    /// `intN`, with N from 1 to 257.
    Int(u16),
    /// `bitsN`, with N from 1 to 1023: bits that are loaded as a slice, or only skipped.
    Bits(u16),
    /// `Coins`, which is `VarUInteger 16`.
    Coins,
    /// `VarUInteger 32`
    VarUint32,
    /// `MsgAddress`
    Address,
    /// `^Cell`: a reference whose content is left open.
    Ref,
    /// `Maybe ^Cell`, which is also how a dictionary is stored.
    MaybeRef,
    /// `Maybe X` for a field without references: a bit, and the field if that is set.
    Maybe(Box<FieldType>),
    /// `^[ .. ]`: a reference to a cell with exactly these fields.
    Nested(Vec<Field>),
    /// `Cell`: all the remaining bits and references. It is the last field of its cell.
    Rest,
    /// Fields that end the root cell, and are either all there or all absent.
    Tail {
        /// The name of the earlier one-bit field that is set if they are there. Without one, they
        /// are there if `least` is left.
        flag: Option<String>,
        /// The bits and the references that the code wants to find. If both are 0, anything will do.
        least: (u16, u8),
        /// There is at least one besides a rest.
        fields: Vec<Field>,
    },
}

/// Why a storage or a body has no certain layout. It displays as one sentence, without places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NoLayout {
    /// The kind of obstacle.
    pub reason: Reason,
    /// The obstacle in words, in lower case and without a full stop. It may quote FunC names.
    pub message: String,
    /// Where the obstacle is. Only [`Reason::Unused`] and [`Reason::TooComplex`] may have no place.
    pub span: Option<Span>,
    /// A second place, with what happens there, such as "it is loaded here".
    pub related: Option<(Span, String)>,
    /// The fields before the obstacle, with which every reader and writer starts.
    pub known: Vec<Field>,
}

/// The kinds of [`NoLayout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The contract reads no field from its storage, and writes none.
    Unused,
    /// Which fields there are depends on a condition or a loop.
    Branches,
    /// Two places read or write different fields.
    Disagrees,
    /// The storage passes through code whose effect is not known, or a width is not constant.
    Opaque,
    /// Following the storage would take too long.
    TooComplex,
    /// The handler takes no body that starts with its op and goes on with fields.
    NoOpMessage,
}

/// The code that a receiver runs for one op.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Handler {
    /// It belongs to `recv_external`.
    pub is_external: bool,
    /// It is absent where this stands for all of a receiver whose ops cannot be found.
    pub op: Option<OpCode>,
    /// A name like [that of a field](Field::name), which no other handler has.
    pub name: String,
    /// The first test for the op.
    pub span: Span,
    /// What follows the op, or why that is not certain.
    pub layout: Result<Layout, NoLayout>,
}

/// The bits that choose a [`Handler`]. It displays as a TL-B tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpCode {
    /// The bits as an unsigned number.
    pub value: u32,
    /// How many there are, from 4 to 32.
    pub bits: u16,
}

/// The integer with which `recv_internal` starts reading a message's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpField {
    /// Its width in bits.
    pub bits: u16,
    /// The call that loads it.
    pub span: Span,
}

impl NoLayout {
    /// The reason with its places as `file:line:column`, on one line.
    pub fn describe(&self, sources: &SourceMap) -> String {
        let place = |span| {
            let at = sources.locate(span);
            let path = at.file.path();
            let file = path.file_name().unwrap_or(path.as_os_str());
            format!("{}:{}:{}", file.display(), at.line, at.column)
        };
        let mut text = self.message.clone();
        if let Some(span) = self.span {
            text += &format!(" ({})", place(span));
        }
        if let Some((span, what)) = &self.related {
            text += &format!("; {what} ({})", place(*span));
        }
        text
    }
}

impl NoLayout {
    pub(super) fn at(span: Span, reason: Reason, message: &str) -> Self {
        Self { reason, message: message.to_owned(), span: Some(span), ..Self::default() }
    }

    /// The same reason for a body, since a walk calls any root cell the storage.
    pub(super) fn of_body(self) -> Self {
        Self { message: self.message.replace("the storage", "the body"), ..self }
    }
}

impl Field {
    /// The fields with those of a tail in its place.
    pub fn with_tail(fields: &[Self]) -> impl Iterator<Item = &Self> {
        fields.iter().flat_map(|field| match &field.ty {
            FieldType::Tail { fields, .. } => fields,
            _ => std::slice::from_ref(field),
        })
    }
}

impl Default for NoLayout {
    fn default() -> Self {
        Self {
            reason: Reason::Unused,
            message: "the contract reads no field from its storage, and writes none".into(),
            span: None,
            related: None,
            known: Vec::new(),
        }
    }
}

impl fmt::Display for NoLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for NoLayout {}
