//! Driving tycho-vm step by step, to tell an instruction that it lacks from an invalid one.
//!
//! Left to itself it throws exception 6 for both, and a `try` in the contract could hide that.

use super::{
    missing::{ConfigWatch, Libraries},
    uncaught::LastHandler,
};
use crate::Missing;
use std::ops::RangeInclusive;
use tycho_vm::{OwnedCellSlice, VmError, VmException, VmState};

/// Valid instructions that tycho-vm may lack, by their first 24 bits.
const MAY_BE_MISSING: &[(RangeInclusive<u64>, &str)] = &[
    (0xb7f921..=0xb7f925, "RIST255_Q*"),
    (0xf47000..=0xf470ff, "PFXDICTSET"),
    (0xf47100..=0xf471ff, "PFXDICTREPLACE"),
    (0xf47200..=0xf472ff, "PFXDICTADD"),
    (0xf47300..=0xf473ff, "PFXDICTDEL"),
    (0xf4a800..=0xf4a8ff, "PFXDICTGETQ"),
    (0xf4a900..=0xf4abff, "PFXDICTGET*"),
    (0xf4ac00..=0xf4afff, "PFXDICTSWITCH"),
    (0xf4b100..=0xf4b3ff, "SUBDICT*GET"),
    (0xf4b500..=0xf4b7ff, "SUBDICT*RPGET"),
    (0xf83402..=0xf83402, "PREVMCBLOCKS_100"),
    (0xf91200..=0xf912ff, "ECRECOVER"),
    (0xf91300..=0xf913ff, "SECP256K1_XONLY_PUBKEY_TWEAK_ADD"),
    (0xf91400..=0xf914ff, "P256_CHKSIGNU"),
    (0xf91500..=0xf915ff, "P256_CHKSIGNS"),
    (0xf92000..=0xf926ff, "RIST255_*"),
    (0xf93000..=0xf93031, "BLS_*"),
];

/// How a run ended.
pub(super) struct End<'a> {
    pub(super) vm: VmState<'a>,
    pub(super) exit_code: i32,
    /// Whether an exception went uncaught.
    pub(super) threw: bool,
    /// What the VM was not given, if that caused the exception.
    pub(super) missing: Option<Missing>,
}

/// Runs the machine that `start` makes with these `libraries`. The error is a missing instruction.
pub(super) fn to_the_end<'a>(
    start: impl Fn() -> VmState<'a>,
    libraries: &Libraries<'_>,
) -> Result<End<'a>, &'static str> {
    let mut vm = start();
    let mut handler = LastHandler::install(&mut vm);
    let mut config = ConfigWatch::default();
    let mut missing = None;
    // tycho-vm works with the complement of the exit code, so that 0 can mean "go on".
    let mut status = 0;
    while status == 0 {
        // Only its own loop can leave a child VM (`RUNVM`), or report unusable code.
        if vm.parent.is_some() || vm.throw_on_code_access {
            vm = start();
            handler = LastHandler::install(&mut vm);
            status = vm.run();
            missing = vm.gas.missing_library().map(|hash| Missing::Library(hash.0));
            break;
        }
        let code = vm.code.clone();
        config.before_step(&vm);
        let step = vm.step();
        let library = libraries.take_missing();
        status = match step {
            Ok(status) => {
                config.after_success(&mut vm);
                status
            }
            Err(error) => {
                missing = library.or_else(|| config.after_failure(&vm, &error));
                throw(&mut vm, &error, &code)?
            }
        };
    }
    if matches!(!status, 0 | 1) && !vm.try_commit() {
        status = VmException::CellOverflow.as_exit_code();
    }
    // The contract may have caught that exception, and thrown another.
    let missing = missing.filter(|missing| match missing {
        Missing::Library(_) => status == VmException::CellUnderflow.as_exit_code(),
        _ => status == VmException::TypeCheck.as_exit_code(),
    });
    Ok(End { vm, exit_code: !status, threw: handler.was_reached(), missing })
}

/// Raises the exception for the `error` of the instruction at the start of `code`.
fn throw(
    vm: &mut VmState<'_>,
    error: &VmError,
    code: &OwnedCellSlice,
) -> Result<i32, &'static str> {
    if error.is_out_of_gas() {
        return Ok(vm.throw_out_of_gas());
    }
    if let (VmError::InvalidOpcode, Some(name)) = (error, missing_instruction(code)) {
        return Err(name);
    }
    let exception = error.as_exception();
    Ok(match vm.throw_exception(exception as i32) {
        Ok(status) => status,
        Err(error) if error.is_out_of_gas() => vm.throw_out_of_gas(),
        Err(_) => exception.as_exit_code(),
    })
}

fn missing_instruction(code: &OwnedCellSlice) -> Option<&'static str> {
    let code = code.apply();
    let bits = code.size_bits().min(24);
    let opcode = code.get_uint(0, bits).ok()? << (24 - bits);
    MAY_BE_MISSING.iter().find(|(range, _)| range.contains(&opcode)).map(|&(_, name)| name)
}
