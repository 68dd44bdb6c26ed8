//! Finds the boldest build that keeps the promise.
//!
//! Each round takes the build with the most inlining that is no heavier than the default build, and
//! tries to [prove](super::prove) it. For a method that has no proof, the next round takes the first
//! of these steps that is still open:
//!
//! 1. Its code aims at gas, and not at size.
//! 2. It keeps its default code.
//! 3. The contract gets the standard entry, and the other steps are taken back.
//! 4. The functions that it calls keep their default code.
//!
//! After that, or after a few rounds, the whole program keeps its default code.

use super::{
    NoCode, Procedures,
    build::{Builder, Candidate, Choices},
    plan::{
        Plan,
        inlining::{Aim, Usage},
    },
    prove::{self, Claim, Doubt, Failure, Method},
    report::Hindrance,
    schedule::Thrift,
};
use crate::collections::Map;
use std::collections::BTreeMap;

const MOST_ROUNDS: usize = 16;
const LOOP_RETRIES: usize = 3;

/// The steps that have been taken.
#[derive(Clone, Default, PartialEq, Eq)]
struct Caution {
    aims_at_gas: Vec<usize>,
    kept: Map<usize, Hindrance>,
    standard_entry: bool,
    thrift: Thrift,
}

pub(super) fn proven(builder: &mut Builder<'_>) -> Result<(Plan, Candidate), NoCode> {
    let (request, procedures) = (builder.request, builder.procedures);
    let mut caution = Caution { standard_entry: request.standard_entry, ..Caution::default() };
    let mut last_failure = None;
    for _ in 0..MOST_ROUNDS {
        let plan = builder.plan(&caution.kept)?;
        let aim = |it: usize| {
            let is_paid_for = procedures.is_entry_point(it) || plan.functions[it].is_called_by_id;
            if is_paid_for || caution.aims_at_gas.contains(&it) { Aim::Gas } else { Aim::Size }
        };
        let aims = Vec::from_iter((0..plan.functions.len()).map(aim));
        let candidate = within_weight(builder, &plan, &aims, &caution)?;
        let claim = Claim {
            roots: [&request.default_code.root, &candidate.root],
            methods: &methods(procedures, &plan),
            global_count: request.listing.globals.len(),
            tracked_globals: &[],
            makes_stacks: plan.makes_stacks,
        };
        if std::env::var_os("O2_FORCE").is_some() { return Ok((plan, candidate)); }
        let failures = prove::prove(&claim, &mut builder.pool);
        if std::env::var_os("O2_DEBUG").is_some() {
            let name = |id| procedures.ids.iter().position(|&it| it == id).map(|it| request.listing.procedures[it].declared.name.as_str());
            eprintln!("round: own {} {:?}", candidate.has_own_entry(), Vec::from_iter(failures.iter().map(|it| (name(it.id), it.doubt))));
        }
        let Some(first) = failures.first() else { return Ok((plan, candidate)) };
        last_failure = Some((first.id, first.doubt));
        let next = caution.after(&failures, procedures, &plan, &aims, &candidate);
        if std::mem::replace(&mut caution, next) == caution {
            break;
        }
    }
    let (id, doubt) = last_failure.expect("each round has ended with a failure");
    let span = function_of(id, procedures).map_or(request.anywhere(), |it| procedures.name_span(it));
    Err(NoCode::KeptDefault(Hindrance::Unproven(doubt), span))
}

fn function_of(id: i32, procedures: &Procedures<'_>) -> Option<usize> {
    (0..procedures.ids.len()).find(|&it| procedures.ids[it] == id && procedures.entries[it].is_some())
}

impl Caution {
    fn after(
        &self,
        failures: &[Failure],
        procedures: &Procedures<'_>,
        plan: &Plan,
        aims: &[Aim],
        candidate: &Candidate,
    ) -> Self {
        let mut next = self.clone();
        for &Failure { id, doubt, ref dearer_loops } in failures {
            let (function, hindrance) = (function_of(id, procedures), Hindrance::Unproven(doubt));
            let reached = plan.reached_from(function);
            let loops = candidate.loops.iter().filter(|it| dearer_loops.contains(&it.0));
            let tries = |span| self.thrift.loops.get(span).copied().unwrap_or(0);
            let loops = Vec::from_iter(loops.map(|(_, span)| (*span, tries(span) + 1)));
            let is_hasty = |it: &usize| !self.thrift.patient.contains(it);
            let optimised = function.filter(|&it| plan.graph(it).is_some());
            match optimised {
                Some(function) if aims[function] == Aim::Size => next.aims_at_gas.push(function),
                _ if !loops.is_empty() && loops.iter().all(|it| it.1 <= LOOP_RETRIES) => next.thrift.loops.extend(loops),
                Some(_) if doubt == Doubt::Dearer && reached.iter().any(is_hasty) => next.thrift.patient.extend(reached),
                Some(function) => _ = next.kept.insert(function, hindrance),
                None if candidate.has_own_entry() => return Self { standard_entry: true, ..Self::default() },
                None => {
                    let can_be_kept = |it: &usize| plan.graph(*it).is_some() && !procedures.is_inline(*it);
                    next.kept.extend(reached.into_iter().filter(can_be_kept).map(|it| (it, hindrance)));
                }
            }
        }
        next
    }
}

fn methods(procedures: &Procedures<'_>, plan: &Plan) -> BTreeMap<i32, Method> {
    let with_entries = (0..procedures.ids.len()).filter(|&it| procedures.entries[it].is_some());
    let method = |function: usize| {
        let own = &plan.functions[function];
        let method = Method {
            parameters: procedures.parameters(function),
            signature: own.signature.filter(|_| !own.clears_stack),
            is_retained: own.has_id,
            is_callee: own.is_called_by_id,
            is_recursive: own.is_recursive,
        };
        (procedures.ids[function], method)
    };
    with_entries.map(method).collect()
}

/// The build that inlines most, of those that are no heavier than the default build.
fn within_weight(builder: &mut Builder<'_>, plan: &Plan, aims: &[Aim], caution: &Caution) -> Result<Candidate, NoCode> {
    let Caution { standard_entry, ref thrift, .. } = *caution;
    let limit = prove::weight(&builder.request.default_code.root);
    let candidates = Usage::new(plan, builder.procedures, aims).candidates();
    let mut best = Err(NoCode::KeptDefault(Hindrance::Heavier, builder.request.anywhere()));
    // Most contracts are small enough for the boldest choice. Otherwise this is a binary search.
    let (mut open, mut next) = (0..candidates.len(), candidates.len() - 1);
    while !open.is_empty() {
        let built = builder.build(plan, Choices { inlining: &candidates[next], aims, standard_entry, thrift });
        if std::env::var_os("O2_DEBUG").is_some() {
            eprintln!("  level {next}/{}: {:?} of {limit}", candidates.len(), built.as_ref().ok().map(|it| prove::weight(&it.root)));
        }
        match built {
            Ok(built) if prove::weight(&built.root) <= limit => (best, open.start) = (Ok(built), next + 1),
            Err(bug @ NoCode::Bug(..)) => return Err(bug),
            Err(reason) if best.is_err() => (best, open.end) = (Err(reason), next),
            _ => open.end = next,
        }
        next = open.start.midpoint(open.end);
    }
    best
}
