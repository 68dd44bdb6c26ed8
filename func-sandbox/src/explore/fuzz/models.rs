//! Makes random rounds, out of variations of messages that were sent before.

use super::Fuzz;
use crate::{
    Address, Chain,
    explore::{
        body::{Format, Splice, fresh_cell, hash_of, number_of, written, zeros},
        dice::Dice,
        play::State,
        seeds,
        sequence::{Change, Draft, Round},
        watch::{Input, Knob},
    },
};
use func_core::BigInt;
use std::rc::Rc;

const MOST_IN_FLIGHT: usize = 3;
/// How many messages are kept for each op.
const MOST_MODELS: usize = 12;
const MOST_NUMBERS: usize = 48;

pub(super) struct Models<'a> {
    fuzz: &'a Fuzz,
    pub(super) dice: Dice,
    kinds: Vec<Kind>,
    /// The numbers that contracts read lately, oldest first.
    numbers: Vec<BigInt>,
}

/// Messages to one contract with one op.
struct Kind {
    identity: (Address, Option<u32>),
    /// Those that changed its storage or made it send something.
    effective: Vec<Model>,
    /// Those that showed something new, and had no effect.
    idle: Vec<Model>,
}

/// A message of a state's last round.
type Model = (Rc<State>, usize);

impl<'a> Models<'a> {
    pub(super) fn new(fuzz: &'a Fuzz) -> Self {
        Self { fuzz, dice: Dice(fuzz.seed), kinds: Vec::new(), numbers: Vec::new() }
    }

    pub(super) fn has_effective(&self) -> bool {
        self.kinds.iter().any(|kind| !kind.effective.is_empty())
    }

    pub(super) fn note_numbers(&mut self, numbers: &[BigInt]) {
        for number in numbers {
            self.numbers.retain(|known| known != number);
            self.numbers.push(number.clone());
        }
        self.numbers.drain(..self.numbers.len().saturating_sub(MOST_NUMBERS));
    }

    pub(super) fn keep(&mut self, model: Model, has_effect: bool, is_new: bool) {
        let (state, index) = &model;
        let (draft, run) = (&state.round.drafts[*index], &state.sight.runs[*index]);

        let selector = run.matched.iter().find(|bits| bits.start == 0);
        let op = selector
            .and_then(|bits| draft.body.as_slice().ok()?.get_uint(0, bits.end.min(32)).ok());
        let identity = (draft.to, op.map(|op| op as u32));
        let position =
            self.kinds.iter().position(|kind| kind.identity == identity).unwrap_or_else(|| {
                self.kinds.push(Kind { identity, effective: Vec::new(), idle: Vec::new() });
                self.kinds.len() - 1
            });
        let kind = &mut self.kinds[position];
        let models = if has_effect { &mut kind.effective } else { &mut kind.idle };
        if models.len() < MOST_MODELS {
            models.push(model);
        } else if is_new || self.dice.one_in(4) {
            // The first ones are the plainest, and stay.
            models.remove(MOST_MODELS / 3 + self.dice.below(MOST_MODELS - MOST_MODELS / 3));
            models.push(model);
        }
    }

    /// For each op that has had no effect so far, the messages that got furthest.
    pub(super) fn stuck(&self) -> impl Iterator<Item = Draft> {
        let kinds =
            self.kinds.iter().filter(|kind| kind.effective.is_empty() && kind.identity.1.is_some());
        let latest = kinds.flat_map(|kind| kind.idle.iter().rev().take(2));
        latest.map(|(state, index)| state.round.drafts[*index].clone())
    }

    pub(super) fn round(&mut self, chain: &Chain) -> Round {
        let mut drafts = vec![self.draft(chain)];
        while drafts.len() < MOST_IN_FLIGHT && self.dice.one_in(drafts.len() + 1) {
            // The same request twice is the commonest race.
            let again = self.dice.one_in(3).then(|| drafts[0].clone());
            drafts.push(again.unwrap_or_else(|| self.draft(chain)));
        }
        let dice = &mut self.dice;
        let forces = self.fuzz.forces_bounces && dice.one_in(3);
        Round {
            wait: if dice.one_in(4) { dice.seconds() } else { 0 },
            order: Some(dice.any()),
            lag: if dice.one_in(8) { 1 + dice.below(30) as u32 } else { 0 },
            bounce_after: forces.then(|| dice.below(2 * drafts.len())),
            luck: None,
            drafts,
        }
    }

    fn draft(&mut self, chain: &Chain) -> Draft {
        let Fuzz { senders, contracts, .. } = self.fuzz;
        let sender = senders[self.dice.below(senders.len())];
        let contract = contracts[self.dice.below(contracts.len())];
        let effective = Vec::from_iter(
            self.kinds.iter().map(|kind| &kind.effective).filter(|it| !it.is_empty()),
        );
        let idle =
            Vec::from_iter(self.kinds.iter().map(|kind| &kind.idle).filter(|it| !it.is_empty()));
        let lists = if effective.is_empty() || (self.dice.one_in(6) && !idle.is_empty()) {
            idle
        } else {
            effective
        };
        let model = self.dice.pick(&lists).and_then(|models| self.dice.pick(models)).cloned();
        let Some((state, index)) = model.filter(|_| !self.dice.one_in(30)) else {
            let body = seeds::random_body(chain, contract, sender, &mut self.dice);
            return Draft::internal(sender, contract, body.unwrap_or_else(|| fresh_cell(zeros(0))));
        };

        let changes = if self.dice.one_in(6) {
            self.reshape(&state, index)
        } else {
            self.refill(&state, index)
        };
        let mut draft = state.changed_draft(index, &changes);
        draft.bounce = !self.dice.one_in(16);
        // Another contract with the same code takes the same messages, but most likely from someone else.
        let is_twin = contract != draft.to && chain.code(contract) == chain.code(draft.to);
        if is_twin && self.dice.one_in(3) {
            (draft.to, draft.from) = (contract, sender);
        } else if self.dice.one_in(8) {
            draft.from = sender;
        }
        draft
    }

    /// Adds or drops an optional part, or adds a tail that may be passed on unread.
    fn reshape(&mut self, state: &State, index: usize) -> Vec<Change> {
        let slot = state.slot(index);
        let hints = Vec::from_iter(
            state.sight.hints.iter().filter(|it| it.change.slot == slot && it.goal.is_none()),
        );
        if let Some(hint) = self.dice.pick(&hints).filter(|_| !self.dice.one_in(3)) {
            return vec![hint.change.clone()];
        }
        let tail = match self.dice.below(4) {
            0 => zeros(1),
            1 => written(true),
            2 => written(self.dice.any()),
            _ => written(fresh_cell(zeros(0))),
        };
        vec![Change::body(slot, Splice::append(Vec::new(), tail))]
    }

    /// Gives about two of the inputs other values.
    fn refill(&mut self, state: &State, index: usize) -> Vec<Change> {
        let slot = state.slot(index);
        let inputs =
            Vec::from_iter(state.sight.inputs.iter().filter(|it| it.slot == slot && !it.is_op()));
        let odds = inputs.len().max(4);
        let varied = inputs.iter().filter_map(|input| {
            // An address seldom gets a message refused, so it can change more often.
            let is_address = matches!(input.knob, Knob::Field { format: Format::Address, .. });
            (self.dice.below(if is_address { 4 } else { odds }) < 2).then(|| self.vary(input))?
        });
        varied.collect()
    }

    fn vary(&mut self, input: &Input) -> Option<Change> {
        let address = *self.dice.pick(&[&self.fuzz.senders[..], &self.fuzz.addresses].concat())?;
        match (&input.knob, input.number_format()) {
            (Knob::Value, _) if self.dice.one_in(2) => input.set(&Draft::USUAL_VALUE.into()),
            (Knob::Value, _) => input.set(&self.dice.value().into()),
            // It may be the hash of an address, and then must be one that the invariant knows.
            (_, Some(format))
                if format.width() == 256
                    && (hash_of(&input.number).is_some() || self.dice.one_in(2)) =>
            {
                input.set(&number_of(&address.hash))
            }
            (_, Some(format)) => input.set(&self.dice.number(format, &self.numbers)),
            (_, None) => input.set_address((!self.dice.one_in(10)).then_some(address)),
        }
    }
}
