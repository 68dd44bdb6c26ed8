//! A run from start to end: the machine's set-up, its loop, and what it leaves.

use crate::{
    Effects, MissingInstruction, Observer, child,
    step::{self, Step},
};
use tycho_types::cell::{Cell, HashBytes};
use tycho_vm::{
    CommittedState, GasParams, LibraryProvider, NoLibraries, RcStackValue, SafeRc, Stack, Tuple,
    VmException, VmState, VmVersion,
};

/// All that a run starts from.
#[derive(Clone)]
#[non_exhaustive]
pub struct Machine<'a> {
    /// The code, or a library cell that stands for it. It is also register c3.
    ///
    /// Without any, the run exits with -13 at once.
    pub code: Option<Cell>,
    /// The contract's storage: register c4.
    pub data: Cell,
    /// The stack, bottom first.
    pub stack: Vec<RcStackValue>,
    /// The time, balance, configuration and so on: register c7.
    pub environment: SafeRc<Tuple>,
    /// The gas limits.
    pub gas: GasParams,
    /// What library cells resolve to.
    pub libraries: &'a dyn LibraryProvider,
}

/// How a run ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct Exit {
    /// The exit code. TON takes 0 and 1 for success, and -14 means that the gas ran out.
    pub code: i32,
    /// Whether an exception ended the run. It tells `throw(0)` from a return.
    pub threw: bool,
    /// The stack, bottom first.
    pub stack: Vec<RcStackValue>,
    /// The gas consumed. If the gas ran out, this is more than the limit.
    pub gas_used: u64,
    /// The gas limit at the end. `ACCEPT` and `SETGASLIMIT` change it.
    pub gas_limit: u64,
    /// Whether the contract agreed to pay, or had no gas on credit to begin with.
    pub accepted: bool,
    /// The number of steps, counted as a transaction records it.
    pub steps: u64,
    /// The storage and the actions as of the last `COMMIT`, or of a successful end.
    pub committed: Option<CommittedState>,
    /// The last library that was asked for in vain.
    pub missing_library: Option<HashBytes>,
}

impl Machine<'_> {
    /// A machine with this code, 1,000,000 gas, and everything else empty.
    pub fn new(code: impl Into<Option<Cell>>) -> Self {
        Self {
            code: code.into(),
            data: Cell::default(),
            stack: Vec::new(),
            environment: SafeRc::default(),
            gas: GasParams::getter(),
            libraries: &NoLibraries,
        }
    }

    /// Runs the code to its end.
    pub fn run(self, observers: &mut [&mut dyn Observer]) -> Result<Exit, MissingInstruction> {
        let code = self.code.map(|code| {
            observers.iter_mut().fold(resolve_library(code, self.libraries), |code, observer| {
                observer.start(&code).filter(|copy| *copy == code).unwrap_or(code)
            })
        });
        let mut builder = VmState::builder()
            .with_version(VmVersion::Ton(12))
            .with_code(code)
            .with_data(self.data)
            .with_raw_stack(SafeRc::new(Stack::with_items(self.stack)))
            .with_init_selector(false)
            .with_gas(self.gas);
        builder.c7 = Some(self.environment);
        builder.libraries = Some(self.libraries);
        let mut vm = builder.build();

        let (code, threw) = if vm.throw_on_code_access {
            // There is no code, or it is an exotic cell other than a library. No `THROW` can give this exit code.
            (!(VmException::Fatal as i32), true)
        } else {
            run_to_the_end(&mut vm, observers)?
        };
        Ok(Exit {
            code,
            threw,
            stack: std::mem::take(&mut vm.stack.make_mut().items),
            gas_used: vm.gas.consumed(),
            gas_limit: vm.gas.limit(),
            accepted: vm.gas.credit() == 0,
            steps: vm.steps,
            committed: vm.committed_state.take(),
            missing_library: vm.gas.missing_library(),
        })
    }
}

/// TON opens a library at the root of the code for free, where tycho-vm would charge for a jump.
pub(crate) fn resolve_library(code: Cell, libraries: &dyn LibraryProvider) -> Cell {
    if !code.descriptor().is_library() {
        return code;
    }
    let hash = HashBytes::from_slice(&code.data()[1..33]);
    libraries.find(&hash).ok().flatten().filter(|root| !root.is_exotic()).unwrap_or(code)
}

/// Gives the exit code, and whether an exception caused it.
fn run_to_the_end(
    vm: &mut VmState<'_>,
    observers: &mut [&mut dyn Observer],
) -> Result<(i32, bool), MissingInstruction> {
    let is_observed = !observers.is_empty();
    loop {
        let step = match is_observed {
            true => observed_step(vm, observers)?,
            false => step::take(vm, observers)?,
        };
        let Some(mut code) = step.exit_code else { continue };
        if matches!(code, 0 | 1) && !vm.try_commit() {
            vm.stack = SafeRc::new(Stack::with_items(vec![Stack::make_zero()]));
            code = VmException::CellOverflow as i32;
        }
        if vm.parent.is_none() {
            return Ok((code, step.threw));
        }
        if let Some(code) = child::leave(vm, code) {
            return Ok((code, true));
        }
    }
}

fn observed_step(
    vm: &mut VmState<'_>,
    observers: &mut [&mut dyn Observer],
) -> Result<Step, MissingInstruction> {
    observers.iter_mut().for_each(|observer| observer.before_step(vm));
    let [_, actions_before] = vm.cr.d.clone();
    let step = step::take(vm, observers)?;
    let [_, actions] = &vm.cr.d;
    let effects = Effects {
        exception: step.exception(vm),
        actions: actions.clone().filter(|_| *actions != actions_before && !step.entered_child()),
    };
    observers.iter_mut().for_each(|observer| observer.after_step(vm, &effects));
    Ok(step)
}
