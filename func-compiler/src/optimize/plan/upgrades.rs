//! Finds the calls that may run after `set_c3`. They are *late*, and must go to whatever code c3 holds.
//!
//! ```text
//! if (op == 99) { set_c3(code.begin_parse().bless()); return after_upgrade(); }     late
//! set_data(pack(total()));                                                           not late
//! ```
//!
//! An inline function is part of the old code wherever it is called, so it is its calls that are late.

use super::{CallWalk, Plan, References};
use crate::{
    asm::primitive::Primitive,
    optimize::{Procedures, graph::*},
    source::Span,
    tvm::Mnemonic::POPCTR,
};

/// A `set_c3` that a call through a variable may lead to. Any call may follow it.
pub(super) fn in_unknown_callee(walk: &CallWalk) -> Option<Span> {
    let mut pending =
        Vec::from_iter(walk.references.iter().flatten().flat_map(|it| it.as_values.clone()));
    let mut is_seen = vec![false; walk.references.len()];
    while let Some(function) = pending.pop() {
        let own = walk.references[function].as_ref()?;
        if own.sets_c3.is_some() {
            return own.sets_c3;
        } else if !std::mem::replace(&mut is_seen[function], true) {
            pending.extend(own.procedures.iter().map(|it| it.0));
        }
    }
    None
}

pub(super) fn mark_late_calls(
    plan: &mut Plan,
    references: &[References],
    procedures: &Procedures<'_>,
) {
    if plan.relies_on_ids.is_some() || references.iter().all(|it| it.sets_c3.is_none()) {
        return;
    }
    let count = references.len();
    // A recursive call comes before its callee has been looked at.
    let returns_late =
        (0..count).map(|it| plan.functions[it].is_recursive && plan.may_set_c3(it)).collect();
    let mut flow =
        Flow { procedures, returns_late, is_called_late: vec![false; count], leaves_late: false };
    for &function in &plan.order {
        let own = &references[function];
        flow.returns_late[function] = match &mut plan.functions[function].lifted {
            Some(Ok(graph)) => flow.function(graph, false),
            _ => own.sets_c3.is_some() || own.procedures.iter().any(|it| flow.returns_late[it.0]),
        };
    }
    for &function in plan.order.iter().rev() {
        let own = &mut plan.functions[function];
        match &mut own.lifted {
            _ if !flow.is_called_late[function] => {}
            Some(Ok(graph)) if procedures.is_inline(function) => _ = flow.function(graph, true),
            _ => (own.has_id, own.is_called_by_id) = (true, true),
        }
    }
}

struct Flow<'a> {
    procedures: &'a Procedures<'a>,
    /// Whether c3 may have been set by the time that each function returns.
    returns_late: Vec<bool>,
    is_called_late: Vec<bool>,
    /// Likewise for the returns of the present function that have been seen.
    leaves_late: bool,
}

impl Flow<'_> {
    fn function(&mut self, graph: &mut Graph, is_late: bool) -> bool {
        self.leaves_late = false;
        self.region(&mut graph.body, is_late);
        self.leaves_late
    }

    /// Says whether the region may yield with c3 set.
    fn region(&mut self, region: &mut Region, mut is_late: bool) -> bool {
        for operation in &mut region.operations {
            let mut through = |regions: &mut [Region], is_late| {
                let ends = Vec::from_iter(regions.iter_mut().map(|it| self.region(it, is_late)));
                ends.contains(&true)
            };
            is_late |= match operation.kind {
                OperationKind::Apply(primitive) => primitive == Primitive::named(POPCTR).with(3),
                OperationKind::Call(callee) => {
                    self.is_called_late[callee] |= is_late;
                    if is_late && !self.procedures.is_inline(callee) {
                        operation.kind = OperationKind::LateCall(callee);
                    }
                    self.returns_late[callee]
                }
                // The next trip starts as this one ends.
                OperationKind::Loop { .. } => {
                    let ends_late = through(&mut operation.regions, is_late);
                    if ends_late && !is_late {
                        through(&mut operation.regions, true);
                    }
                    ends_late
                }
                _ => through(&mut operation.regions, is_late),
            };
        }
        self.leaves_late |= is_late && region.ending == RegionEnd::Leave;
        is_late && region.ending == RegionEnd::Yield
    }
}
