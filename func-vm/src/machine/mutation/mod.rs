//! The machine's part in `cargo func mutate`, which starts each test with a [`plan`].
//!
//! At first the plan is to *record* which instructions the test runs. Later it is to *swap* some code
//! for a mutant. Only the running code is swapped. Accounts, state-inits and `my_code()` keep the
//! original, so every address stays.
//!
//! Any mutant costs other gas than the original and has no source map. A test that asserts the gas
//! or a backtrace would thus fail for all of them, without having checked a thing. So both are run:
//!
//! | The two runs | What the test gets |
//! |---|---|
//! | end alike | the original's run |
//! | differ in data, actions or results | the mutant's run, with the original's gas and report |
//! | differ in exit code | the mutant's run, with the original's gas |
//! | differ in whether the gas lasts, or who pays for it | the mutant's run |

mod plan;
mod recorder;

pub(super) use plan::Plan;

use super::{Exit, Machine, difference};
use crate::{Effects, MissingInstruction, Observer, libraries::resolve_library};
use func_core::exit_code::OUT_OF_GAS;
use plan::Task;
use recorder::Recorder;
use std::{collections::BTreeMap, ptr};
use tycho_types::cell::{Cell, HashBytes};
use tycho_vm::{OwnedCellSlice, VmState};

type Outcome = Result<Exit, MissingInstruction>;

impl Plan {
    #[cold]
    pub(super) fn run(&self, machine: Machine<'_>, observers: &mut [&mut dyn Observer]) -> Outcome {
        match self.task {
            Task::Record => self.record(machine, observers),
            Task::Swap => self.swap(machine, observers),
        }
    }

    fn record(&self, machine: Machine<'_>, observers: &mut [&mut dyn Observer]) -> Outcome {
        let mut recorder = Recorder::default();
        let exit = if self.swaps.is_empty() {
            machine.run_as_given(&mut preceded(&mut recorder, observers))
        } else {
            // Optimised code is recorded on its default build, which keeps to the source's lines.
            _ = self.run_swapped(machine.clone(), &mut [&mut recorder]);
            machine.run_as_given(observers)
        };
        recorder.report(|text| self.log(text));
        exit
    }

    fn swap(&self, machine: Machine<'_>, observers: &mut [&mut dyn Observer]) -> Outcome {
        let (mutant, has_swapped) = self.run_swapped(machine.clone(), &mut []);
        if !has_swapped {
            return if observers.is_empty() { mutant } else { machine.run_as_given(observers) };
        }
        let original = machine.clone().run_as_given(&mut []);
        let ends_alike = match (&mutant, &original) {
            (Ok(ours), Ok(theirs)) => {
                difference(ours, theirs, machine.purpose).is_none()
                    && ours.shortfalls == theirs.shortfalls
            }
            (mutant, original) => mutant.is_err() && original.is_err(),
        };
        if ends_alike {
            return if observers.is_empty() { original } else { machine.run_as_given(observers) };
        }
        self.log_difference();
        let ending = |it: &Outcome| it.as_ref().ok().map(|exit| (exit.code, exit.threw));
        let mut exit = if observers.is_empty() {
            mutant?
        } else if ending(&mutant) == ending(&original)
            && observers.iter().all(|it| it.needs_source())
        {
            machine.run_as_given(observers).and(mutant)?
        } else {
            self.run_swapped(machine, observers).0?
        };
        if let Ok(original) = original
            && original.accepted == exit.accepted
            && ![original.code, exit.code].contains(&OUT_OF_GAS)
        {
            (exit.gas_used, exit.steps) = (original.gas_used.min(exit.gas_limit), original.steps);
        }
        Ok(exit)
    }

    /// Also says whether any code was swapped.
    fn run_swapped(
        &self,
        mut machine: Machine<'_>,
        observers: &mut [&mut dyn Observer],
    ) -> (Outcome, bool) {
        let mut swapper = Swapper { swaps: &self.swaps, has_swapped: false };
        let root = machine.code.clone().map(|code| resolve_library(code, machine.libraries));
        machine.code = root.and_then(|root| swapper.replacement(&root)).or(machine.code);
        let exit = machine.run_as_given(&mut preceded(&mut swapper, observers));
        (exit, swapper.has_swapped)
    }
}

fn preceded<'a>(
    first: &'a mut dyn Observer,
    others: &'a mut [&mut dyn Observer],
) -> Vec<&'a mut dyn Observer> {
    let others = others.iter_mut().map(|it| &mut **it as &mut dyn Observer);
    [first].into_iter().chain(others).collect()
}

/// Swaps code that a run comes to by itself, through a library cell, `set_c3` or `RUNVM`.
struct Swapper<'a> {
    swaps: &'a BTreeMap<HashBytes, Cell>,
    has_swapped: bool,
}

impl Swapper<'_> {
    fn replacement(&mut self, code: &Cell) -> Option<Cell> {
        let replacement = self.swaps.get(code.repr_hash())?;
        // One contract's mutant can be equal to another contract, and must not be swapped again.
        if self.swaps.values().any(|it| ptr::addr_eq(it.as_ref(), code.as_ref())) {
            return None;
        }
        self.has_swapped = true;
        Some(replacement.clone())
    }
}

impl Observer for Swapper<'_> {
    fn after_step(&mut self, vm: &mut VmState<'_>, _: &Effects) {
        let (range, cell) = (vm.code.range(), vm.code.cell());
        if range.offset_bits() == 0
            && range.is_full(cell.as_ref())
            && let Some(replacement) = self.replacement(cell)
        {
            vm.code = OwnedCellSlice::new_allow_exotic(replacement);
        }
    }
}
