//! The steps of a build: check the options, compile, generate Rust and write the files.

use super::Build;
use crate::{
    Built, Error, cargo,
    embedded::{self, WithBuilt},
    memo::Memo,
    output,
};
use func_bindgen::{Misfit, Module, Types, needs_func};
use func_compiler::{Compilation, Contract, Diagnostic, RenderOptions, SourceMap};
use std::{
    env,
    path::{Path, PathBuf},
    process,
};

impl Build {
    /// Compiles the contract, and writes `NAME.rs`, `NAME.boc` and `NAME.fif`.
    ///
    /// On an error, this reports it and ends the build script.
    pub fn compile(&self, name: &str) -> Built {
        self.try_compile(name).unwrap_or_else(|error| end_script(&error))
    }

    /// As [`compile`](Self::compile), but returns the error.
    pub fn try_compile(&self, name: &str) -> Result<Built, Error> {
        let advice = match self.describes_types() {
            true => "call `file`, or `compile_types` for a module without code",
            false => "call `file`",
        };
        let mistake =
            (!self.has_files).then(|| format!("the contract {name:?} has no sources; {advice}"));
        let (module, out_dir) = (self.module(name, mistake)?, self.output_folder()?);
        let (loader, boc_path) =
            (WithBuilt { out_dir: &out_dir }, out_dir.join(format!("{name}.boc")));
        let memo =
            Memo::new(&loader, self.can_be_skipped().then(|| format!("{self:?}")), &boc_path);
        let built = match memo.recall() {
            Some((built, inputs)) => {
                inputs.iter().for_each(|path| loader.watch(path));
                built
            }
            None => {
                let (contract, types, has_warnings) = self.contract(&loader, &memo)?;
                let rust = self.rust(&module, Some(&contract), &types)?;
                memo.write(&boc_path, contract.boc())?;
                memo.write(&out_dir.join(format!("{name}.fif")), contract.fift().as_bytes())?;
                for path in module_paths(&out_dir, name, &module) {
                    memo.write(&path, rust.as_bytes())?;
                }
                #[cfg(feature = "c")]
                if self.c_library {
                    crate::c::build(&contract, name, &module.name(), &out_dir)?;
                }
                let built = Built::of(&contract, &boc_path);
                // Cargo shows only the warnings of the last run.
                if !has_warnings {
                    memo.keep(&built)?;
                }
                built
            }
        };
        if embedded::remember(boc_path.clone(), built.boc()).is_some() {
            cargo::warning(&format!(
                "two contracts are named {name:?}, and the second replaces the first; \
                 give `Build::compile` another name for one"
            ));
        }
        Ok(built)
    }

    /// Writes `NAME.rs` without any FunC, as `include_tlb!` and `get_methods!` do. The module has the
    /// schema's types, and a get-method for each signature. An option about code, such as `hash`, is
    /// an error.
    ///
    /// ```no_run
    /// func_build::Build::new()
    ///     .tlb("pool.tlb")
    ///     .signature("fn get_reserves() -> (left: u128, right: u128)")
    ///     .compile_types("pool");
    /// ```
    ///
    /// On an error, this reports it and ends the build script.
    pub fn compile_types(&self, name: &str) {
        self.try_compile_types(name).unwrap_or_else(|error| end_script(&error));
    }

    /// As [`compile_types`](Self::compile_types), but returns the error.
    pub fn try_compile_types(&self, name: &str) -> Result<(), Error> {
        let idle = self.given.iter().map(String::as_str).find(|option| needs_func(option));
        #[cfg(feature = "c")]
        let idle = idle.or(self.c_library.then_some("c_library"));
        let mistake = if self.has_files {
            Some(format!(
                "{name:?} has FunC sources, which `compile_types` would ignore; call `compile`"
            ))
        } else if !self.describes_types() {
            Some(format!("the module {name:?} would be empty; call `tlb` or `signature`"))
        } else {
            idle.map(|it| format!("`{it}` does nothing here: `compile_types` compiles no FunC"))
        };
        let (module, out_dir) = (self.module(name, mistake)?, self.output_folder()?);
        self.types.files.iter().for_each(|path| cargo::rerun_if_changed(path));
        let (mut sources, mut diagnostics) = (SourceMap::default(), Vec::new());
        let types = self.types.load(None, &mut sources, &mut diagnostics);
        let types = reported(types, diagnostics, sources)?;
        let rust = self.rust(&module, None, &types)?;
        module_paths(&out_dir, name, &module).iter().try_for_each(|path| output::write(path, &rust))
    }

    /// A user's own folder gets no memo, and cc has more to tell cargo than a memo holds.
    fn can_be_skipped(&self) -> bool {
        #[cfg(feature = "c")]
        if self.c_library {
            return false;
        }
        self.out_dir.is_none()
    }

    fn describes_types(&self) -> bool {
        !self.types.files.is_empty() || !self.signatures.is_empty()
    }

    fn output_folder(&self) -> Result<PathBuf, Error> {
        let folder = self.out_dir.clone().or_else(|| env::var_os("OUT_DIR").map(PathBuf::from));
        folder
            .ok_or_else(|| Error::new("OUT_DIR is not set: outside a build script, call `out_dir`"))
    }

    /// Checks the options. A `mistake` that the caller found is reported with the others.
    fn module(&self, name: &str, mistake: Option<String>) -> Result<Module, Error> {
        let (mut module, mut errors) = (Module::named(name), self.errors.clone());
        module.source_map = self.source_map;
        if name.is_empty() || name.contains(|c: char| c.is_control() || "/\\\"".contains(c)) {
            errors.push(Error::new(format_args!(
                "{name:?} cannot name a contract's files; use a name such as \"wallet\""
            )));
        }
        errors.extend(mistake.map(Error::new));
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

    /// Also says whether there were warnings.
    fn contract(
        &self,
        loader: &WithBuilt<'_>,
        memo: &Memo<'_>,
    ) -> Result<(Contract, Types, bool), Error> {
        let mut compiler = self.compiler.clone();
        if let Some(folder) = std::env::var_os("CARGO_MANIFEST_DIR") {
            compiler.project(folder);
        }
        let compilation =
            compiler.code_map(self.source_map != Some(false)).cell_types(true).compile_with(memo);
        // Cargo always reruns a script that watches a missing file, so only a failure lists those.
        let missing = compilation.files_missing.iter().filter(|_| compilation.contract.is_none());
        for path in compilation.files_read.iter().chain(missing).chain(&self.types.files) {
            loader.watch(path);
            memo.add_input(path);
        }

        let Compilation { contract, mut diagnostics, mut sources, .. } = compilation;
        // The schema may be edited while it is loaded, so it is noted both before and after.
        let note_schema = || self.types.files.iter().for_each(|path| memo.depend_on(path));
        note_schema();
        let types = contract.as_ref().and_then(|contract| {
            self.types.load(Some(contract.interface()), &mut sources, &mut diagnostics)
        });
        note_schema();
        let has_warnings = !diagnostics.is_empty();
        let (contract, types) = reported(contract.zip(types), diagnostics, sources)?;
        Ok((contract, types, has_warnings))
    }

    fn rust(
        &self,
        module: &Module,
        contract: Option<&Contract>,
        types: &Types,
    ) -> Result<String, Error> {
        let tokens = module.generate(contract, types).map_err(|misfits| {
            let error = |it: &Misfit| in_signature(&self.signatures[it.signature], &it.error);
            Error::joined(misfits.iter().map(error))
        })?;
        let file = syn::parse2(tokens)
            .map_err(|error| Error::new(format_args!("a signature is not valid Rust: {error}")))?;
        Ok(format!("// @generated by func-build. Do not edit.\n\n{}", prettyplease::unparse(&file)))
    }
}

/// Gives cargo the warnings, and the caller either the result or the errors.
fn reported<T>(
    result: Option<T>,
    diagnostics: Vec<Diagnostic>,
    sources: SourceMap,
) -> Result<T, Error> {
    for warning in diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()) {
        // Cargo puts its own "warning:" before each line of a warning.
        let text = warning.render_with(&sources, RenderOptions::new().bare_message(true));
        cargo::warning(&format!("[{}] {}", warning.code, text.trim_end()));
    }
    let result = result.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
    result.ok_or_else(|| Error::of_sources(diagnostics, sources))
}

/// A module has both names, so that `include_built!` takes "jetton-wallet" or "jetton_wallet".
fn module_paths(out_dir: &Path, name: &str, module: &Module) -> Vec<PathBuf> {
    let mut paths = [name, &module.name()].map(|name| out_dir.join(format!("{name}.rs"))).to_vec();
    paths.dedup();
    paths
}

fn end_script(error: &Error) -> ! {
    eprintln!("{error}");
    process::exit(1)
}

fn in_signature(signature: &str, error: &func_bindgen::Error) -> Error {
    Error::new(format_args!("in the signature `{signature}`: {error}"))
}
