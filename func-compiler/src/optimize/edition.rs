//! The editions of the optimiser, and the table of what each one fixes for good.

use crate::{release::Release, tvm::Vocabulary};
use std::{fmt, str::FromStr};

/// An edition of the optimiser. An address follows from the code, so the code that an edition gives
/// never changes, unless it is wrong. For the same reason there is no default edition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// Edition 1, for TVM 12 and later. It usually saves gas, but its code can cost more than the
    /// default build's, can be larger, and leaves values on the stack after a receiver.
    First,
    /// Edition 2, for TVM 12 and later, and the one to choose for a new contract. The build proves that
    /// no transaction costs more gas than by default, and that the code is no larger.
    Second,
}

/// Something that not every edition does. A pass asks for it by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feature {
    /// The build is [proven](super::prove) against the default build, and is made more cautious until
    /// that works. Without this it is only [verified](super::verify) against its own operations.
    Proof,
    /// `asm` may compute its constants, name globals, branch and loop.
    AnyAsm,
    Try,
    /// Only the calls that may follow `set_c3` go through the dictionary.
    Upgrades,
    /// A wide constant is pushed once.
    SharedConstants,
    /// The search for stack moves goes on through branches and loops, and tries several stacks for each.
    WideSearch,
    /// Moves and loads of cells go to the paths that seem [unlikely](super::odds).
    Guesses,
    /// A test that the branch before it decides is left out.
    Threads,
    /// An op is matched as bits, and a slice that is built to be stored is not built.
    Fields,
    /// A function that keeps its default code is called like any other, and its callers are optimised.
    DefaultCells,
    /// There is one note for each cause, and none for each caller.
    BriefNotes,
}

use Feature::*;

struct EditionRow {
    edition: Edition,
    number: u32,
    /// The release whose assembler encodes the instructions that the optimiser chooses.
    encoding: Release,
    vocabulary: Vocabulary,
    features: &'static [Feature],
}

/// In the order of [`Edition`]'s variants.
const EDITIONS: &[EditionRow] = &[
    EditionRow {
        edition: Edition::First,
        number: 1,
        encoding: Release::V0_4_6,
        vocabulary: Vocabulary::Common,
        features: &[],
    },
    EditionRow {
        edition: Edition::Second,
        number: 2,
        encoding: Release::V0_4_6,
        vocabulary: Vocabulary::Wide,
        features: &[
            Proof,
            AnyAsm,
            Try,
            Upgrades,
            SharedConstants,
            WideSearch,
            Guesses,
            Threads,
            Fields,
            DefaultCells,
            BriefNotes,
        ],
    },
];

impl Edition {
    /// The edition's number, from 1.
    pub const fn number(self) -> u32 {
        EDITIONS[self as usize].number
    }

    /// Whether each build proves that no transaction costs more gas than by default, and no get-method
    /// over 200 more.
    pub fn is_never_dearer(self) -> bool {
        self.has(Proof)
    }

    pub(super) const fn encoding(self) -> Release {
        EDITIONS[self as usize].encoding
    }

    pub(super) const fn vocabulary(self) -> Vocabulary {
        EDITIONS[self as usize].vocabulary
    }

    pub(super) fn has(self, feature: Feature) -> bool {
        EDITIONS[self as usize].features.contains(&feature)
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
        write!(f, "the optimiser has no edition `{}`; the editions are 1 and 2", self.0)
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
             help: use `{option}2` for a new contract\n\
             note: `{option}1` keeps the address of an existing optimised contract",
            option = self.option
        )
    }
}

impl std::error::Error for MissingEdition {}
