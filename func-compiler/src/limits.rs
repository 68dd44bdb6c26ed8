//! Bounds on the input, far above real use. Past one comes an error with a location.

/// How deeply blocks, expressions and types may nest. Each `elseif` nests one level; the
/// length of a statement list, an operator chain or a method chain does not count.
pub const NESTING: usize = 1000;

/// The steps that the analyses of one program may take, beyond [`ANALYSIS_STEPS_PER_OPERAND`].
/// Only many nested loops that all share their counters come near it.
pub const ANALYSIS_STEPS: usize = 3_000_000;

/// The further steps of analysis allowed for each use of a value.
pub const ANALYSIS_STEPS_PER_OPERAND: usize = 32;

/// The bytes of `asm` text that all calls together may expand to. Each line counts 16 more.
pub const ASM_EXPANSION: usize = 32 << 20;

/// The stack depth allowed by the releases up to 0.3.0, which have no limit of their own.
pub const OLD_STACK_DEPTH: usize = 1024;

/// The most errors that code generation reports in one run, and the most warnings of each lint.
pub const REPORTS: usize = 100;
