//! Moves a test into the branch before it, if an arm of that branch decides it.
//!
//! ```text
//! %2 = if %0 { A; yield -1 } else { B; yield 0 }      ->      if %0 { A; C } else { B; D }
//! if %2 { C } else { D }
//! ```
//!
//! That is how an inlined function's flag reaches its caller, so a scope with few returns is made a
//! branch first. It is also how FunC goes through a dictionary, and there the test is the loop's:
//!
//! ```text
//! do { A; if (found) { B } } until (~ found);         ->      while (A; found) { B }
//! ```
//!
//! This pass only copies operations and says what the copies take. [`expand`](super::expand) then gives
//! them values of their own, and folds the tests away.

use crate::{
    asm::{
        decode::LoopKind,
        primitive::has_valid_exit_code,
        value::{Pool, Sort, Value},
    },
    optimize::graph::*,
    tvm::Mnemonic::*,
};

/// A scope with more returns is cheaper as a chain of jumps.
const MOST_RETURNS: usize = 3;
/// How many negations may lie between a branch and the test.
const MOST_NEGATIONS: usize = 2;
/// An arm with so many operations may be copied.
const LARGEST_COPY: usize = 1;

/// Says whether anything has changed.
pub(super) fn thread(graph: &mut Graph, pool: &Pool) -> bool {
    let Graph { body, sorts, .. } = graph;
    let (threading, mut has_changed) = (Threading { pool, sorts }, false);
    body.each_region_mut(&mut |region| {
        let mut rest = std::collections::VecDeque::from(std::mem::take(&mut region.operations));
        while let Some(mut operation) = rest.pop_front() {
            if let Some(branch) = as_branch(&operation) {
                (operation, has_changed) = (branch, true);
            }
            let next = Vec::from_iter(rest.iter().take(MOST_NEGATIONS + 1));
            if let Some((count, truths)) = threading.decided_test(&operation, &next) {
                absorb(&mut operation, rest.drain(..count).collect(), truths);
                has_changed = true;
            }
            let after = threading.make_while(&mut operation);
            has_changed |= !after.is_empty();
            region.operations.push(operation);
            region.operations.extend(after);
        }
    });
    has_changed
}

/// An operation after which the `outputs` stand for the `values`.
fn binding(outputs: &[Value], values: Vec<Value>, source: Provenance) -> Operation {
    let regions = vec![Region { values, source, ..Region::default() }, Region::default()];
    let always = Operation::new(OperationKind::If, vec![Value::Small(-1)], source);
    Operation { outputs: outputs.to_vec(), regions, ..always }
}

/// The branch that does what a scope does, if each return is at the end of a guard or of the whole.
fn as_branch(scope: &Operation) -> Option<Operation> {
    /// The number of returns.
    fn count(region: &Region) -> Option<usize> {
        let leaving = region.operations.iter().filter(|it| it.may_leave());
        let inner = leaving.map(|guard| {
            let arm = guard.guarded_arm().filter(|&arm| guard.regions[1 - arm].is_blank())?;
            count(&guard.regions[arm])
        });
        Some(inner.sum::<Option<usize>>()? + usize::from(region.ending == RegionEnd::Leave))
    }
    fn yielding(mut region: Region, outputs: &[Value]) -> Region {
        if let Some(at) = region.operations.iter().position(Operation::may_leave) {
            let operations = region.operations.split_off(at + 1);
            let rest = Region { operations, values: std::mem::take(&mut region.values), ..region };
            let guard = &mut region.operations[at];
            let other = usize::from(guard.guarded_arm() == Some(0));
            guard.regions[other] = rest;
            guard.regions = guard.regions.drain(..).map(|arm| yielding(arm, outputs)).collect();
            guard.outputs = outputs.to_vec();
            (region.ending, region.values) = (RegionEnd::Yield, outputs.to_vec());
        } else if region.ending == RegionEnd::Leave {
            region.ending = RegionEnd::Yield;
        }
        region
    }
    let body = scope.regions.first().filter(|_| scope.kind == OperationKind::Scope)?;
    (count(body)? <= MOST_RETURNS).then_some(())?;
    let mut branch = binding(&scope.outputs, Vec::new(), scope.source);
    branch.regions[0] = yielding(body.clone(), &scope.outputs);
    Some(branch)
}

/// Copies the operations to the end of each arm. The last is a test, with this truth in each.
fn absorb(branch: &mut Operation, moved: Vec<Operation>, truths: [Option<bool>; 2]) {
    let outputs = moved.iter().flat_map(|it| &it.outputs);
    let outputs = Vec::from_iter(branch.outputs.iter().chain(outputs).copied());
    for (arm, truth) in branch.regions.iter_mut().zip(truths) {
        let yielded = std::mem::replace(&mut arm.values, outputs.clone());
        arm.operations.push(binding(&branch.outputs, yielded, branch.source));
        arm.operations.extend(moved.iter().cloned());
        let condition = arm.operations.last_mut().and_then(|test| test.inputs.last_mut());
        if let (Some(condition), Some(truth)) = (condition, truth) {
            *condition = Value::Small(-i32::from(truth));
        }
    }
    branch.outputs = outputs;
}

struct Threading<'a> {
    pool: &'a Pool,
    sorts: &'a [Sort],
}

impl Threading<'_> {
    /// The operand, if the operation only asks whether that is zero; and whether it negates it.
    fn negation(&self, operation: &Operation) -> Option<(Value, bool)> {
        match (operation.name(), operation.inputs.as_slice()) {
            (NOT, &[flag]) if self.pool.sort(flag, self.sorts) == Sort::Flag => Some((flag, true)),
            (name @ (EQUAL | NEQ), &[value, Value::Small(0)]) => Some((value, name == EQUAL)),
            _ => None,
        }
    }

    /// The truth of a condition after each arm of a branch and these negations.
    fn truths(
        &self,
        branch: &Operation,
        negations: &[&Operation],
        mut condition: Value,
    ) -> Option<[Option<bool>; 2]> {
        let goes_on = branch.regions.iter().all(|arm| arm.ending == RegionEnd::Yield);
        (branch.kind == OperationKind::If && goes_on && !branch.inputs[0].is_constant())
            .then_some(())?;
        let mut is_negated = false;
        for negation in negations.iter().rev() {
            let (operand, negates) =
                self.negation(negation).filter(|_| negation.outputs == [condition])?;
            (condition, is_negated) = (operand, is_negated != negates);
        }
        let output = branch.outputs.iter().position(|&it| it == condition);
        Some([0, 1].map(|arm| {
            let value = output.map_or(condition, |at| branch.regions[arm].values[at]);
            // The default build checks again that the condition is a number, and the proof expects that.
            let is_tested =
                value == branch.inputs[0] && self.pool.sort(value, self.sorts).is(Sort::Int);
            Some(self.pool.truth(value).or(is_tested.then_some(arm == 0))? != is_negated)
        }))
    }

    /// How many of the next operations to move into a branch, and the truth of the last in each arm.
    fn decided_test(
        &self,
        branch: &Operation,
        next: &[&Operation],
    ) -> Option<(usize, [Option<bool>; 2])> {
        let at = next.iter().position(|it| self.negation(it).is_none())?;
        let test = next[at];
        let throws = test.primitive().and_then(|it| it.conditional_throw()).is_some();
        (test.kind == OperationKind::If || (throws && has_valid_exit_code(&test.inputs)))
            .then_some(())?;
        let truths = self.truths(branch, &next[..at], *test.inputs.last()?)?;
        let is_copied = |arm: usize| !truths.contains(&Some(arm != 0));
        let is_small =
            |(arm, region): (usize, &Region)| !is_copied(arm) || region.size() <= LARGEST_COPY;
        (truths != [None; 2] && test.regions.iter().enumerate().all(is_small))
            .then_some((at + 1, truths))
    }

    /// Turns an `until` loop into a `while` loop if it can, and gives what must then follow it.
    fn make_while(&self, operation: &mut Operation) -> Vec<Operation> {
        let (OperationKind::Loop { kind: kind @ LoopKind::Until, .. }, [trip]) =
            (&mut operation.kind, operation.regions.as_mut_slice())
        else {
            return Vec::new();
        };
        let at = trip.operations.iter().rposition(|it| self.negation(it).is_none());
        let (Some(at), Some((&condition, next)), RegionEnd::Yield) =
            (at, trip.values.split_last(), trip.ending)
        else {
            return Vec::new();
        };
        let negations = Vec::from_iter(&trip.operations[at + 1..]);
        if self.truths(&trip.operations[at], &negations, condition)
            != Some([Some(false), Some(true)])
        {
            return Vec::new();
        }
        let (next, negations) = (next.to_vec(), trip.operations.split_off(at + 1));
        let branch = trip.operations.remove(at);
        let [again, mut done] = [0, 1].map(|arm| {
            let Region { mut operations, values, .. } = branch.regions[arm].clone();
            operations.push(binding(&branch.outputs, values, branch.source));
            operations.extend(negations.iter().cloned());
            operations
        });
        done.push(binding(&operation.outputs, next.clone(), operation.source));
        let body = Region { operations: again, values: next, ..*trip };
        (*kind, trip.values) = (LoopKind::While, branch.inputs);
        operation.regions.push(body);
        done
    }
}
