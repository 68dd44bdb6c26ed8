//! The passes that improve a [`Graph`]. Each module opens with its rule and an example, and
//! `tests/optimiser/passes` has a graph before and after each.
//!
//! All keep to one law: whatever can throw or has an effect stays, in its order. An operation is
//! removed or passed over only if the table of primitives calls it harmless for its operands.

mod conditions;
mod constants;
mod dead;
mod expand;
mod fields;
mod guards;
mod phantom_cells;
mod prefixes;
mod references;
mod splices;
mod tails;
mod threads;

pub(super) use dead::remove as remove_dead;

use super::{
    edition::Feature,
    graph::{Graph, Operation, Provenance, ValueMap},
    plan::Plan,
};
use crate::asm::value::{Pool, Sort, Value};

type Rewrite = fn(&mut Graph, &mut Pool);

/// The passes that follow [`expand`], in order. Each has the name of its module and its snapshot, and
/// the feature that it belongs to unless every edition has it.
pub(super) const PASSES: &[(&str, Option<Feature>, Rewrite)] = &[
    ("dead", None, |graph, pool| dead::remove(graph, pool)),
    ("threads", Some(Feature::Threads), thread),
    ("prefixes", Some(Feature::Fields), match_prefixes),
    ("phantom_cells", None, |graph, _| phantom_cells::avoid(graph)),
    ("splices", Some(Feature::Fields), |graph, pool| splices::splice(graph, pool)),
    ("references", None, |graph, pool| references::postpone(graph, pool)),
    ("fields", None, fields::merge),
    ("tails", None, |graph, _| tails::straighten(&mut graph.body)),
    ("guards", None, |graph, _| guards::invert(&mut graph.body)),
    ("conditions", None, |graph, pool| conditions::simplify(graph, pool)),
    ("dead", None, |graph, pool| dead::remove(graph, pool)),
    ("tails", None, |graph, _| tails::straighten(&mut graph.body)),
    ("constants", Some(Feature::SharedConstants), |graph, pool| constants::share(graph, pool)),
];

/// The functions that some code can call, and which of them it inlines.
#[derive(Clone, Copy)]
pub(super) struct Callees<'a> {
    pub(super) plan: &'a Plan,
    pub(super) is_inlined: &'a [bool],
}

impl<'a> Callees<'a> {
    pub(super) fn inlined(self, callee: usize) -> Option<&'a Graph> {
        self.plan.graph(callee).filter(|_| self.is_inlined[callee])
    }
}

/// The optimised graph of a function. Its inlined calls are added to `inlined`.
pub(super) fn rewrite(
    source: &Graph,
    callees: Callees<'_>,
    has_feature: impl Fn(Feature) -> bool,
    pool: &mut Pool,
    inlined: &mut Vec<Provenance>,
) -> Graph {
    #[cfg(test)]
    super::tests::note_graph("lift", source, pool);
    let mut graph = expand::expand(source, Some(callees), pool, inlined);
    #[cfg(test)]
    super::tests::note_graph("expand", &graph, pool);
    for (_name, _, pass) in PASSES.iter().filter(|it| it.1.is_none_or(&has_feature)) {
        pass(&mut graph, pool);
        #[cfg(test)]
        super::tests::note_graph(_name, &graph, pool);
    }
    graph.number_operations();
    graph
}

/// A moved test may be decided by a branch within the arm, so this is done a few times.
fn thread(graph: &mut Graph, pool: &mut Pool) {
    const MOST_ROUNDS: usize = 4;
    for _ in 0..MOST_ROUNDS {
        if !threads::thread(graph, pool) {
            break;
        }
        fold(graph, pool);
    }
}

fn match_prefixes(graph: &mut Graph, pool: &mut Pool) {
    if prefixes::match_bits(graph, pool) {
        fold(graph, pool);
    }
}

/// Propagates the constants that a pass has put in.
fn fold(graph: &mut Graph, pool: &mut Pool) {
    *graph = expand::expand(graph, None, pool, &mut Vec::new());
    dead::remove(graph, pool);
}

pub(super) fn use_counts(graph: &Graph) -> ValueMap<u32> {
    let mut counts = ValueMap::new(graph, 0);
    graph.body.each_use(&mut |value| counts.set(value, counts.get(value).unwrap_or(0) + 1));
    counts
}

fn sorts_of(values: &[Value], pool: &Pool, sorts: &[Sort]) -> Vec<Sort> {
    values.iter().map(|&value| pool.sort(value, sorts)).collect()
}

fn is_harmless(operation: &Operation, pool: &Pool, sorts: &[Sort]) -> bool {
    operation
        .primitive()
        .is_some_and(|it| it.is_harmless(&sorts_of(&operation.inputs, pool, sorts)))
}
