//! Decides for each function whether it is optimised, and how it is called.
//!
//! A function *keeps its default code* if it has something that is not understood. Opaque `asm` can
//! read the stack below its arguments or return from its caller, so then all callers keep theirs too.
//! If it may also call by id or use `c3`, every call that the default build makes through the dictionary
//! still goes through it, and every id stays.
//!
//! Otherwise a function is [inlined](inlining), or gets a cell of its own for `CALLREF`. Recursion goes
//! through the dictionary, since a cell cannot refer to itself, and so do the calls that may follow an
//! [upgrade](upgrades).

pub(super) mod inlining;
mod upgrades;

use super::{
    Procedures,
    edition::Feature,
    graph::{Graph, OperationKind},
    lift::{Lifted, Lifter},
    report::Hindrance,
};
use crate::{
    asm::primitive::Primitive,
    check::{FunctionKind, Inlining},
    collections::Map,
    ir::OpKind,
    source::Span,
    stack::Procedure,
    tvm::Mnemonic::{BLESS, POPCTR, PUSHCTR},
};

/// The most values that a transaction passes to an entry point.
const ENTRY_ARGUMENTS: usize = 4;

pub(super) struct FunctionPlan {
    /// Its own index, or for a [variant](super::globals), that of the function that it was made from.
    pub(super) procedure: usize,
    /// Its graph, or why it keeps its default code. A function that cannot run has neither.
    pub(super) lifted: Option<Lifted<Graph>>,
    /// Every call of it goes through the dictionary.
    pub(super) is_always_by_id: bool,
    /// It can be reached by its id.
    pub(super) has_id: bool,
    /// The program itself may call it by its id.
    pub(super) is_called_by_id: bool,
    pub(super) is_recursive: bool,
    /// Its own text names a global.
    pub(super) names_globals: bool,
    sets_c3: bool,
    /// How many values its calls pass and get, if there are any.
    pub(super) signature: Option<(usize, usize)>,
    /// The functions that its default code calls.
    callees: Vec<usize>,
    is_declared_inline: bool,
}

pub(super) struct Plan {
    pub(super) functions: Vec<FunctionPlan>,
    /// The functions that can run, each after those that it calls without an id.
    pub(super) order: Vec<usize>,
    /// The `asm` or the call, if any, for whose sake the dictionary keeps all its entries.
    pub(super) relies_on_ids: Option<Span>,
    /// Some call gives its callee a stack of its own.
    pub(super) makes_stacks: bool,
    /// Some `asm` may read or set c3.
    pub(super) uses_c3: bool,
    /// The receiver, if any, that keeps the globals on its stack.
    pub(super) guarded: Option<usize>,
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

    /// The optimised receiver with this id.
    pub(super) fn receiver(&self, id: i32, procedures: &Procedures<'_>) -> Option<usize> {
        procedures.with_id(id).filter(|&it| self.graph(it).is_some())
    }

    /// Calls by id go through the root, so where they are all kept, the usual one is the cheaper.
    pub(super) fn may_have_own_entry(&self, procedures: &Procedures<'_>) -> bool {
        self.relies_on_ids.is_none() && self.receiver(0, procedures).is_some()
    }

    /// Adds these graphs as variants, which call each other in place of their originals. They come
    /// callees first, and that of the receiver takes its original's place.
    pub(super) fn add_variants(&mut self, graphs: Vec<(usize, Graph)>, receiver: usize) {
        let mut variants = Map::default();
        self.order.retain(|&it| it != receiver);
        for (procedure, mut graph) in graphs {
            graph.body.each_region_mut(&mut |region| {
                for operation in &mut region.operations {
                    if let OperationKind::Call(callee) = &mut operation.kind {
                        *callee = variants.get(callee).copied().unwrap_or(*callee);
                    }
                }
            });
            let (original, lifted) = (&mut self.functions[procedure], Some(Ok(graph)));
            if procedure == receiver {
                original.lifted = lifted;
                continue;
            }
            let (callees, has_id, is_called_by_id) = Default::default();
            let variant = FunctionPlan { lifted, callees, has_id, is_called_by_id, ..*original };
            variants.insert(procedure, self.functions.len());
            self.order.push(self.functions.len());
            self.functions.push(variant);
        }
        self.order.push(receiver);
        self.guarded = Some(receiver);
    }

    /// These functions, and all that they may call.
    pub(super) fn reached_from(&self, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut pending, mut is_reached) =
            (Vec::from_iter(starts), vec![false; self.functions.len()]);
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut is_reached[function], true) {
                pending.extend(&self.functions[function].callees);
            }
        }
        (0..is_reached.len()).filter(|&it| is_reached[it]).collect()
    }

    pub(super) fn may_set_c3(&self, function: usize) -> bool {
        self.uses_c3
            && self.reached_from([function]).into_iter().any(|it| self.functions[it].sets_c3)
    }

    /// Calls `visit` for the callee of each call in a function's graph, late calls aside.
    pub(super) fn each_call(&self, function: usize, mut visit: impl FnMut(usize)) {
        let Some(graph) = self.graph(function) else { return };
        graph.body.each_region(&mut |region| {
            for operation in &region.operations {
                if let OperationKind::Call(callee) = operation.kind {
                    visit(callee);
                }
            }
        });
    }

    /// For each function, the number of its calls in the graphs of these callers.
    fn sites(&self, is_caller: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut sites = vec![0; self.functions.len()];
        for &caller in self.order.iter().filter(|&&it| is_caller(it)) {
            self.each_call(caller, |callee| sites[callee] += 1);
        }
        sites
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
    /// The callee of each call, and how many values it passes and gets.
    signatures: Vec<(usize, (usize, usize))>,
    opaque: Option<Span>,
    /// `asm` that may call any id, or hand the present code to other code.
    relies_on_ids: Option<Span>,
    sets_c3: Option<Span>,
    /// It makes code from data, which may do all that opaque `asm` can.
    blesses: bool,
    names_globals: bool,
    indirect_call: Option<Span>,
}

fn references(procedures: &Procedures<'_>, lifter: &mut Lifter<'_>, caller: usize) -> References {
    let mut found = References::default();
    procedures.routines[caller].body.visit(&mut |op| match op.kind {
        _ if op.disabled => {}
        OpKind::Call { function, .. } => match procedures.procedure_of(function) {
            Some(callee) => {
                found.procedures.push((callee, op.span));
                found.signatures.push((callee, (op.inputs.len(), op.outputs.len())));
                // The assembler can copy only a body that it has finished.
                if !procedures.is_inline(callee) || callee >= caller {
                    found.by_id.push((callee, op.span));
                }
            }
            None => {
                let code = lifter.asm_steps(function, op);
                let uses_c3 =
                    |name| code.as_ref().map(|it| it.applies(Primitive::named(name).with(3)));
                let relies_on_ids =
                    uses_c3(PUSHCTR).unwrap_or_else(|| lifter.may_rely_on_ids(function));
                found.blesses |=
                    code.as_ref().is_some_and(|it| it.applies(Primitive::named(BLESS)));
                found.opaque = found.opaque.or(code.is_none().then_some(op.span));
                found.relies_on_ids = found.relies_on_ids.or(relies_on_ids.then_some(op.span));
                found.sets_c3 =
                    found.sets_c3.or((uses_c3(POPCTR) == Some(true)).then_some(op.span));
            }
        },
        OpKind::FunctionValue(function) => match procedures.procedure_of(function) {
            Some(callee) => {
                found.procedures.push((callee, op.span));
                found.as_values.push(callee);
            }
            None if matches!(procedures.program.functions[function].kind, FunctionKind::Asm(_)) => {
                found.opaque.get_or_insert(op.span);
                found.relies_on_ids.get_or_insert(op.span);
            }
            None => {}
        },
        OpKind::ReadGlobal(_) | OpKind::WriteGlobal(_) => found.names_globals = true,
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

/// The functions of `kept` are to keep their default code in any case. Gives the reason instead if the
/// whole program must.
pub(super) fn plan(
    procedures: &Procedures<'_>,
    kept: &Map<usize, Hindrance>,
    lifter: &mut Lifter<'_>,
) -> Lifted<Plan> {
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
    let relies_on_ids = walk.references.iter().flatten().find_map(|it| it.relies_on_ids);
    let blesses = walk.references.iter().flatten().any(|it| it.blesses);
    let foreign_call =
        walk.references.iter().flatten().find_map(|it| it.indirect_call.filter(|_| blesses));
    let relies_on_ids =
        relies_on_ids.or(foreign_call).or_else(|| upgrades::in_unknown_callee(&walk));
    if relies_on_ids.is_some() {
        (0..count)
            .filter(|&it| procedures.entries[it].is_some())
            .for_each(|it| walk.visit(it, procedures, lifter));
    }
    let references: Vec<_> = walk.references.into_iter().map(Option::unwrap_or_default).collect();
    let unplanned = |(procedure, it): (usize, &Procedure)| FunctionPlan {
        procedure,
        lifted: None,
        is_always_by_id: false,
        has_id: false,
        is_called_by_id: false,
        is_recursive: false,
        names_globals: false,
        sets_c3: false,
        signature: None,
        callees: Vec::new(),
        is_declared_inline: it.inlining == Inlining::Inline,
    };
    let mut plan = Plan {
        functions: procedures.listing.procedures.iter().enumerate().map(unplanned).collect(),
        order: walk.order,
        relies_on_ids,
        guarded: None,
        uses_c3: references.iter().any(|it| it.sets_c3.or(it.relies_on_ids).is_some()),
        makes_stacks: references.iter().any(|it| it.indirect_call.is_some() || it.opaque.is_some()),
    };
    let has_default_cells = procedures.edition.has(Feature::DefaultCells);
    let has_opaque = references.iter().any(|it| it.opaque.is_some());
    let blesses = references.iter().any(|it| it.blesses);

    for &function in &plan.order {
        let (own, name) = (&references[function], procedures.name_span(function));
        plan.makes_stacks |= procedures.has_try(function);
        for &(callee, signature) in &own.signatures {
            plan.functions[callee].signature = Some(signature);
        }
        plan.functions[function].callees = own.procedures.iter().map(|it| it.0).collect();
        plan.functions[function].names_globals = own.names_globals;
        plan.functions[function].sets_c3 = own.sets_c3.is_some();
        if procedures.has_try(function) && procedures.has_old_try() {
            return Err((Hindrance::OldTry, name));
        }
        plan.functions[function].lifted = Some(match (own.opaque, own.indirect_call) {
            (Some(span), _) => Err((Hindrance::OpaqueAsm, span)),
            (_, Some(span)) if has_opaque => Err((Hindrance::UnknownCallee, span)),
            (_, Some(span)) if blesses => Err((Hindrance::ForeignCallee, span)),
            // The default build copies its first level, which only its default code does as cheaply.
            _ if has_default_cells
                && walk.is_recursive[function]
                && procedures.is_inline(function) =>
            {
                Err((Hindrance::InlineRecursion, name))
            }
            _ if kept.contains_key(&function) => Err((kept[&function], name)),
            _ => match lifter.lift(function, procedures.routines[function]) {
                Ok(_) if procedures.has_try(function) && !procedures.edition.has(Feature::Try) => {
                    Err((Hindrance::Try, name))
                }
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
        let is_replaceable = relies_on_ids.is_some() && !procedures.is_inline(function);
        let own = &mut plan.functions[function];
        own.is_recursive = walk.is_recursive[function];
        own.is_always_by_id = (is_kept && !has_default_cells)
            || is_replaceable
            || (own.is_recursive && !(is_kept && procedures.is_inline(function)));
        own.is_called_by_id |= is_replaceable || own.is_recursive;
        own.has_id |= procedures.is_public(function)
            || (relies_on_ids.is_some() && procedures.entries[function].is_some());
    }
    if procedures.edition.has(Feature::Upgrades) {
        upgrades::mark_late_calls(&mut plan, &references, procedures);
    }
    let sites = plan.sites(|_| true);
    for (function, sites) in plan.functions.iter_mut().zip(sites) {
        function.has_id |= function.is_always_by_id && sites > 0;
    }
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
        if plan.relies_on_ids.is_some()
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
            Some(_)
                if procedures.is_inline(callee)
                    && !procedures.edition.has(Feature::DefaultCells) =>
            {
                Hindrance::InlinedCallee
            }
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
