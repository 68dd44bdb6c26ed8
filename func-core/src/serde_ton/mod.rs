//! Serde for TON's data, in the forms that its HTTP APIs use.
//!
//! | Type | Form | Also read |
//! |---|---|---|
//! | integers of up to 32 bits | `42` | |
//! | wider ones, `BigInt`, `BigUint` | `"42"`, since JavaScript would round a number | `42`, `"0x2a"` |
//! | `Address` | `"0:83df…"` | the user-friendly form |
//! | `FriendlyAddress` | `"EQCD…"` | |
//! | `Cell`, `Slice`, `Builder` | a bag of cells in base64 | in hexadecimal |
//! | `[u8; N]` | hexadecimal | |
//! | `Value` | `{"type":"num","value":"0x2a"}`, as in toncenter's API v3 | |
//! | `TokenContent` | `{"type":"onchain","data":{"symbol":"EX"}}` | |
//!
//! This crate's own types implement serde's traits. For the others, name this module in `with`. It
//! also reaches into options, boxes, tuples, lists and maps. Generated structs do so by themselves.
//!
//! ```
//! use func_runtime::{Address, Cell};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct Payout {
//!     to: Option<Address>,
//!     #[serde(with = "func_runtime::serde_ton")]
//!     amount: u128,
//!     #[serde(with = "func_runtime::serde_ton")]
//!     payload: Option<Cell>,
//! }
//!
//! let payout = Payout { to: None, amount: 5, payload: Some(Cell::default()) };
//! let json = r#"{"to":null,"amount":"5","payload":"te6ccgEBAQEAAgAAAA=="}"#;
//! assert_eq!(serde_json::to_string(&payout)?, json);
//! # Ok::<(), serde_json::Error>(())
//! ```

mod containers;
mod scalars;
mod token;
mod value;

#[doc(hidden)]
pub use serde as __serde;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A type that this module can write. [`by_serialize!`] implements it for a type of your own.
#[diagnostic::on_unimplemented(
    note = "for a type that implements `Serialize`, write `func_runtime::serde_ton::by_serialize!({Self});`"
)]
pub trait SerializeTon {
    /// Writes the value in TON's form.
    fn serialize_ton<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;
}

/// A type that this module can read. [`by_deserialize!`] implements it for a type of your own.
#[diagnostic::on_unimplemented(
    note = "for a type that implements `Deserialize`, write `func_runtime::serde_ton::by_deserialize!({Self});`"
)]
pub trait DeserializeTon: Sized {
    /// Reads a value in TON's form.
    fn deserialize_ton<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

/// What `#[serde(with = "func_runtime::serde_ton")]` calls to write a field.
pub fn serialize<T: SerializeTon, S: Serializer>(
    value: &T,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    value.serialize_ton(serializer)
}

/// What `#[serde(with = "func_runtime::serde_ton")]` calls to read a field.
pub fn deserialize<'de, T: DeserializeTon, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    T::deserialize_ton(deserializer)
}

/// Gives TON's form to a value that is no field of a struct. Write `Ton(&value)`, and read `Ton<T>`.
///
/// ```
/// use func_runtime::serde_ton::Ton;
///
/// assert_eq!(serde_json::to_string(&Ton(&vec![1u64, 2]))?, r#"["1","2"]"#);
/// assert_eq!(serde_json::from_str::<Ton<u64>>(r#""0x2a""#)?.0, 42);
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ton<T>(pub T);

impl<T: SerializeTon> Serialize for Ton<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize_ton(serializer)
    }
}

impl<'de, T: DeserializeTon> Deserialize<'de> for Ton<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize_ton(deserializer).map(Self)
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! __by_serialize {
    ($name:ident $(<$($parameter:ident),*>)?) => {
        impl$(<$($parameter: $crate::serde_ton::SerializeTon),*>)? $crate::serde_ton::SerializeTon
            for $name$(<$($parameter),*>)?
        {
            fn serialize_ton<__S: $crate::serde_ton::__serde::Serializer>(
                &self,
                serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::serde_ton::__serde::Serialize::serialize(self, serializer)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __by_deserialize {
    ($name:ident $(<$($parameter:ident),*>)?) => {
        impl$(<$($parameter: $crate::serde_ton::DeserializeTon),*>)? $crate::serde_ton::DeserializeTon
            for $name$(<$($parameter),*>)?
        {
            fn deserialize_ton<'de, __D: $crate::serde_ton::__serde::Deserializer<'de>>(
                deserializer: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                $crate::serde_ton::__serde::Deserialize::deserialize(deserializer)
            }
        }
    };
}

/// `by_deserialize!(Name)` implements [`DeserializeTon`] by the type's own `Deserialize`.
#[doc(inline)]
pub use __by_deserialize as by_deserialize;
/// `by_serialize!(Name)` implements [`SerializeTon`] by the type's own `Serialize`.
#[doc(inline)]
pub use __by_serialize as by_serialize;

/// Implements both traits for types whose own form is TON's.
macro_rules! by_serde {
    ($($name:ident),*) => {$(
        $crate::serde_ton::by_serialize!($name);
        $crate::serde_ton::by_deserialize!($name);
    )*};
}
use by_serde;
