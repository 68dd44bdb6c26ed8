//! The syntax tree to the checked tree: names resolved, types unified, constants evaluated.

mod asm;
mod assignments;
mod builtin;
mod calls;
mod catalogue;
mod checker;
mod constants;
mod expressions;
mod functions;
mod literals;
mod mismatch;
mod pragmas;
mod scope;
mod statements;
mod tree;
mod types;
mod undefined;

pub(crate) use builtin::*;
pub(crate) use tree::*;
pub(crate) use types::*;

use crate::{
    diagnostic::{Diagnostic, Fallible, codes::reading::*},
    number::Number,
    release::Release,
    source::{Files, Input, Loader, SourceMap},
};
use checker::Checker;
use std::path::PathBuf;

/// What to read, and as which release.
pub(crate) struct Request<'a> {
    pub(crate) inputs: &'a [Input],
    pub(crate) loader: &'a dyn Loader,
    pub(crate) release: Release,
    pub(crate) ignore_version_pragma: bool,
    /// Read the bundled standard library first.
    pub(crate) stdlib: bool,
    /// Folders to search for an `#include` that is not beside the including file.
    pub(crate) include: &'a [PathBuf],
    pub(crate) evaluate: Evaluator,
}

/// Computes a constant from a body that returns its initialiser.
///
/// FunC defines the value as what the initialiser compiles to, so the later stages are passed in.
pub(crate) type Evaluator = fn(&mut Program, &Body, Release) -> Fallible<Number>;

/// The outcome of reading a program. After errors, `program` holds what could be made out.
pub(crate) struct Checked {
    pub(crate) program: Program,
    pub(crate) sources: SourceMap,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The releases that satisfy every version pragma, oldest first.
    pub(crate) allowed_releases: Vec<Release>,
}

/// How often a program with errors is read again. Each reading mends what hid facts from the last.
const REREADINGS: usize = 3;

/// Reads, parses and checks a whole program.
pub(crate) fn check(request: &Request<'_>) -> Checked {
    let mut files = Files::new(request.loader, request.include);
    let mut reading = Checker::new(request, &mut files, Default::default(), None).run();
    if reading.diagnostics.iter().any(|error| error.code != VERSION_MISMATCH)
        && !reading.diagnostics.iter().any(|error| error.code == SOURCE_TOO_LARGE)
    {
        let mut knowledge = undefined::Knowledge::new(&mut reading.program.names);
        let first_errors = std::mem::take(&mut reading.diagnostics);
        for round in 0..REREADINGS {
            if !knowledge.learn(&mut reading.findings) && round > 0 {
                break;
            }
            files.rewind();
            let names = std::mem::take(&mut reading.program).names;
            reading = Checker::new(request, &mut files, names, Some(&knowledge)).run();
        }
        // Hindsight improves the messages, but never the verdict.
        if reading.diagnostics.iter().all(|error| error.code == VERSION_MISMATCH) {
            reading.diagnostics = first_errors;
        }
    }
    let checker::Reading { program, diagnostics, allowed_releases, .. } = reading;
    Checked { program, sources: files.map, diagnostics, allowed_releases }
}
