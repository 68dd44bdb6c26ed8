//! A token's metadata.

use super::by_serde;
use crate::{
    Boc, Slice, TokenAttributes, TokenContent,
    token::{IMAGE_DATA, known_name},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use hex::FromHex;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};
use std::collections::BTreeMap;

by_serde!(TokenContent);

/// What stands before the key of an attribute that is in no format of the standard.
const RAW: &str = "raw:";

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Content {
    OffChain(String),
    OnChain(BTreeMap<String, String>),
}

/// An attribute of the standard is its name and text, but `image_data` is in base64. Any other
/// attribute, or one that is no text, is its key in hexadecimal and its bytes in base64. A raw
/// attribute is `raw:` and its key, and a bag of cells in base64.
impl Serialize for TokenContent {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let spell = |(key, bytes): (_, &Vec<u8>)| match (known_name(key), str::from_utf8(bytes)) {
            (Some(IMAGE_DATA), _) => (IMAGE_DATA.to_owned(), STANDARD.encode(bytes)),
            (Some(name), Ok(text)) => (name.to_owned(), text.to_owned()),
            _ => (hex::encode(key), STANDARD.encode(bytes)),
        };
        let spell_raw = |(key, value): (_, &Slice)| {
            (format!("{RAW}{}", hex::encode(key)), Boc::encode_base64(value.to_cell()))
        };
        match self {
            Self::OffChain(uri) => Content::OffChain(uri.clone()),
            Self::OnChain(attributes) => Content::OnChain(
                attributes.iter().map(spell).chain(attributes.raw.iter().map(spell_raw)).collect(),
            ),
        }
        .serialize(serializer)
    }
}

/// Also reads a name of your own, with text.
impl<'de> Deserialize<'de> for TokenContent {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let all = match Content::deserialize(from)? {
            Content::OffChain(uri) => return Ok(Self::OffChain(uri)),
            Content::OnChain(all) => all,
        };
        let key_in = |text: &str| <[u8; 32]>::from_hex(text).ok();
        let mut attributes = TokenAttributes::default();
        for (name, text) in all {
            let is_not = |what| D::Error::custom(format_args!("`{name}` is not {what}"));
            if let Some(key) = name.strip_prefix(RAW).and_then(key_in) {
                let cell = Boc::decode_base64(text).map_err(|_| is_not("a bag of cells"))?;
                attributes.raw.insert(key, cell.into());
                continue;
            }
            let key = key_in(&name);
            let bytes = if key.is_some() || name == IMAGE_DATA {
                STANDARD.decode(text).map_err(|_| is_not("in base64"))?
            } else {
                text.into_bytes()
            };
            attributes.insert(key.unwrap_or_else(|| Self::key(&name)), bytes);
        }
        Ok(Self::OnChain(attributes))
    }
}
