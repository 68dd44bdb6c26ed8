//! The optimiser: a second back end, which makes code that does the same, usually for less gas.
//!
//! For every input that neither build runs out of gas on, its code gives the same exit code, data,
//! actions and results. docs/optimiser.md has the exceptions. It starts from the operations that the
//! official analyses keep, and from the finished default build, whose code it reuses for whatever it
//! does not understand.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | Understand | [`asm`], [`lift`] | for each function, a [`graph`] of [primitives](crate::asm::primitive) on values |
//! | Plan | [`plan`] | which functions keep their default code, and which are inlined |
//! | Rewrite | [`rewrite`] | graphs with calls inlined, constants folded and stores merged |
//! | Schedule | [`schedule`] | instructions, with the cheapest stack moves that a search finds |
//! | Lay out | [`pack`], [`link`] | cells, with the likely paths unbroken |
//! | Verify | [`verify`] | an error instead of the code, if that differs from the operations |
//!
//! ```text
//! int hash(int x) { return begin_cell().store_uint(0, 2).store_uint(1, 1).store_uint(x, 8).end_cell().cell_hash(); }
//!
//! default      1 PUSHINT  0 PUSHINT  NEWC  2 STU  1 STU  8 STU  ENDC  HASHCU      676 gas
//! optimised    NEWC  b{001} STSLICECONST  8 STU  HASHBU                            94 gas
//! ```
//!
//! `tests/optimiser/passes` shows each pass on an example, and docs/internals.md defines the terms.
//!
//! An address follows from the code. So once an [`Edition`] is released, no change here, not even to
//! a constant of a heuristic, may change its code, unless that code is wrong.

mod asm;
mod code;
mod edition;
mod graph;
mod lift;
mod link;
mod origins;
mod pack;
mod plan;
mod procedures;
mod report;
mod rewrite;
mod schedule;
#[cfg(test)]
mod tests;
mod verify;

pub use edition::{Edition, MissingEdition, UnknownEdition};
pub use report::{Optimization, OptimizerNote};

use crate::{
    asm::{
        AsmReader, decode,
        value::{Pool, Sort, Value},
    },
    assemble::Assembled,
    cell::{Cell, CellError},
    check::Program,
    code_map::Origins,
    diagnostic::{Diagnostic, Fallible, codes::generating::OPTIMIZER_FAILED},
    ir::Routine,
    release::Release,
    source::{SourceMap, Span},
    stack::Listing,
    tvm::EncodeError,
    writer::{Workspace, WriteError, methods::METHOD_IDS},
};
use graph::{Graph, Operation, OperationKind, Provenance, Region, RegionEnd};
use plan::{Linkage, Plan};
use procedures::Procedures;
use report::Hindrance;

/// The network refuses code that is much deeper. Direct calls make it so where the default is not.
const DEEPEST_CELL: u16 = 256;

#[derive(Clone, Copy)]
pub(crate) struct OptimizerInput<'a> {
    pub(crate) edition: Edition,
    pub(crate) standard_entry: bool,
    /// A source map is wanted, and the default code has the marks for one.
    pub(crate) is_marked: bool,
    pub(crate) program: &'a Program,
    /// The analysed operations of each function, by its id.
    pub(crate) routines: &'a [Option<Routine>],
    pub(crate) listing: &'a Listing,
    pub(crate) default_code: &'a Assembled,
    pub(crate) sources: &'a SourceMap,
    pub(crate) release: Release,
}

pub(crate) struct Optimized {
    pub(crate) code: Assembled,
    /// The instructions as comments, and then Fift that makes the cells.
    pub(crate) fift: String,
    pub(crate) origins: Origins,
    pub(crate) report: Optimization,
}

/// Where a function's code goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Destination {
    Cell,
    Dictionary,
    Root,
}

/// Code for one function in one place.
struct Compiled {
    function: usize,
    destination: Destination,
    /// It only calls the function's cell.
    is_forwarder: bool,
    /// It ends a transaction, and so need not clear the stack.
    is_final: bool,
    graph: Graph,
    schedule: schedule::Schedule,
}

/// Why there is no optimised code.
enum NoCode {
    /// The whole program keeps its default code.
    KeptDefault(Hindrance, Span),
    /// The optimiser has made a mistake, in this procedure if that is known.
    Bug(&'static str, Option<usize>),
}

pub(crate) fn optimize(request: &OptimizerInput<'_>) -> Fallible<Optimized> {
    let procedures = &request.listing.procedures;
    match attempt(request) {
        Ok(optimized) => Ok(optimized),
        Err(NoCode::KeptDefault(hindrance, span)) => {
            let message =
                format!("the whole program keeps its default code: {}", hindrance.reason());
            let (functions, notes) = (procedures.len(), vec![OptimizerNote { span, message }]);
            let report = Optimization {
                edition: request.edition,
                functions,
                conservative_functions: functions,
                notes,
            };
            Ok(finish(request.default_code.root.clone(), String::new(), Origins::default(), report))
        }
        Err(NoCode::Bug(what, procedure)) => {
            let span = procedure.map(|procedure| procedures[procedure].declared.span);
            let error = Diagnostic::error(
                OPTIMIZER_FAILED,
                span,
                format!("internal error in the optimiser: {what}"),
            );
            Err(error
                .with_help("build without the optimiser, and please report this with the source")
                .into())
        }
    }
}

fn finish(root: Cell, comments: String, origins: Origins, report: Optimization) -> Optimized {
    let code = Assembled::of(root);
    let hex = hex::encode_upper(&code.boc);
    Optimized { code, fift: format!("{comments}B{{{hex}}} B>boc\n"), origins, report }
}

fn attempt(request: &OptimizerInput<'_>) -> Result<Optimized, NoCode> {
    let reader =
        AsmReader::new(request.listing, &request.listing.texts, request.sources, request.release);
    if let Some(span) = asm::assembler_change(request.listing, &reader) {
        return Err(NoCode::KeptDefault(Hindrance::ChangesAssembler, span));
    }
    let anywhere =
        request.listing.procedures.first().map(|it| it.declared.span).unwrap_or_default();
    let procedures =
        &Procedures::new(request).ok_or(NoCode::KeptDefault(Hindrance::Unusual, anywhere))?;
    let mut pool = Pool::default();
    let plan = plan::plan(procedures, &mut lift::Lifter::new(procedures, &reader, &mut pool));
    let plan = &plan.map_err(|(hindrance, span)| NoCode::KeptDefault(hindrance, span))?;

    let mut inlined = Vec::new();
    let mut compiled = Vec::new();
    for (function, destination) in destinations(procedures, plan, request.standard_entry) {
        compiled.push(compile(function, destination, procedures, plan, &mut pool, &mut inlined)?);
    }
    let mut origins = request.is_marked.then(|| origins::OriginLog::new(&inlined));
    if let Some(origins) = &mut origins {
        for Compiled { function, is_forwarder, schedule, .. } in &mut compiled {
            origins.find_starts((!*is_forwarder).then_some(*function), &mut schedule.code);
        }
    }
    let mut packer = pack::Packer {
        pool: &pool,
        edition: request.edition,
        cells: vec![None; procedures.ids.len()],
        workspace: Workspace::new(request.release),
        origins,
    };
    let too_large = NoCode::KeptDefault(Hindrance::TooLarge, anywhere);
    let root = match link::link(procedures, plan, &compiled, &mut packer).map_err(|error| *error) {
        Ok(root) if root.depth() <= DEEPEST_CELL.max(request.default_code.root.depth()) => root,
        Ok(_) | Err(WriteError::TooManyCells | WriteError::Cell(CellError::TooDeep)) => {
            return Err(too_large);
        }
        // No instruction reaches that far down the stack.
        Err(WriteError::Encode(error)) if matches!(*error, EncodeError::Range { .. }) => {
            return Err(too_large);
        }
        Err(_) => return Err(NoCode::Bug("an instruction cannot be written", None)),
    };
    let pack::Packer { cells, origins, .. } = packer;
    check_cells(&root, &cells[..procedures.ids.len()], &compiled, procedures, plan, &mut pool)?;

    let names: Vec<_> =
        procedures.listing.procedures.iter().map(|it| it.declared.name.as_str()).collect();
    let mut comments = String::new();
    for piece in &compiled {
        comments += &format!("// {}:\n", names[piece.function]);
        code::describe(&piece.schedule.code, &pool, &names, 1, &mut comments);
    }
    let origins = origins.map(|log| log.origins).unwrap_or_default();
    Ok(finish(root, comments, origins, report::report(request.edition, plan, &names)))
}

/// The code to make, with that of each callee's cell before its callers'.
fn destinations(
    procedures: &Procedures<'_>,
    plan: &Plan,
    standard_entry: bool,
) -> Vec<(usize, Destination)> {
    let optimised = plan.order.iter().copied().filter(|&function| plan.graph(function).is_some());
    // Calls by id go through the root, so where they are all kept, the usual one is the cheaper.
    let has_own_entry = !standard_entry
        && plan.opaque.is_none()
        && optimised.clone().any(|it| procedures.ids[it] == 0);
    let mut destinations = Vec::new();
    for function in optimised {
        if plan.functions[function].linkage == Linkage::Cell {
            destinations.push((function, Destination::Cell));
        }
        if plan.functions[function].has_id {
            let is_first = has_own_entry && procedures.is_receiver(function);
            destinations.push((
                function,
                if is_first { Destination::Root } else { Destination::Dictionary },
            ));
        }
    }
    destinations
}

fn compile(
    function: usize,
    destination: Destination,
    procedures: &Procedures<'_>,
    plan: &Plan,
    pool: &mut Pool,
    inlined: &mut Vec<Provenance>,
) -> Result<Compiled, NoCode> {
    let span = procedures.listing.procedures[function].declared.span;
    let mistake = |what| NoCode::Bug(what, Some(function));
    let own = plan.graph(function).ok_or(mistake("a function has no operations"))?;
    let is_forwarder =
        destination != Destination::Cell && plan.functions[function].linkage == Linkage::Cell;
    let forwarder = is_forwarder.then(|| forwarder(function, own, span));
    let original = forwarder.as_ref().unwrap_or(own);
    let graph = rewrite::rewrite(original, plan, pool, inlined);
    #[cfg(test)]
    let graph = tests::with_fault_in_graph(graph);
    verify::same_behaviour(original, &graph, plan, pool).map_err(mistake)?;
    // A receiver in the root finds its id still on the stack.
    let junk = usize::from(destination == Destination::Root);
    let is_final = destination == Destination::Root
        && graph.results == 0
        && procedures.ends_transactions(function)
        && !plan.functions[function].is_called_by_id;
    let schedule = schedule::schedule(&graph, junk, is_final, procedures, plan, pool);
    let schedule = schedule.ok_or(NoCode::KeptDefault(Hindrance::TooLarge, span))?;
    #[cfg(test)]
    let schedule = tests::with_fault_in_code(schedule);
    Ok(Compiled { function, destination, is_forwarder, is_final, graph, schedule })
}

/// A function that only calls another, whose graph is `like`.
fn forwarder(function: usize, like: &Graph, span: Span) -> Graph {
    let count = like.parameters + like.results;
    let source = Provenance { procedure: function as u32, span, ..Provenance::default() };
    let values: Vec<_> = (like.parameters as u32..count as u32).map(Value::Computed).collect();
    let call = Operation::new(OperationKind::Call(function), like.parameter_values(), source);
    let operations = vec![Operation { outputs: values.clone(), ..call }];
    Graph {
        body: Region { operations, ending: RegionEnd::Leave, values, source },
        sorts: vec![Sort::Any; count],
        ..*like
    }
}

/// Has the verifier run each function from the finished cells, and look each other id up.
fn check_cells(
    root: &Cell,
    cells: &[Option<Cell>],
    compiled: &[Compiled],
    procedures: &Procedures<'_>,
    plan: &Plan,
    pool: &mut Pool,
) -> Result<(), NoCode> {
    let mut decoder = decode::Decoder::new(pool);
    decoder.functions.extend(
        cells
            .iter()
            .enumerate()
            .filter_map(|(function, cell)| Some((cell.as_ref()?.shared_address()?, function))),
    );
    let mistake = |procedure| move |what| NoCode::Bug(what, procedure);
    let mut emulation = verify::Emulation::new(root, procedures, decoder).map_err(mistake(None))?;
    for &Compiled { function, destination, is_final, ref graph, ref schedule, .. } in compiled {
        let cell = cells[function].as_ref().filter(|_| destination == Destination::Cell);
        emulation
            .check(graph, &schedule.loop_stacks, cell, procedures.ids[function], is_final)
            .map_err(mistake(Some(function)))?;
    }
    for function in plan.kept_entries() {
        let code = procedures.entries[function].as_ref().ok_or("a function has no default code");
        code.and_then(|code| emulation.check_lookup(procedures.ids[function], Some(code)))
            .map_err(mistake(Some(function)))?;
    }
    let absent =
        [-1, METHOD_IDS.start as i32].into_iter().filter(|id| !procedures.ids.contains(id));
    absent.into_iter().try_for_each(|id| emulation.check_lookup(id, None)).map_err(mistake(None))
}
