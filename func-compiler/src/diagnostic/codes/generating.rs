//! Errors found while generating code.

codes! {
    /// A variable is changed while an earlier element of the same tensor or argument list is still
    /// waiting to be used. `#pragma allow-post-modification` makes a copy instead.
    MODIFIED_AFTER_USE = "modified_after_use";
    /// It is not known how many stack entries a value takes: its type was never inferred, was
    /// inferred too late, or is that of a `forall` function.
    UNKNOWN_TYPE_WIDTH = "unknown_type_width";
    /// A variable, a global or a call is made of more values than TVM's instructions can handle.
    TOO_MANY_VALUES = "too_many_values";
    /// An expression yields more or fewer values than its type says. That happens to the value of
    /// a tuple assignment, and to a generic result that is taken for a tensor.
    WRONG_VALUE_COUNT = "wrong_value_count";
    /// Arithmetic on constants gives a result outside the 257-bit range.
    INTEGER_OVERFLOW = "integer_overflow";
    /// A divisor is known to be zero. That is an error even in a branch that cannot run, and when
    /// the divisor is zero only on the first trip round a loop.
    DIVISION_BY_ZERO = "division_by_zero";
    /// A shift count is known to lie outside 0 to 256.
    SHIFT_OUT_OF_RANGE = "shift_out_of_range";
    /// The initialiser of a constant does not compile to the push of one integer.
    UNFOLDABLE_CONSTANT = "unfoldable_constant";
    /// A variable is read although some path never assigns it.
    UNASSIGNED_VARIABLE = "unassigned_variable";
    /// More than 256 values are live at once. FunC keeps every variable on the stack.
    STACK_TOO_DEEP = "stack_too_deep";
    /// Releases up to 0.4.3 reject a function that ends in `while (true)`.
    ENDLESS_LOOP = "endless_loop";
    /// The program is valid, but the official compiler stops on it with an internal error, so there
    /// is no code to reproduce. The message says how to write it differently.
    OFFICIAL_COMPILER_FAILS = "official_compiler_fails";
    /// Analysing the functions, or expanding their tensors or `asm` calls, exceeds a limit.
    TOO_COMPLEX = "too_complex";
    /// The optimiser's own check found that the code which it made would not behave like the default
    /// build, so it gives none. This is a bug in the optimiser. The default build is not affected.
    OPTIMIZER_FAILED = "optimizer_failed";
    /// The option `standard_entry` is given without `optimize`. The default build has the standard
    /// entry anyway, so `optimize` may have been forgotten.
    NEEDS_OPTIMIZER = "needs_optimizer";
    /// The code hash is not the one that was pinned. The message names any release that gives it.
    HASH_MISMATCH = "hash_mismatch";
}
