//! The lints, and how loudly each one speaks.

use super::allow;
use crate::{
    diagnostic::{Code, Diagnostic, Severity, codes::lints},
    source::SourceMap,
};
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
    /// `stdlib_nearby`: the bundled standard library is used, although the project has its own.
    StdlibNearby,
    /// `discarded_result`: a statement does nothing, because its result is thrown away.
    DiscardedResult,
    /// `non_boolean`: a bit, which is 1 when set, is used as a flag, which is -1.
    NonBoolean,
    /// `impossible_store`: a value cannot fit its field, or a cell must overflow.
    ImpossibleStore,
    /// `storage_layout`: the storage is saved in another shape than it is loaded.
    StorageLayout,
    /// `swapped_arguments`: two arguments or results stand in each other's place.
    SwappedArguments,
    /// `lost_assignment`: a declaration in a block hides the variable that it should assign.
    LostAssignment,
    /// `unset_global`: a global is used before anything can have assigned it.
    UnsetGlobal,
    /// `evaluation_order`: two arguments change a variable in another order than written.
    EvaluationOrder,
    /// `entry_point_signature`: a receiver's parameters are not what the network passes.
    EntryPointSignature,
    /// `confusable_name`: a look-alike letter makes a name another one than it seems.
    ConfusableName,
    /// `assignment_as_condition`: a condition has `=` where `==` was meant.
    AssignmentAsCondition,
    /// `xor_as_power`: `^` is used as if it raised to a power.
    XorAsPower,
    /// `null_comparison`: a value is compared with `null()`, which throws.
    NullComparison,
    /// `address_as_text`: an address string lacks its `a`.
    AddressAsText,
    /// `misspelt_entry_point`: a function is nearly named like a missing entry point.
    MisspeltEntryPoint,
    /// `unreachable_code`: a statement follows a `return` or a `throw`.
    UnreachableCode,
    /// `invalid_mode`: the network refuses the mode of a message or of another action.
    InvalidMode,
    /// `invalid_exit_code`: a thrown code counts as success, or is out of range.
    InvalidExitCode,
    /// `unchecked_accept`: an external message is accepted before it is checked.
    UncheckedAccept,
}

impl Lint {
    /// Every lint.
    pub const ALL: &[Self] = &[
        Self::DroppedCall,
        Self::Miscompilation,
        Self::GlobalRedeclared,
        Self::Precedence,
        Self::StdlibNearby,
        Self::DiscardedResult,
        Self::NonBoolean,
        Self::ImpossibleStore,
        Self::StorageLayout,
        Self::SwappedArguments,
        Self::LostAssignment,
        Self::UnsetGlobal,
        Self::EvaluationOrder,
        Self::EntryPointSignature,
        Self::ConfusableName,
        Self::AssignmentAsCondition,
        Self::XorAsPower,
        Self::NullComparison,
        Self::AddressAsText,
        Self::MisspeltEntryPoint,
        Self::UnreachableCode,
        Self::InvalidMode,
        Self::InvalidExitCode,
        Self::UncheckedAccept,
    ];

    /// The code of the lint's diagnostics, which is also its name.
    pub const fn code(self) -> Code {
        match self {
            Self::DroppedCall => lints::DROPPED_CALL,
            Self::Miscompilation => lints::MISCOMPILATION,
            Self::GlobalRedeclared => lints::GLOBAL_REDECLARED,
            Self::Precedence => lints::PRECEDENCE,
            Self::StdlibNearby => lints::STDLIB_NEARBY,
            Self::DiscardedResult => lints::DISCARDED_RESULT,
            Self::NonBoolean => lints::NON_BOOLEAN,
            Self::ImpossibleStore => lints::IMPOSSIBLE_STORE,
            Self::StorageLayout => lints::STORAGE_LAYOUT,
            Self::SwappedArguments => lints::SWAPPED_ARGUMENTS,
            Self::LostAssignment => lints::LOST_ASSIGNMENT,
            Self::UnsetGlobal => lints::UNSET_GLOBAL,
            Self::EvaluationOrder => lints::EVALUATION_ORDER,
            Self::EntryPointSignature => lints::ENTRY_POINT_SIGNATURE,
            Self::ConfusableName => lints::CONFUSABLE_NAME,
            Self::AssignmentAsCondition => lints::ASSIGNMENT_AS_CONDITION,
            Self::XorAsPower => lints::XOR_AS_POWER,
            Self::NullComparison => lints::NULL_COMPARISON,
            Self::AddressAsText => lints::ADDRESS_AS_TEXT,
            Self::MisspeltEntryPoint => lints::MISSPELT_ENTRY_POINT,
            Self::UnreachableCode => lints::UNREACHABLE_CODE,
            Self::InvalidMode => lints::INVALID_MODE,
            Self::InvalidExitCode => lints::INVALID_EXIT_CODE,
            Self::UncheckedAccept => lints::UNCHECKED_ACCEPT,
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

    /// Allows the lints that would only warn, other than `kept`.
    pub(crate) fn silence_warnings(&mut self, kept: &[Lint]) {
        for &lint in Lint::ALL.iter().filter(|lint| !kept.contains(lint)) {
            if self.0[lint as usize] == LintLevel::Warn {
                self.set(lint, LintLevel::Allow);
            }
        }
    }

    /// Runs a lint unless it is allowed. Gives at its level the first `most` warnings that no comment
    /// allows.
    pub(crate) fn apply(
        &self,
        lint: Lint,
        sources: &SourceMap,
        most: usize,
        warnings: impl FnOnce() -> Vec<Diagnostic>,
    ) -> Vec<Diagnostic> {
        let severity = match self.0[lint as usize] {
            LintLevel::Allow => return Vec::new(),
            LintLevel::Warn => Severity::Warning,
            LintLevel::Deny => Severity::Error,
        };
        let mut comments = allow::Comments::new(sources, lint);
        let kept = warnings()
            .into_iter()
            .filter(|warning| !warning.span.is_some_and(|span| comments.allow(span)));
        kept.take(most).map(|warning| Diagnostic { severity, ..warning }).collect()
    }
}
