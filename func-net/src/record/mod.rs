//! What the chain records: accounts, transactions and messages, read from their cells.
//!
//! Strangers choose much of what these cells hold, and one transaction that cannot be read would stop
//! a history for good. So only what is needed is read, and any body or state-init is taken as it is.
//! tycho-types has readers too, but they would add its cryptography and a parser generator to the
//! build of every program that calls a get-method.

mod account;
mod message;
mod phases;
mod transaction;

pub use account::{Account, AccountState};
pub use message::Message;
pub use phases::{Compute, Phases, SkipReason};
pub use transaction::{Cursor, ParseSavedError, Transaction, TransactionId};

use func_core::{
    CellSlice,
    tycho_types::{cell::Load, error::Error as CellError, num::Tokens},
};

fn load_coins(slice: &mut CellSlice<'_>) -> Result<u128, CellError> {
    Tokens::load_from(slice).map(Tokens::into_inner)
}

/// The nanotons of a `CurrencyCollection`, whose extra currencies are passed over.
fn load_currencies(slice: &mut CellSlice<'_>) -> Result<u128, CellError> {
    let nanotons = load_coins(slice)?;
    if slice.load_bit()? {
        slice.load_reference()?;
    }
    Ok(nanotons)
}

/// Text as it comes from a file, without the line end and byte order mark that an editor may add.
pub(crate) fn trim_saved(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').trim()
}

/// Gives a type with `Display` and `FromStr` that text as its form for serde.
macro_rules! serde_as_text {
    ($name:ident) => {
        #[cfg(feature = "serde")]
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        #[cfg(feature = "serde")]
        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use serde_as_text;
