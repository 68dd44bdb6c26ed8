//! The fields of toncenter's answers.

use crate::{NodeError, TransactionId};
use func_core::{Boc, Cell, tycho_types::cell::HashBytes};
use serde_json::Value as Json;
use std::str::FromStr;

pub(super) fn malformed(field: &str) -> NodeError {
    NodeError::BadAnswer(format!("its `{field}` is missing or malformed"))
}

/// Large numbers come as decimal strings, and small ones either way.
pub(super) fn number<T: FromStr>(object: &Json, name: &str) -> Result<T, NodeError> {
    let parsed = match &object[name] {
        Json::String(text) => text.parse(),
        other => other.to_string().parse(),
    };
    parsed.map_err(|_| malformed(name))
}

pub(super) fn cell(object: &Json, name: &str) -> Result<Cell, NodeError> {
    object[name].as_str().and_then(|it| Boc::decode_base64(it).ok()).ok_or_else(|| malformed(name))
}

pub(super) fn hash(object: &Json, name: &str) -> Result<[u8; 32], NodeError> {
    let hash = object[name].as_str().and_then(|text| text.parse::<HashBytes>().ok());
    hash.map(|hash| hash.0).ok_or_else(|| malformed(name))
}

pub(super) fn transaction_id(object: &Json) -> Result<Option<TransactionId>, NodeError> {
    Ok(TransactionId::new(number(object, "lt")?, hash(object, "hash")?))
}
