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
//! | Plan | [`plan`], [`globals`] | which functions keep their default code, and which are inlined |
//! | Rewrite | [`rewrite`] | graphs with calls inlined, constants folded and stores merged |
//! | Schedule | [`schedule`] | instructions, with the cheapest stack moves that a search finds |
//! | Lay out | [`pack`], [`link`] | cells, with the likely paths unbroken |
//! | Check | [`prove`] | the methods that may differ from the default build's, or may be dearer |
//!
//! [`build`] takes the steps once. [`caution`] repeats them until the check passes and the code is no
//! heavier than the default build. Edition 1 builds once, and only has [`verify`] compare the code with
//! its operations.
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
//! a constant of a heuristic or to what can be proven, may change its code, unless that code is wrong.

mod asm;
mod build;
mod caution;
mod code;
mod edition;
mod globals;
mod graph;
mod lift;
mod link;
mod odds;
mod origins;
mod pack;
mod plan;
mod procedures;
mod prove;
mod report;
mod rewrite;
mod schedule;
#[cfg(test)]
mod tests;
mod verify;

pub use edition::{Edition, MissingEdition, UnknownEdition};
pub use report::{Optimization, OptimizerNote};

use crate::{
    asm::{AsmReader, value::Pool},
    assemble::Assembled,
    cell::Cell,
    check::Program,
    code_map::Origins,
    diagnostic::{Diagnostic, Fallible, codes::generating::OPTIMIZER_FAILED},
    ir::Routine,
    release::Release,
    source::{Loader, SourceMap, Span},
    stack::Listing,
};
use build::Builder;
use edition::Feature;
use procedures::Procedures;
use report::Hindrance;
use schedule::Schedules;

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
    /// Serves the files that `asm` strings read.
    pub(crate) loader: &'a dyn Loader,
    pub(crate) release: Release,
}

impl OptimizerInput<'_> {
    /// A place for a note on the whole program. The first functions are often a library's.
    fn anywhere(&self) -> Span {
        let mut declared = self.listing.procedures.iter().map(|it| &it.declared);
        let receiver = declared.find(|it| crate::entry::fixed_id(&it.name) == Some(0));
        receiver.map(|it| it.span).unwrap_or_default()
    }
}

pub(crate) struct Optimized {
    pub(crate) code: Assembled,
    /// The instructions as comments, and then Fift that makes the cells.
    pub(crate) fift: String,
    pub(crate) origins: Origins,
    pub(crate) report: Optimization,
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
            let message = format!("the whole program keeps its default code: {hindrance}");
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
    let change = asm::assembler_change(request.listing, &reader);
    let procedures = Procedures::new(request);
    // With a proof, it is enough that the default build has the usual form.
    let is_harmless = request.edition.has(Feature::Proof)
        && procedures.as_ref().is_some_and(|it| it.are_all_of(&request.default_code.root));
    let anywhere = request.anywhere();
    let procedures = match (change, procedures) {
        (Some(span), _) if !is_harmless => {
            return Err(NoCode::KeptDefault(Hindrance::ChangesAssembler, span));
        }
        (_, Some(procedures)) if is_harmless || !request.edition.has(Feature::Proof) => procedures,
        _ => return Err(NoCode::KeptDefault(Hindrance::Unusual, anywhere)),
    };
    let mut builder = Builder {
        request,
        procedures: &procedures,
        reader: &reader,
        pool: Pool::default(),
        schedules: Schedules::default(),
    };
    let (plan, candidate) = match request.edition.has(Feature::Proof) {
        true => caution::proven(&mut builder)?,
        false => builder.verified()?,
    };
    let names = Vec::from_iter(
        plan.functions
            .iter()
            .map(|it| request.listing.procedures[it.procedure].declared.name.as_str()),
    );
    let mut comments = String::new();
    for piece in &candidate.pieces {
        comments += &format!("// {}:\n", names[piece.function]);
        code::describe(&piece.schedule.code, &builder.pool, &names, 1, &mut comments);
    }
    Ok(finish(
        candidate.root,
        comments,
        candidate.origins,
        report::report(&procedures, &plan, &names),
    ))
}
