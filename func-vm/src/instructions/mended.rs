//! Small instructions that tycho-vm gets wrong, always or for some operands.

use super::{
    Opcode,
    operands::{from_bytes, out_of_range, pop_small, require, take_reference},
};
use crate::rules::Rules;
use func_core::MAX_CELL_DEPTH;
use num_bigint::Sign;
use tycho_types::{cell::DynCell, error::Error as CellError};
use tycho_vm::{RcStackValue, SmcInfoTonV4, Stack, TupleExt, VmResult, VmState};

/// The largest number of stack entries that an instruction can be told to move.
pub(super) const MAX_COUNT: u32 = (1 << 30) - 1;

/// Whether `ROLLX`, `-ROLLX`, `BLKSWX` or `REVX` is told to move more entries than there are.
///
/// tycho-vm charges for them before it finds that out, and does not look if a block is empty.
pub(super) fn reaches_below_the_stack(opcode: Opcode, stack: &Stack) -> bool {
    let count = |value: &RcStackValue| {
        u32::try_from(value.as_int()?).ok().filter(|&count| count <= MAX_COUNT)
    };
    match (opcode.0 >> 16, &stack.items[..]) {
        (0x61 | 0x62, [rest @ .., x]) => count(x).is_some_and(|x| x as usize >= rest.len()),
        (_, [rest @ .., x, y]) => {
            count(x).zip(count(y)).is_some_and(|(x, y)| (x + y) as usize > rest.len())
        }
        _ => false,
    }
}

/// Whether `JMPXVARARGS` or a relative is to pass more entries than lie below its continuation.
///
/// tycho-vm looks at the continuation's type before it finds that out.
pub(super) fn passes_too_many(opcode: Opcode, stack: &Stack) -> bool {
    const JMPXVARARGS: u32 = 0xdb3a;
    let small = |value: &RcStackValue| {
        i16::try_from(value.as_int()?).ok().filter(|it| (-1..=254).contains(it))
    };
    let (count, rest) = match (opcode.0 >> 8, &stack.items[..]) {
        (JMPXVARARGS, [rest @ .., count]) => (count, rest),
        (_, [rest @ .., count, other]) if small(other).is_some() => (count, rest),
        _ => return false,
    };
    small(count).is_some_and(|count| i64::from(count) >= rest.len() as i64)
}

/// `CONFIGPARAM` and `CONFIGOPTPARAM` for NaN, or for a number of more than 32 bits. No parameter has that.
pub(super) fn no_such_parameter(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    stack.pop()?;
    if opcode.second_byte() & 1 == 0 { stack.push_bool(false) } else { stack.push_null() }
        .map(|()| 0)
}

/// Whether `STOPTSTDADDRQ` has a builder, and below it neither a slice nor null.
pub(super) fn stores_no_address(stack: &Stack) -> bool {
    let [.., value, builder] = &stack.items[..] else { return false };
    builder.as_cell_builder().is_some() && !value.is_null() && value.as_cell_slice().is_none()
}

/// That instruction on such operands. Older versions leave a slice that crashes TVM, and we leave null.
pub(super) fn refuse_to_store(vm: &mut VmState<'_>, _: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    if let [.., value, _] = &mut stack.items[..]
        && !rules.behaviour.quiet_address_store_keeps_value
    {
        *value = Stack::make_null();
    }
    stack.push_bool(true).map(|()| 0)
}

/// `ONLYX`: keeps the bottom x entries, where tycho-vm drops the top x.
pub(super) fn keep_bottom(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    let count = pop_small(stack, 0..=MAX_COUNT)? as usize;
    require(stack, count)?;
    stack.items.truncate(count);
    Ok(0)
}

/// `SCHKBITS`, `SCHKREFS`, `SCHKBITREFS` and their quiet forms.
///
/// tycho-vm fails with 8 rather than 9, and refuses to count more than 4 references.
pub(super) fn check_slice(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let [has_bits, has_refs, is_quiet] = [1, 2, 4].map(|flag| opcode.second_byte() & flag != 0);
    let stack = vm.stack.make_mut();
    require(stack, 1 + usize::from(has_bits) + usize::from(has_refs))?;
    let max_refs = if has_bits { 4 } else { 1023 };
    let refs = if has_refs { pop_small(stack, 0..=max_refs)? } else { 0 };
    let bits = if has_bits { pop_small(stack, 0..=1023)? } else { 0 };
    let range = stack.pop_cs()?.range();
    let suffices = bits <= range.size_bits().into() && refs <= range.size_refs().into();
    if is_quiet {
        stack.push_bool(suffices)?;
    } else if !suffices {
        return Err(CellError::CellUnderflow.into());
    }
    Ok(0)
}

/// `PLDUZ`: reads a multiple of 32 bits, padded with zeros. tycho-vm also takes them off the slice.
pub(super) fn preload_padded(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let length = 4 * (usize::from(opcode.second_byte() & 7) + 1);
    let stack = vm.stack.make_mut();
    let slice = stack.pop_cs()?;
    let mut bytes = [0; 32];
    slice.apply().get_raw(0, &mut bytes, slice.range().size_bits().min(length as u16 * 8))?;
    stack.push_raw(slice)?;
    stack.push_int(from_bytes(&bytes[..length]))?;
    Ok(0)
}

/// `IFBITJMPREF` and `IFNBITJMPREF`, of whose 16 bits tycho-vm reads only 10.
pub(super) fn jump_on_bit(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let (bit, is_negated) = (opcode.second_byte() & 31, opcode.second_byte() & 32 != 0);
    let target = take_reference(vm)?;
    let stack = vm.stack.make_mut();
    let int = stack.pop_int()?;
    let jumps = int.bit(bit.into()) != is_negated;
    stack.push_raw(int)?;
    if !jumps {
        return Ok(0);
    }
    let target = vm.ref_to_cont(target)?;
    vm.jump(target)
}

/// `PREVMCBLOCKS_100`, which tycho-vm lacks.
pub(super) fn every_hundredth_block(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let environment = vm.cr.get_c7_params()?;
    let blocks = environment.try_get_tuple_range(SmcInfoTonV4::PREV_BLOCKS_IDX, 0..=255)?;
    vm.stack.make_mut().push_raw(blocks.try_get(2)?.clone())?;
    Ok(0)
}

/// Whether `CDATASIZE` or `SDATASIZE` has null to measure, or a bound that is negative or NaN.
pub(super) fn is_odd_data_size(stack: &Stack) -> bool {
    let [.., value, bound] = &stack.items[..] else { return false };
    value.is_null() || bound.as_int().is_none_or(|bound| bound.sign() == Sign::Minus)
}

/// Those two and their quiet forms, on such operands. A null cell has the size 0.
pub(super) fn odd_data_size(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let (is_quiet, of_slice) = (opcode.second_byte() & 1 == 0, opcode.second_byte() & 2 != 0);
    let stack = vm.stack.make_mut();
    let bound = stack.pop_int_or_nan()?;
    if of_slice {
        stack.pop_cs()?;
    } else {
        stack.pop_cell_opt()?;
    }
    if bound.is_none_or(|bound| bound.sign() == Sign::Minus) {
        return Err(out_of_range("a negative bound or NaN"));
    }
    (0..3).try_for_each(|_| stack.push_zero())?;
    if is_quiet {
        stack.push_bool(true)?;
    }
    Ok(0)
}

/// Whether the top of the stack is a slice that holds more than an address. tycho-vm accepts that.
pub(super) fn is_overlong_address(stack: &Stack) -> bool {
    let Some(slice) = stack.items.last().and_then(|top| top.as_cell_slice()) else { return false };
    let slice = slice.apply();
    let address_bits = match slice.get_small_uint(0, 2) {
        Ok(0b00) => 2,
        Ok(0b01) => 2 + 9 + slice.get_uint(2, 9).unwrap_or_default() as u16,
        // TVM refuses every other kind than the standard one without anycast, and so does tycho-vm.
        _ => 3 + 8 + 256,
    };
    slice.size_bits() > address_bits || slice.size_refs() > 0
}

/// `PARSEMSGADDR`, `REWRITESTDADDR`, `REWRITEVARADDR` and their quiet forms, on such a slice.
pub(super) fn refuse_address(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    stack.pop()?;
    if opcode.second_byte() & 1 == 0 {
        return Err(CellError::CellUnderflow.into());
    }
    stack.push_bool(false)?;
    Ok(0)
}

/// Whether the step that has just paid for a cell made one that TON would refuse.
pub(crate) fn built_too_deep(vm: &VmState<'_>) -> bool {
    // A dictionary instruction may leave an old value, a key and a flag above its new root.
    const RESULTS: usize = 4;
    let too_deep = |cell: &DynCell| cell.repr_depth() > MAX_CELL_DEPTH;
    let holds_too_deep = |value: &RcStackValue| match (value.as_cell(), value.as_cell_builder()) {
        (Some(cell), _) => too_deep(cell.as_ref()),
        (_, Some(builder)) => builder.references().iter().any(|cell| too_deep(cell.as_ref())),
        _ => false,
    };
    let [_, actions] = &vm.cr.d;
    vm.stack.items.iter().rev().take(RESULTS).any(holds_too_deep)
        || actions.as_deref().is_some_and(too_deep)
}

/// Whether `BTOS` or `HASHBU`, which make a cell without paying for it, would make such a one.
pub(super) fn is_too_deep_to_end(stack: &Stack) -> bool {
    let Some(builder) = stack.items.last().and_then(|top| top.as_cell_builder()) else {
        return false;
    };
    builder.references().iter().any(|cell| cell.repr_depth() >= MAX_CELL_DEPTH)
}
