//! The entry point: what to compile, with which options.

use crate::{
    contract::{Assembly, CodeHash, Contract},
    diagnostic::{Audience, Diagnostic, codes::generating::NEEDS_OPTIMIZER},
    frontend::Input,
    lint::{Levels, Lint, LintLevel},
    optimize::Edition,
    pipeline::{self, Stage},
    release::Release,
    source::{DiskLoader, Loader, SourceMap},
};
use std::path::PathBuf;

/// The sources and options of a compilation.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    pub(crate) inputs: Vec<Input>,
    pub(crate) version: Option<Release>,
    pub(crate) ignore_version_pragma: bool,
    pub(crate) hash: Option<CodeHash>,
    pub(crate) stdlib: bool,
    pub(crate) include: Vec<PathBuf>,
    pub(crate) project: Option<PathBuf>,
    pub(crate) levels: Levels,
    pub(crate) skip_peephole: bool,
    pub(crate) stack_comments: bool,
    pub(crate) code_map: bool,
    pub(crate) cell_types: bool,
    pub(crate) skip_interface: bool,
    pub(crate) optimize: Option<Edition>,
    pub(crate) standard_entry: bool,
    pub(crate) caller_stack: usize,
    pub(crate) audience: Audience,
}

/// The outcome of a compilation, good or bad.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation<T = Contract> {
    /// The result. It is absent exactly if one of the diagnostics is an error.
    pub contract: Option<T>,
    /// The errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The texts that the diagnostics point into.
    pub sources: SourceMap,
    /// The release that was chosen.
    pub release: Release,
    /// Every file that the loader supplied, `file>B` included, each once.
    pub files_read: Vec<PathBuf>,
    /// Every path that was tried in vain. Creating one of them could change the outcome.
    pub files_missing: Vec<PathBuf>,
}

impl Compiler {
    /// A compiler with no sources and the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a source file. Sources are read in order, as one program.
    pub fn file(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.inputs.push(Input::File(path.into()));
        self
    }

    /// Adds source text. `path` names it in messages, and its includes start from that folder.
    pub fn text(&mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> &mut Self {
        self.inputs.push(Input::Text { path: path.into(), text: text.into() });
        self
    }

    /// Reproduces this release. The default is the newest that the version pragmas allow.
    pub fn version(&mut self, release: Release) -> &mut Self {
        self.version = Some(release);
        self
    }

    /// Compiles although a version pragma rules the release out.
    pub fn ignore_version_pragma(&mut self, ignore: bool) -> &mut Self {
        self.ignore_version_pragma = ignore;
        self
    }

    /// Makes any other code hash an error.
    pub fn hash(&mut self, hash: CodeHash) -> &mut Self {
        self.hash = Some(hash);
        self
    }

    /// Puts the bundled standard library before the sources.
    pub fn stdlib(&mut self, stdlib: bool) -> &mut Self {
        self.stdlib = stdlib;
        self
    }

    /// Adds a folder to search for `#include`, after that of the including file.
    pub fn include(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.include.push(folder.into());
        self
    }

    /// Names the project's folder. No message recommends a file of another project.
    ///
    /// The default is the nearest folder around each source with `.git`, `Cargo.toml` or
    /// `package.json`.
    pub fn project(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.project = Some(folder.into());
        self
    }

    /// Sets the level of a lint. All start at [`LintLevel::Warn`].
    pub fn lint(&mut self, lint: Lint, level: LintLevel) -> &mut Self {
        self.levels.set(lint, level);
        self
    }

    /// Sets the level as `func -O` does: below 2, the default, the peephole pass is skipped.
    pub fn opt_level(&mut self, level: u32) -> &mut Self {
        self.skip_peephole = level < 2;
        self
    }

    /// Adds stack comments to the Fift text, as `func -S` does. The code is the same.
    pub fn stack_comments(&mut self, comments: bool) -> &mut Self {
        self.stack_comments = comments;
        self
    }

    /// Makes a source map, which [`Contract::code_map`] then gives. The code is the same.
    pub fn code_map(&mut self, wanted: bool) -> &mut Self {
        self.code_map = wanted;
        self
    }

    /// Also infers the [messages](crate::Interface::handlers), and a storage with an optional tail.
    /// That takes another walk through the program for each. The code is the same.
    pub fn cell_types(&mut self, wanted: bool) -> &mut Self {
        self.cell_types = wanted;
        self
    }

    /// Whether to work out [`Contract::interface`], as is the default. Without that, it is empty, and
    /// compiling is quicker. The code and the warnings are the same.
    pub fn interface(&mut self, wanted: bool) -> &mut Self {
        self.skip_interface = !wanted;
        self
    }

    /// Makes code that usually costs less gas, with this edition of the optimiser. It needs TVM 12,
    /// and its hash is not the official one. A `miscompilation` is then an error.
    ///
    /// ```
    /// use func_compiler::{Compiler, Edition};
    ///
    /// let source = "int twice(int x) { return x + x; }  int main(int x) { return twice(x); }";
    /// let compilation = Compiler::new().text("a.fc", source).optimize(Edition::Second).compile();
    /// let contract = compilation.contract.unwrap();
    /// assert!(contract.optimization().unwrap().notes.is_empty());
    /// assert_ne!(contract.hash(), contract.default_build().unwrap().hash());
    /// ```
    pub fn optimize(&mut self, edition: impl Into<Option<Edition>>) -> &mut Self {
        self.optimize = edition.into();
        self
    }

    /// Makes optimised code start as the default build does, by looking every method up in the
    /// dictionary. That costs some gas, but some explorers expect it. It is an error without
    /// [`optimize`](Self::optimize).
    pub fn standard_entry(&mut self, standard: bool) -> &mut Self {
        self.standard_entry = standard;
        self
    }

    /// Says how many bytes of stack the calling thread has. If they hold the deepest program that
    /// the limits allow, the compiler runs there, and saves starting a thread of its own.
    pub fn caller_stack(&mut self, bytes: usize) -> &mut Self {
        self.caller_stack = bytes;
        self
    }

    /// Says who reads the diagnostics.
    #[doc(hidden)]
    pub fn audience(&mut self, audience: Audience) -> &mut Self {
        self.audience = audience;
        self
    }

    /// The error that every compilation would give, if the options do not go together.
    pub fn option_error(&self) -> Option<Diagnostic> {
        (self.standard_entry && self.optimize.is_none()).then(|| {
            Diagnostic::error(
                NEEDS_OPTIMIZER,
                None,
                "the standard entry is an option of the optimiser, which is off",
            )
            .with_help("turn the optimiser on, or leave this option out")
        })
    }

    /// Compiles the sources, reading files from disk.
    pub fn compile(&self) -> Compilation {
        self.compile_with(&DiskLoader)
    }

    /// Compiles the sources, reading files through `loader`.
    pub fn compile_with(&self, loader: &dyn Loader) -> Compilation {
        pipeline::compile(self, loader)
    }

    /// Stops before assembling, as the official `func` does, so no entry point is needed.
    /// Optimised code exists only as cells, so that is assembled all the same.
    pub fn generate_with(&self, loader: &dyn Loader) -> Compilation<Assembly> {
        pipeline::generate(self, loader)
    }

    /// Gives the result of one stage as text. The text is for people to read, and its form may change.
    pub fn print_with(&self, stage: Stage, loader: &dyn Loader) -> Compilation<String> {
        pipeline::print(self, stage, loader)
    }
}
