//! Instructions that tycho-vm gets right once something is done for it first.

use super::{Opcode, operands::is_nan};
use crate::rules::Rules;
use tycho_types::dict::{DictBound, dict_find_bound_owned};
use tycho_vm::{Stack, VmResult, VmState};

/// `DICTREMMIN`, `DICTREMMAX` and their variants. TVM pays for two walks to the entry: one finds it,
/// and one removes it. tycho-vm does both in one.
pub(super) fn remove_bound(vm: &mut VmState<'_>, opcode: Opcode, _: &Rules<'_>) -> VmResult<i32> {
    if let [.., dictionary, key_bits] = &vm.stack.items[..]
        && let Some(key_bits @ 0..=1023) = key_bits.as_int().and_then(|bits| bits.try_into().ok())
    {
        let flags = opcode.second_byte();
        let bound = if flags & 8 == 0 { DictBound::Min } else { DictBound::Max };
        // If this fails, then so does the instruction.
        _ = dict_find_bound_owned(dictionary.as_cell(), key_bits, bound, flags & 6 == 4, &vm.gas);
    }
    vm.step()
}

/// `CHKSIGNU` and `CHKSIGNS`: `data signature key -- ok`.
pub(super) fn check_signature(vm: &mut VmState<'_>, _: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let stack = &mut vm.stack.make_mut().items;
    // NaN is out of range in the same way as a negative number.
    for operand in stack.iter_mut().rev().take(3).filter(|it| is_nan(it)) {
        *operand = Stack::make_minus_one();
    }
    // Anyone can sign for the keys 0 and 2²⁴⁸.
    let key = stack.last().and_then(|top| top.as_int());
    let is_trivial = key.is_some_and(|key| {
        key.bits() == 0 || (key.bits(), key.trailing_zeros()) == (249, Some(248))
    });
    let status = vm.step()?;
    if is_trivial && rules.behaviour.refuses_trivial_keys {
        let stack = vm.stack.make_mut();
        stack.pop().and_then(|_| stack.push_bool(false))?;
    }
    Ok(status)
}
