//! The syntax tree to the checked tree: names resolved, types unified, constants evaluated.

mod builtin;
mod tree;
mod types;

pub(crate) use builtin::*;
pub(crate) use tree::*;
pub(crate) use types::*;

use crate::{
    diagnostic::{Diagnostic, Fallible},
    number::Number,
    release::Release,
    source::{Input, Loader, SourceMap},
};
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

/// Reads, parses and checks a whole program.
pub(crate) fn check(_request: &Request<'_>) -> Checked {
    todo!()
}
