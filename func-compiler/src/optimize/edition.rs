//! The editions of the optimiser, and the table of what each one fixes for good.

use crate::release::Release;
use std::{fmt, str::FromStr};

/// An edition of the optimiser. An address follows from the code, so the code that an edition gives
/// never changes, unless it is wrong. For the same reason there is no default edition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// Edition 1, for TVM 12 and later. It usually saves gas, but its code can cost more than the
    /// default build's, can be larger, and leaves values on the stack after a receiver.
    First,
}

struct EditionRow {
    edition: Edition,
    number: u32,
    /// The release whose assembler encodes the instructions that the optimiser chooses.
    encoding: Release,
}

/// In the order of [`Edition`]'s variants.
const EDITIONS: &[EditionRow] =
    &[EditionRow { edition: Edition::First, number: 1, encoding: Release::V0_4_6 }];

impl Edition {
    /// The edition's number, from 1.
    pub const fn number(self) -> u32 {
        EDITIONS[self as usize].number
    }

    pub(super) const fn encoding(self) -> Release {
        EDITIONS[self as usize].encoding
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

impl FromStr for Edition {
    type Err = UnknownEdition;

    fn from_str(number: &str) -> Result<Self, UnknownEdition> {
        let row = EDITIONS.iter().find(|row| row.number.to_string() == number);
        row.map(|row| row.edition).ok_or_else(|| UnknownEdition(number.to_owned()))
    }
}

/// The error for a number that is no [`Edition`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownEdition(String);

impl fmt::Display for UnknownEdition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the optimiser has no edition `{}`; the only one is 1", self.0)
    }
}

impl std::error::Error for UnknownEdition {}

/// The error for an option that asks for the optimiser and names no [`Edition`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MissingEdition {
    option: &'static str,
}

impl MissingEdition {
    /// Takes the option as it is written up to the edition's number, such as `--optimize=`.
    pub const fn after(option: &'static str) -> Self {
        Self { option }
    }
}

impl fmt::Display for MissingEdition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the optimiser needs an edition, because the contract's address depends on it\n\
             help: `{}1` keeps the address of an existing optimised contract\n\
             note: edition 1 can cost more gas and make larger code, so read docs/optimiser.md \
             before you choose it for a new contract",
            self.option
        )
    }
}

impl std::error::Error for MissingEdition {}
