//! The bits that tell a type's constructors apart.

use crate::CellSlice;
use std::fmt;

/// One constructor of a schema, such as `transfer#0f8a7ea5`. It displays like that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Constructor {
    name: &'static str,
    pub(super) tag: Tag,
}

impl Constructor {
    /// For generated code.
    #[doc(hidden)]
    pub const fn __new(name: &'static str, tag: Tag) -> Self {
        Self { name, tag }
    }

    /// The name in the schema. For the constructor `_`, this is the name of its type.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The tag as a message's op code, if it has the 32 bits of one.
    pub const fn op(&self) -> Option<u32> {
        match self.tag {
            Tag(32, &[a, b, c, d]) => Some(u32::from_be_bytes([a, b, c, d])),
            _ => None,
        }
    }

    /// How many bits its tag has.
    pub const fn tag_bits(&self) -> u16 {
        self.tag.0
    }

    /// Whether a body starts with its tag.
    pub fn starts(&self, body: &CellSlice<'_>) -> bool {
        self.tag.starts(body)
    }
}

impl fmt::Display for Constructor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.tag)
    }
}

/// A number of bits, and those bits, padded with zeros to whole bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag(pub u16, pub &'static [u8]);

impl Tag {
    pub(super) fn starts(self, slice: &CellSlice<'_>) -> bool {
        slice.get_raw(0, &mut [0; 128], self.0).is_ok_and(|bits| bits == self.1)
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spelled(self.0, self.1))
    }
}

/// Bits as TL-B writes a tag: `#0f` if they make whole digits, and else `$101`.
pub(super) fn spelled(len: u16, bytes: &[u8]) -> String {
    let len = usize::from(len);
    let (sign, digits, count): (_, String, _) = match len {
        0 => return "$_".to_owned(),
        _ if len % 4 == 0 => ('#', hex::encode(bytes), len / 4),
        _ => ('$', bytes.iter().map(|it| format!("{it:08b}")).collect(), len),
    };
    std::iter::once(sign).chain(digits.chars().take(count)).collect()
}
