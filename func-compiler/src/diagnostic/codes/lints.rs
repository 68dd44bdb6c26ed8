//! Warnings about accepted programs.

codes! {
    /// A call is removed because its function is not `impure` and its results are not used,
    /// although the function throws, sends a message, or writes storage or a global.
    DROPPED_CALL = "dropped_call";
    /// The code hits a known fault of the chosen release. The fault is reproduced, because the
    /// code hash must equal the official one.
    MISCOMPILATION = "miscompilation";
    /// A declaration names a global variable. It makes no local: it assigns to the global.
    GLOBAL_REDECLARED = "global_redeclared";
    /// Operators group differently than in C and Rust: `&` binds like `*`, and `|` and `^` like `+`.
    PRECEDENCE = "precedence";
    /// The bundled standard library is used, while a `stdlib.fc` of the project lies nearby. Functions
    /// are numbered in order, those of the library first, so another library can give another code
    /// hash, and with it another address. A pinned `hash` that holds silences this lint.
    STDLIB_NEARBY = "stdlib_nearby";
    /// A statement does nothing, because its result is thrown away. Either `.` stands where `~` was
    /// meant, or a check is removed along with its unused result.
    DISCARDED_RESULT = "discarded_result";
    /// True is -1 in FunC, and `~` inverts every bit. So `~` of a value that is 0 or 1 is always
    /// true, and a flag never equals 1.
    NON_BOOLEAN = "non_boolean";
    /// A store must throw: the value cannot fit its field, or the cell would hold more than 1023
    /// bits or 4 references.
    IMPOSSIBLE_STORE = "impossible_store";
    /// The storage is saved with other fields than it is loaded with, or in another order.
    STORAGE_LAYOUT = "storage_layout";
    /// Two arguments or results each have the name of the other, or the condition of `throw_if` or
    /// `throw_unless` stands before its exit code.
    SWAPPED_ARGUMENTS = "swapped_arguments";
    /// A declaration in a block makes a new variable, where the code goes on as if it had assigned
    /// to the outer one.
    LOST_ASSIGNMENT = "lost_assignment";
    /// A global is used before anything can have assigned it. Globals are null at the start of
    /// every transaction and get-method.
    UNSET_GLOBAL = "unset_global";
    /// Two arguments of a built-in or `asm` function change the same variable, and are not computed
    /// in the order in which they are written.
    EVALUATION_ORDER = "evaluation_order";
    /// A parameter of `recv_internal` or `recv_external` is not what the network passes in its place.
    ENTRY_POINT_SIGNATURE = "entry_point_signature";
    /// A letter that only looks Latin is in the name of a get-method, or is all that tells two names
    /// apart.
    CONFUSABLE_NAME = "confusable_name";
    /// A condition assigns a constant or a variable with `=`, where `==` was meant.
    ASSIGNMENT_AS_CONDITION = "assignment_as_condition";
    /// `^` is exclusive or, but is used as if it raised 10 or 2 to a power.
    XOR_AS_POWER = "xor_as_power";
    /// `==` and `!=` throw when either side is null. The test for null is `null?`.
    NULL_COMPARISON = "null_comparison";
    /// A string holds an address but lacks the suffix `a`, so it is a slice of text.
    ADDRESS_AS_TEXT = "address_as_text";
    /// A function that nothing calls has nearly the name of an entry point that the program lacks.
    MISSPELT_ENTRY_POINT = "misspelt_entry_point";
    /// A statement follows a `return` or a `throw`, so it never runs. The `return` that FunC demands
    /// after a `throw` does not count.
    UNREACHABLE_CODE = "unreachable_code";
    /// A message is sent, coins are reserved or a library is changed with a constant mode that the
    /// network refuses. The action fails, or is silently skipped if a send mode has the flag 2.
    INVALID_MODE = "invalid_mode";
    /// The exit code 1 is thrown, which counts as success, so that the message does not bounce. Or the
    /// code is not from 0 to 65535, so that 5 is thrown in its place. Throwing 0 is a usual way to
    /// return early, and gets no warning.
    INVALID_EXIT_CODE = "invalid_exit_code";
    /// `recv_external` accepts a message before any check, or before its signature is checked. The
    /// contract then pays for whatever anyone sends it, until its balance is gone.
    UNCHECKED_ACCEPT = "unchecked_accept";
}
