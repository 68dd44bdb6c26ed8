//! The common instructions that build a cell. tycho-vm's are right, and [ours](crate::cells) are faster.

use super::Opcode;
use crate::cells::{build_cell, hash_of, number_of};
use tycho_types::{
    cell::{Cell, CellBuilder},
    error::Error as CellError,
    models::OutAction,
};
use tycho_vm::{GasConsumer, RcStackValue, VmResult, VmState};

fn build(builder: &CellBuilder, gas: &GasConsumer<'_>) -> Result<Cell, CellError> {
    gas.try_consume(GasConsumer::BUILD_CELL_GAS)?;
    build_cell(builder)
}

/// `ENDC`: `builder -- cell`.
pub(super) fn end_cell(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let stack = vm.stack.make_mut();
    let cell = build(stack.pop()?.try_as_cell_builder()?, &vm.gas)?;
    stack.items.push(RcStackValue::new_dyn_value(cell));
    Ok(0)
}

/// `HASHSU`: `slice -- hash`.
pub(super) fn hash_slice(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let (stack, mut builder) = (vm.stack.make_mut(), CellBuilder::new());
    builder.store_slice(stack.pop()?.try_as_cell_slice()?.apply())?;
    vm.gas.try_consume(GasConsumer::BUILD_CELL_GAS)?;
    let hash = hash_of(&builder)?;
    stack.items.push(RcStackValue::new_dyn_value(number_of(&hash)));
    Ok(0)
}

/// `SENDRAWMSG`: `message mode --`.
pub(super) fn send_raw_message(vm: &mut VmState<'_>, _: Opcode) -> VmResult<i32> {
    let (stack, mut action) = (vm.stack.make_mut(), CellBuilder::new());
    let mode = stack.pop_smallint_range(0, 255)?;
    let message = stack.pop()?.try_as_cell()?.clone();
    action.store_uint(u64::from(OutAction::TAG_SEND_MSG) << 8 | u64::from(mode), 40)?;
    action.store_reference(vm.cr.d[1].clone().unwrap_or_default())?;
    action.store_reference(message)?;
    vm.cr.d[1] = Some(build(&action, &vm.gas)?);
    Ok(0)
}

/// Whether the message is an ordinary cell, and there is a list of actions to add it to.
pub(super) fn is_plain_send(vm: &VmState<'_>) -> bool {
    let [.., message, _] = &vm.stack.items[..] else { return false };
    vm.cr.d[1].is_some() && message.as_cell().is_some_and(|cell| !cell.is_exotic())
}
