//! The search for cheap stack moves through a run of tasks.
//!
//! A *task* is one instruction's worth of work. For each, several choices and several ways to arrange
//! its operands are tried on each of the few best stacks so far, and the few best results go on. This
//! is a beam search, so its time grows linearly.
//!
//! Values that nothing needs are left where they lie as junk, since one instruction drops them all
//! at the end. Operands of later tasks may be pushed early, below those of the present one:
//!
//! ```text
//! begin_cell().store_slice(a).store_slice(b)
//!
//! NEWC  s4 PUSH  STSLICER  s3 PUSH  STSLICER      106 gas
//! s2 s3 PUSH2  NEWC  STSLICE  STSLICE              80 gas
//! ```

use super::{
    moves::{Demand, Shuffle, Strategy},
    select::Choice,
};
use crate::{asm::value::Value, optimize::code::Instr};

/// How many stacks are kept from one task to the next.
const BEAM_WIDTH: usize = 8;
/// What an operand that is in place early is expected to save.
const EARLY_CREDIT: u32 = 15;
/// The most operands that are pushed early.
pub(super) const MOST_EARLY: usize = 6;
/// The short instructions reach so many entries.
const WITHIN_REACH: usize = 16;
/// So many entries stay within that reach while two operands lie above them.
const SAFE_DEPTH: usize = WITHIN_REACH - 2;
/// The gas that is expected for each entry of junk, for each level by which the deepest value lies
/// below [`SAFE_DEPTH`], and for each entry that is out of reach.
const JUNK_PENALTY: usize = 1;
const DEPTH_PENALTY: usize = 6;
const HEIGHT_PENALTY: usize = 2;
/// Unless the stack is higher than [`SAFE_DEPTH`], junk is removed only from so near the top.
const NEAR_TOP: usize = 3;

#[derive(Default)]
pub(super) struct StackTask {
    pub(super) choices: Vec<Choice>,
    /// The inputs that are not needed afterwards.
    pub(super) last_uses: Vec<Value>,
    /// Values that become junk once the task is done.
    pub(super) dying: Vec<Value>,
    /// What later tasks would like to find below this one's operands.
    pub(super) early: Vec<Demand>,
    /// The stack is wanted for the code that the task jumps to.
    pub(super) branches: bool,
}

/// One way to get through the tasks so far.
#[derive(Clone, Default)]
pub(super) struct Route {
    pub(super) stack: Vec<Value>,
    pub(super) gas: u32,
    /// The gas, with a guess at what the stack will cost or save later.
    score: i64,
    /// Its last leg, plus one.
    leg: usize,
    /// Which of the beam's starts it comes from.
    pub(super) start: usize,
}

/// What a route does for one task.
#[derive(Clone, Default)]
pub(super) struct Leg {
    previous: usize,
    pub(super) moves: Vec<Instr>,
    pub(super) choice: usize,
    /// If the task branches, the stack that it does so with.
    pub(super) stack: Vec<Value>,
}

pub(super) struct Beam {
    /// The best first.
    pub(super) routes: Vec<Route>,
    legs: Vec<Leg>,
    next: Vec<(Route, Leg)>,
    shuffle: Shuffle,
    demands: Vec<Demand>,
    after: Vec<Value>,
}

impl Beam {
    /// Takes each stack to start from, and the gas that it took to get there.
    pub(super) fn new(starts: impl IntoIterator<Item = (Vec<Value>, u32)>) -> Self {
        let route = |(start, (stack, gas)): (usize, (Vec<Value>, u32))| Route {
            score: (gas + junk_penalty(&stack)).into(),
            stack,
            gas,
            leg: 0,
            start,
        };
        let mut routes = Vec::from_iter(starts.into_iter().enumerate().map(route));
        routes.sort_by_key(|route| route.score);
        let (legs, next, shuffle, demands, after) = Default::default();
        Self { routes, legs, next, shuffle, demands, after }
    }

    /// The legs of a route, in order.
    pub(super) fn legs(&self, route: usize) -> Vec<Leg> {
        let (mut legs, mut number) = (Vec::new(), self.routes[route].leg);
        while number > 0 {
            legs.push(self.legs[number - 1].clone());
            number = legs[legs.len() - 1].previous;
        }
        legs.reverse();
        legs
    }

    /// Fails if an operand is not on the stack.
    pub(super) fn advance(&mut self, task: &StackTask) -> Option<()> {
        for route in std::mem::take(&mut self.routes) {
            for (index, choice) in task.choices.iter().enumerate() {
                self.try_choice(&route, task, index, choice);
            }
        }
        for (route, leg) in self.next.drain(..) {
            self.legs.push(leg);
            self.routes.push(Route { leg: self.legs.len(), ..route });
        }
        #[cfg(test)]
        crate::optimize::tests::note_routes(self.routes.iter().map(|it| (&*it.stack, it.gas)));
        (!self.routes.is_empty()).then_some(())
    }

    fn try_choice(&mut self, route: &Route, task: &StackTask, index: usize, choice: &Choice) {
        let stays = |value: &Value| !value.is_constant() && !task.last_uses.contains(value);
        let removal = junk_to_remove(&route.stack);
        for early in 0..=task.early.len() {
            self.demands.clear();
            self.demands.extend_from_slice(&task.early[task.early.len() - early..]);
            self.demands
                .extend(choice.inputs.iter().map(|&value| Demand { value, stays: stays(&value) }));
            for removal in [None].into_iter().chain(removal.map(Some)) {
                for strategy in [Strategy::Taking, Strategy::Copying] {
                    self.shuffle.restart(&route.stack);
                    if let Some((count, above)) = removal {
                        self.shuffle.remove(count, above);
                    }
                    if self.shuffle.arrange(&self.demands, strategy).is_some() {
                        self.offer(route, task, index, choice);
                    }
                    if !self.shuffle.strategies_differ {
                        break;
                    }
                }
            }
        }
    }

    /// Carries out the task on the arranged stack, and keeps the outcome if it is among the best.
    fn offer(&mut self, route: &Route, task: &StackTask, index: usize, choice: &Choice) {
        let gas = route.gas + self.shuffle.gas + choice.gas;
        let below = &self.shuffle.stack[..self.shuffle.stack.len() - choice.inputs.len()];
        let is_early = |(at, (entry, demand)): (usize, (&Value, &Demand))| {
            *entry == demand.value
                && (!demand.stays || below[..below.len() - 1 - at].contains(entry))
        };
        let early = below
            .iter()
            .rev()
            .zip(task.early.iter().rev())
            .enumerate()
            .take_while(|&it| is_early(it))
            .count();
        let least = i64::from(gas) - i64::from(EARLY_CREDIT) * early as i64;
        let is_beaten = |next: &[(Route, Leg)], score| {
            next.len() == BEAM_WIDTH && next[BEAM_WIDTH - 1].0.score <= score
        };
        if is_beaten(&self.next, least) {
            return;
        }
        self.after.clear();
        self.after.extend_from_slice(below);
        self.after.extend_from_slice(&choice.outputs);
        task.dying.iter().for_each(|&value| make_junk(&mut self.after, value));
        let score = least + i64::from(junk_penalty(&self.after));
        if is_beaten(&self.next, score) {
            return;
        }
        let (mut kept, mut leg) =
            match self.next.iter().position(|(other, _)| other.stack == self.after) {
                Some(twin) if self.next[twin].0.score <= score => return,
                Some(twin) => self.next.remove(twin),
                None if self.next.len() == BEAM_WIDTH => self.next.remove(BEAM_WIDTH - 1),
                None => Default::default(),
            };
        kept.stack.clone_from(&self.after);
        (kept.gas, kept.score, leg.previous, leg.choice) = (gas, score, route.leg, index);
        kept.start = route.start;
        leg.moves.clone_from(&self.shuffle.moves);
        if task.branches {
            leg.stack = [below, &choice.outputs].concat();
        }
        let place = self.next.partition_point(|(other, _)| other.score <= score);
        self.next.insert(place, (kept, leg));
    }
}

/// This and [`junk_penalty`] go through the stack without iterators, since macros run them unoptimised.
fn make_junk(mut stack: &mut [Value], dying: Value) {
    let Value::Computed(dying) = dying else { return };
    while let [entry, above @ ..] = stack {
        if matches!(*entry, Value::Computed(own) if own == dying) {
            *entry = Value::Junk;
        }
        stack = above;
    }
}

/// A guess at the gas that a stack's junk will cost: it has to be dropped, and it buries other entries.
fn junk_penalty(stack: &[Value]) -> u32 {
    let (mut junk, mut deepest, mut rest) = (0, 0, stack);
    while let [below @ .., entry] = rest {
        match entry {
            Value::Junk => junk += 1,
            _ => deepest = stack.len() - below.len(),
        }
        rest = below;
    }
    (JUNK_PENALTY * junk
        + DEPTH_PENALTY * deepest.saturating_sub(SAFE_DEPTH)
        + HEIGHT_PENALTY * stack.len().saturating_sub(WITHIN_REACH)) as u32
}

/// A run of junk that may be worth an instruction: its length, and the number of entries above it.
fn junk_to_remove(stack: &[Value]) -> Option<(usize, usize)> {
    let run = |above: usize| {
        stack[..stack.len() - above].iter().rev().take_while(|&&it| it == Value::Junk).count()
    };
    let reach = if stack.len() > SAFE_DEPTH { WITHIN_REACH } else { NEAR_TOP };
    let runs = (0..reach.min(stack.len())).map(|above| (run(above), above));
    runs.filter(|&(count, _)| count > 0)
        .min_by_key(|&(count, above)| (above > 0, std::cmp::Reverse(count)))
}
