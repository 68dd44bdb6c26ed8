//! Removes what nothing needs: harmless operations, and values that branches and loops hand on.
//!
//! The default build has already dropped the unused pure calls. What is left must keep its exceptions,
//! even where inlining shows that a result is unused:
//!
//! ```text
//! %1, %2 = LDUX %0, 8       stays, because the slice may be too short
//! %3 = SBITS %2             goes, if nothing uses %3
//! ```

use super::is_harmless;
use crate::{
    asm::value::{Pool, Value},
    optimize::graph::*,
};

pub(in crate::optimize) fn remove(graph: &mut Graph, pool: &Pool) {
    let mut needs = Needs { graph, pool, roots: Vec::new(), edges: Vec::new() };
    needs.region(&graph.body, &[], None);
    let Needs { mut roots, mut edges, .. } = needs;
    edges.sort();
    let mut needed = ValueMap::new(graph, false);
    while let Some(value) = roots.pop() {
        if needed.get(value) == Some(false) {
            needed.set(value, true);
            let own = &edges[edges.partition_point(|edge| edge.0 < value)..];
            roots.extend(own.iter().take_while(|edge| edge.0 == value).map(|edge| edge.1));
        }
    }
    let is_needed = |value: &Value| needed.get(*value) == Some(true);
    let Graph { body, sorts, .. } = graph;
    body.each_region_mut(&mut |region| {
        region.operations.retain_mut(|operation| {
            if !operation.regions.is_empty() {
                trim(operation, &operation.outputs.iter().map(is_needed).collect::<Vec<_>>());
            }
            operation.outputs.iter().any(is_needed) || !is_harmless(operation, pool, sorts)
        })
    });
}

struct Needs<'a> {
    graph: &'a Graph,
    pool: &'a Pool,
    /// Values that are needed in any case.
    roots: Vec<Value>,
    /// The second value is needed if the first is.
    edges: Vec<(Value, Value)>,
}

impl Needs<'_> {
    /// Values beyond those that have a receiver, such as a loop's condition, are always needed.
    fn hand_on(&mut self, values: &[Value], receivers: &[Value]) {
        self.edges.extend(receivers.iter().copied().zip(values.iter().copied()));
        self.roots.extend(values.iter().skip(receivers.len()));
    }

    fn region(&mut self, region: &Region, yields_to: &[Value], leaves_to: Option<&[Value]>) {
        for operation in &region.operations {
            let outputs = operation.outputs.as_slice();
            if is_harmless(operation, self.pool, &self.graph.sorts) {
                self.edges.extend(
                    outputs.iter().flat_map(|&to| operation.inputs.iter().map(move |&it| (to, it))),
                );
                continue;
            }
            let is_loop = matches!(operation.kind, OperationKind::Loop { .. });
            self.hand_on(&operation.inputs, if is_loop { outputs } else { &[] });
            for (index, inner) in operation.regions.iter().enumerate() {
                let is_test = is_loop && index + 1 < operation.regions.len();
                let leaves_to =
                    if operation.kind == OperationKind::Scope { Some(outputs) } else { leaves_to };
                self.region(inner, if is_test { &[] } else { outputs }, leaves_to);
            }
        }
        let receivers =
            if region.ending == RegionEnd::Leave { leaves_to.unwrap_or(&[]) } else { yields_to };
        self.hand_on(&region.values, receivers);
    }
}

/// Keeps the marked items, and all beyond the marks.
fn keep<T>(list: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    list.retain(|_| marks.next().copied().unwrap_or(true));
}

fn trim(operation: &mut Operation, needed: &[bool]) {
    if !needed.contains(&false) {
        return;
    }
    keep(&mut operation.outputs, needed);
    let mut regions = operation.regions.as_mut_slice();
    match &mut operation.kind {
        OperationKind::Scope => {
            return regions[0].each_leave_mut(&mut |region| keep(&mut region.values, needed));
        }
        OperationKind::Loop { names, .. } => {
            keep(names, needed);
            keep(&mut operation.inputs, needed);
            let last = regions.len() - 1;
            regions = &mut regions[last..];
        }
        _ => {}
    }
    for region in regions.iter_mut().filter(|region| region.ending == RegionEnd::Yield) {
        keep(&mut region.values, needed);
    }
}
