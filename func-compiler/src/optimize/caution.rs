//! Finds the boldest build that keeps the promise.
//!
//! Each round takes the build with the most inlining that is no heavier than the default build, and
//! tries to [`prove`] it. For a method that has no proof, the next round takes the first
//! of these steps that is still open and may help:
//!
//! 1. Its code aims at gas, and not at size.
//! 2. A loop that may be dearer starts with another stack. After a few, its function keeps its
//!    default code.
//! 3. Tests and fields stay as the source has them. Its code pushes nothing early. Then it is packed into
//!    few cells too.
//! 4. A receiver leaves the globals in c7. Then it comes first in the root.
//! 5. It keeps its default code, unless it is called by id from within the contract.
//! 6. The root looks every id up, and the other steps are taken back.
//! 7. It keeps its default code, and then so do the functions that it calls.
//!
//! After that, or after [`MOST_ROUNDS`], the whole program keeps its default code.

use super::{
    NoCode, Procedures,
    build::{Builder, Candidate, Choices},
    globals,
    graph::Provenance,
    link::Entry,
    plan::{
        Plan,
        inlining::{Aim, Usage},
    },
    prove::{self, Claim, Doubt, Failure, Method},
    report::Hindrance,
    schedule::Thrift,
};
use crate::collections::{Map, Set};
use std::collections::BTreeMap;

const MOST_ROUNDS: usize = 20;
const LOOP_RETRIES: usize = 4;
/// `recv_external` comes first, unless `recv_internal` has so many times its operations.
const EXTERNAL_PREFERENCE: usize = 3;

/// The steps that have been taken.
#[derive(Clone, Default, PartialEq, Eq)]
struct Caution {
    aims_at_gas: Set<usize>,
    thrift: Thrift,
    leaves_globals: bool,
    /// The receivers have changed places.
    is_reversed: bool,
    kept: Map<usize, Hindrance>,
    looks_up_all: bool,
}

/// One round's plan, and what else follows from the caution.
struct Round<'a> {
    procedures: &'a Procedures<'a>,
    plan: Plan,
    aims: Vec<Aim>,
    entry: Entry,
}

pub(super) fn proven(builder: &mut Builder<'_>) -> Result<(Plan, Candidate), NoCode> {
    let (request, procedures) = (builder.request, builder.procedures);
    let mut caution = Caution::default();
    // The first cause is the one to tell. Later ones may only follow from the caution.
    let (mut cause, mut level) = (None, None);
    for _ in 0..MOST_ROUNDS {
        let round = Round::new(builder, &caution)?;
        let next = match round.within_weight(builder, &caution.thrift, &mut level) {
            Ok(candidate) => {
                let claim = Claim {
                    roots: [&request.default_code.root, &candidate.root],
                    methods: &round.methods(),
                    global_count: request.listing.globals.len(),
                    makes_stacks: round.plan.makes_stacks,
                    may_set_c3: round.plan.uses_c3,
                };
                let failures = prove::prove(&claim, &mut builder.pool);
                #[cfg(test)]
                super::tests::note_round(failures.is_empty());
                if failures.is_empty() {
                    return Ok((round.plan, candidate));
                }
                let next = round.after(&failures, &candidate, &caution);
                let is_kept = |it: &&Failure| {
                    procedures.with_id(it.id).is_none_or(|it| next.kept.contains_key(&it))
                };
                cause = cause.or(failures.iter().find(is_kept).map(|failure| {
                    let span = procedures.with_id(failure.id).map(|it| procedures.name_span(it));
                    (Hindrance::Unproven(failure.doubt), span.unwrap_or(request.anywhere()))
                }));
                next
            }
            Err(NoCode::KeptDefault(..)) if round.plan.guarded.is_some() => {
                Caution { leaves_globals: true, ..caution.clone() }
            }
            Err(NoCode::KeptDefault(hindrance, span)) => {
                cause = cause.or(Some((hindrance, span)));
                if round.entry.first_receiver().is_some() { Caution::looking_up() } else { break }
            }
            Err(bug) => return Err(bug),
        };
        if std::mem::replace(&mut caution, next) == caution {
            break;
        }
    }
    let (hindrance, span) =
        cause.unwrap_or((Hindrance::Unproven(Doubt::Dearer), request.anywhere()));
    Err(NoCode::KeptDefault(hindrance, span))
}

impl Caution {
    fn looking_up() -> Self {
        Self { looks_up_all: true, ..Self::default() }
    }
}

impl<'a> Round<'a> {
    fn new(builder: &mut Builder<'a>, caution: &Caution) -> Result<Self, NoCode> {
        let (procedures, mut plan) = (builder.procedures, builder.plan(&caution.kept)?);
        let size = |id| {
            let reached = plan.reached_from(plan.receiver(id, procedures));
            reached
                .into_iter()
                .filter_map(|it| plan.graph(it))
                .map(|it| it.body.size())
                .sum::<usize>()
        };
        let prefers_external = (size(-1) * EXTERNAL_PREFERENCE > size(0)) != caution.is_reversed;
        let entry = match plan.may_have_own_entry(procedures) && !caution.looks_up_all {
            _ if builder.request.standard_entry => Entry::Standard,
            true => Entry::Receivers {
                first: -i32::from(prefers_external && plan.receiver(-1, procedures).is_some()),
            },
            false => Entry::Lookup,
        };
        if let Some(receiver) = entry
            .first_receiver()
            .and_then(|id| plan.receiver(id, procedures))
            .filter(|_| !caution.leaves_globals)
        {
            globals::keep_on_stack(receiver, &mut plan, procedures, &builder.pool);
        }
        let is_paid_for = |it| {
            procedures.is_entry_point(it)
                || plan.functions[it].is_called_by_id
                || caution.aims_at_gas.contains(&it)
        };
        let aims = plan
            .functions
            .iter()
            .map(|it| if is_paid_for(it.procedure) { Aim::Gas } else { Aim::Size })
            .collect();
        Ok(Self { procedures, plan, aims, entry })
    }

    /// The build that inlines most, of those that are no heavier than the default build. `level` is the
    /// rank of the last round's choice, which caution seldom changes by much.
    fn within_weight(
        &self,
        builder: &mut Builder<'_>,
        thrift: &Thrift,
        level: &mut Option<usize>,
    ) -> Result<Candidate, NoCode> {
        let Self { procedures, ref plan, ref aims, entry } = *self;
        let limit = prove::weight(&builder.request.default_code.root);
        let candidates = Usage::new(plan, procedures, aims).candidates();
        let mut best = Err(NoCode::KeptDefault(Hindrance::Heavier, builder.request.anywhere()));
        // This is a binary search, but most contracts are small enough for the boldest choice.
        let boldest = candidates.len() - 1;
        let (mut open, mut next) =
            (0..candidates.len(), level.map_or(boldest, |it| it.min(boldest)));
        while !open.is_empty() {
            let built =
                builder.build(plan, Choices { inlining: &candidates[next], aims, entry, thrift });
            match built {
                Ok(built) if prove::weight(&built.root) <= limit => {
                    (best, open.start) = (Ok(built), next + 1)
                }
                Err(bug @ NoCode::Bug(..)) => return Err(bug),
                Err(reason) if best.is_err() => (best, open.end) = (Err(reason), next),
                _ => open.end = next,
            }
            next = match level {
                Some(_) => next.clamp(open.start, open.end.saturating_sub(1).max(open.start)),
                None => open.start.midpoint(open.end),
            };
        }
        *level = open.start.checked_sub(1);
        best
    }

    fn methods(&self) -> BTreeMap<i32, Method> {
        let Self { procedures, plan, .. } = self;
        let method = |function: usize| {
            let own = &plan.functions[function];
            let method = Method {
                parameters: procedures.parameters(function),
                signature: own.signature,
                is_retained: own.has_id,
                is_callee: own.is_called_by_id,
                is_recursive: own.is_recursive,
                may_set_c3: own.is_recursive && plan.may_set_c3(function),
                is_guarded: plan.guarded == Some(function),
            };
            (procedures.ids[function], method)
        };
        (0..procedures.ids.len())
            .filter(|&it| procedures.entries[it].is_some())
            .map(method)
            .collect()
    }

    /// The caution of the next round.
    fn after(&self, failures: &[Failure], candidate: &Candidate, caution: &Caution) -> Caution {
        let Self { procedures, plan, .. } = self;
        let (mut next, thrift) = (caution.clone(), &caution.thrift);
        for &Failure { id, doubt, ref dearer_loops } in failures {
            let (function, hindrance) = (procedures.with_id(id), Hindrance::Unproven(doubt));
            let reached = plan.reached_from(function);
            let loops = Vec::from_iter(
                candidate.loops.iter().filter(|it| dearer_loops.contains(&it.0)).map(|it| it.1),
            );
            let retries =
                |source: &Provenance| thrift.loops.get(&source.span).copied().unwrap_or(0);
            let may_retry = |source: &Provenance| retries(source) < LOOP_RETRIES;
            let may_help = |step: &Set<usize>| {
                doubt == Doubt::Dearer && reached.iter().any(|it| !step.contains(it))
            };
            let is_second = self.entry.first_receiver() == Some(-1 - id) && doubt == Doubt::Dearer;
            let has_own_entry = self.entry.first_receiver().is_some();
            match function.filter(|&it| plan.graph(it).is_some()) {
                Some(function) if self.aims[function] == Aim::Size => {
                    _ = next.aims_at_gas.insert(function)
                }
                _ if !loops.is_empty()
                    && loops
                        .iter()
                        .all(|it| may_retry(it) || Some(it.procedure as usize) != plan.guarded) =>
                {
                    for source in &loops {
                        match may_retry(source) {
                            true => _ = next.thrift.loops.insert(source.span, retries(source) + 1),
                            false => {
                                _ = next.kept.insert(
                                    source.procedure as usize,
                                    Hindrance::Unproven(Doubt::DearerTrip),
                                )
                            }
                        }
                    }
                }
                Some(_) if matches!(doubt, Doubt::Differs(_)) && !thrift.is_literal => {
                    next.thrift.is_literal = true
                }
                Some(_) if may_help(&thrift.patient) => next.thrift.patient.extend(reached),
                Some(_) if may_help(&thrift.tight) => next.thrift.tight.extend(reached),
                Some(function) if plan.guarded == Some(function) => {
                    return Caution {
                        leaves_globals: true,
                        thrift: Thrift::default(),
                        ..caution.clone()
                    };
                }
                Some(_) if is_second && !caution.is_reversed => {
                    return Caution {
                        is_reversed: true,
                        thrift: Thrift::default(),
                        ..caution.clone()
                    };
                }
                Some(function)
                    if !(has_own_entry
                        && doubt == Doubt::Dearer
                        && plan.functions[function].is_called_by_id) =>
                {
                    next.kept.insert(function, hindrance);
                }
                _ if has_own_entry => return Caution::looking_up(),
                _ => {
                    let can_be_kept =
                        |it: &usize| plan.graph(*it).is_some() && !procedures.is_inline(*it);
                    next.kept
                        .extend(reached.into_iter().filter(can_be_kept).map(|it| (it, hindrance)));
                }
            }
        }
        next
    }
}
