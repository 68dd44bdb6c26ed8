//! Errors found while assembling.

codes! {
    /// A word in an `asm` string is not an instruction, a Fift word, a number, or the name of a
    /// function or global.
    UNKNOWN_ASM_WORD = "unknown_asm_word";
    /// An `asm` string uses a Fift word that came after the chosen release. Later instructions, by
    /// contrast, are accepted.
    ASM_WORD_NOT_IN_RELEASE = "asm_word_not_in_release";
    /// An `asm` string runs a Fift word that needs a clock, keys, a virtual machine, the
    /// environment or the interpreter's insides, or that writes a file.
    UNSUPPORTED_ASM_WORD = "unsupported_asm_word";
    /// A literal in an `asm` string has a wrong digit, or does not end on its line.
    INVALID_ASM_LITERAL = "invalid_asm_literal";
    /// A word in an `asm` string has too few operands, too many, or one of the wrong type.
    /// Operands are written before the word, as in `32 LDU`.
    WRONG_OPERANDS = "wrong_operands";
    /// An operand does not fit the instruction or Fift word that takes it.
    OPERAND_OUT_OF_RANGE = "operand_out_of_range";
    /// An `asm` string leaves a value behind, leaves a block or comment open, or closes a block
    /// that it should not.
    UNBALANCED_ASM = "unbalanced_asm";
    /// The Fift in an `asm` string stops with an error, such as a division by zero or `abort`.
    ASM_FAILED = "asm_failed";
    /// `file>B` cannot read a file. It looks beside the FunC source, and then at the path as given.
    UNREADABLE_ASM_FILE = "unreadable_asm_file";
    /// The Fift in `asm` strings exceeds the limit on its steps, its depth or its memory.
    ASM_LIMIT = "asm_limit";
    /// A function or global has a name that the assembler cannot use: one of its own words, such
    /// as `count`, `hash` or `ADD`, or a name with a blank in it.
    UNUSABLE_NAME = "unusable_name";
    /// Two functions have the same id. Functions without `method_id` are numbered 1, 2, 3 and so
    /// on, and `main` and `recv_internal` are both 0.
    DUPLICATE_METHOD_ID = "duplicate_method_id";
    /// A method id lies outside -262144 to 262143.
    METHOD_ID_OUT_OF_RANGE = "method_id_out_of_range";
    /// An entry point such as `recv_external` has a `method_id` other than its fixed one.
    FIXED_METHOD_ID = "fixed_method_id";
    /// The program has no `recv_internal`, `main` or other function with id 0.
    NO_ENTRY_POINT = "no_entry_point";
    /// A global variable after the 31st is used.
    TOO_MANY_GLOBALS = "too_many_globals";
    /// A slice literal has more than the 1023 bits of a cell.
    SLICE_TOO_LONG = "slice_too_long";
    /// A tuple is made of more than 15 values at once, or taken apart into more.
    TUPLE_TOO_LARGE = "tuple_too_large";
    /// More than 1023 bits or 4 references are written to a cell.
    CELL_OVERFLOW = "cell_overflow";
    /// The code is a chain of more than 1024 cells, which TVM does not allow.
    CODE_TOO_DEEP = "code_too_deep";
    /// The code takes more cells than the limit, which is four times what the network accepts.
    CODE_TOO_LARGE = "code_too_large";
}
