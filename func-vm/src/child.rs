//! The return from a child machine, which `RUNVM` starts.
//!
//! tycho-vm returns only inside its own loop. Doing it here keeps the child in our loop, so that it
//! has our instructions and observers too.

use crate::step;
use tycho_vm::{ParentVmState, Stack, VmException, VmResult, VmState};

/// Goes back to the parent, after the child has exited with `code`.
///
/// Gives an exit code if that ends the whole run, because the parent cannot pay for the child.
pub(crate) fn leave(vm: &mut VmState<'_>, mut code: i32) -> Option<i32> {
    while let Some(parent) = vm.parent.take() {
        let Err(error) = resume(vm, *parent, code) else { return None };
        code = match step::raise(vm, &error) {
            0 => return None,
            status => !status,
        };
    }
    Some(code)
}

fn resume<'a>(vm: &mut VmState<'a>, parent: ParentVmState<'a>, mut code: i32) -> VmResult<()> {
    let child_stack = std::mem::replace(&mut vm.stack, parent.stack);
    let committed = std::mem::replace(&mut vm.committed_state, parent.committed_state);
    let gas = vm.gas.restore(parent.gas);
    vm.steps += parent.steps;
    (vm.code, vm.cr, vm.cp) = (parent.code, parent.cr, parent.cp);
    (vm.quit0, vm.quit1) = (parent.quit0, parent.quit1);
    (vm.signature_domains, vm.parent) = (parent.signature_domains, parent.parent);
    vm.gas.try_consume(gas.gas_consumed.min(gas.gas_limit.saturating_add(1)))?;

    let stack = vm.stack.make_mut();
    let depth = child_stack.depth();
    let count = match (code, parent.return_values) {
        (0 | 1, None) => depth,
        (0 | 1, Some(count)) if count as usize <= depth => count as usize,
        (0 | 1, Some(_)) => {
            code = VmException::StackUnderflow.as_exit_code();
            stack.push_raw(Stack::make_zero())?;
            0
        }
        // After a failure, only the exception's argument comes back.
        _ => depth.min(1),
    };
    vm.gas.try_consume_stack_depth_gas(count)?;
    stack.items.extend_from_slice(&child_stack.items[depth - count..]);
    stack.push_int(code)?;
    let (data, actions) = committed.map(|state| (state.c4, state.c5)).unzip();
    if parent.return_data {
        stack.push_opt(data)?;
    }
    if parent.return_actions {
        stack.push_opt(actions)?;
    }
    if parent.return_gas {
        stack.push_int(gas.gas_consumed)?;
    }
    Ok(())
}
