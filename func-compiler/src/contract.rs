//! What a successful compilation gives.

use crate::{
    code_map::CodeMap,
    interface::Interface,
    optimize::Optimization,
    release::{Behaviour, Release},
    stack::{FiftStyle, Listing},
};
use hex::FromHex;
use std::{fmt, str::FromStr};

/// The hash of a contract's code cell. It displays and parses as 64 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeHash(pub [u8; 32]);

impl fmt::Display for CodeHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

impl FromStr for CodeHash {
    type Err = ParseHashError;

    fn from_str(text: &str) -> Result<Self, ParseHashError> {
        let digits = text.strip_prefix("0x").unwrap_or(text);
        FromHex::from_hex(digits).map(Self).map_err(|_| ParseHashError(()))
    }
}

/// The error for text that is no [`CodeHash`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseHashError(());

impl fmt::Display for ParseHashError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a code hash is 64 hexadecimal digits")
    }
}

impl std::error::Error for ParseHashError {}

/// A program's instructions, before they are assembled into cells.
#[derive(Clone, Debug)]
pub struct Assembly {
    pub(crate) listing: Listing,
    pub(crate) source_list: String,
    /// Fift text that stands in for the whole program, if that is optimised.
    pub(crate) optimized: Option<String>,
}

impl Assembly {
    /// The Fift text. That of optimised code has the instructions as comments, and then the cells.
    pub fn fift(&self, style: &FiftStyle) -> String {
        self.listing.fift(style, &self.source_list, self.optimized.as_deref())
    }

    /// The sources as the heading comment of the Fift text lists them.
    pub fn source_list(&self) -> &str {
        &self.source_list
    }
}

/// A compiled contract.
#[derive(Clone, Debug)]
pub struct Contract {
    pub(crate) assembly: Assembly,
    pub(crate) boc: Vec<u8>,
    pub(crate) hash: CodeHash,
    pub(crate) release: Release,
    pub(crate) interface: Interface,
    pub(crate) code_map: Option<CodeMap>,
    /// The part of its recipe that the compiler knows.
    pub(crate) ingredients: Option<String>,
    /// If it is optimised: how, and the default build.
    pub(crate) optimized: Option<Box<(Optimization, Contract)>>,
}

impl Contract {
    /// The code as a bag of cells, without a checksum, as func-js returns it.
    pub fn boc(&self) -> &[u8] {
        &self.boc
    }

    /// The hash of the code cell.
    pub fn hash(&self) -> CodeHash {
        self.hash
    }

    /// The release that was reproduced.
    pub fn release(&self) -> Release {
        self.release
    }

    /// The Fift text, as func-js prints it for this release.
    pub fn fift(&self) -> String {
        let include_assembler = !self.release.has(Behaviour::NoAssemblerInclude);
        self.assembly.fift(&FiftStyle { include_assembler, ..FiftStyle::default() })
    }

    /// The instructions, for printing in another style.
    pub fn assembly(&self) -> &Assembly {
        &self.assembly
    }

    /// How the contract was optimised, if it was.
    pub fn optimization(&self) -> Option<&Optimization> {
        Some(&self.optimized.as_ref()?.0)
    }

    /// For an optimised contract, the official code of the same sources, which it behaves like.
    pub fn default_build(&self) -> Option<&Self> {
        Some(&self.optimized.as_ref()?.1)
    }

    /// The get-methods and constants.
    pub fn interface(&self) -> &Interface {
        &self.interface
    }

    /// The source map. There is one if [`Compiler::code_map`](crate::Compiler::code_map) asked for it,
    /// unless it would exceed [`limits::CODE_MAP_SIZE`](crate::limits::CODE_MAP_SIZE).
    pub fn code_map(&self) -> Option<&CodeMap> {
        self.code_map.as_ref()
    }
}
