//! Driving tycho-vm step by step, to tell an instruction that it lacks from an invalid one.
//!
//! Left to itself it throws exception 6 for both, and a `try` in the contract could hide that.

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

/// Runs the machine that `start` makes. Gives its exit code and last state, or a missing instruction.
pub(super) fn to_the_end<'a>(
    start: impl Fn() -> VmState<'a>,
) -> Result<(i32, VmState<'a>), &'static str> {
    let mut vm = start();
    // tycho-vm works with the complement of the exit code, so that 0 can mean "go on".
    let mut status = 0;
    while status == 0 {
        // Only its own loop can leave a child VM (`RUNVM`), or report unusable code.
        if vm.parent.is_some() || vm.throw_on_code_access {
            vm = start();
            return Ok((!vm.run(), vm));
        }
        status = step(&mut vm)?;
    }
    if matches!(!status, 0 | 1) && !vm.try_commit() {
        status = VmException::CellOverflow.as_exit_code();
    }
    Ok((!status, vm))
}

fn step(vm: &mut VmState<'_>) -> Result<i32, &'static str> {
    let code = vm.code.clone();
    let error = match vm.step() {
        Ok(status) => return Ok(status),
        Err(error) if error.is_out_of_gas() => return Ok(vm.throw_out_of_gas()),
        Err(error) => error,
    };
    if let (VmError::InvalidOpcode, Some(name)) = (&*error, missing_instruction(&code)) {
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
