//! The lints, and how loudly each one speaks.

use crate::diagnostic::{Code, codes::lints};
use std::{fmt, str::FromStr};

/// A kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lint {
    /// `dropped_call`: a call with an effect is removed, for lack of `impure`.
    DroppedCall,
    /// `miscompilation`: the code hits a known fault of the chosen release.
    Miscompilation,
    /// `global_redeclared`: what looks like a new local assigns to a global.
    GlobalRedeclared,
    /// `precedence`: operators group differently than in C and Rust.
    Precedence,
}

impl Lint {
    /// Every lint.
    pub const ALL: &[Self] =
        &[Self::DroppedCall, Self::Miscompilation, Self::GlobalRedeclared, Self::Precedence];

    /// The code of the lint's diagnostics, which is also its name.
    pub const fn code(self) -> Code {
        match self {
            Self::DroppedCall => lints::DROPPED_CALL,
            Self::Miscompilation => lints::MISCOMPILATION,
            Self::GlobalRedeclared => lints::GLOBAL_REDECLARED,
            Self::Precedence => lints::PRECEDENCE,
        }
    }
}

impl FromStr for Lint {
    type Err = UnknownLint;

    fn from_str(name: &str) -> Result<Self, UnknownLint> {
        let known = Self::ALL.iter().find(|lint| lint.code().name() == name);
        known.copied().ok_or_else(|| UnknownLint(name.to_owned()))
    }
}

/// The error for a name that is no [`Lint`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownLint(String);

impl fmt::Display for UnknownLint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Lint::ALL.iter().map(|lint| lint.code().name()).collect();
        write!(f, "unknown lint `{}`; the lints are {}", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownLint {}

/// What to do when a lint fires.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LintLevel {
    /// Nothing.
    Allow,
    /// Give a warning.
    #[default]
    Warn,
    /// Reject the program.
    Deny,
}

/// The level of each lint.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Levels([LintLevel; Lint::ALL.len()]);

impl Levels {
    pub(crate) fn set(&mut self, lint: Lint, level: LintLevel) {
        self.0[lint as usize] = level;
    }

    pub(crate) fn get(&self, lint: Lint) -> LintLevel {
        self.0[lint as usize]
    }
}
