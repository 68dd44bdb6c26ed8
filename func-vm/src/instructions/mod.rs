//! The instructions that we run in place of tycho-vm, because it lacks them, gets them wrong or is slow.
//!
//! [`find`] is asked before every step. For `F4A8` it gives a 16-bit [`Instruction`] whose body is
//! `PFXDICTGETQ`. Running that counts the step, charges 10 gas plus one for each bit, moves past the
//! opcode, and calls the body, which works on the stack and charges what else it costs.
//!
//! Results, exit codes and gas are checked against TON's emulator by the records in `tests/`.

#[cfg(feature = "bls")]
mod bls;
mod building;
mod ecdsa;
mod errors;
mod estimate;
mod fees;
mod keccak;
mod label;
mod mended;
mod methods;
mod opcode;
mod operands;
mod prefix_dictionary;
mod prepared;
mod ranges;
mod registers;
mod ristretto;
mod shifts;
mod stock;
mod subdictionary;

use crate::rules::Rules;
pub(crate) use errors::official_error;
pub(crate) use mended::built_too_deep;
pub(crate) use opcode::Opcode;
use std::fmt;
pub(crate) use stock::Stock;
use tycho_types::error::Error as CellError;
use tycho_vm::{VmError, VmResult, VmState};

/// Gives tycho-vm's status: 0 to go on, or else the complement of an exit code.
type Body = fn(&mut VmState<'_>, Opcode) -> VmResult<i32>;
type RuledBody = fn(&mut VmState<'_>, Opcode, &Rules<'_>) -> VmResult<i32>;

/// An instruction of ours.
pub(crate) enum Instruction {
    /// An opcode of so many bits, and what it does.
    Own(u16, Body),
    /// The same, where that depends on the global version or the configuration.
    Ruled(u16, RuledBody),
    /// A body that takes the whole step, or has tycho-vm take it.
    Prepared(RuledBody),
}

impl Instruction {
    pub(crate) fn run(
        self,
        vm: &mut VmState<'_>,
        opcode: Opcode,
        rules: &Rules<'_>,
    ) -> VmResult<i32> {
        if let Self::Own(bits, _) | Self::Ruled(bits, _) = self {
            pass_opcode(vm, bits)?;
        }
        match self {
            Self::Own(_, body) => body(vm, opcode),
            Self::Ruled(_, body) | Self::Prepared(body) => body(vm, opcode, rules),
        }
    }
}

/// Counts the step, charges for an opcode of so many bits, and moves past it.
fn pass_opcode(vm: &mut VmState<'_>, bits: u16) -> VmResult<()> {
    const BASE_GAS: u64 = 10;
    vm.steps += 1;
    vm.gas.try_consume(BASE_GAS + u64::from(bits))?;
    vm.code.range_mut().skip_first(bits, 0).map_err(|_| VmError::InvalidOpcode.into())
}

/// Our version of the next instruction, unless tycho-vm's is right for the present stack.
#[inline(always)]
pub(crate) fn find(
    opcode: Opcode,
    vm: &VmState<'_>,
    rules: &Rules<'_>,
) -> Result<Option<Instruction>, MissingInstruction> {
    // Most steps end here: they move the stack, push a constant, do arithmetic, or branch.
    match opcode.0 >> 16 {
        0..=0x60 | 0x70..=0xa8 | 0xb2..=0xb6 | 0xb8..=0xc8 | 0xd0..=0xd6 => Ok(None),
        0xc9 => Ok(Some(Instruction::Own(8, building::end_cell))),
        0x6c..=0x6e | 0xcc..=0xce | 0xdc..=0xe2 | 0xf0..=0xf3 | 0xff => Ok(None),
        _ => match opcode.0 >> 8 {
            // These store and load slices, call, and use registers and globals.
            0xcf10..=0xcf1f | 0xdb30..=0xdb39 | 0xdb3c..=0xdb3f => Ok(None),
            0xe300..=0xe30f | 0xed44 | 0xed54 | 0xf4a4 | 0xf840..=0xf8ff | 0xfa00 | 0xfa40 => {
                Ok(None)
            }
            _ => look_closer(opcode, vm, rules),
        },
    }
}

fn look_closer(
    opcode: Opcode,
    vm: &VmState<'_>,
    rules: &Rules<'_>,
) -> Result<Option<Instruction>, MissingInstruction> {
    const INVALID: (u16, Body) = (0, |_, _| Err(VmError::InvalidOpcode.into()));
    const UNDERFLOW: Body = |vm, _| Err(VmError::StackUnderflow(vm.stack.depth()).into());
    let ruled = |bits, body: RuledBody| Ok(Some(Instruction::Ruled(bits, body)));
    const OVERFLOW: Body = |_, _| Err(CellError::CellOverflow.into());
    let prepare = |body: RuledBody| Ok(Some(Instruction::Prepared(body)));
    let (bits, body): (u16, Body) = match opcode.0 {
        0x610000..=0x64ffff if mended::reaches_below_the_stack(opcode, &vm.stack) => (8, UNDERFLOW),
        0x6b0000..=0x6bffff => (8, mended::keep_bottom),
        0x6fa300..=0x6fa3ff | 0x6fa700..=0x6fa7ff if vm.stack.depth() < 2 => (16, UNDERFLOW),
        0xa92000..=0xa93fff | 0xa9a000..=0xaeffff | 0xb7a920..=0xb7aeff => {
            return prepare(shifts::shift);
        }
        0xb00000..=0xb1ffff | 0xb7b000..=0xb7b1ff
            if rules.behaviour.logic_keeps_nan && shifts::combines_nan(&vm.stack) =>
        {
            return prepare(shifts::combine_nan);
        }
        0xb7f921..=0xb7f925 => return ruled(24, ristretto::quiet),
        0xca0000..=0xcbffff if ranges::stores_misfit(opcode, &vm.stack) => {
            (16, ranges::store_misfit)
        }
        0xcf0000..=0xcf0fff if ranges::stores_misfit(opcode, &vm.stack) => {
            (if opcode.second_byte() < 8 { 16 } else { 24 }, ranges::store_misfit)
        }
        0xcf5000..=0xcf50ff | 0xf91600..=0xf916ff if mended::is_too_deep_to_end(&vm.stack) => {
            (16, OVERFLOW)
        }
        0xd71000..=0xd717ff => (16, mended::preload_padded),
        0xd74100..=0xd743ff | 0xd74500..=0xd747ff => (16, mended::check_slice),
        0xdb3a00..=0xdb3bff | 0xed1100..=0xed11ff | 0xed1f00..=0xed1fff
            if mended::passes_too_many(opcode, &vm.stack) =>
        {
            (16, UNDERFLOW)
        }
        0xe3c000..=0xe3ffff => (16, mended::jump_on_bit),
        // tycho-vm has instructions here that TON lacks, or charges for ones that both lack.
        0x6f9000..=0x6f97ff | 0xf80200..=0xf805ff | 0xf91700..=0xf918ff => INVALID,
        0xed4000..=0xedcfff if matches!(opcode.second_byte() & 15, 6 | 8..) => INVALID,
        0xed6000..=0xede4ff
            if rules.behaviour.saved_register_stays && registers::may_save_twice(opcode, vm) =>
        {
            (if opcode.second_byte() == 0xe3 { 24 } else { 16 }, registers::save)
        }
        0xf40c00..=0xf40fff | 0xf46a00..=0xf46bff => {
            rules.note_lookup(&vm.stack.items);
            return Ok(None);
        }
        0..0xf41200 => return Ok(None),
        0xf41200..=0xf45bff | 0xf46200..=0xf467ff | 0xf46d00..=0xf46fff
            if ranges::has_misfit_key(opcode, &vm.stack) =>
        {
            (16, ranges::refuse)
        }
        0xf47000..=0xf472ff => (16, prefix_dictionary::set),
        0xf47300..=0xf473ff => (16, prefix_dictionary::delete),
        0xf49200..=0xf497ff | 0xf49a00..=0xf49fff => return prepare(prepared::remove_bound),
        0xf4a800..=0xf4abff => (16, prefix_dictionary::get),
        0xf4ac00..=0xf4afff => (24, prefix_dictionary::switch),
        0xf4b100..=0xf4b3ff | 0xf4b500..=0xf4b7ff => (16, subdictionary::get),
        0xf4bc00..=0xf4bcff => return prepare(methods::jump),
        0xf80f00..=0xf80fff => {
            return ruled(16, |vm, _, rules| {
                if rules.commit(vm) { Ok(0) } else { Err(CellError::CellOverflow.into()) }
            });
        }
        0xf83200..=0xf833ff
            if vm.stack.items.last().is_some_and(|it| ranges::is_misfit(it, 32, false)) =>
        {
            (16, mended::no_such_parameter)
        }
        0xf83700..=0xf837ff => {
            rules.note_storage_prices();
            (16, fees::fee)
        }
        0xf83800..=0xf838ff | 0xf83c00..=0xf83cff if fees::has_huge_operand(&vm.stack) => {
            (16, fees::fee)
        }
        0xf90600..=0xf907fe
            if opcode.third_byte() != 0xff && ranges::hashes_its_builder(&vm.stack) =>
        {
            (24, ranges::refuse)
        }
        0xf83200..=0xf833ff => {
            vm.stack.items.last().inspect(|number| rules.note_parameter(number));
            return Ok(None);
        }
        0xf83402 => (24, mended::every_hundredth_block),
        0xf90100..=0xf901ff => (16, building::hash_slice),
        0xf90400..=0xf907ff if keccak::is_asked_for(opcode, &vm.stack) => (24, keccak::hash),
        0xf91000..=0xf911ff => return prepare(prepared::check_signature),
        0xf91200..=0xf912ff => return ruled(16, ecdsa::recover),
        0xf91300..=0xf913ff => (16, ecdsa::add_tweak),
        0xf91400..=0xf915ff => (16, ecdsa::check_p256_signature),
        0xf92000..=0xf926ff => return ruled(16, ristretto::loud),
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
        0xfa5500..=0xfa55ff if mended::stores_no_address(&vm.stack) => {
            return ruled(16, mended::refuse_to_store);
        }
        0xfb0000..=0xfb00ff if building::is_plain_send(vm) => (16, building::send_raw_message),
        0xfb0200..=0xfb03ff if ranges::reserves_too_much(opcode, &vm.stack) => (16, OVERFLOW),
        0xfb0800..=0xfb08ff => return ruled(16, estimate::send_message),
        0xfa4200..=0xfa47ff if mended::is_overlong_address(&vm.stack) => {
            (16, mended::refuse_address)
        }
        0xfe0000..=0xfeffff => {
            rules.ran_debug_instruction.set(true);
            return Ok(None);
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
