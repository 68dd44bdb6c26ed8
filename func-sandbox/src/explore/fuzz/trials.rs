//! The usual ways in which a message that works can still go wrong, each of which is tried once.

use crate::{
    Address,
    explore::{
        play::{Plan, State},
        sequence::{Change, Edit, Round},
    },
};
use std::rc::Rc;

/// For how many of a message's transactions the coins are made to run out, or a bounce is forced.
const MOST_HOPS: usize = 4;

/// The last message twice at once, since both may pass a check before either has had its effect.
pub(super) fn races(state: &Rc<State>) -> Vec<Plan> {
    let drafts = [&state.round.drafts[..], &state.round.drafts].concat();
    let orders = 0..if state.played.trace.transactions().len() > 1 { 2 } else { 0 };
    orders
        .map(|seed| {
            instead(
                state,
                Round { drafts: drafts.clone(), order: Some(seed), ..state.round.clone() },
            )
        })
        .collect()
}

/// The last message, with each of those that follow from it made to bounce.
pub(super) fn bounces(state: &Rc<State>) -> Vec<Plan> {
    let hops = state.played.trace.transactions().iter().enumerate().skip(1).take(MOST_HOPS);
    let bounceable =
        hops.filter(|(_, it)| it.message.as_ref().is_some_and(|message| message.bounce));
    bounceable
        .map(|(hop, _)| instead(state, Round { bounce_after: Some(hop), ..state.round.clone() }))
        .collect()
}

/// The last message with coins that run out halfway through each transaction, with extreme numbers,
/// and with other addresses.
pub(super) fn extremes(state: &Rc<State>, addresses: &[Address]) -> Vec<Plan> {
    let (slot, mut spent, mut changes) = (state.slot(0), 0, Vec::new());
    for transaction in state.played.trace.transactions().iter().take(MOST_HOPS) {
        let fees = transaction.fees();
        changes.push(Change { slot, edit: Edit::Value(spent + fees.gas / 2) });
        spent += fees.total;
    }
    for input in &state.sight.inputs {
        let largest = input.number_format().map(|format| format.largest());
        let numbers = largest.into_iter().flat_map(|largest| [0.into(), &largest / 2, largest]);
        changes.extend(numbers.filter_map(|number| input.set(&number)));
        changes.extend(addresses.iter().take(3).filter_map(|&it| input.set_address(Some(it))));
    }
    changes.into_iter().filter_map(|change| state.changed(&[change])).collect()
}

fn instead(state: &Rc<State>, round: Round) -> Plan {
    state.ancestor(state.depth - 1).then(round)
}
