//! Checks that an optimised graph behaves like the graph that it came from.
//!
//! Both are run on the same symbolic parameters, and the first follows each call that was inlined. Each
//! branch is followed both ways. A loop's body is run once, on values that stand for any trip. The two
//! must then return and throw after the same histories, with the same values.

use super::{
    Verified, ensure,
    terms::{PathEnd, TermKind, Terms},
};
use crate::{
    asm::{
        decode::LoopKind,
        primitive::{Primitive, has_valid_exit_code},
        value::{Pool, Value},
    },
    collections::Map,
    optimize::{graph::*, rewrite::Callees},
};

pub(in crate::optimize) fn same_behaviour(
    original: &Graph,
    optimised: &Graph,
    callees: Callees<'_>,
    pool: &mut Pool,
) -> Verified {
    let mut terms = Terms::new(pool);
    let [want, got] = [original, optimised].map(|graph| {
        let start = terms.plain(TermKind::Start, &[]);
        let parameters: Vec<_> =
            (0..original.parameters).map(|it| terms.plain(TermKind::Parameter(it), &[])).collect();
        let mut run = SymbolicRun { terms: &mut terms, callees, outcome: Outcomes::default() };
        run.outcome.returned = run.function(graph, &parameters, start);
        run.outcome.dead_ends.sort();
        run.outcome
    });
    ensure(
        want.dead_ends == got.dead_ends,
        "the rewritten code throws or loops after other effects",
    )?;
    ensure(want.returned == got.returned, "the rewritten code has other effects or results")?;
    // A carried value that nothing needs may be gone.
    let carries_alike =
        got.carried.iter().all(|(name, values)| want.carried.get(name) == Some(values));
    ensure(carries_alike, "a rewritten loop carries other values")
}

/// All that a function can do.
#[derive(Default)]
struct Outcomes {
    returned: Option<PathEnd>,
    /// The histories that end in a throw, or in going round a loop again.
    dead_ends: Vec<Value>,
    /// For each value that a loop carries: its first value, and its next one if there is a next trip.
    carried: Map<Value, (Value, Option<Value>)>,
}

struct SymbolicRun<'a, 'p> {
    terms: &'a mut Terms<'p>,
    callees: Callees<'a>,
    outcome: Outcomes,
}

/// One call of a function.
struct Activation {
    values: ValueMap<Value>,
    /// The paths that have left the innermost scope.
    left: Vec<PathEnd>,
}

impl SymbolicRun<'_, '_> {
    fn function(&mut self, graph: &Graph, arguments: &[Value], history: Value) -> Option<PathEnd> {
        let mut activation =
            Activation { values: ValueMap::new(graph, Value::Junk), left: Vec::new() };
        activation.values.bind(&graph.parameter_values(), arguments);
        self.scope(&graph.body, &mut activation, history)
    }

    fn scope(
        &mut self,
        body: &Region,
        activation: &mut Activation,
        history: Value,
    ) -> Option<PathEnd> {
        let outer = std::mem::take(&mut activation.left);
        // A scope's body must not yield. One that does has an end that the other side lacks.
        let yielded = self.region(body, activation, history);
        self.outcome.dead_ends.extend(yielded.map(|path| path.0));
        self.terms.join(std::mem::replace(&mut activation.left, outer))
    }

    /// Gives the path that yields, if one does.
    fn region(
        &mut self,
        region: &Region,
        activation: &mut Activation,
        mut history: Value,
    ) -> Option<PathEnd> {
        for operation in &region.operations {
            let results;
            (history, results) = self.operation(operation, activation, history)?;
            activation.values.bind(&operation.outputs, &results);
        }
        let end = (history, activation.values.translate(&region.values));
        match region.ending {
            RegionEnd::Yield => return Some(end),
            RegionEnd::Leave => activation.left.push(end),
            RegionEnd::Never => self.outcome.dead_ends.push(history),
        }
        None
    }

    fn operation(
        &mut self,
        operation: &Operation,
        activation: &mut Activation,
        history: Value,
    ) -> Option<PathEnd> {
        let mut inputs = activation.values.translate(&operation.inputs);
        match operation.kind {
            OperationKind::Apply(primitive) => self.apply(primitive, &inputs, history),
            OperationKind::Call(callee) => {
                if let Some(graph) = self.callees.inlined(callee) {
                    return self.function(graph, &inputs, history);
                }
                inputs.push(history);
                let call = self.terms.plain(TermKind::Called(callee), &inputs);
                Some((
                    call,
                    (0..operation.outputs.len())
                        .map(|it| self.terms.plain(TermKind::Result(it), &[call]))
                        .collect(),
                ))
            }
            OperationKind::If => {
                let arms = operation.regions.iter().zip(self.fork(inputs[0], history));
                let paths = arms
                    .filter_map(|(arm, history)| self.region(arm, activation, history?))
                    .collect();
                self.terms.join(paths)
            }
            OperationKind::Scope => self.scope(&operation.regions[0], activation, history),
            OperationKind::Loop { kind, ref names } => {
                self.repetition(operation, (kind, names), &inputs, activation, history)
            }
            // Only editions with a proof have the other kinds, and the other half refuses them.
            _ => None,
        }
    }

    /// Like [`Terms::fork`], but a constant condition rules one way out.
    fn fork(&mut self, condition: Value, history: Value) -> [Option<Value>; 2] {
        match self.terms.truth(condition) {
            Some(truth) => [truth, !truth].map(|is_taken| is_taken.then_some(history)),
            None => self.terms.fork(condition, history).map(Some),
        }
    }

    fn apply(
        &mut self,
        primitive: Primitive,
        operands: &[Value],
        mut history: Value,
    ) -> Option<PathEnd> {
        if let (Some((when, throw)), [thrown @ .., condition]) =
            (primitive.conditional_throw(), operands)
            && has_valid_exit_code(operands)
        {
            let ways = self.fork(*condition, history);
            ways[usize::from(!when)].map(|history| self.apply(throw, thrown, history));
            return Some((ways[usize::from(when)]?, Vec::new()));
        }
        let results = self.terms.apply(primitive, operands, &mut history);
        if primitive.always_throws() {
            self.outcome.dead_ends.push(history);
            return None;
        }
        Some((history, results))
    }

    fn repetition(
        &mut self,
        operation: &Operation,
        (kind, names): (LoopKind, &[u32]),
        inputs: &[Value],
        activation: &mut Activation,
        history: Value,
    ) -> Option<PathEnd> {
        let (first, count) = inputs.split_at(names.len());
        let trip = self.terms.plain(TermKind::Trip, &[&[history], count].concat());
        let carried: Vec<_> =
            names.iter().map(|&name| self.terms.plain(TermKind::Carried(name), &[trip])).collect();
        activation.values.bind(&operation.outputs, &carried);
        self.outcome
            .carried
            .extend(carried.iter().zip(first).map(|(&name, &first)| (name, (first, None))));

        let (mut start, mut after) = (trip, None);
        if kind == LoopKind::Repeat {
            let [again, done] =
                [true, false].map(|truth| self.terms.plain(TermKind::Assumed(truth), &[trip]));
            (start, after) = (again, Some(done));
        } else if kind == LoopKind::While {
            let (history, condition) = self.region(&operation.regions[0], activation, trip)?;
            let [again, done] = self.terms.fork(*condition.first()?, history);
            (start, after) = (again, Some(done));
        }
        if let Some((mut history, next)) = self.region(operation.regions.last()?, activation, start)
        {
            if kind == LoopKind::Until {
                let [done, again] = self.terms.fork(*next.get(names.len())?, history);
                (history, after) = (again, Some(done));
            }
            self.outcome.dead_ends.push(self.terms.plain(TermKind::Again, &[history, trip]));
            for ((&name, &first), next) in carried.iter().zip(first).zip(next) {
                self.outcome.carried.insert(name, (first, Some(next)));
            }
        }
        Some((after?, carried))
    }
}
