//! Instructions that tycho-vm gets right once something is done for it first.

use super::Opcode;
use tycho_types::{
    cell::CellBuilder,
    dict::{DictBound, dict_find_bound_owned},
};
use tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, SmcInfoTonV6, Tuple, VmResult, VmState};

/// `DICTREMMIN`, `DICTREMMAX` and their variants. TVM pays for two walks to the entry: one finds it,
/// and one removes it. tycho-vm does both in one.
pub(super) fn remove_bound(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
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

/// `SENDMSG`. tycho-vm fails without size limits in register c7, where TON usually has null.
pub(super) fn send_message(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let Some(lent) = vm.cr.c7.as_deref().and_then(with_size_limits) else { return vm.step() };
    let original = vm.cr.c7.replace(SafeRc::new(lent));
    let result = vm.step();
    vm.cr.c7 = original;
    result
}

/// A copy of register c7 with limits that tycho-vm can read. It uses only the cells of a message.
fn with_size_limits(c7: &Tuple) -> Option<Tuple> {
    const SIZE_LIMITS: usize = 6;
    const DEFAULT_MESSAGE_CELLS: u32 = 1 << 13;
    let mut environment = c7.first()?.as_tuple()?.to_vec();
    let mut config = environment.get(SmcInfoTonV6::PARSED_CONFIG_IDX)?.as_tuple()?.to_vec();
    // Every version starts with a tag, the most bits of a message, and its most cells.
    let given =
        config.get(SIZE_LIMITS)?.as_cell_slice().and_then(|it| it.apply().get_u32(8 + 32).ok());
    let cells = given.unwrap_or(DEFAULT_MESSAGE_CELLS);
    let limits = CellBuilder::build_from((2u8, 0u32, cells, 0u128, 0u128)).ok()?;
    config[SIZE_LIMITS] = RcStackValue::new_dyn_value(OwnedCellSlice::new_allow_exotic(limits));
    environment[SmcInfoTonV6::PARSED_CONFIG_IDX] = RcStackValue::new_dyn_value(config);
    Some(vec![RcStackValue::new_dyn_value(environment)])
}
