//! The options of one contract, and the steps that build it.

use crate::{
    Error, cargo,
    embedded::{self, WithBuilt},
    output,
};
use func_bindgen::{Misfit, Module, TypeOptions, Types};
use func_compiler::{
    Compilation, Compiler, Contract, Diagnostic, Edition, LintLevel, RenderOptions,
};
use std::{
    env,
    fmt::Display,
    path::{Path, PathBuf},
    process,
    str::FromStr,
};

/// The sources and options of one contract. Relative paths start from the crate's root.
///
/// ```no_run
/// func_build::Build::new()
///     .file("stdlib.fc")
///     .file("jetton-wallet.fc")
///     .version("0.4.4")
///     .signature("fn is_frozen() -> bool")
///     .compile("jetton");
/// ```
///
/// A later contract of the same script can embed this one's code: where no such file exists,
/// `"jetton.boc" file>B` in an `asm` string reads what was just built.
#[derive(Clone, Debug, Default)]
pub struct Build {
    compiler: Compiler,
    has_files: bool,
    signatures: Vec<String>,
    types: TypeOptions,
    derives: Vec<String>,
    runtime: Option<String>,
    source_map: Option<bool>,
    out_dir: Option<PathBuf>,
    #[cfg(feature = "c")]
    c_library: bool,
    /// Mistakes in the options, which wait for `compile` as `cc::Build`'s do.
    errors: Vec<Error>,
}

/// A contract that was built.
#[derive(Clone, Debug)]
pub struct Built {
    contract: Contract,
    boc_path: PathBuf,
}

impl Build {
    /// A contract with no files and the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a source file. Files are read in order, as one program.
    ///
    /// A first file `stdlib.fc` that does not exist is the bundled standard library.
    pub fn file(&mut self, path: impl AsRef<Path>) -> &mut Self {
        let path = path.as_ref();
        if !self.has_files && path == Path::new("stdlib.fc") && !path.exists() {
            self.compiler.stdlib(true);
        } else {
            self.compiler.file(path);
        }
        self.has_files = true;
        self
    }

    /// Adds several source files.
    pub fn files(&mut self, paths: impl IntoIterator<Item: AsRef<Path>>) -> &mut Self {
        paths.into_iter().fold(self, Self::file)
    }

    /// Reproduces a release such as `"0.4.4"`. The default is the newest that the pragmas allow.
    pub fn version(&mut self, release: impl AsRef<str>) -> &mut Self {
        self.set(release.as_ref(), Compiler::version)
    }

    /// Compiles although a `#pragma version` rules the release out.
    pub fn ignore_version_pragma(&mut self, ignore: bool) -> &mut Self {
        self.compiler.ignore_version_pragma(ignore);
        self
    }

    /// Fails on any code hash but this one, given as 64 hexadecimal digits.
    pub fn hash(&mut self, hash: impl AsRef<str>) -> &mut Self {
        self.set(hash.as_ref(), Compiler::hash)
    }

    /// Puts the bundled standard library before the files.
    pub fn stdlib(&mut self, stdlib: bool) -> &mut Self {
        self.compiler.stdlib(stdlib);
        self
    }

    /// Generates code that does the same for less gas. It has another hash, and so another address,
    /// than the official compiler's. This is edition 1 of the optimiser, whose output never changes.
    pub fn optimize(&mut self, optimize: bool) -> &mut Self {
        self.compiler.optimize(optimize.then_some(Edition::First));
        self
    }

    /// Makes optimised code start as the default build does, which some explorers expect.
    pub fn standard_entry(&mut self, standard: bool) -> &mut Self {
        self.compiler.standard_entry(standard);
        self
    }

    /// Adds a folder to search for `#include`.
    pub fn include(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.compiler.include(folder.as_ref());
        self
    }

    /// Silences a lint such as `"dropped_call"`.
    pub fn allow(&mut self, lint: impl AsRef<str>) -> &mut Self {
        self.lint(lint.as_ref(), LintLevel::Allow)
    }

    /// Makes a lint an error.
    pub fn deny(&mut self, lint: impl AsRef<str>) -> &mut Self {
        self.lint(lint.as_ref(), LintLevel::Deny)
    }

    /// Chooses the Rust types of a get-method, as in `"fn seqno() -> u32"`.
    pub fn signature(&mut self, signature: impl Into<String>) -> &mut Self {
        self.signatures.push(signature.into());
        self
    }

    /// Adds a file of a TL-B schema. Its types join the module, and are checked against the contract.
    pub fn tlb(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.types.files.push(path.as_ref().to_owned());
        self
    }

    /// Names the schema's type that is the contract's storage, if it is not called `Storage`.
    pub fn storage(&mut self, name: impl Into<String>) -> &mut Self {
        self.types.storage = Some(name.into());
        self
    }

    /// Makes every generated struct and enum derive one more trait, such as `"serde::Serialize"`.
    pub fn derive(&mut self, path: impl Into<String>) -> &mut Self {
        self.derives.push(path.into());
        self
    }

    /// Says where `func-runtime` is, if it is renamed or re-exported: `"crate::runtime"`.
    pub fn runtime(&mut self, path: impl Into<String>) -> &mut Self {
        self.runtime = Some(path.into());
        self
    }

    /// Puts the source map, and with it the source text, into every build or into none.
    ///
    /// By default dev and test builds have it, for backtraces and coverage, and release builds do not.
    pub fn source_map(&mut self, embed: bool) -> &mut Self {
        self.source_map = Some(embed);
        self
    }

    /// Writes the files to this folder instead of `OUT_DIR`.
    pub fn out_dir(&mut self, folder: impl AsRef<Path>) -> &mut Self {
        self.out_dir = Some(folder.as_ref().to_owned());
        self
    }

    /// Also makes the header `NAME.h` and a static library, which cargo links into the crate.
    ///
    /// They hold the code, its hash and the method ids, for the C parts of a crate.
    #[cfg(feature = "c")]
    pub fn c_library(&mut self, enabled: bool) -> &mut Self {
        self.c_library = enabled;
        self
    }

    /// Compiles the contract, and writes `NAME.rs`, `NAME.boc` and `NAME.fif`.
    ///
    /// On an error, this reports it and ends the build script.
    pub fn compile(&self, name: &str) -> Built {
        self.try_compile(name).unwrap_or_else(|error| {
            eprintln!("{error}");
            process::exit(1)
        })
    }

    /// As [`compile`](Self::compile), but returns the error.
    pub fn try_compile(&self, name: &str) -> Result<Built, Error> {
        let module = self.module(name)?;
        let out_dir = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        let out_dir = out_dir.ok_or_else(|| {
            Error::new("OUT_DIR is not set: outside a build script, call `out_dir`")
        })?;
        let (contract, types) = self.contract(&out_dir)?;
        let rust = self.rust(&module, &contract, &types)?;

        let boc_path = out_dir.join(format!("{name}.boc"));
        output::write(&boc_path, contract.boc())?;
        output::write(&out_dir.join(format!("{name}.fif")), contract.fift())?;
        // `include_built!` can then be given either "jetton-wallet" or "jetton_wallet".
        for name in [name, &module.name()] {
            output::write(&out_dir.join(format!("{name}.rs")), &rust)?;
        }
        #[cfg(feature = "c")]
        if self.c_library {
            crate::c::build(&contract, name, &module.name(), &out_dir)?;
        }
        if embedded::remember(boc_path.clone(), contract.boc()).is_some() {
            cargo::warning(&format!(
                "two contracts are named {name:?}, and the second replaces the first; \
                 give `Build::compile` another name for one"
            ));
        }
        Ok(Built { contract, boc_path })
    }

    fn lint(&mut self, name: &str, level: LintLevel) -> &mut Self {
        if self.types.lint(name, level) {
            return self;
        }
        self.set(name, |compiler, lint| compiler.lint(lint, level))
    }

    fn set<T: FromStr<Err: Display>>(
        &mut self,
        text: &str,
        option: impl FnOnce(&mut Compiler, T) -> &mut Compiler,
    ) -> &mut Self {
        match text.parse() {
            Ok(value) => _ = option(&mut self.compiler, value),
            Err(error) => self.errors.push(Error::new(error)),
        }
        self
    }

    /// Checks the options.
    fn module(&self, name: &str) -> Result<Module, Error> {
        let (mut module, mut errors) = (Module::named(name), self.errors.clone());
        module.source_map = self.source_map;
        if name.is_empty() || name.contains(|c: char| c.is_control() || "/\\\"".contains(c)) {
            errors.push(Error::new(format_args!(
                "{name:?} cannot name a contract's files; use a name such as \"wallet\""
            )));
        }
        if !self.has_files {
            errors.push(Error::new(format_args!(
                "the contract {name:?} has no sources; call `file`"
            )));
        }
        if let Some(path) = &self.runtime
            && let Err(error) = module.set_runtime(path)
        {
            errors.push(Error::new(format_args!("in the runtime path `{path}`: {error}")));
        }
        for path in &self.derives {
            if let Err(error) = module.add_derive(path) {
                errors.push(Error::new(format_args!("in the derive `{path}`: {error}")));
            }
        }
        for text in &self.signatures {
            match text.parse() {
                Ok(signature) => module.signatures.push(signature),
                Err(error) => errors.push(in_signature(text, &error)),
            }
        }
        if errors.is_empty() { Ok(module) } else { Err(Error::joined(errors)) }
    }

    fn contract(&self, out_dir: &Path) -> Result<(Contract, Types), Error> {
        let loader = WithBuilt { out_dir };
        let mut compiler = self.compiler.clone();
        let compilation = compiler.code_map(self.source_map != Some(false)).compile_with(&loader);
        // Cargo always reruns a script that watches a missing file, so only a failure lists those.
        let missing = compilation.files_missing.iter().filter(|_| compilation.contract.is_none());
        let watched = compilation.files_read.iter().chain(missing).chain(&self.types.files);
        watched
            .filter(|path| !loader.is_built(path))
            .for_each(|path| cargo::rerun_if_changed(path));

        let Compilation { contract, mut diagnostics, mut sources, .. } = compilation;
        let types = contract.as_ref().and_then(|contract| {
            self.types.load(Some(contract.interface()), &mut sources, &mut diagnostics)
        });
        for warning in diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()) {
            // Cargo puts its own "warning:" before each line of a warning.
            let text = warning.render_with(&sources, RenderOptions::new().bare_message(true));
            cargo::warning(&format!("[{}] {}", warning.code, text.trim_end()));
        }
        let built = contract.zip(types).filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        built.ok_or_else(|| Error::of_sources(diagnostics, sources))
    }

    fn rust(&self, module: &Module, contract: &Contract, types: &Types) -> Result<String, Error> {
        let tokens = module.generate(contract, types).map_err(|misfits| {
            let error = |it: &Misfit| in_signature(&self.signatures[it.signature], &it.error);
            Error::joined(misfits.iter().map(error))
        })?;
        let file = syn::parse2(tokens)
            .map_err(|error| Error::new(format_args!("a signature is not valid Rust: {error}")))?;
        Ok(format!("// @generated by func-build. Do not edit.\n\n{}", prettyplease::unparse(&file)))
    }
}

fn in_signature(signature: &str, error: &func_bindgen::Error) -> Error {
    Error::new(format_args!("in the signature `{signature}`: {error}"))
}

impl Built {
    /// The code, as a bag of cells.
    pub fn boc(&self) -> &[u8] {
        self.contract.boc()
    }

    /// The hash of the code cell.
    pub fn hash(&self) -> [u8; 32] {
        self.contract.hash().0
    }

    /// The release that was reproduced.
    pub fn version(&self) -> &'static str {
        self.contract.release().name()
    }

    /// The `.boc` file.
    pub fn boc_path(&self) -> &Path {
        &self.boc_path
    }

    /// The folder with all the files, the C header included.
    pub fn out_dir(&self) -> &Path {
        self.boc_path.parent().unwrap_or(&self.boc_path)
    }
}
