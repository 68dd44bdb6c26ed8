//! TVM's own exit codes. A contract may also throw these numbers.

/// The exit code of a run whose gas ran out.
pub const OUT_OF_GAS: i32 = -14;
/// The exit code for a method's id that the contract does not have.
pub const NO_SUCH_METHOD: i32 = 11;
/// The exit code for an account without code.
pub const NO_CODE: i32 = -13;

/// What the code is called, and what it means to the caller of a get-method if that is more.
fn describe(code: i32) -> (Option<&'static str>, Option<&'static str>) {
    let (name, meaning) = match code {
        2 => ("stack underflow", "stack underflow; the method wants more arguments"),
        3 => return (Some("stack overflow"), None),
        4 => ("integer overflow", "integer overflow, or division by zero"),
        5 => ("integer out of range", "an integer is out of the expected range"),
        6 => ("invalid opcode", "invalid opcode, or one that this VM lacks"),
        7 => ("type check error", "type check error; a value, often null, has the wrong type"),
        8 => ("cell overflow", "cell overflow; more was stored than a cell holds"),
        9 => (
            "cell underflow",
            "cell underflow; more was read than a slice holds, so check the data and arguments",
        ),
        10 => return (Some("dictionary error"), None),
        NO_SUCH_METHOD => ("no such method", "the contract has no such method"),
        12 => ("fatal error", "fatal error in the VM"),
        13 | OUT_OF_GAS => return (Some("out of gas"), None),
        14 => ("virtualization error", "virtualization error; a pruned cell was read"),
        NO_CODE | -256 => {
            return (None, Some("the account has no code; it is not deployed, or is frozen"));
        }
        _ => return (None, None),
    };
    (Some(name), Some(meaning))
}

/// What an exit code is called if TVM itself gave it.
pub fn name(code: i32) -> Option<&'static str> {
    describe(code).0
}

/// What an exit code means to the caller of a get-method.
pub(crate) fn meaning(code: i32) -> &'static str {
    let (name, meaning) = describe(code);
    meaning.or(name).unwrap_or("thrown by the contract")
}
