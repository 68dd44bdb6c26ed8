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
}
