//! Text comments, which are about half of all messages.

use super::{
    Constructor, Error, Payload, Result, ToCell,
    chains::Text,
    generated::Plain,
    reader::Reader,
    tag::Tag,
    writer::{Writer, build_cell},
};
use crate::Cell;
use std::fmt;

/// A text comment: the op 0, and UTF-8 text that goes on through a chain of cells.
///
/// As a message's body, a `&str` or a `String` stands for one.
///
/// ```
/// use func_runtime::{Comment, tlb::ToCell};
///
/// let body = "thanks".to_cell()?;
/// assert_eq!(Comment::read(&body)?, Some(Comment("thanks".into())));
/// # Ok::<(), func_runtime::tlb::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Comment(pub String);

#[cfg(feature = "serde")]
crate::serde_ton::by_serialize!(Comment);
#[cfg(feature = "serde")]
crate::serde_ton::by_deserialize!(Comment);

impl Comment {
    /// The op code: the 32 bits that it starts with.
    pub const OP: u32 = 0;
    const CONSTRUCTOR: Constructor = Constructor::__new("comment", Tag(32, &[0; 4]));
}

fn write(text: &str, writer: &mut Writer<'_>) -> Result<()> {
    writer.tag(Comment::CONSTRUCTOR)?;
    Text::write_str(text, writer)
}

impl Plain for Comment {
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        reader.tag(Self::CONSTRUCTOR)?;
        reader.field_or_default("0", Text).map(Self)
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        write(&self.0, writer)
    }
}

crate::__cell_type!(Comment, &[Self::CONSTRUCTOR], { _ => Self::CONSTRUCTOR });

/// A [`Comment`].
impl ToCell for str {
    fn to_cell(&self) -> Result<Cell, Error> {
        build_cell(&mut |writer| write(self, writer)).map_err(|error| error.in_type("Comment"))
    }
}

/// A [`Comment`].
impl ToCell for String {
    fn to_cell(&self) -> Result<Cell, Error> {
        self.as_str().to_cell()
    }
}

impl From<&str> for Comment {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<String> for Comment {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Display for Comment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A [`Comment`] in a reference.
///
/// # Panics
///
/// If the text has more than about 130 kB, which no chain of TON's cells holds. For a text of unknown
/// length, write `text.to_cell()?.into()`.
impl From<&str> for Payload {
    fn from(text: &str) -> Self {
        text.to_cell().expect("the comment is too long for a chain of cells").into()
    }
}

/// In a reference. It panics as the conversion of a `&str` does.
impl From<Comment> for Payload {
    fn from(comment: Comment) -> Self {
        comment.0.as_str().into()
    }
}
