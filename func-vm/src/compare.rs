//! Runs optimised code and its default build on the same input, and compares what they do.
//!
//! Only the code differs between the two runs. Register c7 is the same, so `my_code` gives the
//! optimised code in both, and addresses that a contract derives from it agree.

use crate::{Exit, Machine, libraries::resolve_library};
use func_core::exit_code::OUT_OF_GAS;
use std::{collections::BTreeMap, sync::Arc};
use tycho_types::cell::{Cell, HashBytes};
use tycho_vm::RcStackValue;

/// Tuples can share their parts, so comparing them in full could take for ever.
const MOST_VALUES_COMPARED: usize = 1_000_000;

/// The default builds of optimised contracts, by the hash of the optimised code.
#[derive(Clone, Debug, Default)]
pub struct DefaultBuilds(Arc<BTreeMap<HashBytes, Cell>>);

/// What a run is for, which decides whether its final stack matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// A transaction, which ignores the stack.
    Transaction,
    /// A get-method, whose results are the stack.
    GetMethod,
}

impl DefaultBuilds {
    /// Says that the code with this hash must behave as `default_build` does.
    pub fn insert(&mut self, optimized: [u8; 32], default_build: Cell) {
        Arc::make_mut(&mut self.0).insert(HashBytes(optimized), default_build);
    }

    /// Says how the machine's code behaves differently from its default build, if it has one.
    ///
    /// A run in which the default build runs out of gas proves nothing, and so shows no difference.
    pub fn difference(&self, machine: &Machine<'_>, purpose: Purpose) -> Option<String> {
        if self.0.is_empty() {
            return None;
        }
        let code = resolve_library(machine.code.clone()?, machine.libraries);
        let default_build = self.0.get(code.repr_hash())?.clone();
        let expected =
            Machine { code: Some(default_build), ..machine.clone() }.run(&mut []).ok()?;
        if expected.code == OUT_OF_GAS {
            return None;
        }
        compare(&machine.clone().run(&mut []).ok()?, &expected, purpose)
    }
}

fn compare(optimized: &Exit, default: &Exit, purpose: Purpose) -> Option<String> {
    if optimized.code != default.code {
        let (ours, theirs) = (optimized.code, default.code);
        return Some(format!("it exits with {ours}, and the default build with {theirs}"));
    }
    let data = |exit: &Exit| exit.committed.as_ref().map(|state| state.c4.clone());
    let actions = |exit: &Exit| exit.committed.as_ref().map(|state| state.c5.clone());
    let stack_matters = purpose == Purpose::GetMethod || default.threw;
    let what = if optimized.threw != default.threw {
        "only one of the two throws"
    } else if optimized.accepted != default.accepted {
        "only one of the two accepts the message"
    } else if data(optimized) != data(default) {
        "it saves other data"
    } else if actions(optimized) != actions(default) {
        "it queues other actions"
    } else if stack_matters && !are_equal(&optimized.stack, &default.stack) {
        if default.threw { "it throws another argument" } else { "it gives other results" }
    } else {
        return None;
    };
    Some(what.to_owned())
}

/// Any two continuations count as equal, since each holds the code of its own build.
fn are_equal(left: &[RcStackValue], right: &[RcStackValue]) -> bool {
    let (mut lists, mut compared) = (vec![(left, right)], 0);
    while let Some((left, right)) = lists.pop().filter(|_| compared < MOST_VALUES_COMPARED) {
        if left.len() != right.len() {
            return false;
        }
        compared += left.len();
        for (left, right) in left.iter().zip(right) {
            let contents = |value: &RcStackValue| {
                let slice = value.as_cell_slice().map(|slice| slice.apply());
                let slice =
                    slice.or(value.as_cell_builder().map(|builder| builder.as_full_slice()));
                slice.and_then(|slice| tycho_types::cell::CellBuilder::build_from(slice).ok())
            };
            let is_same = left.raw_ty() == right.raw_ty()
                && left.as_int() == right.as_int()
                && left.as_cell() == right.as_cell()
                && contents(left) == contents(right);
            if !is_same {
                return false;
            }
            lists.extend(left.as_tuple().zip(right.as_tuple()));
        }
    }
    true
}
