//! Watches a run, and notes at which point of the source each thing happened.
//!
//! A step that has no source of its own stays at the point before it. So the dispatcher's work for a
//! call counts for the line of the call, as does ready-made code that an `asm` string runs.

use super::{
    calls::{CallStack, CallTree, Point},
    dump,
    explain::{self, Attempt},
    follower::Follower,
    gas::GasLog,
    program::{Programs, address_of},
    source_map::Role,
};
use crate::{Effects, Exception, Observer, values};
use func_core::{
    Cell, Value,
    debug::{Backtrace, Dump},
    exit_code::{self, NO_SUCH_METHOD, OUT_OF_GAS},
};
use rustc_hash::FxHashMap;
use std::{iter, slice};
use tycho_vm::{VmError, VmState};

/// What only the caller of the machine knows of how a run ended.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// The exit code, or 0 if no code ran.
    pub exit_code: i32,
    /// The gas that was charged, if any was. It can differ from what the steps consumed.
    pub gas_used: Option<u64>,
    /// The index of the action that failed, oldest first, and the result code.
    pub failed_action: Option<(usize, i32)>,
    /// The same for each action that was skipped, with that code in words.
    pub skipped_actions: Vec<(usize, i32, String)>,
}

/// All that was noted. Frames are looked up only when they are asked for.
#[derive(Default)]
pub(super) struct Notes {
    /// The name of the generated module.
    pub(super) contract: Option<&'static str>,
    pub(super) calls: CallTree,
    pub(super) backtrace: Option<Backtrace>,
    /// The exceptions that a handler took, without their frames.
    pub(super) caught: Vec<(Backtrace, Option<Point>)>,
    pub(super) skipped: Vec<Backtrace>,
    pub(super) dumps: Vec<Dump>,
    pub(super) gas: GasLog,
}

pub(super) fn with_frames(
    (mut backtrace, point): (Backtrace, Option<Point>),
    calls: &CallTree,
) -> Backtrace {
    backtrace.frames = calls.frames(point.as_ref());
    backtrace
}

#[derive(Default)]
pub(super) struct Tracer {
    follower: Follower,
    notes: Notes,
    calls: CallStack,
    /// Absent until the first instruction that has a source.
    point: Option<Point>,
    attempt: Attempt,
    /// Why TVM refused this step.
    refusal: Option<String>,
    /// What the last step raised. It was caught if another step follows.
    exception: Option<(Backtrace, Option<Point>)>,
    /// Where each list of actions was made, by its address. The cell is kept so that no other gets that.
    queued: FxHashMap<usize, (Cell, Option<Point>)>,
    /// The list of actions that would be carried out if the run ended now.
    actions: Option<Cell>,
}

impl Tracer {
    pub(super) fn new(programs: Programs) -> Self {
        Self { follower: Follower::new(programs), ..Self::default() }
    }

    pub(super) fn finish(mut self, ending: Ending) -> Notes {
        let exception = self.exception.take().filter(|(it, _)| it.code == ending.exit_code);
        let failure = match (ending.exit_code, ending.failed_action) {
            (0 | 1, Some((index, code))) => Some(self.action(index, code, "failed")),
            (0 | 1, None) => exception,
            // No step is at fault if the run ends with storage that is too deep, for example.
            (code, _) => exception.or_else(|| {
                let explanation = exit_code::name(code).map(str::to_owned);
                Some((explained(code, explanation), Some(self.point.clone()?)))
            }),
        };
        let skipped = ending.skipped_actions.iter().map(|(index, code, meaning)| {
            with_frames(
                self.action(*index, *code, &format!("was skipped: {meaning}")),
                &self.calls.tree,
            )
        });
        let mut notes = Notes { skipped: skipped.collect(), ..self.notes };
        notes.calls = self.calls.tree;
        notes.backtrace = failure.map(|failure| with_frames(failure, &notes.calls));
        notes.gas.settle(ending.gas_used);
        notes
    }

    /// Where an action was queued, and what became of it.
    fn action(&self, index: usize, code: i32, fate: &str) -> (Backtrace, Option<Point>) {
        // Each action is a cell whose first reference is the list before it.
        let lists = iter::successors(self.actions.clone(), |list| list.reference_cloned(0));
        let lists = Vec::from_iter(lists.filter(|list| list.reference_count() > 0));
        // A contract may set a whole list at once, and then that instruction queued all of it.
        let mut from_failed_on = lists.iter().rev().skip(index.min(lists.len().saturating_sub(1)));
        let queued = from_failed_on.find_map(|list| self.queued.get(&address_of(list)));
        let explanation = format!("action {} of {} {fate}", index + 1, lists.len().max(index + 1));
        (explained(code, Some(explanation)), queued.and_then(|(_, point)| point.clone()))
    }

    /// Moves to the instruction that is about to run, if it has a source.
    fn enter(&mut self, vm: &VmState<'_>) {
        let Some(cell) = &self.follower.cell else { return };
        let range = vm.code.range();
        let offset = range.offset_bits();
        // An implicit return is no instruction, although one may start at its offset.
        let is_implicit = range.is_data_empty();
        let Some(position) = cell.position_at(offset).filter(|_| !is_implicit) else { return };
        let instruction = position.instruction();
        // The map may list a few instructions as one, such as the three of a call by a large id.
        let is_first_step = offset == instruction.start;
        if is_first_step || self.point.as_ref().is_none_or(|point| point.position != position) {
            let point = self.point.insert(self.calls.point_at(position.clone()));
            if is_first_step && matches!(instruction.role, Role::Call) {
                self.calls.enter(vm, point);
            }
        }
    }

    fn describe(&mut self, exception: &Exception) -> Backtrace {
        let (code, refusal) = (exception.code, self.refusal.take());
        if code == OUT_OF_GAS {
            return explained(code, Some(self.attempt.explain_lack_of_gas()));
        }
        if refusal.is_some() {
            return explained(code, refusal);
        }
        let argument = values::from_vm(slice::from_ref(&exception.argument)).ok();
        let argument = argument.and_then(|mut one| one.pop());
        let argument = argument.filter(|_| self.attempt.throws_an_argument());
        let position = self.point.as_ref().map(|point| &point.position);
        let position =
            position.filter(|position| Some(&position.cell) == self.follower.cell.as_ref());
        match (position, code, &argument) {
            // The dispatcher throws the id that it did not find.
            (None, NO_SUCH_METHOD, Some(Value::Int(id))) => {
                explained(code, Some(explain::missing_method(id)))
            }
            _ => {
                let mut thrown = explained(code, None);
                thrown.code_name = position.and_then(|position| position.site().exit_code_name);
                thrown.argument = argument;
                thrown
            }
        }
    }
}

fn explained(code: i32, explanation: Option<String>) -> Backtrace {
    let mut backtrace = Backtrace::default();
    (backtrace.code, backtrace.explanation) = (code, explanation);
    backtrace
}

impl Observer for Tracer {
    fn start(&mut self, code: &Cell) -> Option<Cell> {
        let copy = self.follower.start(code)?;
        self.notes.contract = self.follower.cell.as_ref().map(|cell| cell.program.name);
        Some(copy)
    }

    fn needs_source(&self) -> bool {
        true
    }

    fn before_step(&mut self, vm: &VmState<'_>) {
        self.notes.caught.extend(self.exception.take());
        self.point = self.calls.arrive(vm).or(self.point.take());
        self.enter(vm);
        // A child VM has a gas meter of its own. What it uses counts for the `RUNVM`.
        if vm.parent.is_none() {
            self.notes.gas.move_to(&self.point);
        }
        self.attempt.observe(vm);
        if let Some(text) = dump::output_of(self.attempt.opcode, &vm.stack.items) {
            let mut dump = Dump::default();
            (dump.text, dump.frame) =
                (text, self.point.as_ref().map(|it| it.position.site().frame));
            self.notes.dumps.push(dump);
        }
    }

    fn step_failed(&mut self, _: &VmState<'_>, error: &VmError) {
        self.refusal = Some(self.attempt.explain(error));
    }

    fn after_step(&mut self, vm: &mut VmState<'_>, effects: &Effects) {
        if let Some(exception) = &effects.exception {
            self.exception = Some((self.describe(exception), self.point.clone()));
            self.calls.unwind();
        }
        if let Some(list) = &effects.actions {
            // A `catch` puts an earlier list back, which keeps its first point.
            self.queued.entry(address_of(list)).or_insert((list.clone(), self.point.clone()));
        }
        if vm.parent.is_none() {
            self.notes.gas.read_meter(vm.gas.consumed());
            self.actions = match effects.exception {
                Some(_) => vm.committed_state.as_ref().map(|state| state.c5.clone()),
                None => vm.cr.d[1].clone(),
            };
        }
        self.follower.follow_jump(vm);
    }
}
