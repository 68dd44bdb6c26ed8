//! Runs the stages in order. Only this module knows them all.
//!
//! ```text
//! frontend (syntax, check)                    the whole program, to a checked tree
//!   for each function:
//!     ir, analysis                            to operations, less what is folded or unused
//!     stack                                   to instructions, and the peephole pass
//! lint, interface, layout                     warnings, and what the program offers
//! assemble (tvm, writer, fift)                all instructions, to cells
//! optimize                                    if asked for, the operations to other cells
//! code_map                                    if asked for, the cells back to the source
//! ```
//!
//! FunC defines a constant as whatever its initialiser compiles to. So the checker is handed a function,
//! [`constant::evaluate`], that runs the later stages on that one expression.

mod constant;
mod fixes;
mod functions;
mod optimized;
mod pinned;
mod print;
mod recorder;
mod review;
pub mod stages;
mod threads;

pub use print::Stage;
pub(crate) use threads::with_enough_stack;

use crate::{
    Assembly, CodeHash, Compilation, Compiler, Contract, Diagnostic, Loader, Release, SourceFile,
    SourceMap, Span, assemble,
    check::Program,
    code_map::{self, CallIndex, Origins},
    frontend::{self, Checked, Groundwork, NearbyFile, Variation},
    interface::Interface,
    ir::Routine,
    lint::{self, Lint, Linter},
    recipe::{self, Embedded},
};
use recorder::Recorder;

pub(crate) fn compile(options: &Compiler, loader: &dyn Loader) -> Compilation {
    run(options, loader, |session| {
        let contract = session.contract()?;
        match session.options.hash {
            Some(pinned) if pinned != contract.hash => {
                session.diagnostics.push(session.hash_mismatch(pinned, contract.hash));
                None
            }
            _ => Some(contract),
        }
    })
}

pub(crate) fn generate(options: &Compiler, loader: &dyn Loader) -> Compilation<Assembly> {
    run(options, loader, |session| match options.optimize {
        Some(_) => session.contract().map(|contract| contract.assembly),
        None => session.assembly().map(|(assembly, ..)| assembly),
    })
}

pub(crate) fn print(options: &Compiler, stage: Stage, loader: &dyn Loader) -> Compilation<String> {
    run(options, loader, |session| session.print(stage))
}

/// Compiles with one edit of a source. Nobody reads the errors, so no fixes are tried for them.
#[cfg(feature = "mutation")]
pub(crate) fn compile_edited(
    options: &Compiler,
    loader: &dyn Loader,
    edit: frontend::Edit<'_>,
) -> (Option<Contract>, Vec<Diagnostic>) {
    let (mut outcome, edits) = (Default::default(), &[edit]);
    with_enough_stack(options, &mut || {
        let variation = Variation { edits, ..Variation::default() };
        let mut session = Session::start(options, loader, loader, variation);
        outcome = (session.contract().filter(|_| !session.has_errors()), session.diagnostics);
    });
    outcome
}

/// Reads the program, and has `finish` make a product of it.
fn run<T: Send>(
    options: &Compiler,
    loader: &dyn Loader,
    finish: impl Fn(&mut Session<'_>) -> Option<T> + Sync,
) -> Compilation<T> {
    // The product is set aside, so that the rest is compiled once for all kinds of product.
    let (mut product, mut report) = (None, None);
    with_enough_stack(options, &mut || {
        let mut keep = |session: &mut Session<'_>| {
            product = finish(session);
            product.is_some()
        };
        report = Some(run_session(options, loader, &mut keep, &|trial| drop(finish(trial))));
    });
    let Compilation { contract, diagnostics, sources, release, files_read, files_missing } =
        report.expect("the work has run");
    let contract = contract.and(product);
    Compilation { contract, diagnostics, sources, release, files_read, files_missing }
}

/// `finish` tells whether it has made the product. `finish_trial` does the same work to try a fix.
fn run_session(
    options: &Compiler,
    loader: &dyn Loader,
    finish: &mut dyn FnMut(&mut Session<'_>) -> bool,
    finish_trial: &dyn Fn(&mut Session<'_>),
) -> Compilation<()> {
    let recorder = Recorder::new(loader);
    let mut session = Session::start(options, &recorder, loader, Variation::default());
    let has_product = finish(&mut session);
    if session.has_errors() {
        let groundwork = session.groundwork.take();
        let options = for_trials(options, &[Lint::Precedence]);
        session.try_fixes(&|edits| {
            let variation = Variation { edits, groundwork: groundwork.as_ref(), stdlib: None };
            let mut trial = Session::start(&options, loader, loader, variation);
            finish_trial(&mut trial);
            (trial.diagnostics, trial.sources)
        });
    }
    session.doubt_fixes_at_comments();
    // A pinned hash that holds has shown the library to be the right one.
    if options.hash.is_none() || !has_product {
        session.warn_of_own_stdlib();
    }
    let Session { mut diagnostics, sources, release, .. } = session;
    diagnostics.sort_by_key(|it| it.span.map_or(u32::MAX, |span| span.start));
    let first_error = diagnostics.iter_mut().find(|diagnostic| diagnostic.is_error());
    let contract = first_error.is_none().then_some(());
    if let Some(error) = first_error {
        error.notes.extend(sources.files().iter().find_map(SourceFile::line_end_warning));
    }
    let (files_read, files_missing) = recorder.finish();
    Compilation { contract, diagnostics, sources, release, files_read, files_missing }
}

/// The options for a compilation of which only the code, the errors and the `warnings` are read.
fn for_trials(options: &Compiler, warnings: &[Lint]) -> Compiler {
    let mut trial =
        Compiler { hash: None, skip_interface: true, code_map: false, ..options.clone() };
    trial.levels.silence_warnings(warnings);
    trial
}

/// One program under one release, from the moment it has been read.
struct Session<'a> {
    options: &'a Compiler,
    loader: &'a dyn Loader,
    /// For files that only a message needs, so that no build comes to depend on them.
    nearby_loader: &'a dyn Loader,
    release: Release,
    allowed_releases: Vec<Release>,
    program: Program,
    sources: SourceMap,
    diagnostics: Vec<Diagnostic>,
    groundwork: Option<Groundwork>,
    /// The program has edits, so nobody reads the advice of its errors.
    is_trial: bool,
    /// The operations of the functions so far, if they are to be printed.
    ir_text: Option<String>,
    /// Where known faults strike, if the code is to be optimised.
    hazards: Vec<Span>,
}

impl<'a> Session<'a> {
    /// Reads the program as the release that was asked for, or the newest that its pragmas allow.
    fn start(
        options: &'a Compiler,
        loader: &'a dyn Loader,
        nearby_loader: &'a dyn Loader,
        variation: Variation<'_>,
    ) -> Self {
        let read = |release| Self::read(options, loader, nearby_loader, release, variation);
        let session = read(options.version.unwrap_or(Release::LATEST));
        match session.allowed_releases.last() {
            Some(&newest) if options.version.is_none() && newest != session.release => read(newest),
            _ => session,
        }
    }

    fn read(
        options: &'a Compiler,
        loader: &'a dyn Loader,
        nearby_loader: &'a dyn Loader,
        release: Release,
        variation: Variation<'_>,
    ) -> Self {
        let Checked { program, sources, mut diagnostics, allowed_releases, groundwork } =
            frontend::read(&frontend::Request {
                inputs: &options.inputs,
                loader,
                nearby_loader,
                project: options.project.as_deref(),
                variation,
                release,
                ignore_version_pragma: options.ignore_version_pragma,
                stdlib: options.stdlib,
                include: &options.include,
                evaluate: constant::evaluate,
                audience: options.audience,
            });
        diagnostics.extend(options.option_error());
        Self {
            nearby_loader,
            options,
            loader,
            release,
            allowed_releases,
            program,
            sources,
            diagnostics,
            groundwork,
            is_trial: !variation.edits.is_empty(),
            ir_text: None,
            hazards: Vec::new(),
        }
    }

    /// The project's own standard libraries, if the program gets the bundled one instead.
    fn own_stdlibs(&self) -> Vec<NearbyFile> {
        match self.sources.bundled_stdlib() {
            Some(_) => {
                let Compiler { inputs, project, .. } = self.options;
                frontend::own_stdlibs(inputs, project.as_deref(), &self.sources, self.nearby_loader)
            }
            None => Vec::new(),
        }
    }

    fn warn_of_own_stdlib(&mut self) {
        let warnings = || {
            let (own, bundled) = (self.own_stdlibs(), self.sources.bundled_stdlib());
            let warn = |(own, bundled)| lint::stdlib_nearby(own, bundled, &self.sources);
            Vec::from_iter(own.first().zip(bundled).map(warn))
        };
        let warnings = self.options.levels.apply(Lint::StdlibNearby, &self.sources, 1, warnings);
        self.diagnostics.extend(warnings);
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Functions without errors are generated even if others have some, to report all in one run.
    fn assembly(&mut self) -> Option<(Assembly, Interface, Vec<Option<Routine>>)> {
        let mut linter = Linter::new(self.lint_levels(), self.release, self.options.audience);
        let (mut listing, routines) = self.generate_functions(&mut linter);
        if self.has_errors() {
            return None;
        }
        if !self.options.skip_peephole {
            listing.optimise_moves();
        }
        let interface = self.review(linter, &listing, &routines);
        listing.numbers = std::mem::take(&mut self.program.numbers);
        listing.texts = std::mem::take(&mut self.program.texts);
        let names = self.sources.files().iter().map(|file| {
            let kind = if file.included_at().is_some() { "incl:" } else { "" };
            // The list is a Fift comment, which a line break would end.
            format!("{kind}`{}` ", file.path().display()).replace(['\n', '\r'], " ")
        });
        let assembly = Assembly { listing, source_list: names.collect(), optimized: None };
        Some((assembly, interface, routines))
    }

    fn contract(&mut self) -> Option<Contract> {
        let (assembly, interface, mut routines) = self.assembly()?;
        let calls = self.options.code_map.then(|| CallIndex::of(&self.program, &self.sources));
        if self.options.optimize.is_none() {
            // The tree is done with, and the assembler can reuse its memory.
            (self.program, routines) = Default::default();
        }
        let (listing, sources) = (&assembly.listing, &self.sources);
        let embedded = Embedded::new(self.loader);
        let wanted = assemble::Wanted { marks: calls.is_some(), advice: !self.is_trial };
        let code = assemble::assemble(listing, self.release, sources, &embedded, wanted);
        let mut code = code.map_err(|errors| self.diagnostics.extend(errors)).ok()?;
        let map =
            |calls| code_map::build(&code.root, listing, &self.sources, calls, &Origins::default());
        let contract = Contract {
            code_map: calls.as_ref().and_then(map),
            assembly,
            boc: std::mem::take(&mut code.boc),
            hash: CodeHash(code.hash),
            release: self.release,
            interface,
            ingredients: None,
            optimized: None,
        };
        let contract = match self.options.optimize {
            Some(edition) => self.optimized(edition, contract, &code, &routines, calls.as_ref())?,
            None => contract,
        };
        let ingredients =
            || recipe::ingredients(self.options, self.release, contract.hash, embedded);
        Some(Contract { ingredients: self.options.code_map.then(ingredients), ..contract })
    }
}
