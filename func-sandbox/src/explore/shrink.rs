//! Makes a sequence shorter and plainer, for as long as it still shows the same thing.

use super::{
    fingerprint,
    guide::Guide,
    play::{Ending, Plan, Player, State},
    sequence::{Change, Draft, Edit, Round},
    watch::Knob,
};
use func_core::BigInt;
use std::rc::Rc;

/// How many other orders of delivery are tried, since a seed means another order once a message is gone.
const OTHER_ORDERS: u64 = 6;
/// Up to this many messages, more is tried than leaving one out.
const FEW_MESSAGES: usize = 6;
const MOST_WISHES: usize = 16;

/// `shows` says whether a state shows the finding, or gives nothing if its sequence does not count.
pub(super) fn shrink(
    player: &mut Player,
    found: Rc<State>,
    budget: u64,
    shows: impl FnMut(&Rc<State>) -> Option<bool>,
) -> Rc<State> {
    let limit = player.work() + budget;
    let mut shrinker = Shrinker { player, best: found, limit, shows };
    // A long sequence is costly to shrink step by step, and its end alone may do with other numbers.
    if shrinker.count() > FEW_MESSAGES + 1 {
        shrinker.drop_messages(true);
    }
    loop {
        while shrinker.drop_messages(false) || shrinker.simplify_rounds() {}
        if !shrinker.drop_messages(true) && !shrinker.simplify_inputs() {
            return shrinker.best;
        }
    }
}

struct Shrinker<'a, F> {
    player: &'a mut Player,
    best: Rc<State>,
    limit: u64,
    shows: F,
}

impl<F: FnMut(&Rc<State>) -> Option<bool>> Shrinker<'_, F> {
    /// Keeps the outcome if it shows the finding. Otherwise gives its last state, if it ran to the end.
    fn attempt(&mut self, plan: Plan) -> Result<(), Option<Rc<State>>> {
        if self.player.work() >= self.limit || plan.identity() == self.best.identity {
            return Err(None);
        }
        match self.player.play_until(plan, &mut self.shows) {
            // A repair can bring back the very sequence that was to be changed.
            Ending::Shown(state) if state.identity != self.best.identity => {
                self.best = state;
                Ok(())
            }
            Ending::NotShown(last) => Err(Some(last)),
            _ => Err(None),
        }
    }

    /// A plan that runs only the rounds from the first that differs.
    fn plan(&self, mut rounds: Vec<Round>) -> Plan {
        let same = self
            .best
            .rounds()
            .iter()
            .zip(&rounds)
            .take_while(|(old, new)| fingerprint(old) == fingerprint(new))
            .count();
        Plan { base: self.best.ancestor(same), rounds: rounds.split_off(same) }
    }

    fn count(&self) -> usize {
        self.best.lineage().iter().map(|state| state.round.drafts.len()).sum()
    }

    /// If it `makes_up` for what is dropped, it tries other numbers in the messages that are left.
    fn drop_messages(&mut self, makes_up: bool) -> bool {
        let count = self.count();
        // A failure often needs only its last few messages.
        let starts = (2..count).rev().take(FEW_MESSAGES).map(|end| Vec::from_iter(0..end));
        // Dropping a late message runs the fewest rounds again.
        let singles = (0..count).rev().map(|index| vec![index]);
        let pairs = (0..count).flat_map(|second| (0..second).map(move |first| vec![first, second]));
        let choices = starts.chain(singles).chain(pairs.filter(|_| count <= FEW_MESSAGES));
        let most_left = if makes_up { FEW_MESSAGES } else { count };
        let mut choices = choices.filter(|it| (1..=most_left).contains(&(count - it.len())));
        choices.any(|dropped| {
            let mut variants = (0..).zip(without(self.best.rounds(), &dropped));
            variants.any(|(index, rounds)| match self.attempt(self.plan(rounds)) {
                Ok(()) => true,
                Err(Some(last)) if makes_up => {
                    self.try_other_numbers(&last, if index == 0 { MOST_WISHES } else { 0 })
                }
                Err(_) => false,
            })
        })
    }

    /// A message that was dropped may only have brought a sum to some limit, which the others can too.
    fn try_other_numbers(&mut self, state: &Rc<State>, most_wishes: usize) -> bool {
        let mut guide = Guide::default();
        let mut wishes = guide.wishes(state, |_, aim| aim.input.is_some() && !aim.changes_op);
        wishes.retain(|wish| matches!(wish.change.edit, Edit::Body(_)) || wish.aim.lifts_refusal);
        let singles = wishes.into_iter().take(most_wishes).map(|wish| vec![wish.change]);
        let choices = [guide.lift_refusals(state)].into_iter().chain(singles);
        choices.filter_map(|it| state.changed(&it)).any(|plan| self.attempt(plan).is_ok())
    }

    fn simplify_rounds(&mut self) -> bool {
        let rounds = self.best.rounds();
        rounds.iter().enumerate().any(|(index, round)| {
            plainer_rounds(round).into_iter().any(|plainer| {
                let rounds = [&rounds[..index], &plainer, &rounds[index + 1..]].concat();
                self.attempt(self.plan(rounds)).is_ok()
            })
        })
    }

    /// Goes once through the values and the numbers in bodies.
    fn simplify_inputs(&mut self) -> bool {
        let inputs = |best: &Rc<State>| {
            Vec::from_iter(best.lineage().iter().flat_map(|state| state.sight.inputs.clone()))
        };
        let (before, mut index) = (self.best.identity, 0);
        while let Some(input) = inputs(&self.best).get(index) {
            let changes: Vec<Change> = match input.knob {
                Knob::Value if input.number != Draft::USUAL_VALUE.into() => {
                    vec![Change { slot: input.slot, edit: Edit::Value(Draft::USUAL_VALUE) }]
                }
                _ if input.number_format().is_none() => Vec::new(),
                _ => smaller(&input.number).iter().filter_map(|it| input.set(it)).collect(),
            };
            let best = self.best.clone();
            let mut plans = changes.into_iter().filter_map(|change| best.changed(&[change]));
            if !plans.any(|plan| self.attempt(plan).is_ok()) {
                index += 1;
            }
        }
        self.best.identity != before
    }
}

/// The rounds without some of their messages, and then the same with other orders of delivery.
fn without(all: Vec<Round>, dropped: &[usize]) -> Vec<Vec<Round>> {
    let (mut rounds, mut indices, mut unspent_wait) = (Vec::new(), 0.., 0u32);
    let mut thinned = None;
    for mut round in all {
        let before = round.drafts.len();
        round.drafts.retain(|_| indices.next().is_some_and(|index| !dropped.contains(&index)));
        unspent_wait = unspent_wait.saturating_add(round.wait);
        if !round.drafts.is_empty() {
            thinned = (round.drafts.len() < before).then_some(rounds.len()).or(thinned);
            rounds.push(Round { wait: std::mem::take(&mut unspent_wait), ..round });
        }
    }
    let mut variants = vec![rounds.clone()];
    if let Some(index) = thinned {
        let Round { drafts, bounce_after, .. } = rounds[index].clone();
        for order in 0..if drafts.len() > 1 { OTHER_ORDERS } else { bounce_after.is_some().into() }
        {
            rounds[index].order = Some(order);
            rounds[index].bounce_after = bounce_after.map(|_| order as usize / 2);
            variants.push(rounds.clone());
        }
    }
    variants
}

/// Each list of rounds that could stand for this one, with less going on.
fn plainer_rounds(round: &Round) -> Vec<Vec<Round>> {
    let mut plainer = Vec::new();
    let mut add = |applies: bool, change: &dyn Fn(&mut Round)| {
        let mut round = round.clone();
        change(&mut round);
        plainer.extend(applies.then(|| vec![round]));
    };
    add(round.bounce_after.is_some(), &|it| it.bounce_after = None);
    add(round.luck.is_some(), &|it| it.luck = None);
    add(round.lag > 0, &|it| it.lag = 0);
    add(round.wait > 0, &|it| it.wait = 0);
    add(round.wait > 1, &|it| it.wait /= 2);
    add(round.drafts.iter().any(|it| !it.bounce), &|it| {
        it.drafts.iter_mut().for_each(|draft| draft.bounce = true);
    });
    // If messages need not overlap, they should not seem to.
    for first in (0..round.drafts.len()).filter(|_| round.drafts.len() > 1) {
        let mut rest = Round { wait: 0, ..round.clone() };
        let drafts = vec![rest.drafts.remove(first)];
        plainer.push(vec![Round { drafts, bounce_after: None, ..round.clone() }, rest]);
    }
    plainer
}

/// A few numbers that are nearer to zero, the nearest first.
fn smaller(number: &BigInt) -> Vec<BigInt> {
    let root = number / (BigInt::from(1) << (number.bits() / 2));
    let mut smaller = vec![BigInt::ZERO, 1.into(), root, number / 2, number * 7 / 8];
    smaller.retain(|it| it.magnitude() < number.magnitude());
    smaller.dedup();
    smaller
}
