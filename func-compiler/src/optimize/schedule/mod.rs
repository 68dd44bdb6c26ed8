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
//!
//! A *wide* search does not fix one route and one stack there. It tries a few of each, and the search
//! goes on from all the outcomes. What is nested in them gets a share of the *effort*, so the time is
//! still linear.

mod attempt;
mod branches;
mod conform;
mod loops;
mod memo;
mod moves;
mod search;
mod select;
mod tasks;

pub(super) use memo::Schedules;

use super::{
    Procedures,
    code::{CheckSource, Construct, Fragment, Instr, Odds},
    edition::Feature,
    graph::*,
    odds::{self, Chance},
    plan::Plan,
};
use crate::{
    asm::{
        primitive::Primitive,
        value::{Pool, Value},
    },
    collections::{Map, Set},
    source::Span,
    stack::Peephole,
    tvm::Mnemonic::*,
};
use conform::{conform, filled};
use search::{Beam, Leg, StackTask};
use select::Choice;
use tasks::{Job, guarded};

/// No instruction reaches deeper.
const HIGHEST_STACK: usize = 250;
/// In a wide search, how often any operation may be scheduled, give or take a small factor.
const WIDE_EFFORT: usize = 24;
const TIGHT_EFFORT: usize = 6;
/// From how many routes a branch or a loop is tried, if it has no more operations than this.
const ROUTES_TRIED: usize = 3;
const LARGEST_RETRIED: usize = 80;
const KEEP_RETURN: Instr = Instr::word(SAMEALTSAVE);

#[derive(Clone)]
pub(super) struct Schedule {
    pub(super) code: Vec<Fragment>,
    /// For each loop, the stack at the start of each trip. The verifier checks it, but need
    /// not guess it.
    pub(super) loop_stacks: Map<OperationId, Vec<Value>>,
}

/// Where code that seemed cheapest has turned out dearer than the default build's on some path.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Thrift {
    /// The functions that push nothing early, since an exception may come before it is used.
    pub(super) patient: Set<usize>,
    /// The functions that are packed into few cells, so that a branch seldom loads one.
    pub(super) tight: Set<usize>,
    /// Tests and fields stay as the source has them, since the proof has lost track of one.
    pub(super) is_literal: bool,
    /// For some loops, how many stacks have failed. Each try takes the one with the next cheapest trip.
    pub(super) loops: Map<Span, usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) function: usize,
    /// It starts with so many more entries above its arguments.
    pub(super) junk: usize,
    /// It may return with anything on the stack. Otherwise it leaves nothing but its results.
    pub(super) is_final: bool,
    /// Size matters more than gas.
    pub(super) is_tight: bool,
    pub(super) thrift: &'a Thrift,
}

/// Fails if the stack grows too high.
fn schedule(
    graph: &Graph,
    Setting { function, junk, is_final, is_tight, thrift }: Setting<'_>,
    procedures: &Procedures<'_>,
    plan: &Plan,
    pool: &Pool,
) -> Option<Schedule> {
    let is_wide = procedures.edition.has(Feature::WideSearch);
    let mut scheduler = Scheduler {
        graph,
        procedures,
        plan,
        pool,
        is_final,
        is_tight,
        is_patient: thrift.patient.contains(&function),
        failed_loops: &thrift.loops,
        is_in_failed_loop: false,
        is_wide,
        chances: procedures.edition.has(Feature::Guesses).then(|| odds::guess(graph)),
        effort: match (is_wide, is_tight) {
            (true, false) => WIDE_EFFORT,
            (true, true) => TIGHT_EFFORT,
            _ => 1,
        },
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
    let code = scheduler.region(&graph.body, stack, &[], exit, Goal::Anywhere)?.code;
    Some(Schedule { code, loop_stacks: scheduler.loop_stacks })
}

struct Scheduler<'g> {
    graph: &'g Graph,
    procedures: &'g Procedures<'g>,
    plan: &'g Plan,
    pool: &'g Pool,
    is_final: bool,
    is_tight: bool,
    is_patient: bool,
    failed_loops: &'g Map<Span, usize>,
    is_in_failed_loop: bool,
    is_wide: bool,
    chances: Option<ValueMap<Chance>>,
    /// How many times the present region may still be scheduled.
    effort: usize,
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

/// Code, the stack that it ends with, and the gas that it is expected to take.
#[derive(Clone, Default)]
struct Scheduled {
    code: Vec<Fragment>,
    stack: Vec<Value>,
    gas: u32,
}

impl Scheduled {
    fn add_moves(&mut self, moves: &moves::Shuffle, source: Provenance) {
        self.code.extend(moves.moves.iter().map(|&instr| Fragment::plain(instr, source)));
        self.gas += moves.gas;
    }
}

/// One way to get through a run of jobs and the branch or loop that ends it.
struct Stage {
    /// The stage before it, as an index into the list of that one's kind.
    previous: usize,
    legs: Vec<Leg>,
    construct: Vec<Fragment>,
}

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
        // For each run of jobs: the jobs, how to leave from them, and the ways through them.
        let mut runs: Vec<(&[Job<'g>], Exit<'_>, Vec<Stage>)> = Vec::new();
        let (mut beam, mut start) = (Beam::new([(stack, 0)]), 0);
        for (index, job) in jobs.iter().enumerate() {
            let operation = job.operation;
            if !job.task.choices.is_empty() {
                beam.advance(&job.task)?;
            }
            (beam.routes[0].stack.len() <= HIGHEST_STACK).then_some(())?;
            if operation.regions.is_empty() || guarded(operation).is_some() {
                continue;
            }
            let (before, mut keeps) = (exit, Vec::new());
            if exit.is_tail && !exit.has_alt && operation.may_leave() {
                exit.has_alt = true;
                let handler = attempt::leaves_a_try(region).then_some(attempt::KEEP_HANDLER);
                let instrs = handler.into_iter().chain([KEEP_RETURN]);
                keeps.extend(instrs.map(|instr| Fragment::plain(instr, operation.source)));
            }
            let (stages, next) = self.cross(job, &beam, &keeps, Exit { is_tail: false, ..exit })?;
            runs.push((&jobs[start..=index], before, stages));
            (beam, start) = (next, index + 1);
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
        let (mut best, mut last) =
            (cheapest.filter(|_| is_last).unwrap_or(0), moves::Shuffle::default());
        if let Some(target) = &target {
            let routes = beam.routes.iter().enumerate();
            let ends = routes.filter_map(|(index, route)| {
                Some((index, route.gas, conform(&route.stack, target, &mut self.peephole)?))
            });
            (best, _, last) = ends.min_by_key(|(_, gas, shuffle)| gas + shuffle.gas)?;
        }
        let (route, mut legs) = (&beam.routes[best], beam.legs(best));
        if is_tested {
            last.moves = legs.pop()?.moves;
        }
        last.moves.extend(
            (region.ending == RegionEnd::Leave && !exit.is_tail).then_some(Instr::word(RETALT)),
        );
        runs.push((
            &jobs[start..],
            exit,
            vec![Stage { previous: route.start, legs, construct: Vec::new() }],
        ));
        let mut whole =
            Scheduled { code: self.write_runs(runs)?, stack: route.stack.clone(), gas: route.gas };
        whole.add_moves(&last, region.source);
        Some(whole)
    }

    /// The ways through a branch or a loop from the best few routes, and the search after them.
    fn cross(
        &mut self,
        job: &Job<'g>,
        beam: &Beam,
        prefix: &[Fragment],
        exit: Exit<'_>,
    ) -> Option<(Vec<Stage>, Beam)> {
        let operation = job.operation;
        let is_small =
            || operation.regions.iter().map(Region::size).sum::<usize>() <= LARGEST_RETRIED;
        let is_retried = self.effort > 1 && operation.kind == OperationKind::If && is_small();
        let count =
            if is_retried { ROUTES_TRIED.min(self.effort).min(beam.routes.len()) } else { 1 };
        let (mut stages, mut ends) = (Vec::new(), Vec::new());
        for (index, route) in beam.routes.iter().enumerate().take(count) {
            let legs = beam.legs(index);
            let stack =
                if job.task.branches { legs.last()?.stack.clone() } else { route.stack.clone() };
            let is_kept = |value: &&Value| {
                matches!(value, Value::Computed(_)) && !job.task.dying.contains(value)
            };
            let kept = distinct(stack.iter().filter(is_kept).copied());
            let outcomes = self.sharing_effort(count, |this| match operation.kind {
                OperationKind::If => this.branch(operation, stack, &kept, exit),
                OperationKind::Loop { kind, .. } => this.repetition(job, kind, stack, &kept, exit),
                OperationKind::Try => this.attempt(operation, stack, &kept, exit),
                _ => Some(vec![this.scope(operation, stack, &kept)?]),
            })?;
            let is_used_after = |it: &Value| {
                kept.contains(it)
                    || job.used_after.contains(it)
                    || (operation.kind == OperationKind::If && operation.outputs.contains(it))
            };
            for Scheduled { code, mut stack, gas } in outcomes {
                stack
                    .iter_mut()
                    .filter(|entry| !is_used_after(entry))
                    .for_each(|entry| *entry = Value::Junk);
                let construct = prefix.iter().cloned().chain(code).collect();
                stages.push(Stage { previous: route.start, legs: legs.clone(), construct });
                ends.push((stack, route.gas + gas));
            }
        }
        Some((stages, Beam::new(ends)))
    }

    /// Does one of so many tries at the same operations.
    fn sharing_effort<T>(&mut self, tries: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let effort = self.effort;
        self.effort = (effort / tries).max(1);
        let result = work(self);
        self.effort = effort;
        result
    }

    /// The code of the way that ends with the last run's first stage.
    fn write_runs(
        &mut self,
        runs: Vec<(&[Job<'g>], Exit<'_>, Vec<Stage>)>,
    ) -> Option<Vec<Fragment>> {
        let (mut chosen, mut index) = (Vec::new(), 0);
        for (jobs, exit, mut stages) in runs.into_iter().rev() {
            let stage = stages.swap_remove(index);
            index = stage.previous;
            chosen.push((jobs, exit, stage));
        }
        let mut code = Vec::new();
        for (jobs, exit, Stage { legs, construct, .. }) in chosen.into_iter().rev() {
            self.write_legs(legs, jobs, exit, &mut code)?;
            code.extend(construct);
        }
        Some(code)
    }

    /// The chance that an operation's first region runs.
    fn chance(&self, operation: &Operation) -> Chance {
        // The default build seldom spends anything on an arm without operations, so that arm is favoured.
        if self.is_in_failed_loop {
            let mut idle = (0..2).filter(|&arm| operation.regions[arm].operations.is_empty());
            let other = idle.next().filter(|_| idle.next().is_none()).map(|arm| 1 - arm);
            let rare = operation.guarded_arm().or(other);
            return rare.map_or(Chance::EVEN, |arm| Chance::SLIGHT.of_being(arm == 0));
        }
        let guess = || self.chances.as_ref()?.get(*operation.inputs.first()?);
        guess().unwrap_or(Chance::EVEN)
    }

    fn odds_of_guard(&self, guard: &Operation, arm: &Region, when: bool) -> Odds {
        let chance = self.chance(guard).of_being(when);
        match self.chances {
            _ if !arm.may_leave() => Odds::Rare,
            None if arm.operations.is_empty() => Odds::Slight,
            Some(_) if chance == Chance::SLIGHT => Odds::Slight,
            None => Odds::Fair,
            Some(_) => Odds::Good,
        }
    }

    /// Appends the code of a route.
    fn write_legs(
        &mut self,
        legs: Vec<Leg>,
        jobs: &[Job<'g>],
        exit: Exit<'_>,
        code: &mut Vec<Fragment>,
    ) -> Option<()> {
        for (leg, job) in legs.into_iter().zip(jobs) {
            let (source, &Operation { source: test, merged_throw, .. }) =
                (job.source, job.operation);
            let throw = job.operation.primitive().and_then(Primitive::conditional_throw);
            let check = throw.map(|_| CheckSource { test, merged_throw });
            code.extend(leg.moves.into_iter().map(|instr| Fragment::plain(instr, source)));
            let instr = job.task.choices[leg.choice].instr;
            code.extend(instr.map(|instr| Fragment { check, ..Fragment::plain(instr, source) }));
            if let Some((arm, when)) = guarded(job.operation) {
                let odds = self.odds_of_guard(job.operation, arm, when);
                let arm = self.region(arm, leg.stack, &[], exit, Goal::Anywhere)?.code;
                code.push(Fragment::nested(
                    Construct::Jump { when, bit: job.bit, odds },
                    vec![arm],
                    source,
                ));
            }
        }
        Some(())
    }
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
