//! `invalid_exit_code`: a thrown code counts as success, or cannot be thrown.

use super::{constants::Constants, subject::Subject};
use crate::{
    check::{Builtin, FunctionKind},
    diagnostic::{Diagnostic, codes::lints::INVALID_EXIT_CODE},
};
use std::cell::LazyCell;

pub(super) fn warnings(subject: &Subject<'_>, constants: &Constants) -> Vec<Diagnostic> {
    let runs_in_try = LazyCell::new(|| constants.run_in_try());
    let mut warnings = Vec::new();
    for id in subject.mentioned() {
        let FunctionKind::Builtin(Builtin::Throw { argument, .. }) =
            subject.program.functions[id].kind
        else {
            continue;
        };
        for arrival in constants.reaching(id, argument.into()) {
            let warning = |message: String| arrival.warning(INVALID_EXIT_CODE, message);
            let warning = match arrival.value {
                // To a `catch`, 1 is a code like any other.
                1 if arrival.is_in_try || runs_in_try[arrival.caller.0 as usize] => continue,
                1 => warning("the exit code 1 means success".into())
                    .with_label("the transaction does not fail here")
                    .with_note(
                        "so the message does not bounce, and its coins stay with the contract",
                    ),
                0..=0xffff => continue,
                code => warning(format!("{code} is no exit code: those are from 0 to 65535"))
                    .with_label("this throws exit code 5 in its place"),
            };
            warnings.push(warning.with_help(
                "choose a code from 50 to 65535, as TON has a meaning for most lower ones",
            ));
        }
    }
    warnings
}
