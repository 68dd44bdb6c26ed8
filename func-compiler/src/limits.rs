//! Bounds on the input, far above real use. Past one comes an error with a location.

/// How deeply blocks, expressions and types may nest. Each `elseif` nests one level; the
/// length of a statement list, an operator chain or a method chain does not count.
pub const NESTING: usize = 1000;

/// The steps that the analyses of one program may take, beyond [`ANALYSIS_STEPS_PER_OPERAND`].
/// Only many nested loops that all share their counters come near it.
pub const ANALYSIS_STEPS: usize = 3_000_000;

/// The further steps of analysis allowed for each use of a value.
pub const ANALYSIS_STEPS_PER_OPERAND: usize = 32;

/// The uses of values in all functions together. A tensor counts once for each of its components.
pub const OPERANDS: usize = 8_000_000;

/// The bytes of `asm` text that all calls together may expand to. Each line counts 16 more.
pub const ASM_EXPANSION: usize = 32 << 20;

/// The stack depth allowed by the releases up to 0.3.0, which have no limit of their own.
pub const OLD_STACK_DEPTH: usize = 1024;

/// The most errors that a stage reports in one run, and the most warnings of each lint.
pub const DIAGNOSTICS: usize = 100;

/// Another name for [`DIAGNOSTICS`].
pub const REPORTS: usize = DIAGNOSTICS;

/// Another name for [`DIAGNOSTICS`].
pub const REPORTED_ERRORS: usize = DIAGNOSTICS;

/// The size of one file, in bytes.
pub const FILE_SIZE: usize = 16_000_000;

/// The size of all source texts of a program together, in bytes.
pub const SOURCE_SIZE: usize = 32_000_000;

/// The tokens of all source texts of a program together.
pub const TOKENS: usize = 4_000_000;

/// How many `#include`s may be open at once.
pub const INCLUDE_DEPTH: usize = 200;

/// How many block comments may be open at once. This is the official compiler's limit.
pub const COMMENT_DEPTH: usize = 62;

/// The characters of a decimal literal, or the digits of a hexadecimal one. This is the official
/// compiler's limit.
pub const NUMBER_LENGTH: usize = 255;

/// The bytes between the quotes of one string.
pub const STRING_LENGTH: usize = 1_000_000;

/// How many parts a type may have when written out in full.
pub const TYPE_SIZE: usize = 10_000;

/// How many parts of types may be copied for all the calls of `forall` functions together.
pub const TYPE_COPIES: usize = 8_000_000;

/// How many folders near a program are looked into for the sake of a message.
pub const NEARBY_FOLDERS: usize = 64;

/// How many entries of each such folder are looked at.
pub const NEARBY_ENTRIES: usize = 1000;

/// How many of the FunC files in those folders are read.
pub const NEARBY_FILES: usize = 200;

/// No further such file is read once this many bytes have been.
pub const NEARBY_BYTES: usize = 2_000_000;

/// How many fixes are tried, each by compiling the program with it.
pub const FIX_TRIALS: usize = 32;

/// The bytes of source that those trials may compile together.
pub const FIX_TRIAL_BYTES: usize = 4_000_000;

/// What takes the place of [`DIAGNOSTICS`] in one round of `funcc --fix`.
pub const FIXES_AT_ONCE: usize = 10_000;

/// The steps that the Fift in all `asm` strings together may take. A simple word is one step, and
/// words that do more, such as hashing, count for more.
pub const FIFT_STEPS: usize = 10_000_000;

/// The values on the Fift stack, and also the Fift calls that are under way at once.
pub const FIFT_DEPTH: usize = 100_000;

/// The bytes of all the values that `asm` strings make, whether or not they keep them.
pub const FIFT_MEMORY: usize = 256 << 20;

/// The cells that the functions' code continues in or refers to, counted at each use. The network
/// accepts a quarter of this.
pub const CODE_CELLS: usize = 1 << 18;

/// The instructions, blocks and inlined calls that a source map may list, with each copy of an inlined
/// function counted. A larger contract still compiles, but has no map.
pub const CODE_MAP_SIZE: usize = 4_000_000;

/// How deeply a source map follows inlined calls and blocks within one cell. Code that lies deeper is
/// mapped to the last call that was followed.
pub const CODE_MAP_NESTING: usize = 1000;

/// The steps of all walks that look for a program's messages and optional tails. The handlers that
/// are not reached within them get no type.
pub const LAYOUT_STEPS: usize = 20_000_000;
