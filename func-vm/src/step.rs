//! One step of the machine: an instruction, and the exception that it may raise.
//!
//! tycho-vm's table of instructions cannot be extended, since every jump resets it. So each step
//! first looks at the opcode. `F912`, which is `ECRECOVER`, is run by [`instructions`]; `A0`, which
//! is `ADD`, is left to tycho-vm. Either may fail, and the failure becomes an exception here.
//!
//! This runs for every instruction, mostly in unoptimised test builds, so it avoids iterators.

use crate::{
    Effects, Exception, MissingInstruction, Observer,
    instructions::{self, Opcode, Stock, built_too_deep},
    rules::Rules,
};
use tycho_types::{cell::DynCell, error::Error as CellError};
use tycho_vm::{GasConsumer, VmError, VmResult, VmState};

/// What came of a step.
struct Step {
    opcode: Opcode,
    /// Set if the step ended the machine, or the child machine that is running.
    exit_code: Option<i32>,
    /// Whether it raised an exception.
    threw: bool,
}

impl Step {
    /// The exception that this step raised, given the machine right after it.
    fn exception(&self, vm: &VmState<'_>) -> Option<Exception> {
        // A handler finds the argument and the code on the stack. The outermost one pops the code.
        let (code, argument) = match (self.threw, self.exit_code, &vm.stack.items[..]) {
            (true, Some(code), [.., argument]) => (code, argument),
            (true, None, [.., argument, code]) => (code.as_int()?.try_into().ok()?, argument),
            _ => return None,
        };
        Some(Exception { code, argument: argument.clone() })
    }

    fn entered_child(&self) -> bool {
        self.opcode.is_runvm() && !self.threw
    }
}

/// The first 24 bits of the next instruction, which tell which one it is. Zeros fill shorter code.
#[inline]
pub fn next_opcode(vm: &VmState<'_>) -> u32 {
    Opcode::at(&vm.code).0
}

/// Takes steps that nobody observes, up to one that ends the machine or the child that is running.
///
/// Gives the exit code, and whether an exception caused it.
pub(crate) fn take_all(
    vm: &mut VmState<'_>,
    rules: &Rules<'_>,
) -> Result<(i32, bool), MissingInstruction> {
    let stock = Stock::get();
    loop {
        let held = vm.code.cell().clone();
        let (cell, data) = (&*held, held.data());
        // Asking a cell for its bytes takes longer than seeing that it is still the same.
        while is_same(&**vm.code.cell(), cell) {
            match take(vm, Opcode::in_bytes(data, vm.code.range()), stock, rules, &mut []) {
                Ok(Step { exit_code: None, .. }) => {}
                Ok(Step { exit_code: Some(code), threw, .. }) => return Ok((code, threw)),
                Err(missing) => return Err(missing),
            }
        }
    }
}

/// Like [`take_all`], and tells the observers of each step.
pub(crate) fn take_all_observed(
    vm: &mut VmState<'_>,
    rules: &Rules<'_>,
    observers: &mut [&mut dyn Observer],
) -> Result<(i32, bool), MissingInstruction> {
    let (stock, mut actions) = (Stock::get(), vm.cr.d[1].clone());
    loop {
        let mut untold = &mut *observers;
        while let [observer, rest @ ..] = untold {
            observer.before_step(vm);
            untold = rest;
        }
        let step = take(vm, Opcode::at(&vm.code), stock, rules, observers)?;
        let mut effects = Effects { exception: None, actions: None };
        if step.threw {
            effects.exception = step.exception(vm);
        }
        if !matches!((&actions, &vm.cr.d[1]), (Some(old), Some(new)) if is_same(&**old, &**new) || old == new)
        {
            actions.clone_from(&vm.cr.d[1]);
            effects.actions = actions.clone().filter(|_| !step.entered_child());
        }
        let mut untold = &mut *observers;
        while let [observer, rest @ ..] = untold {
            observer.after_step(vm, &effects);
            untold = rest;
        }
        if let Some(code) = step.exit_code {
            return Ok((code, step.threw));
        }
    }
}

/// Whether the two are one allocation.
#[inline(always)]
fn is_same(first: &DynCell, second: &DynCell) -> bool {
    first as *const DynCell as *const u8 == second as *const DynCell as *const u8
}

/// Runs the next instruction.
#[inline(always)]
fn take(
    vm: &mut VmState<'_>,
    opcode: Opcode,
    stock: &Stock,
    rules: &Rules<'_>,
    observers: &mut [&mut dyn Observer],
) -> Result<Step, MissingInstruction> {
    let (gas_before, depth_before) = (vm.gas.remaining(), vm.stack.items.len());
    let mut result = match instructions::find(opcode, vm, rules) {
        Err(missing) => return Err(missing),
        Ok(Some(instruction)) => instruction.run(vm, opcode, rules),
        Ok(None) => stock.step(vm, opcode),
    };
    let gas_spent = gas_before - vm.gas.remaining();
    if gas_spent >= GasConsumer::BUILD_CELL_GAS as i64 && result.is_ok() && built_too_deep(vm) {
        result = Err(CellError::CellOverflow.into());
    }
    let (status, threw) = match result {
        // A `THROW` is no error to tycho-vm. That it threw shows in its price.
        Ok(status) => {
            (status, gas_spent >= GasConsumer::EXCEPTION_GAS_PRICE as i64 && opcode.is_throw())
        }
        Err(error) => {
            let error = instructions::official_error(opcode, depth_before, &vm.stack, *error);
            observers.iter_mut().for_each(|observer| observer.step_failed(vm, &error));
            (raise(vm, &error), true)
        }
    };
    // tycho-vm's status is the complement of the exit code, so that 0 can mean "go on".
    Ok(Step { opcode, exit_code: if status == 0 { None } else { Some(!status) }, threw })
}

/// Turns an error into an exception, which counts as a step of its own. Gives the new status.
pub(crate) fn raise(vm: &mut VmState<'_>, error: &VmError) -> i32 {
    vm.steps += 1;
    if error.is_out_of_gas() {
        return vm.throw_out_of_gas();
    }
    let exception = error.as_exception();
    let handled: VmResult<i32> = vm.throw_exception(exception as i32);
    match handled {
        Ok(status) => status,
        Err(error) if error.is_out_of_gas() => raise(vm, &error),
        Err(_) => exception.as_exit_code(),
    }
}
