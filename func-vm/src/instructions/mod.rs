//! The instructions that we run in place of tycho-vm, because it lacks them or gets them wrong.
//!
//! [`find`] is asked before every step. For `F4A8` it gives a 16-bit [`Instruction`] whose body is
//! `PFXDICTGETQ`. Running that counts the step, charges 10 gas plus one for each bit, moves past the
//! opcode, and calls the body, which works on the stack and charges what else it costs.
//!
//! Results, exit codes and gas are checked against TON's emulator by the records in `tests/`.

#[cfg(feature = "bls")]
mod bls;
mod ecdsa;
mod errors;
mod keccak;
mod label;
mod mended;
mod opcode;
mod operands;
mod prefix_dictionary;
mod prepared;
mod ranges;
mod ristretto;
mod subdictionary;

pub(crate) use errors::official_error;
pub(crate) use mended::built_too_deep;
pub(crate) use opcode::Opcode;
use std::fmt;
use tycho_types::error::Error as CellError;
use tycho_vm::{VmError, VmResult, VmState};

/// Gives tycho-vm's status: 0 to go on, or else the complement of an exit code.
type Body = fn(&mut VmState<'_>, Opcode) -> VmResult<i32>;

/// An instruction of ours.
pub(crate) enum Instruction {
    /// An opcode of so many bits, and what it does.
    Own(u16, Body),
    /// A body that has tycho-vm take the step.
    Prepared(Body),
}

impl Instruction {
    pub(crate) fn run(self, vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
        const BASE_GAS: u64 = 10;
        match self {
            Self::Own(bits, body) => {
                vm.steps += 1;
                vm.gas.try_consume(BASE_GAS + u64::from(bits))?;
                vm.code.range_mut().skip_first(bits, 0).map_err(|_| VmError::InvalidOpcode)?;
                body(vm, opcode)
            }
            Self::Prepared(body) => body(vm, opcode),
        }
    }
}

/// Our version of the next instruction, unless tycho-vm's is right for the present stack.
#[inline]
pub(crate) fn find(
    opcode: Opcode,
    vm: &VmState<'_>,
) -> Result<Option<Instruction>, MissingInstruction> {
    // Most steps end here: they move the stack, push a constant, or do arithmetic.
    match opcode.0 >> 16 {
        0..=0x60 | 0x70..=0xb6 | 0xb8..=0xca | 0xd0..=0xd6 => Ok(None),
        _ => look_closer(opcode, vm),
    }
}

fn look_closer(
    opcode: Opcode,
    vm: &VmState<'_>,
) -> Result<Option<Instruction>, MissingInstruction> {
    const INVALID: (u16, Body) = (0, |_, _| Err(VmError::InvalidOpcode.into()));
    const UNDERFLOW: Body = |vm, _| Err(VmError::StackUnderflow(vm.stack.depth()).into());
    let (bits, body): (u16, Body) = match opcode.0 {
        0x610000..=0x64ffff if mended::reaches_below_the_stack(opcode, &vm.stack) => (8, UNDERFLOW),
        0x6b0000..=0x6bffff => (8, mended::keep_bottom),
        0x6fa300..=0x6fa3ff | 0x6fa700..=0x6fa7ff if vm.stack.depth() < 2 => (16, UNDERFLOW),
        0xb7f921..=0xb7f925 => (24, ristretto::quiet),
        0xcb0000..=0xcbffff if ranges::stores_negative(opcode, &vm.stack) => {
            (16, ranges::store_negative)
        }
        0xcf0000..=0xcf0fff
            if opcode.second_byte() & 1 != 0 && ranges::stores_negative(opcode, &vm.stack) =>
        {
            (if opcode.second_byte() < 8 { 16 } else { 24 }, ranges::store_negative)
        }
        0xcf5000..=0xcf50ff | 0xf91600..=0xf916ff if mended::is_too_deep_to_end(&vm.stack) => {
            (16, |_, _| Err(CellError::CellOverflow.into()))
        }
        0xd71000..=0xd717ff => (16, mended::preload_padded),
        0xd74100..=0xd743ff | 0xd74500..=0xd747ff => (16, mended::check_slice),
        0xe3c000..=0xe3ffff => (16, mended::jump_on_bit),
        // tycho-vm has instructions here that TON lacks, or charges for ones that both lack.
        0x6f9000..=0x6f97ff | 0xf80200..=0xf805ff | 0xf91700..=0xf918ff => INVALID,
        0xed4000..=0xedcfff if matches!(opcode.second_byte() & 15, 6 | 8..) => INVALID,
        0..0xf41200 => return Ok(None),
        0xf41200..=0xf45bff | 0xf46200..=0xf467ff | 0xf46d00..=0xf46fff
            if ranges::has_misfit_key(opcode, &vm.stack) =>
        {
            (16, ranges::refuse)
        }
        0xf47000..=0xf472ff => (16, prefix_dictionary::set),
        0xf47300..=0xf473ff => (16, prefix_dictionary::delete),
        0xf49200..=0xf497ff | 0xf49a00..=0xf49fff => {
            return Ok(Some(Instruction::Prepared(prepared::remove_bound)));
        }
        0xf4a800..=0xf4abff => (16, prefix_dictionary::get),
        0xf4ac00..=0xf4afff => (24, prefix_dictionary::switch),
        0xf4b100..=0xf4b3ff | 0xf4b500..=0xf4b7ff => (16, subdictionary::get),
        0xf83402 => (24, mended::every_hundredth_block),
        0xf90400..=0xf907ff if keccak::is_asked_for(opcode, &vm.stack) => (24, keccak::hash),
        0xf91200..=0xf912ff => (16, ecdsa::recover),
        0xf91300..=0xf913ff => (16, ecdsa::add_tweak),
        0xf91400..=0xf915ff => (16, ecdsa::check_p256_signature),
        0xf92000..=0xf926ff => (16, ristretto::loud),
        0xf93000..=0xf93003 | 0xf93010..=0xf93018 | 0xf93020..=0xf93028 | 0xf93030..=0xf93031 => {
            #[cfg(not(feature = "bls"))]
            return Err(MissingInstruction { name: "BLS_*" });
            #[cfg(feature = "bls")]
            (24, bls::run)
        }
        0xf94000..=0xf943ff if mended::is_odd_data_size(&vm.stack) => (16, mended::odd_data_size),
        0xfa0200..=0xfa03ff | 0xfa0600..=0xfa07ff
            if ranges::has_misfit_amount(opcode, &vm.stack) =>
        {
            (16, ranges::refuse)
        }
        0xfb0800..=0xfb08ff => return Ok(Some(Instruction::Prepared(prepared::send_message))),
        0xfa4200..=0xfa47ff if mended::is_overlong_address(&vm.stack) => {
            (16, mended::refuse_address)
        }
        _ => return Ok(None),
    };
    Ok(Some(Instruction::Own(bits, body)))
}

/// The code reached a valid instruction that this build lacks.
///
/// That is no exception, since a `try` in the contract could hide one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MissingInstruction {
    /// The family of instructions: `BLS_*`.
    pub name: &'static str,
}

impl fmt::Display for MissingInstruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the code uses {}, which needs the Cargo feature `bls`", self.name)
    }
}

impl std::error::Error for MissingInstruction {}
