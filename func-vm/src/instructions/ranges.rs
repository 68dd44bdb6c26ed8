//! Integers that do not fit where they are to be stored, which is exit code 5 on TON.
//!
//! tycho-vm gives 4 for some of them, and stores a negative number in an unsigned field without its
//! sign. Contracts rely on `store_coins(balance - amount)` to refuse an overdraft, so that matters.

use super::{
    Opcode,
    operands::{is_int, is_nan, out_of_range, pop_small},
};
use num_bigint::{BigInt, Sign};
use tycho_types::error::Error as CellError;
use tycho_vm::{RcStackValue, Stack, VmResult, VmState};

/// Whether `int` can be written in this many bits.
pub(super) fn fits(int: &BigInt, bits: u64, is_unsigned: bool) -> bool {
    match (int.sign(), is_unsigned) {
        (Sign::NoSign, _) => true,
        (Sign::Plus, true) => int.bits() <= bits,
        (Sign::Plus, false) => int.bits() < bits,
        (Sign::Minus, true) => false,
        (Sign::Minus, false) => (int + 1u8).bits() < bits,
    }
}

/// Whether the value is an integer that does not fit, or NaN.
pub(super) fn is_misfit(value: &RcStackValue, bits: u64, is_unsigned: bool) -> bool {
    is_int(value) && !value.as_int().is_some_and(|int| fits(int, bits, is_unsigned))
}

pub(super) fn refuse(_: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    Err(out_of_range("an integer that does not fit its field"))
}

/// Whether `STGRAMS`, `STVARINT16`, `STVARUINT32` or `STVARINT32` has such an integer to store.
pub(super) fn has_misfit_amount(opcode: Opcode, stack: &Stack) -> bool {
    let [.., builder, amount] = &stack.items[..] else { return false };
    let bytes = if opcode.second_byte() & 4 == 0 { 15 } else { 31 };
    is_misfit(amount, 8 * bytes, opcode.second_byte() & 1 == 0)
        && builder.as_cell_builder().is_some()
}

/// Whether an instruction that sets or deletes an entry of a dictionary has such an integer as its key.
pub(super) fn has_misfit_key(opcode: Opcode, stack: &Stack) -> bool {
    let [.., key, dictionary, key_bits] = &stack.items[..] else { return false };
    // The opcode ends in two flags: that the key is an integer, and that it is unsigned. In some
    // families a third follows, which says that the value is a reference.
    let flags = match opcode.second_byte() {
        byte @ (0x12..=0x3f | 0x62..=0x67) => byte >> 1,
        byte => byte,
    };
    let key_bits = key_bits.as_int().and_then(|bits| u64::try_from(bits).ok());
    // Deleting the key NaN is an overflow, as tycho-vm has it.
    let deletes_nan = matches!(opcode.second_byte(), 0x59..=0x67) && key.as_int().is_none();
    flags & 2 != 0
        && !deletes_nan
        && key_bits.is_some_and(|bits| is_misfit(key, bits, flags & 1 != 0))
        && (dictionary.is_null() || dictionary.as_cell().is_some())
}

/// Whether `RAWRESERVE` or `RAWRESERVEX` has valid operands, but more coins than an action can hold.
pub(super) fn reserves_too_much(opcode: Opcode, stack: &Stack) -> bool {
    let (coins, mode) = match (opcode.second_byte() & 1, &stack.items[..]) {
        (0, [.., coins, mode]) => (coins, mode),
        (_, [.., coins, currencies, mode])
            if currencies.is_null() || currencies.as_cell().is_some() =>
        {
            (coins, mode)
        }
        _ => return false,
    };
    mode.as_int().is_some_and(|mode| fits(mode, 5, true))
        && coins.as_int().is_some_and(|coins| coins.sign() == Sign::Plus && coins.bits() > 120)
}

/// Whether `HASHEXTA` or `HASHEXTAR` is to hash so many entries that none is left for its builder.
pub(super) fn hashes_its_builder(stack: &Stack) -> bool {
    let [entries @ .., count] = &stack.items[..] else { return false };
    count.as_int().is_some_and(|count| usize::try_from(count) == Ok(entries.len()))
}

/// `STU`, `STI` or one of their variants.
struct Store {
    /// The width, unless that is on top of the stack.
    bits: Option<u32>,
    /// Whether the integer lies above the builder.
    is_reversed: bool,
    is_quiet: bool,
    is_unsigned: bool,
}

impl Store {
    fn of(opcode: Opcode) -> Self {
        let flags = opcode.second_byte();
        if let first @ (0xca | 0xcb) = opcode.0 >> 16 {
            let bits = Some(flags as u32 + 1);
            return Self { bits, is_reversed: false, is_quiet: false, is_unsigned: first == 0xcb };
        }
        let bits = if flags & 8 == 0 { None } else { Some(opcode.third_byte() as u32 + 1) };
        Self {
            bits,
            is_reversed: flags & 2 != 0,
            is_quiet: flags & 4 != 0,
            is_unsigned: flags & 1 != 0,
        }
    }
}

/// Whether such an instruction has NaN to store, or a negative number for an unsigned field.
pub(super) fn stores_misfit(opcode: Opcode, stack: &Stack) -> bool {
    let store = Store::of(opcode);
    let depth = 1 + store.bits.is_none() as usize + !store.is_reversed as usize;
    let Some(index) = stack.items.len().checked_sub(depth) else { return false };
    match stack.items[index].as_int() {
        Some(int) => store.is_unsigned && int.sign() == Sign::Minus,
        None => is_nan(&stack.items[index]),
    }
}

/// Such a store. A full builder is reported first. The quiet forms push -1 for that, and else 1.
pub(super) fn store_misfit(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let Store { bits, is_reversed, is_quiet, is_unsigned } = Store::of(opcode);
    let stack = vm.stack.make_mut();
    let bits = bits.map_or_else(|| pop_small(stack, 0..=257 - u32::from(is_unsigned)), Ok)?;
    let builder = stack.fetch(is_reversed.into())?.clone().into_cell_builder()?;
    match (builder.has_capacity(bits as u16, 0), is_quiet) {
        (true, false) => return Err(out_of_range("an integer that does not fit its field")),
        (false, false) => return Err(CellError::CellOverflow.into()),
        (has_room, true) => stack.push_int(if has_room { 1 } else { -1 })?,
    }
    Ok(0)
}
