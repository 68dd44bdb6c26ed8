//! Code for loops. The stack at the start of a trip is chosen first, and each trip must end with it.
//!
//! The stack that the loop finds costs nothing to get, but each trip may have to dig in it:
//!
//! ```text
//! s a b      WHILE:<{ s2 PUSH SREFS }>DO<{ s2 XCHG0  LDREF ...  s2 XCHG0 }>
//! a b s      WHILE:<{ DUP SREFS }>DO<{ LDREF ... }>
//! ```
//!
//! So a wide search also tries stacks that have the loop's own values on top, and the stack that a trip
//! ends with if it is left to itself.

use super::{
    Exit, Goal, Scheduled, Scheduler,
    conform::{conform, filled, target_near},
    distinct,
    tasks::Job,
    without_top_junk,
};
use crate::{
    asm::{decode::LoopKind, value::Value},
    optimize::{
        code::{Construct, Fragment},
        graph::*,
    },
};

/// A higher stack is rid of its junk before a loop.
const CROWDED: usize = 12;
/// How often a loop is expected to run.
const TRIPS: u32 = 4;
/// The most stacks that are tried, and the most that the search goes on from.
const STARTS_TRIED: usize = 12;
const STARTS_KEPT: usize = 2;
/// Enough to try every stack, and three routes into a branch from each.
const FAILED_LOOP_EFFORT: usize = 3 * STARTS_TRIED;

/// What all tries at one loop share.
#[derive(Clone, Copy)]
struct Setup<'a, 'g> {
    job: &'a Job<'g>,
    /// The values that no trip changes, and that are needed in the loop or after it.
    invariant: &'a [Value],
    exit: Exit<'a>,
}

impl<'g> Scheduler<'g> {
    /// A loop that has turned out dearer gets the full effort, however deep it lies.
    pub(super) fn repetition(
        &mut self,
        job: &Job<'g>,
        kind: LoopKind,
        stack: Vec<Value>,
        keep: &[Value],
        exit: Exit<'_>,
    ) -> Option<Vec<Scheduled>> {
        let before = (self.effort, self.is_in_failed_loop);
        if self.failed_loops.contains_key(&job.operation.source.span) && !self.is_in_failed_loop {
            (self.effort, self.is_in_failed_loop) = (FAILED_LOOP_EFFORT, true);
        }
        let outcomes = self.loop_outcomes(job, kind, stack, keep, exit);
        (self.effort, self.is_in_failed_loop) = before;
        outcomes
    }

    fn loop_outcomes(
        &mut self,
        job: &Job<'g>,
        kind: LoopKind,
        stack: Vec<Value>,
        keep: &[Value],
        exit: Exit<'_>,
    ) -> Option<Vec<Scheduled>> {
        let (operation, carried) = (job.operation, job.operation.outputs.as_slice());
        let used = self.captured(operation);
        let invariant = &distinct(keep.iter().chain(&used).copied());
        let (first, count) = operation.inputs.split_at(carried.len());
        let height = if stack.len() > CROWDED { 0 } else { stack.len() };
        let found = without_top_junk(target_near(&stack, invariant, (first, carried), height));
        let (setup, tries) = (Setup { job, invariant, exit }, STARTS_TRIED.min(self.effort));
        let starts = match tries {
            1 => vec![found],
            _ => self.sharing_effort(tries, |this| this.starts(setup, &stack, found, &used))?,
        };

        let mut outcomes = Vec::new();
        for start in starts.into_iter().take(tries) {
            let target = [&filled(&start, (first, carried)), count].concat();
            let before = conform(&stack, &target, &mut self.peephole)?;
            self.loop_stacks.insert(operation.id, start.clone());
            let (parts, after) =
                self.sharing_effort(tries, |this| this.trip(setup, start, true))?;
            let trip: u32 = parts.iter().map(|part| part.gas).sum();
            let mut whole = Scheduled { stack: after, gas: TRIPS * trip, ..Scheduled::default() };
            whole.add_moves(&before, operation.source);
            let parts = parts.into_iter().map(|part| part.code).collect();
            whole.code.push(Fragment::nested(Construct::Loop(kind), parts, operation.source));
            outcomes.push((trip, whole));
        }
        let failures = self.failed_loops.get(&operation.source.span);
        outcomes.sort_by_key(|(trip, whole)| (failures.map(|_| *trip), whole.gas));
        let (skipped, kept) =
            failures.map_or((0, STARTS_KEPT), |it| ((it - 1) % outcomes.len(), 1));
        Some(outcomes.into_iter().skip(skipped).take(kept).map(|it| it.1).collect())
    }

    /// The test, if there is one, and the body; and the stack with which the loop ends. If the trip
    /// `closes`, it ends with the stack that it starts with.
    fn trip(
        &mut self,
        setup: Setup<'_, 'g>,
        mut start: Vec<Value>,
        closes: bool,
    ) -> Option<(Vec<Scheduled>, Vec<Value>)> {
        let Setup { job, invariant, exit } = setup;
        let (operation, carried) = (job.operation, job.operation.outputs.as_slice());
        let (body, mut parts) = (operation.regions.last()?, Vec::new());
        let target = match body.values.split_at_checked(carried.len()) {
            Some((next, condition)) if body.ending == RegionEnd::Yield => {
                [&filled(&start, (next, carried)), condition].concat()
            }
            _ => Vec::new(),
        };
        if let [test, _] = operation.regions.as_slice() {
            let mut needed = [invariant, &job.used_after].concat();
            body.each_use(&mut |value| needed.push(value));
            parts.push(self.region(test, start, &needed, exit, Goal::Tested)?);
            start = parts[0].stack.clone();
        }
        let goal = if closes { Goal::Exactly(&target) } else { Goal::Anywhere };
        parts.push(self.region(body, start.clone(), invariant, exit, goal)?);
        Some((parts, start))
    }

    /// The stacks to try, the likeliest first. `used` has the invariant values that the loop reads.
    fn starts(
        &mut self,
        setup: Setup<'_, 'g>,
        stack: &[Value],
        found: Vec<Value>,
        used: &[Value],
    ) -> Option<Vec<Vec<Value>>> {
        let (operation, carried) = (setup.job.operation, setup.job.operation.outputs.as_slice());
        let mut by_first_use = Vec::new();
        for region in &operation.regions {
            region.each_use(&mut |it| {
                by_first_use.extend(
                    Some(it).filter(|it| carried.contains(it) && !by_first_use.contains(it)),
                )
            });
        }
        by_first_use
            .extend(carried.iter().filter(|it| !by_first_use.contains(it)).collect::<Vec<_>>());
        let first_on_top = Vec::from_iter(by_first_use.iter().rev().copied());
        let below = |raised: &[Value], height| {
            let lower =
                Vec::from_iter(setup.invariant.iter().copied().filter(|it| !raised.contains(it)));
            [&without_top_junk(target_near(stack, &lower, (&[], &[]), height)), raised].concat()
        };
        let (compact, with_used) = (below(&[], 0), below(used, 0));
        let is_deep = compact.len() + carried.len() > CROWDED;
        let base = if is_deep { with_used } else { compact };

        let mut starts = vec![[&base[..], &first_on_top].concat(), found];
        let body = operation.regions.last()?;
        for index in 0..2 {
            let Some(next) =
                body.values.get(..carried.len()).filter(|_| body.ending == RegionEnd::Yield)
            else {
                break;
            };
            let end = self.trip(setup, starts[index].clone(), false)?.0.pop()?.stack;
            starts.push(without_top_junk(target_near(&end, setup.invariant, (next, carried), 0)));
        }
        // Only the topmost few are worth putting in every order.
        let (lower, upper) = first_on_top.split_at(carried.len().saturating_sub(3));
        for turn in 0..upper.len() {
            for is_reversed in [false, true] {
                let mut order = upper.to_vec();
                order.rotate_left(turn);
                if is_reversed {
                    order.reverse();
                }
                starts.push([&base, lower, &order].concat());
            }
        }
        starts.push([&below(&[], usize::MAX)[..], &first_on_top].concat());
        starts.push([&below(&[], 0)[..], carried].concat());
        starts.push([&below(used, 0)[..], carried].concat());
        let mut distinct = Vec::new();
        for start in starts {
            distinct.extend(Some(start).filter(|it| !distinct.contains(it)));
        }
        Some(distinct)
    }
}
