//! What has been seen so far, and which changes to a sequence are worth a try.

use super::{
    body::{fresh_cell, written},
    fingerprint, mix,
    play::State,
    sequence::Change,
    watch::{Comparison, Feature, Knob, Sight, approximately},
};
use func_core::{BigInt, CellBuilder, num_bigint::Sign};
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};

/// Features count apart in each scope, such as for each op.
pub(super) type Scope = u64;

/// A change, and what it is meant to bring about.
#[derive(Clone)]
pub(super) struct Wish {
    pub(super) change: Change,
    pub(super) aim: Aim,
}

#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// The same for the same wish in a similar sequence.
    identity: u64,
    pub(super) goal: Option<Feature>,
    /// The identity of the input that changes, if it is about one.
    pub(super) input: Option<u64>,
    pub(super) changes_op: bool,
    /// Whether it is about the condition on which one of the round's messages was refused.
    pub(super) lifts_refusal: bool,
}

#[derive(Default)]
pub(super) struct Guide {
    seen: FxHashSet<u64>,
    tries: FxHashMap<u64, u8>,
    /// For each code, the texts in its source by their hashes.
    words: FxHashMap<[u8; 32], FxHashMap<BigInt, CellBuilder>>,
}

impl Guide {
    /// Whether any of the features is new.
    pub(super) fn note(
        &mut self,
        scope: Scope,
        features: impl IntoIterator<Item = Feature>,
    ) -> bool {
        let mut is_new = false;
        for feature in features {
            is_new |= self.seen.insert(feature.wrapping_add(scope));
        }
        is_new
    }

    pub(super) fn has_seen(&self, scope: Scope, feature: Feature) -> bool {
        self.seen.contains(&feature.wrapping_add(scope))
    }

    /// Counts a try at something, unless there have been `most` already.
    pub(super) fn may_try(&mut self, identity: u64, most: u8) -> bool {
        let tries = self.tries.entry(identity).or_default();
        *tries < most && {
            *tries += 1;
            true
        }
    }

    /// The wishes of a state that have not been tried enough.
    ///
    /// One whose goal was never seen gets a few tries. The others get one, from a state that `is_new`.
    /// Those for another op count in `wider`, since the present op makes no difference to them.
    pub(super) fn untried_wishes(
        &mut self,
        state: &State,
        scope: Scope,
        wider: Scope,
        is_new: bool,
    ) -> Vec<Wish> {
        const TRIES_FOR_UNSEEN: u8 = 3;
        self.wishes(state, |guide, aim| {
            let is_unseen = aim.goal.is_some_and(|goal| !guide.has_seen(scope, goal));
            let (scope, most) = match (aim.changes_op, is_unseen) {
                (true, _) => (wider, 1),
                (false, true) => (mix(scope, state.depth.min(3) as u64), TRIES_FOR_UNSEEN),
                (false, false) => (scope, is_new.into()),
            };
            most > 0 && guide.may_try(mix(scope, aim.identity), most)
        })
    }

    /// For each refused message of the last round, a change by which it would just pass that check.
    pub(super) fn lift_refusals(&mut self, state: &State) -> Vec<Change> {
        let wishes = self.wishes(state, |_, aim| aim.lifts_refusal && !aim.changes_op);
        let mut changes = Vec::from_iter(wishes.into_iter().map(|wish| wish.change));
        changes.retain(|change| change.slot.round + 1 == state.depth);
        changes.dedup_by_key(|change| change.slot);
        changes
    }

    /// All wishes of a state that `admit` lets through.
    pub(super) fn wishes(
        &mut self,
        state: &State,
        mut admit: impl FnMut(&mut Self, &Aim) -> bool,
    ) -> Vec<Wish> {
        let Sight { comparisons, hints, riddles, runs, .. } = &state.sight;
        let is_refusal = |it: &Comparison| {
            runs.iter().any(|run| run.threw && run.branches.end == it.branches_before + 1)
        };
        let (mut wishes, mut delays) = (Vec::new(), Vec::new());
        for comparison in comparisons {
            for ordering in other_orderings(comparison) {
                let goal = comparison.feature(ordering);
                for (input, slope) in &comparison.slopes {
                    let rounds_ago = (state.depth - 1 - input.slot.round).min(2);
                    let own = mix(input.identity(), rounds_ago as u64);
                    let aim = Aim {
                        identity: mix(goal.wrapping_add(ordering as u64), own),
                        goal: Some(goal),
                        input: Some(own),
                        changes_op: input.is_op(),
                        lifts_refusal: is_refusal(comparison),
                    };
                    if admit(self, &aim) {
                        let steps = steps_to(ordering, &comparison.difference, *slope);
                        let changes =
                            steps.iter().filter_map(|by| input.set(&(&input.number + by)));
                        // What needs no waiting is the better finding, so it gets to be the first.
                        let list =
                            if let Knob::Clock = input.knob { &mut delays } else { &mut wishes };
                        list.extend(changes.map(|change| Wish { change, aim }));
                    }
                }
            }
        }
        let aim = |identity, goal| Aim {
            identity,
            goal,
            input: None,
            changes_op: false,
            lifts_refusal: false,
        };
        for hint in hints {
            let aim = aim(hint.identity, hint.goal);
            if admit(self, &aim) {
                wishes.push(Wish { change: hint.change.clone(), aim });
            }
        }
        for riddle in riddles {
            let aim = aim(mix(riddle.goal, fingerprint(&riddle.hash)), Some(riddle.goal));
            let run = runs.get(riddle.slot.draft);
            if let Some(code) = run.and_then(|run| run.code.as_ref())
                && admit(self, &aim)
            {
                let sources = state
                    .chain
                    .names
                    .programs(state.round.drafts[riddle.slot.draft].to)
                    .sources(code);
                let words =
                    self.words.entry(code.repr_hash().0).or_insert_with(|| words_in(sources));
                let splice =
                    words.get(&riddle.hash).map(|word| riddle.span.replaced_by(word.clone()));
                wishes.extend(splice.map(|it| Wish { change: Change::body(riddle.slot, it), aim }));
            }
        }
        wishes.extend(delays);
        wishes
    }
}

/// Those that give another result, and equality, since that is where checks are off by one.
fn other_orderings(comparison: &Comparison) -> impl Iterator<Item = usize> {
    let (own, holds) = (comparison.ordering(), comparison.holds);
    (0..3).filter(move |&other| other != own && (other == 1 || holds[other] != holds[own]))
}

/// What to add to an input, so that a difference that grows with it just has this ordering.
fn steps_to(ordering: usize, difference: &BigInt, slope: f64) -> Vec<BigInt> {
    let missing = BigInt::from(ordering as i8 - 1) - difference;
    if slope.abs() == 1.0 {
        return vec![if slope < 0.0 { -missing } else { missing }];
    }
    let step = approximately(&missing) / slope;
    if !step.is_finite() {
        return Vec::new();
    }
    let mut steps = vec![BigInt::from(step.floor() as i128), BigInt::from(step.ceil() as i128)];
    steps.dedup();
    steps
}

/// Each quoted text, by the hashes that code may know it by: of its bytes, of a slice of them, and of
/// a comment with them.
fn words_in(sources: &[&str]) -> FxHashMap<BigInt, CellBuilder> {
    let lines = sources.iter().flat_map(|source| source.lines());
    let quoted = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
    let mut words = FxHashMap::default();
    for word in quoted.filter(|word| (1..=123).contains(&word.len())) {
        let bits = CellBuilder::from_raw_data(word.as_bytes(), 8 * word.len() as u16);
        let bits = bits.expect("a short text fits in a cell");
        words.insert(BigInt::from_bytes_be(Sign::Plus, &Sha256::digest(word)), bits.clone());
        for bits in [written((0u32, bits.as_full_slice())), bits] {
            words.insert(fresh_cell(bits.clone()).repr_hash().as_bigint(), bits);
        }
    }
    words
}
