//! Other values for a message that got through, to find the most that it can do.

use super::senders::Senders;
use crate::{
    explore::{
        body::{Splice, number_of, written},
        mix,
        play::State,
        sequence::{Change, Edit},
        watch::{Input, Knob},
    },
    ton,
};
use func_core::BigInt;
use std::rc::Rc;

/// How many random seeds a message is tried with.
const SEEDS: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// For a message that was refused. Wishes see to its numbers, but none asks for just another address.
    Refused,
    Brief,
    Thorough,
}

/// Each with a number that is the same for the same variation of a similar message.
pub(super) fn variations(state: &State, senders: &Senders, effort: Effort) -> Vec<(u64, Change)> {
    let mut variations = Vec::new();
    for input in state.sight.inputs.iter().filter(|input| !input.is_op()) {
        let changes = match effort {
            Effort::Refused => vec![input.set_address(Some(senders.bystander))],
            Effort::Brief => changes_of(input, state, senders).into_iter().take(3).collect(),
            Effort::Thorough => changes_of(input, state, senders),
        };
        variations.extend(
            (0..).zip(changes).filter_map(|(index, it)| Some((mix(input.identity(), index), it?))),
        );
    }
    if effort == Effort::Thorough && state.round.wait == 0 {
        // Code that stores the time changes nothing while the clock stands still.
        variations.push((1, Change { slot: state.slot(0), edit: Edit::Delay(86_400) }));
    }
    let draft = &state.round.drafts[0];
    if !draft.is_external && draft.bounce && senders.is_stranger(draft.from) {
        // The flags are no input that is watched, so no wish asks for this.
        variations.push((2, Change { slot: state.slot(0), edit: Edit::NoBounce }));
    }
    if state.sight.draws_random && senders.is_stranger(draft.from) {
        // A stranger can try again until they are lucky.
        let luck = |seed| (mix(3, seed), Change { slot: state.slot(0), edit: Edit::Luck(seed) });
        variations.extend((1..=SEEDS).map(luck));
    }
    if effort == Effort::Refused {
        // Code that copies a text before it looks at it gives no wishes.
        let letters = Splice::append(Vec::new(), written(u64::from_be_bytes(*b"abcdefgh")));
        variations.push((0, Change::body(state.slot(0), letters)));
    }
    let shapes =
        state.sight.hints.iter().filter(|hint| hint.goal.is_none() && effort != Effort::Refused);
    variations.extend(shapes.map(|hint| (hint.identity, hint.change.clone())));
    variations
}

/// The most telling come first.
fn changes_of(input: &Input, state: &State, senders: &Senders) -> Vec<Option<Change>> {
    let draft = &state.round.drafts[0];
    let set = |numbers: &[BigInt]| numbers.iter().map(|number| input.set(number)).collect();
    let Some(format) = input.number_format() else {
        if let Knob::Value = input.knob {
            return set(
                &[ton("20"), ton("0.05"), ton("20000"), ton("0.005"), ton("200")].map(BigInt::from)
            );
        }
        let strangers = senders.list[..Senders::STRANGERS].iter().map(|it| Some(it.address));
        let addresses =
            [Some(senders.bystander), None, Some(draft.to)].into_iter().chain(strangers);
        return addresses.map(|it| input.set_address(it)).collect();
    };
    // An amount that a stranger would gain by is more than the value, and less than the contract then has.
    let before = state.parent.as_ref().map_or(0, |parent| parent.chain.balance(draft.to));
    let mut numbers = vec![BigInt::from(draft.value + before / 4 * 3), BigInt::ZERO, 1.into()];
    numbers.extend([(before / 4).into(), format.largest(), (-1).into()]);
    match format.width() {
        // The mode in which a message takes the whole balance.
        8 => numbers.push(128.into()),
        256.. => numbers.insert(0, number_of(&draft.from.hash)),
        _ => {}
    }
    set(&numbers)
}

/// Ways to send the same sequence with values that come to less than what it `paid`.
pub(super) fn cheaper(state: &Rc<State>, paid: u128) -> Vec<Vec<Change>> {
    let internal = state.lineage().into_iter().filter(|it| !it.round.drafts[0].is_external);
    let slots = Vec::from_iter(internal.map(|it| it.slot(0)));
    let mut ways = Vec::new();
    for share in [2, 8] {
        let edit = Edit::Value(paid / share / state.depth as u128);
        let all = Vec::from_iter(slots.iter().map(|&slot| Change { slot, edit: edit.clone() }));
        // One of the values may be a deposit, on which the payment depends.
        for kept in 0..all.len() {
            ways.push([&all[..kept], &all[kept + 1..]].concat());
        }
        ways.push(all);
    }
    ways
}
