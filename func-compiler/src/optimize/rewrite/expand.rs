//! Inlining and constant propagation, in one walk that copies a graph.
//!
//! A call that the plan inlines is replaced by its callee's operations. An operation on constants is
//! replaced by its result, and a branch on a constant by the arm that it takes. Nothing is copied
//! after a throw.
//!
//! ```text
//! int chain() asm "0 PUSHINT";
//! int fee(int wc) { return wc ? 50 : 5; }
//! int f(int x) { return x + fee(chain()) * 2; }       %1 = ADD %0, 10
//! ```

use super::{Callees, sorts_of};
use crate::{
    asm::{
        decode::LoopKind,
        primitive::{Primitive, has_valid_exit_code},
        value::{Pool, Sort, Value},
    },
    optimize::graph::*,
};

/// Without callees, nothing is inlined.
pub(super) fn expand(
    source: &Graph,
    callees: Option<Callees<'_>>,
    pool: &mut Pool,
    inlined: &mut Vec<Provenance>,
) -> Graph {
    let mut expansion =
        Expansion { callees, pool, inlined, sorts: vec![Sort::Any; source.parameters] };
    let body = expansion.body(source, &source.parameter_values(), None).0;
    Graph { body, sorts: expansion.sorts, ..*source }
}

struct Expansion<'a> {
    callees: Option<Callees<'a>>,
    pool: &'a mut Pool,
    inlined: &'a mut Vec<Provenance>,
    sorts: Vec<Sort>,
}

/// One copy of a function.
struct Instance {
    /// What stands for each of its values.
    values: ValueMap<Value>,
    inlined: Option<u32>,
    /// What it returns, in each place where it does.
    returned: Vec<Vec<Value>>,
}

impl Instance {
    fn place(&self, source: Provenance) -> Provenance {
        Provenance { inlined: self.inlined.or(source.inlined), ..source }
    }
}

impl Expansion<'_> {
    fn body(
        &mut self,
        source: &Graph,
        arguments: &[Value],
        inlined: Option<u32>,
    ) -> (Region, Vec<Vec<Value>>) {
        let mut instance =
            Instance { values: ValueMap::new(source, Value::Junk), inlined, returned: Vec::new() };
        instance.values.bind(&source.parameter_values(), arguments);
        (self.region(&source.body, &mut instance), instance.returned)
    }

    fn region(&mut self, source: &Region, instance: &mut Instance) -> Region {
        let mut copy = Region::default();
        self.append(source, instance, &mut copy);
        copy
    }

    /// Copies a region's operations to the end of another, which then gets its ending.
    fn append(&mut self, source: &Region, instance: &mut Instance, to: &mut Region) {
        for operation in &source.operations {
            let inputs = instance.values.translate(&operation.inputs);
            let place = instance.place(operation.source);
            let copy = Operation::new(operation.kind.clone(), inputs, place);
            let results = match operation.kind {
                OperationKind::Apply(primitive) => self.apply(primitive, copy, to),
                OperationKind::Call(callee) => self.call(callee, copy, operation.outputs.len(), to),
                OperationKind::If | OperationKind::Try => {
                    self.branch(operation, copy, instance, to)
                }
                OperationKind::Loop { .. } => self.repetition(operation, copy, instance, to),
                OperationKind::Scope => {
                    let outer = std::mem::take(&mut instance.returned);
                    let body = self.region(&operation.regions[0], instance);
                    self.scope(copy, body, &std::mem::replace(&mut instance.returned, outer), to)
                }
                _ => self.add(copy, operation.outputs.iter().map(|_| Sort::Any), to),
            };
            if to.ending != RegionEnd::Yield {
                return;
            }
            instance.values.bind(&operation.outputs, &results);
        }
        (to.ending, to.values) = (source.ending, instance.values.translate(&source.values));
        to.source = instance.place(source.source);
        if to.ending == RegionEnd::Leave {
            instance.returned.push(to.values.clone());
        }
    }

    fn add(
        &mut self,
        mut operation: Operation,
        sorts: impl Iterator<Item = Sort>,
        to: &mut Region,
    ) -> Vec<Value> {
        let outputs: Vec<_> = sorts.map(|sort| fresh(&mut self.sorts, sort)).collect();
        operation.outputs.clone_from(&outputs);
        to.operations.push(operation);
        outputs
    }

    fn apply(
        &mut self,
        mut primitive: Primitive,
        mut operation: Operation,
        to: &mut Region,
    ) -> Vec<Value> {
        if let Some((when, throw)) = primitive.conditional_throw()
            && has_valid_exit_code(&operation.inputs)
            && let Some(truth) = operation.inputs.last().and_then(|&it| self.pool.truth(it))
        {
            if truth != when {
                return Vec::new();
            }
            operation.inputs.pop();
            (primitive, operation.kind) = (throw, OperationKind::Apply(throw));
        }
        let sorts = sorts_of(&operation.inputs, self.pool, &self.sorts);
        if let Some(result) = primitive.evaluate(&operation.inputs, &sorts, self.pool) {
            return vec![result];
        }
        if primitive.always_throws() {
            to.ending = RegionEnd::Never;
        }
        self.add(
            operation,
            (0..primitive.arity().1).map(|index| primitive.gives(index, &sorts)),
            to,
        )
    }

    fn call(
        &mut self,
        callee: usize,
        call: Operation,
        results: usize,
        to: &mut Region,
    ) -> Vec<Value> {
        let Some(graph) = self.callees.and_then(|it| it.inlined(callee)) else {
            return self.add(call, std::iter::repeat_n(Sort::Any, results), to);
        };
        self.inlined.push(call.source);
        let (body, returned) = self.body(graph, &call.inputs, Some(self.inlined.len() as u32 - 1));
        self.scope(call, body, &returned, to)
    }

    /// Adds an inlined body, which needs a scope only if it returns before its end.
    fn scope(
        &mut self,
        mut call: Operation,
        mut body: Region,
        returned: &[Vec<Value>],
        to: &mut Region,
    ) -> Vec<Value> {
        if returned.len() == usize::from(body.ending == RegionEnd::Leave) {
            to.operations.append(&mut body.operations);
            to.ending = if returned.is_empty() { RegionEnd::Never } else { RegionEnd::Yield };
            return body.values;
        }
        (call.kind, call.inputs, call.regions) = (OperationKind::Scope, Vec::new(), vec![body]);
        let sorts = self.joined_sorts(returned);
        self.add(call, sorts.into_iter(), to)
    }

    /// The sorts of values that come from any one of these lists.
    fn joined_sorts(&self, lists: &[Vec<Value>]) -> Vec<Sort> {
        let sorts = lists.iter().map(|list| sorts_of(list, self.pool, &self.sorts));
        let join =
            |a: Vec<Sort>, b: Vec<Sort>| a.into_iter().zip(b).map(|(a, b)| a.join(b)).collect();
        sorts.reduce(join).unwrap_or_default()
    }

    fn branch(
        &mut self,
        source: &Operation,
        mut copy: Operation,
        instance: &mut Instance,
        to: &mut Region,
    ) -> Vec<Value> {
        if let Some(truth) = copy.inputs.first().and_then(|&it| self.pool.truth(it)) {
            self.append(&source.regions[usize::from(!truth)], instance, to);
            return if to.ending == RegionEnd::Yield {
                std::mem::take(&mut to.values)
            } else {
                Vec::new()
            };
        }
        let mut arms = [0, 1].map(|index| self.region(&source.regions[index], instance));
        let goes_on = arms.each_ref().map(|arm| arm.ending == RegionEnd::Yield);
        if goes_on[0] != goes_on[1] && copy.kind == OperationKind::If {
            // The arm that goes on needs no block of its own.
            let mut rest = std::mem::take(&mut arms[usize::from(goes_on[1])]);
            to.operations.push(Operation { regions: arms.into(), ..copy });
            to.operations.append(&mut rest.operations);
            return rest.values;
        }
        if goes_on == [false; 2] {
            to.operations.push(Operation { regions: arms.into(), ..copy });
            to.ending = RegionEnd::Never;
            return Vec::new();
        }
        if let Some(only) = (goes_on[0] != goes_on[1]).then(|| usize::from(goes_on[1])) {
            let sorts = sorts_of(&arms[only].values, self.pool, &self.sorts);
            return self.add(Operation { regions: arms.into(), ..copy }, sorts.into_iter(), to);
        }
        let yielded = arms.each_mut().map(|arm| std::mem::take(&mut arm.values));
        let mut results = Vec::new();
        for (index, sort) in self.joined_sorts(&yielded).into_iter().enumerate() {
            let (first, second) = (yielded[0][index], yielded[1][index]);
            results.push(if first == second { first } else { fresh(&mut self.sorts, sort) });
            if first != second {
                arms[0].values.push(first);
                arms[1].values.push(second);
                copy.outputs.push(results[index]);
            }
        }
        to.operations.push(Operation { regions: arms.into(), ..copy });
        results
    }

    fn repetition(
        &mut self,
        source: &Operation,
        mut copy: Operation,
        instance: &mut Instance,
        to: &mut Region,
    ) -> Vec<Value> {
        let carried: Vec<_> =
            source.outputs.iter().map(|_| fresh(&mut self.sorts, Sort::Any)).collect();
        instance.values.bind(&source.outputs, &carried);
        copy.outputs.clone_from(&carried);
        for region in &source.regions {
            copy.regions.push(self.region(region, instance));
            if copy.regions[0].ending != RegionEnd::Yield {
                break;
            }
        }
        if let OperationKind::Loop { kind, .. } = &mut copy.kind {
            // A loop that never gets to test its condition has no way out at its end.
            if copy.regions[0].ending != RegionEnd::Yield && *kind != LoopKind::Repeat {
                *kind = LoopKind::Forever;
            }
            if *kind == LoopKind::Forever {
                to.ending = RegionEnd::Never;
            }
        }
        to.operations.push(copy);
        carried
    }
}
