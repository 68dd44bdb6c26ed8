//! The names of TVM's own exit codes.

/// What an exit code means if TVM itself gave it. A contract may also throw these numbers.
pub fn exit_code_name(code: i32) -> Option<&'static str> {
    Some(match code {
        2 => "stack underflow",
        3 => "stack overflow",
        4 => "integer overflow",
        5 => "integer out of range",
        6 => "invalid opcode",
        7 => "type check error",
        8 => "cell overflow",
        9 => "cell underflow",
        10 => "dictionary error",
        11 => "no such method",
        12 => "fatal error",
        13 | -14 => "out of gas",
        14 => "virtualization error",
        _ => return None,
    })
}
