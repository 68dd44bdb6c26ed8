//! Compares how two versions of some code end on the same input.

use super::Exit;
use tycho_vm::RcStackValue;

/// Tuples can share their parts, so comparing them in full could take for ever.
const MOST_VALUES_COMPARED: usize = 1_000_000;

/// What a run is for, which decides whether its final stack matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// A transaction, which ignores the stack.
    Transaction,
    /// A get-method, whose results are the stack.
    GetMethod,
}

/// Says how a run ended differently from that of the default build, apart from the gas.
pub(crate) fn difference(other: &Exit, default: &Exit, purpose: Purpose) -> Option<String> {
    if other.code != default.code {
        let (ours, theirs) = (other.code, default.code);
        return Some(format!("it exits with {ours}, and the default build with {theirs}"));
    }
    let data = |exit: &Exit| exit.committed.as_ref().map(|state| state.c4.clone());
    let actions = |exit: &Exit| exit.committed.as_ref().map(|state| state.c5.clone());
    let stack_matters = purpose == Purpose::GetMethod || default.threw;
    let what = if other.threw != default.threw {
        "only one of the two throws"
    } else if other.accepted != default.accepted {
        "only one of the two accepts the message"
    } else if data(other) != data(default) {
        "it saves other data"
    } else if actions(other) != actions(default) {
        "it queues other actions"
    } else if stack_matters && !are_equal(&other.stack, &default.stack) {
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
