//! A token's metadata.

use super::by_serde;
use crate::{
    TokenContent,
    token::{IMAGE_DATA, known_name},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use hex::FromHex;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error as _};
use std::collections::BTreeMap;

by_serde!(TokenContent);

#[derive(Serialize, Deserialize)]
#[serde(tag = "type", content = "data", rename_all = "lowercase")]
enum Content {
    OffChain(String),
    OnChain(BTreeMap<String, String>),
}

/// An attribute of the standard is its name and text, but `image_data` is in base64. Any other
/// attribute, or one that is no text, is its key in hexadecimal and its bytes in base64.
impl Serialize for TokenContent {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let spell = |(key, bytes): (_, &Vec<u8>)| match (known_name(key), str::from_utf8(bytes)) {
            (Some(IMAGE_DATA), _) => (IMAGE_DATA.to_owned(), STANDARD.encode(bytes)),
            (Some(name), Ok(text)) => (name.to_owned(), text.to_owned()),
            _ => (hex::encode(key), STANDARD.encode(bytes)),
        };
        match self {
            Self::OffChain(uri) => Content::OffChain(uri.clone()),
            Self::OnChain(attributes) => Content::OnChain(attributes.iter().map(spell).collect()),
        }
        .serialize(serializer)
    }
}

/// Also reads a name of your own, with text.
impl<'de> Deserialize<'de> for TokenContent {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let read = |(name, text): (String, String)| {
            let key = <[u8; 32]>::from_hex(&name).ok();
            let bytes = if key.is_some() || name == IMAGE_DATA {
                let not_base64 = |_| D::Error::custom(format_args!("`{name}` is not in base64"));
                STANDARD.decode(text).map_err(not_base64)?
            } else {
                text.into_bytes()
            };
            Ok((key.unwrap_or_else(|| Self::key(&name)), bytes))
        };
        match Content::deserialize(from)? {
            Content::OffChain(uri) => Ok(Self::OffChain(uri)),
            Content::OnChain(all) => {
                all.into_iter().map(read).collect::<Result<_, _>>().map(Self::OnChain)
            }
        }
    }
}
