//! The interpreter for `asm` strings.
