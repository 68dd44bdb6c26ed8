//! Drives the reading of a program: its files, includes and pragmas.
//!
//! A program is its files' declarations in one sequence, with each `#include` replaced by the file
//! that it names, unless that file has been read already:
//!
//! ```text
//! main.fc     #include "a.fc";  int f() { .. }  #include "a.fc";  () main() { .. }
//! a.fc        const x = 1;
//! checked     x, f, main
//! ```
//!
//! A [reading] parses each file and hands its declarations to the checker in that order. A right
//! program is read once. A wrong one is read again, since only then is it known which names are
//! defined nowhere, and that reading gives the messages. For the same purpose we look at the files
//! [nearby], to say which of them is [missing] from the program.

mod doubts;
mod files;
mod missing;
mod nearby;
mod outsiders;
mod pragmas;
mod reading;

pub(crate) use nearby::{NearbyFile, own_stdlibs};

use crate::{
    check::{Evaluator, Knowledge, Program},
    diagnostic::{Audience, Diagnostic, codes::reading::*},
    release::Release,
    source::{Loader, SourceFile, SourceMap},
    syntax::Names,
};
use files::Files;
use outsiders::Outsiders;
use reading::Reading;
use std::{
    ops::Range,
    path::{Path, PathBuf},
};

/// A top-level source named by the user.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    File(PathBuf),
    /// Text held in memory. Its includes start from the folder of `path`.
    Text {
        path: PathBuf,
        text: String,
    },
}

impl Input {
    fn path(&self) -> &Path {
        match self {
            Self::File(path) | Self::Text { path, .. } => path,
        }
    }
}

/// What to read, and as which release.
pub(crate) struct Request<'a> {
    pub(crate) inputs: &'a [Input],
    /// Supplies the files of the program.
    pub(crate) loader: &'a dyn Loader,
    /// Supplies the files that only a message needs. The code does not depend on those.
    pub(crate) nearby_loader: &'a dyn Loader,
    /// The folder that the search for those stays in, if the host knows it.
    pub(crate) project: Option<&'a Path>,
    pub(crate) release: Release,
    pub(crate) ignore_version_pragma: bool,
    /// Read the bundled standard library first.
    pub(crate) stdlib: bool,
    pub(crate) variation: Variation<'a>,
    /// Folders to search for an `#include` that is not beside the including file.
    pub(crate) include: &'a [PathBuf],
    pub(crate) evaluate: Evaluator,
    pub(crate) audience: Audience,
}

/// How a trial differs from the user's program. A trial serves to word a message, or is a mutant.
#[derive(Clone, Copy, Default)]
pub(crate) struct Variation<'a> {
    /// A file to read wherever the bundled library would be.
    pub(crate) stdlib: Option<&'a Path>,
    /// In the order of their places. None overlaps another.
    pub(crate) edits: &'a [Edit<'a>],
    /// What the reading of the user's program has left for its trials.
    pub(crate) groundwork: Option<&'a Groundwork>,
}

/// What lies around a wrong program. Finding that out can take far longer than reading the program.
pub(crate) struct Groundwork {
    /// The program's own files. A trial that reads others has other surroundings.
    paths: Vec<PathBuf>,
    /// Those that `outsiders` refers to, among others.
    names: Names,
    outsiders: Outsiders,
}

/// A replacement of part of one source.
pub(crate) struct Edit<'a> {
    /// The offset of the source among all texts before any edit, which identifies it.
    pub(crate) file: u32,
    pub(crate) range: Range<usize>,
    pub(crate) text: &'a str,
}

/// The outcome of reading a program. After errors, `program` holds what could be made out.
pub(crate) struct Checked {
    pub(crate) program: Program,
    pub(crate) sources: SourceMap,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The releases that satisfy every version pragma, oldest first.
    pub(crate) allowed_releases: Vec<Release>,
    /// Only if there are errors.
    pub(crate) groundwork: Option<Groundwork>,
}

/// How often a program with errors is read again. A reading can get past a mistake that hid
/// declarations from the one before, so the next may know more still.
const REREADINGS: usize = 3;

/// Reads, parses and checks a whole program.
pub(crate) fn read(request: &Request<'_>) -> Checked {
    let (mut files, mut sources) = (Files::new(request), SourceMap::default());
    let names = request.variation.groundwork.map(|it| it.names.clone()).unwrap_or_default();
    let mut reading = Reading::of(request, &mut files, &mut sources, names, None);
    let mut groundwork = None;
    if reading.diagnostics.iter().any(|error| error.code != VERSION_MISMATCH)
        && !reading.diagnostics.iter().any(|error| error.code == SOURCE_TOO_LARGE)
    {
        let paths =
            Vec::from_iter(sources.files().iter().map(SourceFile::path).map(Path::to_owned));
        let inherited = request.variation.groundwork.filter(|it| it.paths == paths);
        let Groundwork { outsiders, .. } = inherited.unwrap_or_else(|| {
            let names = &mut reading.program.names;
            let outsiders = Outsiders::find(request, &sources, names);
            groundwork.insert(Groundwork { paths, names: names.clone(), outsiders })
        });
        reading = explain(request, &mut files, &mut sources, outsiders, reading);
    }
    let Reading { program, diagnostics, allowed_releases, .. } = reading;
    Checked { program, sources, diagnostics, allowed_releases, groundwork }
}

/// Reads a wrong program again, for better messages. It stays wrong, whatever that reading finds.
fn explain<'f>(
    request: &Request<'f>,
    files: &mut Files<'f>,
    sources: &mut SourceMap,
    outsiders: &Outsiders,
    mut reading: Reading,
) -> Reading {
    let first_errors = std::mem::take(&mut reading.diagnostics);
    let (stdlib, nearby) = (outsiders.bundled.clone(), outsiders.library_names());
    let mut knowledge = Knowledge::new(&mut reading.program.names, stdlib, nearby);
    knowledge.hindsight.is_trial = !request.variation.edits.is_empty();
    for round in 0..REREADINGS {
        if !knowledge.learn(&mut reading.findings, &reading.program.names) && round > 0 {
            break;
        }
        files.rewind();
        let names = std::mem::take(&mut reading.program).names;
        reading = Reading::of(request, files, sources, names, Some(&knowledge));
    }
    missing::explain(&mut reading, outsiders, sources);
    if reading.diagnostics.iter().all(|error| error.code == VERSION_MISMATCH) {
        // That reading noted nothing to judge its fixes by.
        reading.diagnostics = first_errors;
        reading.diagnostics.iter_mut().for_each(Diagnostic::doubt_fix);
    }
    doubts::review_fixes(&mut reading, sources);
    reading
}
