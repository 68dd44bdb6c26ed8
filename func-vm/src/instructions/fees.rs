//! The fee for storage, and forward fees for sizes that tycho-vm's 128 bits would not hold.

use super::{
    Opcode,
    operands::{out_of_range, require},
};
use num_bigint::BigInt;
use tycho_types::{
    cell::Load,
    models::{MsgForwardPrices, StoragePrices},
};
use tycho_vm::{OwnedCellSlice, RcStackValue, SmcInfoTonV6, Stack, TupleExt, VmResult, VmState};

const GETSTORAGEFEE: u8 = 0x37;
const GETFORWARDFEE: u8 = 0x38;

/// Whether `GETFORWARDFEE` or `GETFORWARDFEESIMPLE` may have such an operand.
pub(super) fn has_huge_operand(stack: &Stack) -> bool {
    stack.items.iter().rev().take(3).any(|value| value.as_int().is_some_and(|int| int.bits() > 24))
}

/// Those two and `GETSTORAGEFEE`: `cells bits seconds? is_masterchain -- fee`.
pub(super) fn fee(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let (is_storage, stack) = (opcode.second_byte() == GETSTORAGEFEE, vm.stack.make_mut());
    require(stack, 3 + usize::from(is_storage))?;
    let is_masterchain = stack.pop_bool()?;
    let seconds = if is_storage { pop_count(stack)? } else { 1.into() };
    let (bits, cells) = (pop_count(stack)?, pop_count(stack)?);

    let config = unpacked_config(vm.cr.get_c7_params()?)?;
    let (lump, bit_price, cell_price) = if !is_storage {
        let prices = forward_prices(config, is_masterchain)?;
        let lump = if opcode.second_byte() == GETFORWARDFEE { prices.lump_price } else { 0 };
        (lump, prices.bit_price, prices.cell_price)
    } else if let Some(prices) = config.try_get(0)?.as_cell_slice() {
        match (StoragePrices::load_from(&mut prices.apply())?, is_masterchain) {
            (prices, true) => (0, prices.mc_bit_price_ps, prices.mc_cell_price_ps),
            (prices, false) => (0, prices.bit_price_ps, prices.cell_price_ps),
        }
    } else {
        (0, 0, 0)
    };
    // Prices are in 65,536ths, and the fee is rounded up.
    let fee = ((bits * bit_price + cells * cell_price) * seconds + 0xffffu32) >> 16u8;
    stack.push_int(fee + lump).map(|()| 0)
}

fn pop_count(stack: &mut Stack) -> VmResult<BigInt> {
    let count = stack.pop_int()?;
    i64::try_from(&*count)
        .ok()
        .filter(|&it| it >= 0)
        .map(BigInt::from)
        .ok_or_else(|| out_of_range(&*count))
}

/// The tuple of unpacked parameters in the first part of register c7.
pub(super) fn unpacked_config(environment: &[RcStackValue]) -> VmResult<&[RcStackValue]> {
    environment.try_get_tuple_range(SmcInfoTonV6::PARSED_CONFIG_IDX, 0..=255)
}

pub(super) fn forward_prices(
    config: &[RcStackValue],
    is_masterchain: bool,
) -> VmResult<MsgForwardPrices> {
    let prices = config.try_get_ref::<OwnedCellSlice>(if is_masterchain { 4 } else { 5 })?;
    Ok(MsgForwardPrices::load_from(&mut prices.apply())?)
}
