//! From a region's operations to the tasks of the search, in one walk from the last to the first.
//!
//! That order shows which use of a value is its last, and what later tasks would like to find on the
//! stack.

use super::{
    Scheduler,
    moves::Demand,
    search::{MOST_EARLY, StackTask},
    select::{self, Choice},
};
use crate::{
    asm::value::{Sort, Value},
    optimize::{code::Instr, graph::*},
    tvm::Vocabulary,
};

/// A task, and the operation that it is for.
pub(super) struct Job<'g> {
    pub(super) task: StackTask,
    pub(super) operation: &'g Operation,
    /// Where the instruction starts in the source. A search that ends in a throw starts earlier.
    pub(super) source: Provenance,
    /// For a guard, the bit of its input that it tests, if it does not test the whole.
    pub(super) bit: Option<u8>,
    /// For a loop, those of its values that are used after it.
    pub(super) used_after: Vec<Value>,
}

/// The arm of a guard, and the condition on which it is taken.
pub(super) fn guarded(operation: &Operation) -> Option<(&Region, bool)> {
    operation.guarded_arm().map(|arm| (&operation.regions[arm], arm == 0))
}

impl<'g> Scheduler<'g> {
    fn is_live(&self, value: Value) -> bool {
        self.live.get(value) == Some(self.walk)
    }

    /// Marks a value as needed. If it was not, this is its last use, and it is added to the list.
    fn mark_live(&mut self, value: Value, last_uses: &mut Vec<Value>) {
        if self.live.get(value).is_some_and(|walk| walk != self.walk) {
            self.live.set(value, self.walk);
            last_uses.push(value);
        }
    }

    /// The values from outside that the regions of an operation use.
    pub(super) fn captured(&mut self, operation: &Operation) -> Vec<Value> {
        self.capture += 1;
        let (mut captured, seen, now) = (Vec::new(), &mut self.seen, self.capture);
        operation.outputs.iter().for_each(|&value| seen.set(value, now));
        for region in &operation.regions {
            region.each_region(&mut |inner| {
                inner.operations.iter().flat_map(|it| &it.outputs).for_each(|&it| seen.set(it, now))
            });
            region.each_use(&mut |value| {
                if seen.get(value).is_some_and(|mark| mark != now) {
                    seen.set(value, now);
                    captured.push(value);
                }
            });
        }
        captured
    }

    /// The jobs of a region, after which `keep` is needed too. Makes junk of all else on the stack.
    pub(super) fn jobs(
        &mut self,
        region: &'g Region,
        keep: &[Value],
        stack: &mut [Value],
    ) -> Vec<Job<'g>> {
        self.walk += 1;
        keep.iter().chain(&region.values).for_each(|&value| self.live.set(value, self.walk));
        let returned = region.values.iter().filter(|_| region.ending == RegionEnd::Leave);
        let mut wanted_early: Vec<_> =
            returned.map(|&value| Demand { value, stays: false }).collect();
        // A handler finds the exception on its stack.
        let caught =
            region.operations.iter().take_while(|it| it.kind == OperationKind::Caught).count();
        let (mut jobs, mut operations) = (Vec::new(), &region.operations[caught..]);
        while let [before @ .., operation] = operations {
            let (task, source) = (StackTask::default(), operation.source);
            let mut job = Job { task, operation, source, bit: None, used_after: Vec::new() };
            for value in
                if operation.regions.is_empty() { Vec::new() } else { self.captured(operation) }
            {
                self.mark_live(value, &mut job.task.dying);
            }
            let is_fused = self.choose(&mut job, before.last());
            operations = &before[..before.len() - usize::from(is_fused)];

            let StackTask { choices, last_uses, dying, early, .. } = &mut job.task;
            let inputs = choices.first().map_or(&operation.inputs, |choice| &choice.inputs);
            inputs.iter().for_each(|&value| self.mark_live(value, last_uses));
            dying.extend_from_slice(last_uses);
            // A bit test leaves its operand where it is.
            last_uses.extend(job.bit.map(|_| inputs[0]));

            let outputs = choices.first().map_or(&[][..], |choice| &choice.outputs);
            let lowest = wanted_early.iter().position(|it| outputs.contains(&it.value));
            let is_void =
                outputs.iter().all(|&it| it == Value::Junk) && operation.regions.is_empty();
            wanted_early.truncate(lowest.unwrap_or(if is_void { usize::MAX } else { 0 }));
            wanted_early.drain(..wanted_early.len().saturating_sub(MOST_EARLY));
            early.extend(wanted_early.iter().filter(|_| !self.is_patient));
            let stays = |value: &Value| !value.is_constant() && !last_uses.contains(value);
            wanted_early.extend(
                inputs
                    .iter()
                    .filter(|_| !choices.is_empty())
                    .map(|&value| Demand { value, stays: stays(&value) }),
            );
            jobs.push(job);
        }
        stack
            .iter_mut()
            .filter(|entry| !self.is_live(**entry))
            .for_each(|entry| *entry = Value::Junk);
        jobs.reverse();
        jobs
    }

    /// Gives a job its choices. Says whether they do the work of the operation before it too.
    fn choose(&mut self, job: &mut Job<'g>, previous: Option<&Operation>) -> bool {
        let (operation, inputs) = (job.operation, job.operation.inputs.as_slice());
        let used = |values: &[Value]| -> Vec<_> {
            values.iter().map(|&it| if self.is_live(it) { it } else { Value::Junk }).collect()
        };
        let fusible = previous.filter(|it| it.outputs.first().is_some_and(|&it| !self.is_live(it)));
        let outputs = used(&operation.outputs);
        job.task.choices = match operation.kind {
            OperationKind::Apply(primitive) => {
                let is_builder = |value| self.pool.sort(value, &self.graph.sorts) == Sort::Builder;
                if let Some(previous) = previous
                    && let Some(choice) =
                        select::fused(previous, operation, |it| self.is_live(it), is_builder)
                {
                    if choice.instr.and_then(Instr::sequel).is_some() {
                        job.source = previous.source;
                    }
                    job.task.choices = vec![Choice { outputs: used(&choice.outputs), ..choice }];
                    return true;
                }
                let mut all =
                    select::choices(primitive, inputs, &outputs, self.is_tight, self.pool);
                if self.procedures.edition.vocabulary() == Vocabulary::Wide {
                    all.extend(select::reversed_store(primitive.name(), inputs, &outputs));
                }
                all
            }
            OperationKind::Call(callee) | OperationKind::LateCall(callee) => {
                let counts = (inputs.len() as u8, outputs.len() as u8);
                let counts = self
                    .procedures
                    .has_try(self.plan.functions[callee].procedure)
                    .then_some(counts);
                let is_late = operation.kind == OperationKind::LateCall(callee);
                let call = match is_late || self.plan.functions[callee].is_always_by_id {
                    true => Instr::CallById(self.procedures.ids[callee], counts),
                    false => Instr::Call(callee, counts),
                };
                vec![Choice::new(inputs, call, 0, &outputs)]
            }
            OperationKind::Verbatim(code) => {
                vec![Choice::new(inputs, Instr::Verbatim(code), 0, &outputs)]
            }
            OperationKind::Constant => vec![Choice::bare(inputs, &outputs)],
            OperationKind::If => {
                job.task.branches = true;
                let test =
                    fusible.filter(|it| it.outputs == inputs && guarded(operation).is_some());
                if let Some((number, bit)) = test.and_then(select::bit_test) {
                    (job.bit, job.task.choices) =
                        (Some(bit), vec![Choice::bare(&[number], &[number])]);
                    return true;
                }
                vec![Choice::bare(inputs, &[])]
            }
            _ => {
                let tests = operation.regions.iter().rev().skip(1);
                let inner = tests.flat_map(|test| &test.operations).flat_map(|it| &it.outputs);
                job.used_after = operation
                    .outputs
                    .iter()
                    .chain(inner)
                    .copied()
                    .filter(|&it| self.is_live(it))
                    .collect();
                Vec::new()
            }
        };
        false
    }
}
