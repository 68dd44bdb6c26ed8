//! `SENDMSG`: `message mode -- fee`. It estimates a message's forward fee, and usually queues it.

use super::{
    Opcode,
    fees::{forward_prices, unpacked_config},
    operands::{out_of_range, pop_small, require},
};
use crate::{Limits, Outbound, Part, Route, rules::Rules};
use std::collections::HashSet;
use tycho_types::{
    cell::{
        CellBuilder, CellContext, CellTreeStats, DynCell, Load, LoadMode, MAX_BIT_LEN,
        MAX_REF_COUNT,
    },
    models::{IntAddr, OutAction},
    num::Tokens,
};
use tycho_vm::{
    GasConsumer, OwnedCellSlice, RcStackValue, SmcInfoBase, SmcInfoTonV4, TupleExt, VmError,
    VmResult, VmState,
};

const CARRY_MESSAGE_VALUE: u32 = 64;
const CARRY_BALANCE: u32 = 128;
const ONLY_ESTIMATE: u32 = 1024;

/// The place of parameter 43 among the unpacked ones.
const SIZE_LIMITS: usize = 6;

pub(super) fn send_message(vm: &mut VmState<'_>, _: Opcode, rules: &Rules<'_>) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    require(stack, 2)?;
    let flags = pop_small(stack, 0..=2047)?;
    let mode = u8::try_from(flags & !ONLY_ESTIMATE).map_err(|_| out_of_range(flags))?;
    let cell = stack.pop_cell()?;
    let root = vm.gas.load_dyn_cell(cell.as_ref().as_ref(), LoadMode::Full)?;
    let is_padded =
        |it: &Outbound<'_>| matches!(it.route, Route::Internal { is_value_padded: true, .. });
    let message = Outbound::read(root).ok().filter(|message| !is_padded(message));
    let message = message.ok_or_else(|| VmError::Unknown("invalid message".into()))?;

    let fee = estimate(&message, root, flags, vm.cr.get_c7_params()?, &vm.gas, rules)?;
    stack.push_int(fee.into_inner())?;
    if flags & ONLY_ESTIMATE == 0 {
        let [_, actions] = &mut vm.cr.d;
        let action = (actions.clone().unwrap_or_default(), OutAction::TAG_SEND_MSG, mode, &*cell);
        *actions = Some(CellBuilder::build_from_ext(action, &vm.gas)?);
    }
    Ok(0)
}

fn estimate(
    message: &Outbound<'_>,
    root: &DynCell,
    flags: u32,
    environment: &[RcStackValue],
    gas: &GasConsumer<'_>,
    rules: &Rules<'_>,
) -> VmResult<Tokens> {
    let home = environment.try_get_ref::<OwnedCellSlice>(SmcInfoBase::MYADDR_IDX)?.apply();
    let via_masterchain = IntAddr::load_from(&mut { home })?.is_masterchain()
        || matches!(&message.route, Route::Internal { to, .. } if to.is_masterchain());
    let config = unpacked_config(environment)?;
    let prices = forward_prices(config, via_masterchain)?;
    let limits = match config.try_get(SIZE_LIMITS)?.as_cell_slice() {
        Some(limits) => Limits::load_from(&mut limits.apply())?,
        None => Limits::default(),
    };

    // TVM pays for the root a second time.
    gas.load_dyn_cell(root, LoadMode::UseGas)?;
    let mut size =
        size_of(message.parts().flat_map(Part::references).collect(), limits.message_cells, gas)?;

    let coins_at = |place| -> VmResult<Tokens> {
        let coins = environment
            .try_get_tuple_range(place, 1..=255)?
            .try_get_ref::<num_bigint::BigInt>(0)?;
        coins.try_into().map(Tokens::new).map_err(|_| out_of_range(coins))
    };
    let coin_bits =
        |coins: Tokens| 4 + (128 - coins.into_inner().leading_zeros()).next_multiple_of(8) as u16;
    let (header_bits, header_references, least_fee) = match &message.route {
        Route::External { to } => (2 + to.size_bits(), 0, None),
        Route::Internal { to, value, extra_flags, written_fee, .. } => {
            let coins = match flags {
                _ if flags & CARRY_BALANCE != 0 => coins_at(SmcInfoBase::BALANCE_IDX)?,
                _ if flags & CARRY_MESSAGE_VALUE != 0 => Tokens::new(
                    value.tokens.into_inner()
                        + coins_at(SmcInfoTonV4::IN_MSG_VALUE_IDX)?.into_inner(),
                ),
                _ => value.tokens,
            };
            let ignored = rules.behaviour.estimate_ignores_written_fee;
            let bits = 4 + to.bit_len() + coin_bits(coins) + 1 + extra_flags.size_bits();
            (
                bits,
                !value.other.is_empty() as u8,
                Some(if ignored { Tokens::ZERO } else { *written_fee }),
            )
        }
    };
    let fee_for = |size| prices.compute_fwd_fee(size).max(least_fee.unwrap_or_default());

    // While the root would overflow, the state-init and then the body get a cell of their own.
    let mut in_root: Vec<_> = message.parts().map(Part::size_in_root).collect();
    for (index, part) in message.parts().enumerate() {
        let fee = fee_for(size);
        let fee_bits = least_fee.map_or(0, |_| coin_bits(fee - prices.get_first_part(fee)));
        let fixed_bits = home.size_bits() + header_bits + fee_bits + 64 + 32 + 1;
        let bits = fixed_bits + in_root.iter().map(|size| size.0).sum::<u16>();
        let references = header_references + in_root.iter().map(|size| size.1).sum::<u8>();
        if let Part::Inline(slice) = part
            && (bits > MAX_BIT_LEN || usize::from(references) > MAX_REF_COUNT)
        {
            size += CellTreeStats { bit_count: slice.size_bits().into(), cell_count: 1 };
            in_root[index] = (1, 1);
        }
    }
    Ok(fee_for(size))
}

/// Counts distinct cells, for gas, and stops at `most_cells`.
fn size_of(
    mut roots: Vec<&DynCell>,
    most_cells: u32,
    gas: &GasConsumer<'_>,
) -> VmResult<CellTreeStats> {
    let (mut size, mut seen) = (CellTreeStats::ZERO, HashSet::new());
    roots.reverse();
    while let Some(cell) = roots.pop().filter(|_| size.cell_count < most_cells.into()) {
        if seen.insert(cell.repr_hash()) {
            gas.load_dyn_cell(cell, LoadMode::UseGas)?;
            size += CellTreeStats { bit_count: cell.bit_len().into(), cell_count: 1 };
            roots.extend(cell.references().rev());
        }
    }
    Ok(size)
}
