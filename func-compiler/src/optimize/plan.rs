//! Decides for each function whether it is optimised, and how it is called.
//!
//! A function *keeps its default code* if it has something that is not understood. Opaque `asm` can
//! read the stack below its arguments or return from its caller, so then all callers keep theirs too.
//! It can also call by id or replace `c3`. So in such a program every call that the default build
//! makes through the dictionary still goes through it, and every id stays.
//!
//! Otherwise a function is inlined if it is small or has one caller, and gets a cell of its own for
//! `CALLREF` if not. Recursion goes through the dictionary, since a cell cannot refer to itself.

use super::{
    Procedures,
    graph::{Graph, OperationKind, Region},
    lift::{DEEPEST, Lifted, Lifter},
    report::Hindrance,
};
use crate::{
    check::{FunctionKind, Inlining},
    ir::OpKind,
    source::Span,
    stack::Procedure,
};

/// A function is inlined if that adds no more operations, for each call that it saves, than one of
/// these: the largest that makes the program at most [`GROWTH_PERCENT`] larger than the first does.
const COSTS: [usize; 12] = [5, 7, 9, 12, 15, 19, 24, 30, 38, 48, 60, 80];
const GROWTH_PERCENT: usize = 55;
/// A function that is declared `inline` is inlined up to this size, as the default build copies it too.
const LARGEST_DECLARED: usize = 64;
/// A function with more calls inlined in it is not copied, so that the work cannot double at each level.
const MOST_CALLS_COPIED: usize = 128;
/// What a call without values is worth, and an ordinary one with four. Each two values add 1, since
/// they have to be put in their places.
const BARE_CALL_WORTH: usize = 10;
const ORDINARY_CALL_WORTH: usize = 12;
/// The most values that a transaction passes to an entry point.
const ENTRY_ARGUMENTS: usize = 4;

/// How the calls of a function are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Linkage {
    Inline,
    Cell,
    ById,
}

pub(super) struct FunctionPlan {
    /// Its graph, or why it keeps its default code. A function that cannot run has neither.
    pub(super) lifted: Option<Lifted<Graph>>,
    pub(super) linkage: Linkage,
    /// It can be reached by its id.
    pub(super) has_id: bool,
    /// The program itself may call it by its id.
    pub(super) is_called_by_id: bool,
    is_declared_inline: bool,
}

pub(super) struct Plan {
    pub(super) functions: Vec<FunctionPlan>,
    /// The functions that can run, each after those that it calls without an id.
    pub(super) order: Vec<usize>,
    /// The opaque `asm`, if any, for whose sake the dictionary keeps all its entries.
    pub(super) opaque: Option<Span>,
}

impl Plan {
    /// The functions whose default code stays in the dictionary.
    pub(super) fn kept_entries(&self) -> impl Iterator<Item = usize> {
        self.order
            .iter()
            .copied()
            .filter(|&it| self.functions[it].has_id && self.graph(it).is_none())
    }

    pub(super) fn graph(&self, function: usize) -> Option<&Graph> {
        self.functions[function].lifted.as_ref()?.as_ref().ok()
    }
}

/// What a function refers to.
#[derive(Default)]
struct References {
    /// Procedures that it calls or takes as values.
    procedures: Vec<(usize, Span)>,
    /// Those of them that the default build reaches by id.
    by_id: Vec<(usize, Span)>,
    as_values: Vec<usize>,
    opaque: Option<Span>,
    indirect_call: Option<Span>,
}

fn references(procedures: &Procedures<'_>, lifter: &mut Lifter<'_>, caller: usize) -> References {
    let mut found = References::default();
    procedures.routines[caller].body.visit(&mut |op| match op.kind {
        _ if op.disabled => {}
        OpKind::Call { function, .. } => match procedures.procedure_of(function) {
            Some(callee) => {
                found.procedures.push((callee, op.span));
                // The assembler can copy only a body that it has finished.
                if !procedures.is_inline(callee) || callee >= caller {
                    found.by_id.push((callee, op.span));
                }
            }
            None if lifter.asm_steps(function, op).is_none() => {
                _ = found.opaque.get_or_insert(op.span)
            }
            None => {}
        },
        OpKind::FunctionValue(function) => match procedures.procedure_of(function) {
            Some(callee) => {
                found.procedures.push((callee, op.span));
                found.as_values.push(callee);
            }
            None if matches!(procedures.program.functions[function].kind, FunctionKind::Asm(_)) => {
                found.opaque.get_or_insert(op.span);
            }
            None => {}
        },
        OpKind::CallIndirect { .. } => _ = found.indirect_call.get_or_insert(op.span),
        _ => {}
    });
    found
}

/// A depth-first walk of the calls.
struct CallWalk {
    references: Vec<Option<References>>,
    /// Callees first, except where they are recursive.
    order: Vec<usize>,
    is_finished: Vec<bool>,
    is_recursive: Vec<bool>,
}

impl CallWalk {
    fn visit(&mut self, root: usize, procedures: &Procedures<'_>, lifter: &mut Lifter<'_>) {
        let mut path = Vec::from_iter(self.references[root].is_none().then_some((root, 0)));
        while let Some((function, next)) = path.pop() {
            let own = self.references[function]
                .get_or_insert_with(|| references(procedures, lifter, function));
            let Some(&(callee, _)) = own.procedures.get(next) else {
                self.is_finished[function] = true;
                self.order.push(function);
                continue;
            };
            path.push((function, next + 1));
            match self.references[callee] {
                None => path.push((callee, 0)),
                Some(_) => self.is_recursive[callee] |= !self.is_finished[callee],
            }
        }
    }
}

/// Gives the reason instead if the whole program must keep its default code.
pub(super) fn plan(procedures: &Procedures<'_>, lifter: &mut Lifter<'_>) -> Lifted<Plan> {
    let count = procedures.routines.len();
    let mut walk = CallWalk {
        references: (0..count).map(|_| None).collect(),
        order: Vec::new(),
        is_finished: vec![false; count],
        is_recursive: vec![false; count],
    };
    (0..count)
        .filter(|&it| procedures.is_public(it))
        .for_each(|it| walk.visit(it, procedures, lifter));
    let opaque = walk.references.iter().flatten().find_map(|it| it.opaque);
    if opaque.is_some() {
        (0..count)
            .filter(|&it| procedures.entries[it].is_some())
            .for_each(|it| walk.visit(it, procedures, lifter));
    }
    let references: Vec<_> = walk.references.into_iter().map(Option::unwrap_or_default).collect();
    let unplanned = |it: &Procedure| FunctionPlan {
        lifted: None,
        linkage: Linkage::Cell,
        has_id: false,
        is_called_by_id: false,
        is_declared_inline: it.inlining == Inlining::Inline,
    };
    let mut plan = Plan {
        functions: procedures.listing.procedures.iter().map(unplanned).collect(),
        order: walk.order,
        opaque,
    };

    for &function in &plan.order {
        let (own, name) =
            (&references[function], procedures.listing.procedures[function].declared.span);
        if procedures.has_try(function) && procedures.has_old_try() {
            return Err((Hindrance::OldTry, name));
        }
        plan.functions[function].lifted = Some(match (own.opaque, own.indirect_call) {
            (Some(span), _) => Err((Hindrance::OpaqueAsm, span)),
            (_, Some(span)) if opaque.is_some() => Err((Hindrance::UnknownCallee, span)),
            _ => match lifter.lift(function, procedures.routines[function]) {
                Ok(_) if procedures.has_try(function) => Err((Hindrance::Try, name)),
                Ok(graph)
                    if procedures.is_receiver(function) && graph.parameters > ENTRY_ARGUMENTS =>
                {
                    Err((Hindrance::TooManyParameters, name))
                }
                lifted => lifted,
            },
        });
    }
    spread_to_callers(&mut plan, &references, procedures);

    // Default code holds copies of the default code of its inline callees, which come earlier.
    let mut is_copied = vec![false; count];
    for function in (0..count).rev().filter(|&it| walk.is_finished[it]) {
        let (own, is_kept) = (&references[function], plan.graph(function).is_none());
        let has_default_code = is_kept || is_copied[function];
        for &(callee, _) in &own.procedures {
            is_copied[callee] |= has_default_code && procedures.is_inline(callee);
        }
        let by_id = if has_default_code { own.by_id.as_slice() } else { &[] };
        for &callee in by_id.iter().map(|(callee, _)| callee).chain(&own.as_values) {
            plan.functions[callee].has_id = true;
            plan.functions[callee].is_called_by_id = true;
        }
        let is_replaceable = opaque.is_some() && !procedures.is_inline(function);
        let own = &mut plan.functions[function];
        if is_kept || is_replaceable || walk.is_recursive[function] {
            (own.linkage, own.is_called_by_id) = (Linkage::ById, true);
        }
        own.has_id |= procedures.is_public(function)
            || (opaque.is_some() && procedures.entries[function].is_some());
    }
    choose_inlining(&mut plan);
    Ok(plan)
}

/// Makes functions keep their default code for the sake of their callees.
fn spread_to_callers(plan: &mut Plan, references: &[References], procedures: &Procedures<'_>) {
    let mut callers = vec![Vec::new(); references.len()];
    for &caller in &plan.order {
        for &(callee, span) in &references[caller].procedures {
            callers[callee].push((caller, span));
        }
        // Whether such a call is inlined depends on the caller, and new code could tell.
        if plan.opaque.is_some()
            && plan.graph(caller).is_some()
            && let Some(&(_, span)) =
                references[caller].by_id.iter().find(|(callee, _)| procedures.is_inline(*callee))
        {
            plan.functions[caller].lifted = Some(Err((Hindrance::InlineCalleeById, span)));
        }
    }
    let hindrance = |plan: &Plan, function: usize| {
        Some(plan.functions[function].lifted.as_ref()?.as_ref().err()?.0)
    };
    let mut pending = plan.order.clone();
    while let Some(callee) = pending.pop() {
        let spread = match hindrance(plan, callee) {
            Some(own) if own.exposes_callers() => Hindrance::ExposedByCallee,
            Some(_) if procedures.is_inline(callee) => Hindrance::InlinedCallee,
            _ => continue,
        };
        for &(caller, span) in &callers[callee] {
            if hindrance(plan, caller)
                .is_none_or(|own| spread.exposes_callers() && !own.exposes_callers())
            {
                plan.functions[caller].lifted = Some(Err((spread, span)));
                pending.push(caller);
            }
        }
    }
}

/// A function's number of operations and its depth of nesting, with all that is inlined into it.
#[derive(Clone, Copy, Default)]
struct InlinedSize {
    size: usize,
    depth: usize,
    /// The inlined calls, which take time even if they leave no operation.
    calls: usize,
}

fn inlined_size(region: &Region, inlined: &[Option<InlinedSize>]) -> InlinedSize {
    let mut total = InlinedSize::default();
    for operation in &region.operations {
        let callee = match operation.kind {
            OperationKind::Call(callee) => inlined[callee],
            _ => None,
        };
        total.size += usize::from(callee.is_none());
        total.calls += usize::from(callee.is_some());
        for inner in operation.regions.iter().map(|it| inlined_size(it, inlined)).chain(callee) {
            total.size += inner.size + usize::from(callee.is_none());
            total.calls += inner.calls;
            total.depth = total.depth.max(inner.depth + 1);
        }
    }
    total
}

fn choose_inlining(plan: &mut Plan) {
    let mut sites = vec![0; plan.functions.len()];
    for graph in plan.order.iter().filter_map(|&function| plan.graph(function)) {
        graph.body.each_region(&mut |region| {
            for operation in &region.operations {
                if let OperationKind::Call(callee) = operation.kind {
                    sites[callee] += 1;
                }
            }
        });
    }
    for (function, &sites) in plan.functions.iter_mut().zip(&sites) {
        function.has_id |= function.linkage == Linkage::ById && sites > 0;
    }
    let (mut inlined, least) = inlining_with(COSTS[0], plan, &sites);
    for &cost in &COSTS[1..] {
        match inlining_with(cost, plan, &sites) {
            (more, size) if size <= least + least * GROWTH_PERCENT / 100 => inlined = more,
            _ => break,
        }
    }
    for (function, copy) in plan.functions.iter_mut().zip(inlined) {
        if copy.is_some() {
            function.linkage = Linkage::Inline;
        }
    }
}

/// The functions to inline if each call that is saved may add `cost` operations, and the size of the
/// whole program then.
fn inlining_with(cost: usize, plan: &Plan, sites: &[usize]) -> (Vec<Option<InlinedSize>>, usize) {
    let (mut inlined, mut total) = (vec![None; plan.functions.len()], 0);
    for &function in &plan.order {
        let Some(graph) = plan.graph(function) else { continue };
        let (own, copy) = (&plan.functions[function], inlined_size(&graph.body, &inlined));
        let further_copies = (sites[function] + usize::from(own.has_id)).saturating_sub(1);
        let worth = BARE_CALL_WORTH + (graph.parameters + graph.results) / 2;
        let is_asked_for = own.is_declared_inline && copy.size <= LARGEST_DECLARED;
        let pays = is_asked_for
            || further_copies * copy.size * ORDINARY_CALL_WORTH <= cost * sites[function] * worth;
        let pays = pays && (further_copies == 0 || copy.calls <= MOST_CALLS_COPIED);
        let is_inlined =
            own.linkage == Linkage::Cell && (sites[function] == 0 || pays && copy.depth < DEEPEST);
        inlined[function] = is_inlined.then_some(copy);
        total += if is_inlined && !own.has_id { 0 } else { copy.size };
    }
    (inlined, total)
}
