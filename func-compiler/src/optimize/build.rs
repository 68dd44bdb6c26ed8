//! Makes one build of the whole program, once all choices are made.

use super::{
    NoCode, OptimizerInput, Procedures,
    edition::Feature,
    graph::{Graph, Operation, OperationKind, Provenance, Region, RegionEnd},
    lift::Lifter,
    link::{self, Entry},
    origins::OriginLog,
    pack::Packer,
    plan::{
        self, Plan,
        inlining::{Aim, Inlining, Usage},
    },
    report::Hindrance,
    rewrite::{self, Callees},
    schedule::{self, Schedules, Setting, Thrift},
    verify,
};
use crate::{
    asm::{
        AsmReader, decode,
        value::{Pool, Sort, Value},
    },
    cell::{Cell, CellError, Hash},
    code_map::Origins,
    collections::Map,
    source::Span,
    tvm::EncodeError,
    writer::{Workspace, WriteError, methods::METHOD_IDS},
};

/// The network refuses code that is much deeper. Direct calls make it so where the default is not.
const DEEPEST_CELL: u16 = 256;

/// Where a function's code goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Destination {
    Cell,
    Dictionary,
    Root,
}

/// Code for one function in one place.
pub(super) struct Piece {
    pub(super) function: usize,
    pub(super) destination: Destination,
    pub(super) is_tight: bool,
    /// It only calls the function's cell.
    is_forwarder: bool,
    /// It ends a transaction, and so need not clear the stack.
    is_final: bool,
    graph: Graph,
    /// The calls that are inlined in it.
    inlined: Vec<Provenance>,
    pub(super) schedule: schedule::Schedule,
}

/// What can differ between two builds of one plan.
#[derive(Clone, Copy)]
pub(super) struct Choices<'a> {
    pub(super) inlining: &'a Inlining,
    /// The aim of the code that each function's id leads to.
    pub(super) aims: &'a [Aim],
    pub(super) entry: Entry,
    pub(super) thrift: &'a Thrift,
}

/// Finished code that has not been checked yet.
pub(super) struct Candidate {
    pub(super) root: Cell,
    pub(super) pieces: Vec<Piece>,
    pub(super) origins: Origins,
    /// The hash of each loop's body, and the loop's place in the source.
    pub(super) loops: Vec<(Hash, Provenance)>,
    /// The cell of each function that has one.
    cells: Vec<Option<Cell>>,
}

pub(super) struct Builder<'a> {
    pub(super) request: &'a OptimizerInput<'a>,
    pub(super) procedures: &'a Procedures<'a>,
    pub(super) reader: &'a AsmReader<'a>,
    pub(super) pool: Pool,
    pub(super) schedules: Schedules,
}

impl Builder<'_> {
    pub(super) fn plan(&mut self, kept: &Map<usize, Hindrance>) -> Result<Plan, NoCode> {
        let mut lifter = Lifter::new(self.procedures, self.reader, &mut self.pool);
        plan::plan(self.procedures, kept, &mut lifter)
            .map_err(|(hindrance, span)| NoCode::KeptDefault(hindrance, span))
    }

    /// The one build of an edition without a proof.
    pub(super) fn verified(&mut self) -> Result<(Plan, Candidate), NoCode> {
        let plan = self.plan(&Map::default())?;
        let aims = &vec![Aim::Gas; plan.functions.len()];
        let inlining = &Usage::new(&plan, self.procedures, aims).within_growth();
        let has_own_entry =
            !self.request.standard_entry && plan.may_have_own_entry(self.procedures);
        let entry = if has_own_entry { Entry::Receivers { first: 0 } } else { Entry::Standard };
        let built =
            self.build(&plan, Choices { inlining, aims, entry, thrift: &Thrift::default() })?;
        check_cells(
            &built.root,
            &built.cells,
            &built.pieces,
            self.procedures,
            &plan,
            &mut self.pool,
        )?;
        Ok((plan, built))
    }

    pub(super) fn build(&mut self, plan: &Plan, choices: Choices<'_>) -> Result<Candidate, NoCode> {
        let (request, procedures) = (self.request, self.procedures);
        let mut pieces = Vec::new();
        for place in destinations(procedures, plan, choices) {
            pieces.push(self.compile(place, plan, choices)?);
        }
        let mut origins = request.is_marked.then(|| {
            OriginLog::new(pieces.iter_mut().map(|it| (&it.inlined[..], &mut it.schedule.code[..])))
        });
        if let Some(origins) = &mut origins {
            for Piece { function, is_forwarder, schedule, .. } in &mut pieces {
                origins.find_starts(
                    (!*is_forwarder).then_some(plan.functions[*function].procedure),
                    &mut schedule.code,
                );
            }
        }
        let mut packer = Packer {
            pool: &self.pool,
            edition: request.edition,
            is_tight: false,
            cells: vec![None; plan.functions.len()],
            workspace: Workspace::new(request.release),
            origins,
            loops: Vec::new(),
        };
        let too_large = NoCode::KeptDefault(Hindrance::TooLarge, request.anywhere());
        let root = match link::link(procedures, plan, &pieces, choices.entry, &mut packer)
            .map_err(|error| *error)
        {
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
        let Packer { mut cells, origins, loops, .. } = packer;
        cells.truncate(procedures.ids.len());
        Ok(Candidate {
            root,
            pieces,
            origins: origins.map(|log| log.origins).unwrap_or_default(),
            loops,
            cells,
        })
    }

    fn compile(
        &mut self,
        (function, destination, aim): (usize, Destination, Aim),
        plan: &Plan,
        choices: Choices<'_>,
    ) -> Result<Piece, NoCode> {
        let (procedures, pool) = (self.procedures, &mut self.pool);
        let procedure = plan.functions[function].procedure;
        let (span, has_proof) =
            (procedures.name_span(procedure), procedures.edition.has(Feature::Proof));
        let mistake = |what| NoCode::Bug(what, Some(procedure));
        let own = plan.graph(function).ok_or(mistake("a function has no operations"))?;
        // One more call would be dearer than the default build's entry.
        let may_forward = !has_proof || aim == Aim::Size;
        let is_forwarder = destination != Destination::Cell
            && choices.inlining.cells[function].is_some()
            && may_forward;
        let forwarder = is_forwarder.then(|| forwarder(function, own, span));
        let original = forwarder.as_ref().unwrap_or(own);
        let has_feature = |it| {
            let is_bold = matches!(it, Feature::Threads | Feature::Fields);
            procedures.edition.has(it) && !(is_bold && choices.thrift.is_literal)
        };
        let callees = Callees { plan, is_inlined: choices.inlining.by(aim) };
        let mut inlined = Vec::new();
        let graph = rewrite::rewrite(original, callees, has_feature, pool, &mut inlined);
        #[cfg(test)]
        let graph = super::tests::with_fault_in_graph(graph);
        if !has_proof {
            verify::same_behaviour(original, &graph, callees, pool).map_err(mistake)?;
        }
        // A receiver in the root finds its id still on the stack.
        let junk = usize::from(destination == Destination::Root);
        let is_final = destination == Destination::Root
            && !has_proof
            && graph.results == 0
            && procedures.ends_transactions(function)
            && !plan.functions[function].is_called_by_id;
        let is_tight = aim == Aim::Size || choices.inlining.is_tight;
        let setting =
            Setting { function: procedure, junk, is_final, is_tight, thrift: choices.thrift };
        let schedule = self.schedules.of(&graph, setting, procedures, plan, pool);
        let schedule = schedule.ok_or(NoCode::KeptDefault(Hindrance::TooLarge, span))?;
        #[cfg(test)]
        let schedule = super::tests::with_fault_in_code(schedule);
        let is_tight = is_tight || choices.thrift.tight.contains(&procedure);
        Ok(Piece {
            function,
            destination,
            is_tight,
            is_forwarder,
            is_final,
            graph,
            inlined,
            schedule,
        })
    }
}

/// The code to make, with that of each callee's cell before its callers'.
fn destinations(
    procedures: &Procedures<'_>,
    plan: &Plan,
    choices: Choices<'_>,
) -> Vec<(usize, Destination, Aim)> {
    let optimised = plan.order.iter().copied().filter(|&function| plan.graph(function).is_some());
    let mut destinations = Vec::new();
    for function in optimised {
        destinations
            .extend(choices.inlining.cells[function].map(|aim| (function, Destination::Cell, aim)));
        if plan.functions[function].has_id {
            let is_first =
                choices.entry.first_receiver().is_some() && procedures.is_receiver(function);
            let destination = if is_first { Destination::Root } else { Destination::Dictionary };
            destinations.push((function, destination, choices.aims[function]));
        }
    }
    destinations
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
    pieces: &[Piece],
    procedures: &Procedures<'_>,
    plan: &Plan,
    pool: &mut Pool,
) -> Result<(), NoCode> {
    let mut decoder = decode::Decoder::new(pool, procedures.edition.vocabulary());
    decoder.functions.extend(
        cells
            .iter()
            .enumerate()
            .filter_map(|(function, cell)| Some((cell.as_ref()?.shared_address()?, function))),
    );
    let mistake = |procedure| move |what| NoCode::Bug(what, procedure);
    let mut emulation = verify::Emulation::new(root, procedures, decoder).map_err(mistake(None))?;
    for &Piece { function, destination, is_final, ref graph, ref schedule, .. } in pieces {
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
