//! The releases of the official compiler, and the table of how they differ.

use std::{fmt, str::FromStr};

/// A release of the official compiler, together with the assembler it shipped with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Release {
    /// 0.2.0
    V0_2_0,
    /// 0.3.0
    V0_3_0,
    /// 0.4.0
    V0_4_0,
    /// 0.4.1
    V0_4_1,
    /// 0.4.2
    V0_4_2,
    /// 0.4.3
    V0_4_3,
    /// 0.4.4
    V0_4_4,
    /// 0.4.5
    V0_4_5,
    /// `0.4.6-2024`: the first build of 0.4.6, of December 2024.
    V0_4_6_2024,
    /// 0.4.6 as built in October 2025, which func-js 0.11 ships.
    V0_4_6,
}

use Release::*;

impl Release {
    /// Every release, oldest first.
    pub const ALL: &[Self] =
        &[V0_2_0, V0_3_0, V0_4_0, V0_4_1, V0_4_2, V0_4_3, V0_4_4, V0_4_5, V0_4_6_2024, V0_4_6];

    /// The newest release.
    pub const LATEST: Self = V0_4_6;

    /// The name by which the release is chosen, such as `0.4.4`.
    pub const fn name(self) -> &'static str {
        match self {
            V0_2_0 => "0.2.0",
            V0_3_0 => "0.3.0",
            V0_4_0 => "0.4.0",
            V0_4_1 => "0.4.1",
            V0_4_2 => "0.4.2",
            V0_4_3 => "0.4.3",
            V0_4_4 => "0.4.4",
            V0_4_5 => "0.4.5",
            V0_4_6_2024 => "0.4.6-2024",
            V0_4_6 => "0.4.6",
        }
    }

    /// The number that `#pragma version` tests.
    pub const fn number(self) -> [i32; 3] {
        match self {
            V0_2_0 => [0, 2, 0],
            V0_3_0 => [0, 3, 0],
            V0_4_0 => [0, 4, 0],
            V0_4_1 => [0, 4, 1],
            V0_4_2 => [0, 4, 2],
            V0_4_3 => [0, 4, 3],
            V0_4_4 => [0, 4, 4],
            V0_4_5 => [0, 4, 5],
            V0_4_6_2024 | V0_4_6 => [0, 4, 6],
        }
    }

    /// What the assembler word `asm-fif-version` says. The first 0.4.6 forgot to update it.
    pub(crate) const fn assembler_version(self) -> &'static str {
        match self {
            V0_4_6_2024 => V0_4_5.name(),
            _ => self.name(),
        }
    }

    /// Whether this release shows an old behaviour.
    #[inline]
    pub(crate) const fn has(self, behaviour: Behaviour) -> bool {
        let (first, last) = behaviour.releases();
        first as u8 <= self as u8 && self as u8 <= last as u8
    }
}

macro_rules! behaviours {
    ($($(#[$doc:meta])* $name:ident: $first:ident ..= $last:ident,)*) => {
        /// A way in which older releases differ from the newest.
        ///
        /// Differences that only make an old release reject or crash are left out: no deployed
        /// contract can depend on them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Behaviour {
            $($(#[$doc])* $name,)*
        }

        impl Behaviour {
            const fn releases(self) -> (Release, Release) {
                match self {
                    $(Self::$name => ($first, $last),)*
                }
            }
        }
    };
}

behaviours! {
    /// `&`, `|`, `^` and `~` never fold, and nothing is known of their results.
    OpaqueBitwise: V0_2_0..=V0_2_0,
    /// `x * 0` leaves `x` on the stack, under the result.
    ZeroProductKeepsOperand: V0_2_0..=V0_2_0,
    /// `~strdump` is not a built-in.
    NoStrdump: V0_2_0..=V0_2_0,
    /// `throw_arg` and its relatives are not built-ins.
    NoThrowArg: V0_2_0..=V0_3_0,
    /// `x / -1` is believed to be 1.
    MinusOneQuotientFacts: V0_2_0..=V0_4_0,
    /// Overflow, division by zero and bad shifts fold to NaN instead of being errors.
    NanFolding: V0_2_0..=V0_4_1,
    /// Integer literals may exceed 257 bits by a little.
    WideLiterals: V0_2_0..=V0_4_1,
    /// `run_method0` to `run_method3` emit nothing.
    SilentRunMethod: V0_2_0..=V0_4_1,
    /// `x << y` is believed to be even although `y` may be 0.
    EvenLeftShift: V0_2_0..=V0_4_4,

    /// There are no `"""` strings, and an `asm` string may be empty.
    NoTripleQuotes: V0_2_0..=V0_2_0,
    /// `try` and `catch` are ordinary names.
    NoTry: V0_2_0..=V0_3_0,
    /// Numbers in version pragmas may have leading zeros and trailing text.
    LaxVersionNumbers: V0_2_0..=V0_4_0,
    /// A `forall` list may repeat a name.
    DuplicateTypeVariable: V0_2_0..=V0_4_0,
    /// A variable may have an operator's name.
    OperatorNamesAsVariables: V0_2_0..=V0_4_2,
    /// A type variable may stand for a tensor of width 1.
    GenericBindsTensor: V0_2_0..=V0_4_3,
    /// The count of open block comments stops at 63 instead of being an error.
    CommentDepthSaturates: V0_4_6_2024..=V0_4_6_2024,

    /// Assigning to one global uses no temporary.
    DirectGlobalWrite: V0_2_0..=V0_3_0,
    /// A variable may be changed after an earlier element of the same list has named it.
    UncheckedModification: V0_2_0..=V0_3_0,
    /// A `while` condition is compiled as if the body had always run already.
    WhileConditionForgetsEntry: V0_2_0..=V0_3_0,
    /// Looking ahead around a loop does not believe dead assignments, and may stop too early.
    TrialLivenessMarksUnused: V0_2_0..=V0_4_2,
    /// A `repeat` count that only dead code mentions later is copied rather than consumed.
    RepeatCountNotLast: V0_2_0..=V0_4_2,
    /// An endless loop is taken to fall through.
    ForeverFallsThrough: V0_2_0..=V0_4_3,
    /// A call through a variable is dropped when its results are not needed.
    PureIndirectCalls: V0_2_0..=V0_4_5,

    /// The prologue for `RETALT` lacks `c2 SAVE`.
    NoC2Save: V0_2_0..=V0_3_0,
    /// The generator may look below stack position 255.
    NoDepthLimit: V0_2_0..=V0_3_0,
    /// A `repeat` body that always returns is still followed by restoring the stack.
    RepeatRestoresAfterReturn: V0_2_0..=V0_4_0,
    /// Functions that contain `try` are called and inlined like any other.
    PlainCalls: V0_2_0..=V0_4_3,
    /// The compiler's internal assertions are not compiled in.
    UncheckedInvariants: V0_2_0..=V0_4_3,
    /// A catch handler saves c4, c5 and c7, but not c1 and c3.
    TrySavesThreeRegisters: V0_2_0..=V0_4_5,
    /// func-js leaves `"Asm.fif" include` out of the Fift text.
    NoAssemblerInclude: V0_2_0..=V0_4_5,

    /// `PUSHSLICE` asks for 17 spare bits rather than 26.
    PushsliceMargin17: V0_2_0..=V0_4_2,
    /// `256 PUSHPOW2` is accepted, and encodes `PUSHNAN`.
    Pushpow2Of256: V0_2_0..=V0_4_2,
    /// Assembler words and the program's names share one word list.
    OneDictionary: V0_2_0..=V0_4_2,
    /// `SDBEGINS` spills to keep a short slice immediate.
    SdbeginsSpills: V0_2_0..=V0_4_6_2024,
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Release {
    type Err = UnknownRelease;

    fn from_str(name: &str) -> Result<Self, UnknownRelease> {
        let known = Self::ALL.iter().find(|release| release.name() == name);
        known.copied().ok_or_else(|| UnknownRelease(name.to_owned()))
    }
}

/// The error for a name that is no [`Release`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownRelease(String);

impl fmt::Display for UnknownRelease {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = Release::ALL.iter().map(|release| release.name()).collect();
        write!(f, "unknown FunC release `{}`; the releases are {}", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownRelease {}
