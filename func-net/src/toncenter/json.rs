//! Parses a reply, without the fields called `object`.
//!
//! Beside the bytes of a cell, toncenter repeats it as a tree in such a field, two levels of JSON for
//! each cell of a chain. serde_json refuses to build more than 128 levels, but skips any number.

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value as Json};
use std::fmt;

pub(super) fn parse(body: &[u8]) -> serde_json::Result<Json> {
    serde_json::from_slice(body).map(|Pruned(json)| json)
}

struct Pruned(Json);

impl<'de> Deserialize<'de> for Pruned {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Pruner).map(Self)
    }
}

struct Pruner;

macro_rules! keep {
    ($($visit:ident($ty:ty)),*) => {$(
        fn $visit<E>(self, scalar: $ty) -> Result<Json, E> {
            Ok(scalar.into())
        }
    )*};
}

impl<'de> Visitor<'de> for Pruner {
    type Value = Json;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    keep!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64), visit_str(&str));

    fn visit_unit<E>(self) -> Result<Json, E> {
        Ok(Json::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut array: A) -> Result<Json, A::Error> {
        let mut items = Vec::new();
        while let Some(Pruned(item)) = array.next_element()? {
            items.push(item);
        }
        Ok(items.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Json, A::Error> {
        let mut fields = Map::new();
        while let Some(name) = object.next_key::<String>()? {
            if name == "object" {
                object.next_value::<IgnoredAny>()?;
            } else {
                fields.insert(name, object.next_value::<Pruned>()?.0);
            }
        }
        Ok(fields.into())
    }
}
