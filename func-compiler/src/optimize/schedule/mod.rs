//! Stack scheduling: from a [`Graph`] to instructions, with the moves that cost the least gas.
//!
//! A graph names its values, but TVM takes operands only from the top of its stack. The operations
//! keep their order, so what is left to choose is the instruction for each, and the moves before it.
//!
//! # An example
//!
//! ```text
//! int main(int a, int b, int c) {        %3 = SUB c, a
//!   return (c - a) * b;                  %4 = MUL %3, b
//! }                                      leave %4
//! ```
//!
//! First, [`tasks`] makes a *task* of each operation. It knows which operands are used for the last
//! time, and has the *choices* that [`select`] offers: here `SUB` with `c a` on top, or `SUBR` with `a c`.
//!
//! The [`search`] starts from the stack `a b c`, whose top is last. For each choice, [`moves`] brings
//! the operands to the top, by taking or by copying them. Each outcome is a *route*. An entry that
//! nothing needs any more stays as *junk*, shown as a dot:
//!
//! ```text
//! s0 s2 PUSH2  SUB       . b . %3      44 gas
//! s2 PUSH      SUB       . b %3        36 gas
//! ROT          SUB       b %3          36 gas
//! ```
//!
//! The cheapest step now need not be the cheapest in the end, so the best few routes all go on to the
//! second task. For these two, `MUL` finds its operands in place:
//!
//! ```text
//! s2 PUSH  SUB  MUL      . %4          54 gas
//! ROT      SUB  MUL      %4            54 gas
//! ```
//!
//! A function must leave its results and nothing else, so each route's stack is made to
//! [`conform`](mod@conform) to `%4`. The first would need a `NIP` for 18 gas, and so the second wins.
//! `tests/optimiser/passes/schedule.txt` has all the routes.
//!
//! # Branches and loops
//!
//! | Operation | How it is scheduled |
//! |---|---|
//! | A guard: an `if` whose one arm throws or returns | The search goes on through it. Its arm is scheduled afterwards, from the winning route's stack |
//! | Any other `if` | The best route is fixed. Each arm is searched from there, and then both conform to one stack |
//! | A [`try`](attempt) | Likewise, but the handler starts with only the values that it needs |
//! | A loop | The stack at the start of a trip is fixed first, and the body must end with it |
//! | A scope: an inlined function that returns early | The stack after it is fixed first, and each return conforms to it |

mod attempt;
mod conform;
mod moves;
mod search;
mod select;
mod tasks;

use super::{
    Procedures,
    code::{CheckSource, Construct, Fragment, FragmentKind, Instr, Odds},
    graph::*,
    plan::Plan,
};
use crate::{
    asm::{
        decode::LoopKind,
        primitive::Primitive,
        value::{Pool, Value},
    },
    collections::Map,
    stack::Peephole,
    tvm::Mnemonic::*,
};
use conform::{conform, filled, target_near};
use search::{Beam, StackTask};
use select::Choice;
use tasks::{Job, guarded};

/// No instruction reaches deeper.
const HIGHEST_STACK: usize = 250;
/// A higher stack is rid of its junk before a loop.
const CROWDED: usize = 12;
const KEEP_RETURN: Instr = Instr::word(SAMEALTSAVE);
/// What a second arm costs beyond its instructions: a `PUSHCONT` and a return.
const ARM_GAS: u32 = 23;
/// What each entry of the stack is expected to cost later, where arms meet.
const ENTRY_GAS: u32 = 3;

pub(super) struct Schedule {
    pub(super) code: Vec<Fragment>,
    /// For each loop, the stack at the start of each trip. The verifier checks it, but need
    /// not guess it.
    pub(super) loop_stacks: Map<OperationId, Vec<Value>>,
}

/// Schedules a function that starts with `junk` more entries above its arguments. Unless it is
/// final, it leaves nothing but its results. Fails if the stack grows too high.
pub(super) fn schedule(
    graph: &Graph,
    junk: usize,
    is_final: bool,
    procedures: &Procedures<'_>,
    plan: &Plan,
    pool: &Pool,
) -> Option<Schedule> {
    let mut scheduler = Scheduler {
        graph,
        procedures,
        plan,
        pool,
        is_final,
        peephole: Peephole::default(),
        loop_stacks: Map::default(),
        live: ValueMap::new(graph, 0),
        walk: 0,
        seen: ValueMap::new(graph, 0),
        capture: 0,
    };
    let mut stack = graph.parameter_values();
    stack.resize(graph.parameters + junk, Value::Junk);
    let exit = Exit { target: None, keep: &[], is_tail: true, has_alt: false };
    let code = scheduler.region(&graph.body, stack, &[], exit, Goal::Anywhere)?.0;
    Some(Schedule { code, loop_stacks: scheduler.loop_stacks })
}

struct Scheduler<'g> {
    graph: &'g Graph,
    procedures: &'g Procedures<'g>,
    plan: &'g Plan,
    pool: &'g Pool,
    /// The function may return with anything on the stack.
    is_final: bool,
    peephole: Peephole,
    loop_stacks: Map<OperationId, Vec<Value>>,
    /// The values that are needed later have the number of the present walk.
    live: ValueMap<u32>,
    walk: u32,
    /// Likewise for the values that [`Self::captured`] has seen.
    seen: ValueMap<u32>,
    capture: u32,
}

/// How to leave the innermost scope from some place.
#[derive(Clone, Copy)]
struct Exit<'a> {
    /// The stack to leave with, and the scope's outputs in it. A function leaves only its results.
    target: Option<(&'a [Value], &'a [Value])>,
    /// The values that are needed after the scope.
    keep: &'a [Value],
    /// Running off the end of the code leaves the scope. If not, `RETALT` does.
    is_tail: bool,
    /// `c1` has been pointed at the scope's end.
    has_alt: bool,
}

/// Where a region that yields must leave its values.
#[derive(Clone, Copy)]
enum Goal<'a> {
    Anywhere,
    /// Its one value is a condition, which is taken from the top.
    Tested,
    Exactly(&'a [Value]),
}

/// Code, and the stack that it ends with.
type Scheduled = (Vec<Fragment>, Vec<Value>);

impl<'g> Scheduler<'g> {
    fn region(
        &mut self,
        region: &'g Region,
        mut stack: Vec<Value>,
        keep: &[Value],
        mut exit: Exit<'_>,
        goal: Goal<'_>,
    ) -> Option<Scheduled> {
        let keep = match region.ending {
            RegionEnd::Yield => [keep, exit.keep].concat(),
            _ if exit.target.is_some() && region.may_leave() => exit.keep.to_vec(),
            _ => Vec::new(),
        };
        let jobs = self.jobs(region, &keep, &mut stack);
        let (mut code, mut beam, mut start) = (Vec::new(), Beam::new(stack), 0);
        for (index, job) in jobs.iter().enumerate() {
            let operation = job.operation;
            if !job.task.choices.is_empty() {
                beam.advance(&job.task)?;
            }
            (beam.routes[0].stack.len() <= HIGHEST_STACK).then_some(())?;
            if operation.regions.is_empty() || guarded(operation).is_some() {
                continue;
            }
            let reached = beam.routes[0].stack.clone();
            let stack = self
                .write_legs(beam.into_legs(0), &jobs[start..=index], exit, &mut code)?
                .unwrap_or(reached);
            if exit.is_tail && !exit.has_alt && operation.may_leave() {
                exit.has_alt = true;
                let handler = attempt::leaves_a_try(region).then_some(attempt::KEEP_HANDLER);
                let keeps = handler.into_iter().chain([KEEP_RETURN]);
                code.extend(keeps.map(|instr| Fragment::plain(instr, operation.source)));
            }
            let is_kept = |value: &&Value| {
                matches!(value, Value::Computed(_)) && !job.task.dying.contains(value)
            };
            let kept = distinct(stack.iter().filter(is_kept).copied());
            let inner = Exit { is_tail: false, ..exit };
            let mut stack = match operation.kind {
                OperationKind::If => self.branch(operation, stack, &kept, inner, &mut code),
                OperationKind::Loop { kind, .. } => {
                    self.repetition(job, kind, stack, &kept, inner, &mut code)
                }
                OperationKind::Try => self.attempt(operation, stack, &kept, inner, &mut code),
                _ => self.scope(operation, stack, &kept, &mut code),
            }?;
            let is_used_after = |it: &Value| {
                kept.contains(it)
                    || job.used_after.contains(it)
                    || (operation.kind == OperationKind::If && operation.outputs.contains(it))
            };
            stack
                .iter_mut()
                .filter(|entry| !is_used_after(entry))
                .for_each(|entry| *entry = Value::Junk);
            (beam, start) = (Beam::new(stack), index + 1);
        }

        let target = match (region.ending, exit.target, goal) {
            (RegionEnd::Leave, None, _) => (!self.is_final).then(|| region.values.clone()),
            (RegionEnd::Leave, Some((target, outputs)), _) => {
                Some(filled(target, (&region.values, outputs)))
            }
            (RegionEnd::Yield, _, Goal::Exactly(target)) => Some(target.to_vec()),
            _ => None,
        };
        let is_tested = region.ending == RegionEnd::Yield && matches!(goal, Goal::Tested);
        if is_tested {
            let last_uses = region.values.iter().copied().filter(|it| !keep.contains(it)).collect();
            beam.advance(&StackTask {
                choices: vec![Choice::bare(&region.values, &[])],
                last_uses,
                ..StackTask::default()
            })?;
        }
        let is_last = target.is_none() && region.ending != RegionEnd::Yield;
        let cheapest = (0..beam.routes.len()).min_by_key(|&route| beam.routes[route].gas);
        let (mut best, mut last_moves) = (cheapest.filter(|_| is_last).unwrap_or(0), Vec::new());
        if let Some(target) = &target {
            let routes = beam.routes.iter().enumerate();
            let ends = routes.filter_map(|(index, route)| {
                Some((index, route.gas, conform(&route.stack, target, &mut self.peephole)?))
            });
            let (index, _, shuffle) = ends.min_by_key(|(_, gas, shuffle)| gas + shuffle.gas)?;
            (best, last_moves) = (index, shuffle.moves);
        }
        let (stack, mut legs) = (beam.routes[best].stack.clone(), beam.into_legs(best));
        if is_tested {
            last_moves = legs.pop()?.moves;
        }
        self.write_legs(legs, &jobs[start..], exit, &mut code)?;
        last_moves.extend(
            (region.ending == RegionEnd::Leave && !exit.is_tail).then_some(Instr::word(RETALT)),
        );
        code.extend(last_moves.into_iter().map(|instr| Fragment::plain(instr, region.source)));
        Some((code, stack))
    }

    /// Appends the code of a route. If it ends before a branch whose arms meet, gives the stack there.
    fn write_legs(
        &mut self,
        legs: Vec<search::Leg>,
        jobs: &[Job<'g>],
        exit: Exit<'_>,
        code: &mut Vec<Fragment>,
    ) -> Option<Option<Vec<Value>>> {
        for (leg, job) in legs.into_iter().zip(jobs) {
            let (source, &Operation { source: test, merged_throw, .. }) =
                (job.source, job.operation);
            let throw = job.operation.primitive().and_then(Primitive::conditional_throw);
            let check = throw.map(|_| CheckSource { test, merged_throw });
            code.extend(leg.moves.into_iter().map(|instr| Fragment::plain(instr, source)));
            let instr = job.task.choices[leg.choice].instr;
            code.extend(instr.map(|instr| Fragment { check, ..Fragment::plain(instr, source) }));
            if let Some((arm, when)) = guarded(job.operation) {
                let odds = match arm.may_leave() {
                    false => Odds::Rare,
                    true if arm.operations.is_empty() => Odds::Slight,
                    true => Odds::Fair,
                };
                let arm = self.region(arm, leg.stack, &[], exit, Goal::Anywhere)?.0;
                code.push(Fragment::nested(
                    Construct::Jump { when, bit: job.bit, odds },
                    vec![arm],
                    source,
                ));
            } else if job.task.branches {
                return Some(Some(leg.stack));
            }
        }
        Some(None)
    }

    /// An `if` whose arms meet again. The stack that they meet with is near to that of one of them.
    fn branch(
        &mut self,
        operation: &'g Operation,
        stack: Vec<Value>,
        keep: &[Value],
        exit: Exit<'_>,
        code: &mut Vec<Fragment>,
    ) -> Option<Vec<Value>> {
        let (arms, target) = self.meet(operation, [stack.clone(), stack], keep, exit)?;
        code.push(two_way(arms.into(), operation.source));
        Some(target)
    }

    /// The code of two regions that start with these stacks, and the one stack that they end with.
    fn meet(
        &mut self,
        operation: &'g Operation,
        starts: [Vec<Value>; 2],
        keep: &[Value],
        exit: Exit<'_>,
    ) -> Option<([Vec<Fragment>; 2], Vec<Value>)> {
        let [then, otherwise] = [0, 1].map(|arm| {
            self.region(&operation.regions[arm], starts[arm].clone(), keep, exit, Goal::Anywhere)
        });
        let mut arms = [then?, otherwise?];
        let handed =
            |arm: usize| (operation.regions[arm].values.as_slice(), operation.outputs.as_slice());
        let goes_on = [0, 1].map(|arm| operation.regions[arm].ending == RegionEnd::Yield);
        if goes_on == [false; 2] {
            return Some((arms.map(|arm| arm.0), Vec::new()));
        }
        let lowest = arms[0].1.len().min(arms[1].1.len());
        let mut targets = Vec::new();
        for (arm, height) in
            [(0, usize::MAX), (1, usize::MAX), (0, lowest), (1, lowest), (0, 0), (1, 0)]
        {
            let target = target_near(&arms[arm].1, keep, handed(arm), height);
            if goes_on[arm] && !targets.contains(&target) {
                targets.push(target);
            }
        }
        let mut options = Vec::new();
        for target in targets {
            let [first, second] = [0, 1].map(|arm| match goes_on[arm] {
                true => conform(&arms[arm].1, &filled(&target, handed(arm)), &mut self.peephole),
                false => Some(moves::Shuffle::default()),
            });
            let ends = [first?, second?];
            let has_two_arms =
                (0..2).all(|arm| !arms[arm].0.is_empty() || !ends[arm].moves.is_empty());
            let gas = ends[0].gas
                + ends[1].gas
                + 2 * ARM_GAS * u32::from(has_two_arms)
                + ENTRY_GAS * target.len() as u32;
            options.push((gas, target, ends));
        }
        let (_, target, mut ends) = options.into_iter().min_by_key(|option| option.0)?;
        // Now that the target is known, a short arm may find a better way to it.
        for (arm, region) in operation.regions.iter().enumerate() {
            let is_plain = region.operations.iter().all(|it| it.regions.is_empty());
            if is_plain && ends[arm].gas > 0 && !region.operations.is_empty() {
                let wanted = filled(&target, handed(arm));
                let goal = Goal::Exactly(&wanted);
                arms[arm] = self.region(region, starts[arm].clone(), keep, exit, goal)?;
                ends[arm].moves.clear();
            }
        }
        for ((code, _), end) in arms.iter_mut().zip(ends) {
            code.extend(end.moves.into_iter().map(|instr| Fragment::plain(instr, operation.source)));
        }
        Some((arms.map(|arm| arm.0), target))
    }

    fn scope(
        &mut self,
        operation: &'g Operation,
        stack: Vec<Value>,
        keep: &[Value],
        code: &mut Vec<Fragment>,
    ) -> Option<Vec<Value>> {
        let mut target = without_top_junk(target_near(&stack, keep, (&[], &[]), usize::MAX));
        target.extend(&operation.outputs);
        let exit = Exit {
            target: Some((&target, &operation.outputs)),
            keep,
            is_tail: true,
            has_alt: false,
        };
        let mut body = self.region(&operation.regions[0], stack, &[], exit, Goal::Anywhere)?.0;
        // Up to its first return the code needs no block. That return and the rest become two arms.
        let is_return = |fragment: &Fragment| {
            fragment.is(KEEP_RETURN)
                || fragment.is(attempt::KEEP_HANDLER)
                || matches!(
                    fragment.kind,
                    FragmentKind::Nested(
                        Construct::Jump { odds: Odds::Slight | Odds::Fair, .. },
                        _
                    )
                )
        };
        let mut rest = body.split_off(body.iter().position(is_return).unwrap_or(0));
        code.append(&mut body);
        match rest.first_mut() {
            Some(Fragment {
                kind: FragmentKind::Nested(Construct::Jump { when, bit: None, .. }, arms),
                source,
                ..
            }) => {
                let (when, source, mut arms) = (*when, *source, std::mem::take(arms));
                arms.insert(usize::from(when), rest.split_off(1));
                code.push(two_way(arms, source));
            }
            _ => code.push(Fragment::nested(Construct::Execute, vec![rest], operation.source)),
        }
        Some(target)
    }

    fn repetition(
        &mut self,
        job: &Job<'g>,
        kind: LoopKind,
        stack: Vec<Value>,
        keep: &[Value],
        exit: Exit<'_>,
        code: &mut Vec<Fragment>,
    ) -> Option<Vec<Value>> {
        let (operation, carried) = (job.operation, job.operation.outputs.as_slice());
        let invariant = distinct(keep.iter().copied().chain(self.captured(operation)));
        let (first, count) = operation.inputs.split_at(carried.len());
        let height = if stack.len() > CROWDED { 0 } else { stack.len() };
        let mut start = without_top_junk(target_near(&stack, &invariant, (first, carried), height));
        let before = conform(
            &stack,
            &[&filled(&start, (first, carried)), count].concat(),
            &mut self.peephole,
        )?;
        code.extend(before.moves.into_iter().map(|instr| Fragment::plain(instr, operation.source)));
        self.loop_stacks.insert(operation.id, start.clone());

        let (body, mut parts) = (operation.regions.last()?, Vec::new());
        let target = match body.values.split_at_checked(carried.len()) {
            Some((next, condition)) if body.ending == RegionEnd::Yield => {
                [&filled(&start, (next, carried)), condition].concat()
            }
            _ => Vec::new(),
        };
        if let [test, _] = operation.regions.as_slice() {
            let mut needed = [invariant.as_slice(), &job.used_after].concat();
            body.each_use(&mut |value| needed.push(value));
            let (test, stack) = self.region(test, start, &needed, exit, Goal::Tested)?;
            parts.push(test);
            start = stack;
        }
        parts.push(self.region(body, start.clone(), &invariant, exit, Goal::Exactly(&target))?.0);
        code.push(Fragment::nested(Construct::Loop(kind), parts, operation.source));
        Some(start)
    }
}

/// The branch that calls the first arm for a nonzero condition, and else the second.
fn two_way(mut arms: Vec<Vec<Fragment>>, source: Provenance) -> Fragment {
    let construct = match arms.iter().rposition(Vec::is_empty) {
        Some(empty) => {
            arms.remove(empty);
            Construct::If(empty == 1)
        }
        None => Construct::IfElse,
    };
    Fragment::nested(construct, arms, source)
}

fn distinct(values: impl Iterator<Item = Value>) -> Vec<Value> {
    let mut values: Vec<_> = values.collect();
    values.sort();
    values.dedup();
    values
}

fn without_top_junk(mut stack: Vec<Value>) -> Vec<Value> {
    stack.truncate(stack.iter().rposition(|&entry| entry != Value::Junk).map_or(0, |top| top + 1));
    stack
}
