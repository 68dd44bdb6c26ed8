//! Remembers schedules. The search takes most of a build's time, and most functions are the same from
//! one try at the whole program to the next.

use super::{Schedule, Setting, schedule};
use crate::{
    asm::value::Pool,
    collections::Map,
    optimize::{Procedures, graph::Graph, plan::Plan},
    source::Span,
};

/// All that a schedule depends on, besides the graph and what is fixed for a program.
#[derive(PartialEq)]
struct Conditions {
    junk: usize,
    is_final: bool,
    is_tight: bool,
    is_patient: bool,
    failed_loops: Vec<(Span, usize)>,
    /// For each call, the callee's procedure and whether it is called by id.
    calls: Vec<(usize, bool)>,
}

/// By procedure, the schedules that have been made.
#[derive(Default)]
pub(in crate::optimize) struct Schedules(Map<usize, Vec<(Graph, Conditions, Schedule)>>);

impl Schedules {
    /// Fails if the stack grows too high.
    pub(in crate::optimize) fn of(
        &mut self,
        graph: &Graph,
        setting: Setting<'_>,
        procedures: &Procedures<'_>,
        plan: &Plan,
        pool: &Pool,
    ) -> Option<Schedule> {
        let Setting { function, junk, is_final, is_tight, thrift } = setting;
        let (mut failed_loops, mut calls) = (Vec::new(), Vec::new());
        graph.body.each_region(&mut |region| {
            for operation in &region.operations {
                let span = operation.source.span;
                failed_loops.extend(thrift.loops.get(&span).map(|&failures| (span, failures)));
                let callee = operation.callee().map(|it| &plan.functions[it]);
                calls.extend(callee.map(|it| (it.procedure, it.is_always_by_id)));
            }
        });
        let is_patient = thrift.patient.contains(&function);
        let conditions = Conditions { junk, is_final, is_tight, is_patient, failed_loops, calls };
        let made = self.0.entry(function).or_default();
        if let Some((.., earlier)) = made.iter().find(|it| it.1 == conditions && it.0 == *graph) {
            return Some(earlier.clone());
        }
        let new = schedule(graph, setting, procedures, plan, pool)?;
        made.push((graph.clone(), conditions, new.clone()));
        Some(new)
    }
}
