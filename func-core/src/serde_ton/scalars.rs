//! Integers, bytes, addresses and cells: all that is written as one number or string.

use super::{DeserializeTon, SerializeTon, by_serde};
use crate::{
    Address, BigInt, BigUint, Boc, Builder, Cell, FriendlyAddress, Slice, value::parse_int,
};
use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, Error as _},
    ser::Error as _,
};
use std::fmt;

/// How every bag of cells starts, in hexadecimal.
const BOC_MAGIC: &str = "b5ee9c72";

type Unit = ();
by_serde!(Unit, bool, u8, u16, u32, i8, i16, i32, String, Address, FriendlyAddress, Slice);

macro_rules! wide_integers {
    ($($int:ident),*) => {$(
        impl SerializeTon for $int {
            fn serialize_ton<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl DeserializeTon for $int {
            fn deserialize_ton<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                read_int(from, stringify!($int))
            }
        }
    )*};
}

wide_integers!(u64, u128, usize, i64, i128, isize, BigInt, BigUint);

fn read_int<'de, T: TryFrom<BigInt>, D: Deserializer<'de>>(
    from: D,
    name: &str,
) -> Result<T, D::Error> {
    // Binary formats cannot tell a number from a string, but hold only what we wrote.
    let int = match from.is_human_readable() {
        true => from.deserialize_any(IntVisitor)?,
        false => from.deserialize_str(IntVisitor)?,
    };
    T::try_from(int.clone())
        .map_err(|_| D::Error::custom(format_args!("{int} does not fit in `{name}`")))
}

struct IntVisitor;

impl de::Visitor<'_> for IntVisitor {
    type Value = BigInt;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an integer, in a string if it is large")
    }

    fn visit_u64<E>(self, int: u64) -> Result<BigInt, E> {
        Ok(int.into())
    }

    fn visit_i64<E>(self, int: i64) -> Result<BigInt, E> {
        Ok(int.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<BigInt, E> {
        parse_int(text).ok_or_else(|| E::custom("expected a decimal or `0x` integer"))
    }
}

/// Reads a string, and then what it spells.
fn read_text<'de, T, E: fmt::Display, D: Deserializer<'de>>(
    from: D,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<T, D::Error> {
    parse(&String::deserialize(from)?).map_err(D::Error::custom)
}

impl<const N: usize> SerializeTon for [u8; N] {
    fn serialize_ton<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&hex::encode(self))
    }
}

impl<const N: usize> DeserializeTon for [u8; N] {
    fn deserialize_ton<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        read_text(from, |text| {
            let bytes = hex::decode(text).ok().and_then(|bytes| bytes.try_into().ok());
            bytes.ok_or_else(|| format!("expected {} hexadecimal digits", 2 * N))
        })
    }
}

macro_rules! addresses {
    ($($address:ident),*) => {$(
        impl Serialize for $address {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $address {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                read_text(from, str::parse)
            }
        }
    )*};
}

addresses!(Address, FriendlyAddress);

impl SerializeTon for Cell {
    fn serialize_ton<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&Boc::encode_base64(self))
    }
}

impl DeserializeTon for Cell {
    fn deserialize_ton<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        read_text(from, |text| {
            let start = text.get(..BOC_MAGIC.len());
            let is_hex = start.is_some_and(|start| start.eq_ignore_ascii_case(BOC_MAGIC));
            let cell = if is_hex { Boc::decode_hex(text) } else { Boc::decode_base64(text) };
            cell.map_err(|error| {
                format!("expected a bag of cells in base64 or hexadecimal: {error}")
            })
        })
    }
}

impl Serialize for Slice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_cell().serialize_ton(serializer)
    }
}

impl<'de> Deserialize<'de> for Slice {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match Cell::deserialize_ton(from)? {
            cell if cell.is_exotic() => Err(D::Error::custom("expected an ordinary cell")),
            cell => Ok(cell.into()),
        }
    }
}

impl SerializeTon for Builder {
    fn serialize_ton<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::build_from(self.as_full_slice()).map_err(S::Error::custom)?.serialize_ton(serializer)
    }
}

impl DeserializeTon for Builder {
    fn deserialize_ton<'de, D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut builder = Self::new();
        builder.store_slice(Slice::deserialize(from)?.reader()).map_err(D::Error::custom)?;
        Ok(builder)
    }
}
