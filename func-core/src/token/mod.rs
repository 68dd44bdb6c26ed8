//! The metadata of jettons and NFTs, in the format of TON's standard TEP-64.
//!
//! The first byte of the cell says where the metadata is. After a 1 comes the URI of a JSON
//! document. After a 0 comes a dictionary of attributes, keyed by the SHA-256 of their names:
//!
//! ```text
//! 01 "https://example.org/token.json"
//! 00 { sha256("symbol") -> ^(00 "EX"), sha256("decimals") -> ^(00 "6") }
//! ```
//!
//! This file has the type; `cells` reads and writes it.

mod attributes;
mod cells;

pub use attributes::TokenAttributes;

use crate::{Cell, FromValue, IntoValue, Slice, Value, ValueError};
use sha2::{Digest, Sha256};
use std::fmt;
use tycho_types::cell::HashBytes;

pub(crate) const IMAGE_DATA: &str = "image_data";
/// The attributes that the standard defines.
const KNOWN_NAMES: [&str; 9] = [
    "uri",
    "name",
    "description",
    "image",
    IMAGE_DATA,
    "symbol",
    "decimals",
    "amount_style",
    "render_type",
];
const DEFAULT_DECIMALS: u8 = 9;

/// The metadata of a jetton, an NFT or a collection (TEP-64).
///
/// It can be the type of a `cell` in a get-method's signature. An NFT item's own content is only a
/// fragment, which its collection's `get_nft_content` completes.
///
/// ```
/// use func_runtime::TokenContent;
///
/// let cell = TokenContent::on_chain([("symbol", "EX"), ("decimals", "6")]).to_cell()?;
///
/// let content = TokenContent::from_cell(&cell)?;
/// assert_eq!((content.symbol(), content.decimals()), (Some("EX"), Some(6)));
/// assert_eq!(content.uri(), None);
/// # Ok::<(), func_runtime::ValueError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TokenContent {
    /// The URI of a JSON document that has all the metadata.
    OffChain(String),
    /// Attributes, each under the [`key`](Self::key) of its name. If `uri` is among them, the rest
    /// of the metadata is found there.
    OnChain(TokenAttributes),
}

impl TokenContent {
    /// Content that is all in the JSON document at this URI.
    pub fn off_chain(uri: impl Into<String>) -> Self {
        Self::OffChain(uri.into())
    }

    /// Content with these attributes: pairs of a name, and text or bytes.
    pub fn on_chain(
        attributes: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
    ) -> Self {
        let attributes = attributes.into_iter();
        Self::OnChain(
            attributes.map(|(name, value)| (Self::key(name.as_ref()), value.into())).collect(),
        )
    }

    /// The key of the attribute with this name: its SHA-256.
    pub fn key(name: &str) -> [u8; 32] {
        Sha256::digest(name).into()
    }

    /// The bytes of an attribute. Off-chain content has only `uri`.
    pub fn get(&self, name: &str) -> Option<&[u8]> {
        match self {
            Self::OffChain(uri) => (name == "uri").then_some(uri.as_bytes()),
            Self::OnChain(attributes) => attributes.get(&Self::key(name)).map(Vec::as_slice),
        }
    }

    /// An attribute that [`get`](Self::get) does not give, since it is in no format of the standard.
    /// This is its value in the dictionary, so usually one reference and no bits.
    pub fn raw(&self, name: &str) -> Option<&Slice> {
        match self {
            Self::OnChain(attributes) if self.get(name).is_none() => {
                attributes.raw.get(&Self::key(name))
            }
            _ => None,
        }
    }

    /// An attribute, if it is there and is UTF-8 text.
    pub fn text(&self, name: &str) -> Option<&str> {
        str::from_utf8(self.get(name)?).ok()
    }

    /// Where the metadata is, or the rest of it.
    pub fn uri(&self) -> Option<&str> {
        self.text("uri")
    }

    /// The token's name.
    pub fn name(&self) -> Option<&str> {
        self.text("name")
    }

    /// The token's description.
    pub fn description(&self) -> Option<&str> {
        self.text("description")
    }

    /// The URI of the token's image.
    pub fn image(&self) -> Option<&str> {
        self.text("image")
    }

    /// The image itself.
    pub fn image_data(&self) -> Option<&[u8]> {
        self.get(IMAGE_DATA)
    }

    /// The jetton's ticker.
    pub fn symbol(&self) -> Option<&str> {
        self.text("symbol")
    }

    /// The jetton's decimals, for [`format_units`](crate::format_units). The standard's default is 9.
    ///
    /// `None` means that the cell does not tell: the attribute is no number from 0 to 255, or is
    /// absent here and may be in the document at [`uri`](Self::uri).
    pub fn decimals(&self) -> Option<u8> {
        match self.get("decimals") {
            Some(digits) => str::from_utf8(digits).ok()?.parse().ok(),
            None if self.raw("decimals").or(self.raw("uri")).is_some() => None,
            None => self.get("uri").is_none().then_some(DEFAULT_DECIMALS),
        }
    }
}

/// The name that has this key, if the standard defines one.
pub(crate) fn known_name(key: &[u8; 32]) -> Option<&'static str> {
    KNOWN_NAMES.into_iter().find(|name| TokenContent::key(name) == *key)
}

/// What to call an attribute in a message.
fn label(key: &[u8; 32]) -> String {
    known_name(key).map_or_else(|| HashBytes(*key).to_string(), str::to_owned)
}

/// On-chain content with no attributes.
impl Default for TokenContent {
    fn default() -> Self {
        Self::OnChain(TokenAttributes::default())
    }
}

impl fmt::Debug for TokenContent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let attributes = match self {
            Self::OffChain(uri) => return f.debug_tuple("OffChain").field(uri).finish(),
            Self::OnChain(attributes) => attributes,
        };
        let mut fields = f.debug_struct("OnChain");
        for (key, value) in attributes {
            match str::from_utf8(value) {
                Ok(text) => fields.field(&label(key), &text),
                Err(_) => fields.field(&label(key), &format_args!("{} bytes", value.len())),
            };
        }
        for (key, value) in &attributes.raw {
            fields.field(&label(key), value);
        }
        fields.finish()
    }
}

impl FromValue for TokenContent {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        Self::from_cell(&Cell::from_value(value)?)
    }
}

impl IntoValue for TokenContent {
    fn into_value(self) -> Result<Value, ValueError> {
        self.to_cell().map(Value::Cell)
    }
}
