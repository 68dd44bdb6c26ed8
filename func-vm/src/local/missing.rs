//! Finds out whether an exception is due to something that the VM was not given.
//!
//! TVM reports an unknown library as a cell underflow, and an absent configuration as a type check
//! error. Both read as faults of the contract. In `config_param(18).begin_parse()` the cause is also
//! apart from the effect: the first instruction quietly gives null, and the second fails on it. So
//! each such null gets an allocation of its own, by which it is known when an instruction refuses it.

use crate::{Effects, LocalVm, Machine, Observer};
use func_core::{Cell, Missing};
use std::collections::HashMap;
use tycho_types::{
    cell::{DynCell, HashBytes},
    error::Error as CellError,
};
use tycho_vm::{
    LibraryProvider, RcStackValue, SafeRc, StackValueType, VmError, VmException, VmState,
};

const CONFIGROOT: u64 = 0xf829;
const UNPACKEDCONFIGTUPLE: u64 = 0xf82e;
const CONFIGOPTPARAM: u64 = 0xf833;
const GLOBALID: u64 = 0xf835;
const GETFORWARDFEESIMPLE: u64 = 0xf83c;
const SENDMSG: u64 = 0xfb08;
/// No instruction checks the type of a value that lies deeper in the stack.
const MAX_OPERANDS: usize = 8;

/// The libraries of one run, and the last one that it asked for in vain.
pub(super) struct Libraries<'a> {
    vm: &'a LocalVm,
    unknown: std::cell::Cell<Option<HashBytes>>,
}

impl<'a> Libraries<'a> {
    pub(super) fn new(vm: &'a LocalVm) -> Self {
        Self { vm, unknown: None.into() }
    }

    /// The library that was not found since the last call.
    fn take_missing(&self) -> Option<Missing> {
        self.unknown.take().map(|hash| Missing::Library(hash.0))
    }

    fn get(&self, hash: &HashBytes) -> Option<&Cell> {
        let fetch = || self.vm.environment.on_demand.as_ref()?.library(hash);
        let root = self.vm.libraries.get(hash).or_else(fetch);
        self.unknown.set(root.is_none().then_some(*hash));
        root
    }
}

impl LibraryProvider for Libraries<'_> {
    fn find(&self, hash: &HashBytes) -> Result<Option<Cell>, CellError> {
        Ok(self.get(hash).cloned())
    }

    fn find_ref<'a>(&'a self, hash: &HashBytes) -> Result<Option<&'a DynCell>, CellError> {
        Ok(self.get(hash).map(Cell::as_ref))
    }
}

/// What a run that ended with this exit code lacked, if that is why. To find out, it is run again.
pub(super) fn cause_of(
    exit_code: i32,
    machine: Machine<'_>,
    libraries: &Libraries<'_>,
) -> Option<Missing> {
    let for_library = exit_code == VmException::CellUnderflow as i32;
    if !for_library && exit_code != VmException::TypeCheck as i32 {
        return None;
    }
    let mut watch = Watch { libraries, config: ConfigWatch::default(), missing: None };
    machine.run(&mut [&mut watch]).ok()?;
    // The contract may have caught that exception, and ended with another code.
    watch.missing.filter(|missing| matches!(missing, Missing::Library(_)) == for_library)
}

/// Watches a run, and remembers what its last exception was due to.
struct Watch<'a> {
    libraries: &'a Libraries<'a>,
    config: ConfigWatch,
    missing: Option<Missing>,
}

impl Observer for Watch<'_> {
    fn before_step(&mut self, vm: &VmState<'_>) {
        self.libraries.take_missing();
        self.config.before_step(vm);
    }

    fn step_failed(&mut self, vm: &VmState<'_>, error: &VmError) {
        self.missing =
            self.libraries.take_missing().or_else(|| self.config.after_failure(vm, error));
    }

    fn after_step(&mut self, vm: &mut VmState<'_>, effects: &Effects) {
        if effects.exception.is_none() {
            self.config.after_success(vm);
        }
    }
}

/// Follows the nulls that stand for absent configuration.
#[derive(Default)]
struct ConfigWatch {
    /// One null for each thing that was absent.
    nulls: HashMap<Missing, RcStackValue>,
    /// Which of them are among this step's operands, by their index in the stack.
    operands: Vec<(usize, Missing)>,
    /// The first 16 bits of this step's instruction.
    opcode: u64,
    /// What is absent if this step gives null.
    wanted: Option<Missing>,
}

impl ConfigWatch {
    fn before_step(&mut self, vm: &VmState<'_>) {
        let stack = &vm.stack.items;
        self.opcode = vm.code.apply().get_uint(0, 16).unwrap_or_default();
        self.wanted = match self.opcode {
            CONFIGROOT | UNPACKEDCONFIGTUPLE => Some(Missing::Config),
            CONFIGOPTPARAM => stack
                .last()
                .and_then(|number| number.as_int()?.try_into().ok())
                .map(Missing::ConfigParam),
            _ => None,
        };
        self.operands.clear();
        let operands = stack.iter().enumerate().rev().take(MAX_OPERANDS);
        for (index, value) in operands.filter(|(_, value)| value.is_null()) {
            let known = self.nulls.iter().find(|(_, null)| SafeRc::ptr_eq(null, value));
            self.operands.extend(known.map(|(&missing, _)| (index, missing)));
        }
    }

    fn after_success(&mut self, vm: &mut VmState<'_>) {
        let Some(missing) = self.wanted else { return };
        if let Some(top) = vm.stack.make_mut().items.last_mut().filter(|top| top.is_null()) {
            let null = self.nulls.entry(missing).or_insert_with(|| RcStackValue::new_dyn_value(()));
            *top = null.clone();
        }
    }

    /// What the failed step lacked, if that is why it failed.
    fn after_failure(&self, vm: &VmState<'_>, error: &VmError) -> Option<Missing> {
        let &VmError::InvalidType { expected, actual } = error else { return None };
        if actual != StackValueType::Null as u8 {
            return None;
        }
        // These take no tuple or slice from the stack, but look for them in the configuration.
        let reads_config = matches!(self.opcode, GLOBALID..=GETFORWARDFEESIMPLE | SENDMSG);
        let parts = [StackValueType::Tuple as u8, StackValueType::Slice as u8];
        if reads_config && parts.contains(&expected) {
            return Some(Missing::Config);
        }
        // The refused operand is the last one that the instruction popped.
        let refused = self.operands.iter().find(|&&(index, _)| index == vm.stack.depth());
        refused.map(|&(_, missing)| missing)
    }
}
