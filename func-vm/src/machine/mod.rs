//! A run from start to end: the machine's set-up, its loop, and what it leaves.

mod difference;
mod mutation;

pub use difference::Purpose;
pub(crate) use difference::difference;

use crate::{
    Environment, MissingInstruction, Observer, Settings, child,
    libraries::{Rationed, resolve_library},
    rules::Rules,
    step,
};
use std::sync::Arc;
use tycho_types::{cell::Cell, error::Error as CellError};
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
    /// The configuration, which chooses the global version. Without one, that is the main network's.
    pub settings: Option<Arc<Settings>>,
    /// The gas limits.
    pub gas: GasParams,
    /// What library cells resolve to.
    pub libraries: &'a dyn LibraryProvider,
    /// How many different libraries the code may ask for, besides the one that it is.
    pub library_limit: Option<u32>,
    /// A run with an inbound message is a transaction. For any other, the final stack may matter.
    purpose: Purpose,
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
    /// What the code asked for and did not get.
    pub shortfalls: Shortfalls,
    /// If so, it returned with 0 or 1, and `~dump` and its relatives have printed nothing.
    pub is_uneventful: bool,
}

/// What code asked for and did not get. It may have gone on without.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shortfalls {
    /// The hash of the last library that it asked for in vain.
    pub library: Option<[u8; 32]>,
    /// The limit on libraries, if that library was one too many.
    pub library_limit: Option<u32>,
    /// The parameters that the real network has, and that the configuration leaves out.
    pub parameters: Vec<i32>,
}

impl Machine<'_> {
    /// A machine with this code, 1,000,000 gas, and everything else empty.
    pub fn new(code: impl Into<Option<Cell>>) -> Self {
        Self {
            code: code.into(),
            data: Cell::default(),
            stack: Vec::new(),
            environment: SafeRc::default(),
            settings: None,
            gas: GasParams::getter(),
            libraries: &NoLibraries,
            library_limit: None,
            purpose: Purpose::GetMethod,
        }
    }

    /// Sets register c7 and the configuration. It fails if the inbound message is malformed.
    pub fn set_environment(&mut self, environment: &Environment) -> Result<(), CellError> {
        self.environment = environment.to_register(self.code.clone())?;
        self.settings.clone_from(&environment.settings);
        self.purpose =
            if environment.message.is_some() { Purpose::Transaction } else { Purpose::GetMethod };
        Ok(())
    }

    /// Runs the code to its end.
    pub fn run(self, observers: &mut [&mut dyn Observer]) -> Result<Exit, MissingInstruction> {
        match mutation::Plan::of_process() {
            None => self.run_as_given(observers),
            // A report may show the original's run in place of the mutant's.
            Some(plan) => plan.run(self, observers).map(|it| Exit { is_uneventful: false, ..it }),
        }
    }

    fn run_as_given(
        mut self,
        observers: &mut [&mut dyn Observer],
    ) -> Result<Exit, MissingInstruction> {
        let code = self.code.map(|code| {
            observers.iter_mut().fold(resolve_library(code, self.libraries), |code, observer| {
                observer.start(&code).filter(|copy| *copy == code).unwrap_or(code)
            })
        });
        let rules = Rules::new(self.settings.as_deref());
        let libraries = Rationed::new(self.libraries, self.library_limit);
        // tycho-vm knows no later version. What those change is among our own instructions.
        // Without room, the stack would grow several times in each run.
        let mut stack = Vec::with_capacity(self.stack.len() + 32);
        stack.append(&mut self.stack);
        let mut builder = VmState::builder()
            .with_version(VmVersion::Ton(12))
            .with_code(code)
            .with_data(self.data)
            .with_raw_stack(SafeRc::new(Stack::with_items(stack)))
            .with_init_selector(false)
            .with_gas(self.gas);
        builder.c7 = Some(self.environment);
        builder.libraries = Some(&libraries);
        let mut vm = builder.build();

        let (code, threw) = if vm.throw_on_code_access {
            // There is no code, or it is an exotic cell other than a library. No `THROW` can give this exit code.
            (!(VmException::Fatal as i32), true)
        } else {
            run_to_the_end(&mut vm, &rules, observers)?
        };
        let missing_library = vm.gas.missing_library();
        Ok(Exit {
            code,
            threw,
            stack: std::mem::take(&mut vm.stack.make_mut().items),
            gas_used: vm.gas.consumed(),
            gas_limit: vm.gas.limit(),
            accepted: vm.gas.credit() == 0,
            steps: vm.steps,
            committed: vm.committed_state.take(),
            is_uneventful: matches!(code, 0 | 1) && !threw && !rules.ran_debug_instruction.get(),
            shortfalls: Shortfalls {
                library: missing_library.map(|hash| hash.0),
                library_limit: missing_library.and_then(|hash| libraries.limit_that_hid(&hash)),
                parameters: Vec::from_iter(rules.left_out.take()),
            },
        })
    }
}

/// Gives the exit code, and whether an exception caused it.
fn run_to_the_end(
    vm: &mut VmState<'_>,
    rules: &Rules<'_>,
    observers: &mut [&mut dyn Observer],
) -> Result<(i32, bool), MissingInstruction> {
    loop {
        let (mut code, threw) = match observers.is_empty() {
            true => step::take_all(vm, rules)?,
            false => step::take_all_observed(vm, rules, observers)?,
        };
        if matches!(code, 0 | 1) && !rules.commit(vm) {
            vm.stack = SafeRc::new(Stack::with_items(vec![Stack::make_zero()]));
            code = VmException::CellOverflow as i32;
        }
        if vm.parent.is_none() {
            return Ok((code, threw));
        }
        if let Some(code) = child::leave(vm, code) {
            return Ok((code, true));
        }
    }
}
