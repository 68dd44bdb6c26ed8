//! What `cargo func mutate` needs of the compiler. This is not a stable interface.
//!
//! A *mutation* is one small edit of a source, and a *mutant* is what a contract compiles to with it.
//! Take this line of a wallet:
//!
//! ```text
//! throw_unless(402, amount <= balance);
//! ```
//!
//! 1. The wallet's [`Recipe`] makes a [`Subject`]: the wallet, compiled again to the same hash.
//! 2. [`Subject::mutations`] has two for the line. One removes the check, and one makes `<=` a `<`.
//! 3. [`Subject::mutant`] compiles with the edit, which is made in memory only.
//! 4. [`Subject::reach`] tells from the instructions that a test ran whether it came to the line.

mod modes;
mod operators;
mod reach;
mod reading;
mod snapshot;
mod tree;

pub use reach::{Position, Reach};
pub use reading::Recipe;

use crate::{
    Compiler, Contract, Diagnostic, Home, Lint, LintLevel, Loader, Origin, Placement, SourceFile,
    code_map::{CodeMap, InstructionRole, MappedInstruction, SourcePlace},
    diagnostic::codes::lints::MISCOMPILATION,
    frontend::Edit,
    pipeline,
};
use reach::Landmarks;
use snapshot::Snapshot;
use std::{
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

/// A text that can be mutated. Contracts that include the same file have equal sources.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Source {
    /// The canonical path of the file. For FunC inside a macro it is the Rust file.
    pub path: PathBuf,
    /// The text that is compiled.
    pub text: Arc<String>,
    /// Where that is in the file.
    pub placement: Placement,
}

/// What a mutation does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// Removes a statement: a check, a send, a save or any other call, an assignment, or a `return`.
    Removal,
    /// Makes a condition always true or always false.
    Condition,
    /// Changes a comparison.
    Comparison,
    /// Changes an arithmetic or bitwise operation.
    Arithmetic,
    /// Changes a flag in the mode of a message or of a reserve.
    Mode,
}

/// One edit of a source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutation {
    /// What is edited.
    pub source: Arc<Source>,
    /// The line to show, from 1.
    pub line: usize,
    /// The column to show, in characters, from 1.
    pub column: usize,
    /// The bytes of the text that are replaced.
    pub range: Range<usize>,
    /// What takes their place.
    pub replacement: String,
    /// The sort of edit.
    pub kind: Kind,
    /// The edit in a few words, such as "`<=` to `<`".
    pub description: String,
    /// Stretches of the text, narrowest first, that a run enters if it comes to the edit.
    surroundings: Vec<Range<usize>>,
}

/// What a mutation makes of a contract.
#[derive(Debug)]
pub enum Mutant {
    /// The code stays as it is.
    Same,
    /// The program is rejected, or now meets a known fault of the official compiler.
    Invalid,
    /// Other code.
    Changed(Box<Contract>),
}

/// A contract that has been compiled again from its recipe.
pub struct Subject {
    /// Where it was first compiled.
    pub home: Home,
    /// The result, which has the recipe's hash.
    pub contract: Contract,
    options: Compiler,
    loader: Snapshot,
    /// For each file of the source map, its source, unless it is a standard library.
    sources: Vec<Option<Arc<Source>>>,
    landmarks: Landmarks,
    miscompilations: usize,
}

impl Subject {
    /// Follows a recipe from the package in `root`. The error says why that gives no or other code.
    pub fn new(recipe: Recipe, root: &Path) -> Result<Self, String> {
        let Recipe { home, mut options, hash, embedded } = recipe;
        let loader = Snapshot::new(root.join(&home.folder), embedded);
        // A lint that the user denies must not hide the mutants that it would object to.
        Lint::ALL.iter().for_each(|&lint| _ = options.lint(lint, LintLevel::Allow));
        options.lint(Lint::Miscompilation, LintLevel::Warn);

        let compilation = options.clone().code_map(true).compile_with(&loader);
        let Some(contract) = compilation.contract else {
            let errors = compilation.diagnostics.iter().filter(|it| it.is_error());
            let errors = String::from_iter(errors.map(|it| it.render(&compilation.sources)));
            return Err(format!("it is now rejected\n{}", errors.trim_end()));
        };
        if contract.hash() != hash {
            return Err(format!("its hash is now {}, and the tests have {hash}", contract.hash()));
        }
        let official = contract.default_build().unwrap_or(&contract);
        let map = official.code_map().ok_or("it is too large to have a source map")?;
        let source_of = |file: &SourceFile| {
            let path = match file.origin() {
                _ if file.path().ends_with("stdlib.fc") => return None,
                Origin::Text => home.rust_file.as_deref().unwrap_or(file.path()),
                _ => file.path(),
            };
            let path =
                loader.canonical(path).unwrap_or_else(|_| root.join(&home.folder).join(path));
            let placement = match file.origin() {
                Origin::Text => home.placement.clone(),
                _ => Placement::default(),
            };
            Some(Arc::new(Source { path, text: file.text.clone(), placement }))
        };
        Ok(Self {
            sources: map.files.iter().map(source_of).collect(),
            landmarks: Landmarks::new(official.boc(), map),
            miscompilations: miscompilations(&compilation.diagnostics),
            home,
            contract,
            // Only the code of a mutant is read.
            options: Compiler { skip_interface: true, ..options },
            loader,
        })
    }

    /// The code that [positions](Position) are in. The optimiser moves and merges lines, so for an
    /// optimised contract this is its default build.
    pub fn traced(&self) -> &Contract {
        self.contract.default_build().unwrap_or(&self.contract)
    }

    fn map(&self) -> &CodeMap {
        self.traced().code_map().expect("a subject has a source map")
    }

    /// Every mutation of its sources, in no order.
    pub fn mutations(&self) -> Vec<Mutation> {
        let mut mutations = Vec::new();
        pipeline::with_enough_stack(&self.options, &mut || {
            mutations = operators::mutations(&self.map().files, &self.sources, &self.contract);
        });
        mutations
    }

    /// Compiles with a mutation, which may have come from another contract.
    pub fn mutant(&self, mutation: &Mutation) -> Mutant {
        let Some(file) = self.index_of(&mutation.source) else { return Mutant::Same };
        let edit = Edit {
            file: self.map().files[file].start,
            range: mutation.range.clone(),
            text: &mutation.replacement,
        };
        match pipeline::compile_edited(&self.options, &self.loader, edit) {
            (Some(mutant), _) if mutant.hash() == self.contract.hash() => Mutant::Same,
            (Some(mutant), warnings) if miscompilations(&warnings) <= self.miscompilations => {
                Mutant::Changed(Box::new(mutant))
            }
            _ => Mutant::Invalid,
        }
    }

    /// What a test reached of this contract, given how many of its runs reached each position.
    pub fn reach(&self, runs_at: impl Fn(&Position) -> usize) -> Reach<'_> {
        Reach::new(self, runs_at)
    }

    /// The file and line at which each function of the code starts.
    pub fn function_lines(&self) -> impl Iterator<Item = (&Path, usize)> {
        let functions = self.contract.code_map().into_iter().flat_map(|map| &map.functions);
        functions.filter_map(|function| self.line_of(&function.place))
    }

    /// The files and lines that have instructions, with repeats.
    pub fn instruction_lines(&self) -> impl Iterator<Item = (&Path, usize)> {
        self.instructions().flat_map(|(map, it)| {
            let guard = it.guard.map(|guard| (guard.site, guard.inlined));
            let own = [(it.site, it.inlined)].into_iter().chain(guard);
            let sites = own.flat_map(|(site, call)| reach::calls(map, call).chain([site]));
            sites.filter_map(|site| self.line_of(&map.sites[site].place))
        })
    }

    /// The file, line and column of each condition that the code tests, with repeats.
    pub fn conditions(&self) -> impl Iterator<Item = (&Path, (usize, usize))> {
        self.instructions().filter_map(|(map, it)| match it.role {
            InstructionRole::Branch { .. } | InstructionRole::ConditionalThrow => {
                self.locate(&map.sites[it.guard.map_or(it.site, |guard| guard.site)].place)
            }
            _ => None,
        })
    }

    fn instructions(&self) -> impl Iterator<Item = (&CodeMap, &MappedInstruction)> {
        self.contract.code_map().into_iter().flat_map(|map| {
            map.cells.iter().flat_map(|cell| &cell.instructions).map(move |it| (map, it))
        })
    }

    fn line_of(&self, place: &SourcePlace) -> Option<(&Path, usize)> {
        self.locate(place).map(|(path, (line, _))| (path, line))
    }

    fn locate(&self, place: &SourcePlace) -> Option<(&Path, (usize, usize))> {
        let source = self.sources[place.file].as_ref()?;
        Some((&source.path, source.placement.in_file((place.line, place.column))))
    }

    fn index_of(&self, source: &Arc<Source>) -> Option<usize> {
        self.sources.iter().position(|own| own.as_ref() == Some(source))
    }
}

fn miscompilations(diagnostics: &[Diagnostic]) -> usize {
    diagnostics.iter().filter(|it| it.code == MISCOMPILATION).count()
}
