//! Saving a register in a continuation that has it already. From version 14 on, the first value stays.

use super::{
    Opcode,
    operands::{pop_small, require},
};
use tycho_vm::{ControlRegs, RcCont, RcStackValue, Stack, VmError, VmResult, VmState};

const SETCONTCTR: u8 = 0x60;
const SETRETCTR: u8 = 0x70;
const SETALTCTR: u8 = 0x80;
const SAVECTR: u8 = 0xa0;
const SAVEALTCTR: u8 = 0xb0;
const SETCONTCTRX: u8 = 0xe2;
const SETCONTCTRMANY: u8 = 0xe3;
const SETCONTCTRMANYX: u8 = 0xe4;

/// Whether it is such an instruction, and its continuation has any register saved.
pub(super) fn may_save_twice(opcode: Opcode, vm: &VmState<'_>) -> bool {
    let on_stack = |depth| vm.stack.fetch(depth).ok().and_then(|value| value.as_cont());
    let target = match (opcode.second_byte(), opcode.second_byte() & 0xf0) {
        (_, SETCONTCTR) | (SETCONTCTRMANY, _) => on_stack(0),
        (SETCONTCTRX | SETCONTCTRMANYX, _) => on_stack(1),
        (_, SETRETCTR | SAVECTR) => vm.cr.c[0].as_deref(),
        (_, SETALTCTR | SAVEALTCTR) => vm.cr.c[1].as_deref(),
        _ => None,
    };
    let Some(data) = target.and_then(|target| target.get_control_data()) else { return false };
    data.save.c.iter().any(Option::is_some) || data.save.d.iter().any(Option::is_some)
}

pub(super) fn save(vm: &mut VmState<'_>, opcode: Opcode) -> VmResult<i32> {
    let (byte, stack) = (opcode.second_byte(), vm.stack.make_mut());
    let (family, register) = (byte & 0xf0, usize::from(byte & 15));
    let current = |register| vm.cr.get_as_stack_value(register).unwrap_or_else(Stack::make_null);
    let target = match (byte, family) {
        (_, SETRETCTR | SETALTCTR | SAVECTR | SAVEALTCTR) => {
            let value = if family >= SAVECTR { current(register) } else { stack.pop()? };
            let target = &mut vm.cr.c[usize::from(matches!(family, SETALTCTR | SAVEALTCTR))];
            return target
                .iter_mut()
                .try_for_each(|it| keep_first(it, register, value.clone()))
                .map(|()| 0);
        }
        (SETCONTCTRMANY | SETCONTCTRMANYX, _) => {
            let is_given = byte == SETCONTCTRMANY;
            let mask =
                if is_given { opcode.third_byte().into() } else { pop_small(stack, 0..=255)? };
            if mask & 1 << 6 != 0 {
                return Err(VmError::ControlRegisterOutOfRange(6).into());
            }
            let mut target = stack.pop_cont()?;
            for register in (0..8).filter(|register| mask & 1 << register != 0) {
                keep_first(&mut target, register, current(register))?;
            }
            target
        }
        _ => {
            require(stack, if byte == SETCONTCTRX { 3 } else { 2 })?;
            let register =
                if byte == SETCONTCTRX { pop_small(stack, 0..=16)? as usize } else { register };
            if !ControlRegs::is_valid_idx(register) {
                return Err(VmError::ControlRegisterOutOfRange(register).into());
            }
            let mut target = stack.pop_cont()?;
            keep_first(&mut target, register, stack.pop()?)?;
            target
        }
    };
    stack.push_raw(target).map(|()| 0)
}

fn keep_first(target: &mut RcCont, register: usize, value: RcStackValue) -> VmResult<()> {
    let data = RcCont::make_mut(target).get_control_data_mut().expect("it has saved a register");
    match data.save.define(register, value) {
        Err(error) if matches!(*error, VmError::ControlRegisterRedefined) => Ok(()),
        result => result,
    }
}
