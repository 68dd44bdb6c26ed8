//! Finding a macro's sources, and compiling them.

use super::{
    guess,
    input::Source,
    literal::{self, in_place},
    options::Options,
    report::{self, Places},
    restore::restore,
};
use crate::{TypeOptions, Types};
use func_compiler::{Compilation, Compiler, Contract, Placement, SourceMap};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use std::{
    env, fs,
    path::{self, Path, PathBuf},
};
use syn::{Error, LitStr};

/// Names the FunC written inside a macro. Being in the crate's root, it includes from there.
const INLINE_NAME: &str = "<func!>";
/// How many folders are searched for a calling file that an editor does not name.
const MAX_FOLDERS: usize = 200;

#[derive(Default)]
pub(super) struct Compiled {
    pub(super) contract: Option<Contract>,
    /// Absent if the FunC or the schema is wrong.
    pub(super) types: Option<Types>,
    /// The source was guessed, for an editor.
    pub(super) is_guess: bool,
    /// Where FunC that is inside the macro is written.
    pub(super) placement: Placement,
    reports: TokenStream,
    files_read: Vec<PathBuf>,
}

impl Compiled {
    /// Adds the types to a compilation, if there is FunC at all, and reports on both.
    fn new(compilation: Option<Compilation>, options: &TypeOptions, places: &Places) -> Self {
        let has_failed = compilation.as_ref().is_some_and(|it| it.contract.is_none());
        let (contract, mut diagnostics, mut sources, mut files_read) = compilation
            .map(|it| (it.contract, it.diagnostics, it.sources, it.files_read))
            .unwrap_or_default();
        let interface = contract.as_ref().map(Contract::interface);
        let types =
            if has_failed { None } else { options.load(interface, &mut sources, &mut diagnostics) };
        files_read.extend(options.files.iter().filter(|path| path.is_file()).cloned());
        let reports = report::all(&diagnostics, &sources, places);
        Self { contract, types, reports, files_read, ..Self::default() }
    }

    pub(super) fn boc(&self) -> &[u8] {
        self.contract.as_ref().filter(|_| !self.is_guess).map_or(&[], Contract::boc)
    }

    /// The items that report errors and warnings, and make cargo watch the files.
    pub(super) fn extras(&self) -> TokenStream {
        let paths = self.files_read.iter().filter_map(|path| path::absolute(path).ok());
        let paths = paths.filter_map(|path| path.into_os_string().into_string().ok());
        // Editors do not evaluate this, and no real build gets past it.
        let guard = self.is_guess.then(|| {
            let message = "the compiler gave no source positions: use a file, or the string form of `func!`, \
                           with paths from the crate's root";
            quote!(const _: () = ::core::panic!(#message);)
        });
        let reports = &self.reports;
        quote! {
            #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*
            #reports
            #guard
        }
    }
}

/// The start of the source, as the macro has it.
pub(super) fn anchor(source: &Source, options: &Options) -> Span {
    match source {
        Source::Files(files) => files[0].span(),
        Source::String(text) => text.span(),
        Source::Tokens(tokens) => {
            tokens.clone().into_iter().next().map_or_else(Span::call_site, |it| it.span())
        }
        Source::None(text) => {
            text.as_ref().or(options.tlb.first()).map_or_else(Span::call_site, LitStr::span)
        }
    }
}

pub(super) fn compile(source: &Source, options: &Options) -> Compiled {
    let anchor = anchor(source, options);
    let root = shortened(env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default().into());
    let caller = anchor.local_file().map(shortened);
    let beside = Vec::from_iter(caller.as_deref().and_then(Path::parent).map(Path::to_owned));
    let attempt = |beside| {
        let job = Job { root: &root, beside, anchor, options };
        job.run(source).unwrap_or_else(|errors| Compiled {
            reports: errors.iter().map(Error::to_compile_error).collect(),
            ..Compiled::default()
        })
    };
    let compiled = attempt(beside);
    if compiled.types.is_some() || caller.is_some() {
        return compiled;
    }
    // An editor may not say which file is calling, so any folder with Rust in it could be meant.
    match attempt(rust_folders(&root)) {
        Compiled { types: None, .. } => compiled,
        guessed => Compiled { is_guess: true, reports: quote!(), ..guessed },
    }
}

struct Job<'a> {
    root: &'a Path,
    /// Where to look for a path that is not under the root.
    beside: Vec<PathBuf>,
    /// The start of the source, as the macro has it.
    anchor: Span,
    options: &'a Options,
}

impl Job<'_> {
    fn run(&self, source: &Source) -> Result<Compiled, Vec<Error>> {
        let mut compiler = self.options.compiler.clone();
        compiler.project(self.root);
        let mut errors = Vec::new();
        for folder in &self.options.include {
            match self.find(folder, "folder", Path::is_dir) {
                Ok(path) => _ = compiler.include(path),
                Err(error) => errors.push(error),
            }
        }
        let mut files = Vec::new();
        if let Source::Files(written) = source {
            for (index, file) in written.iter().enumerate() {
                match self.find(file, "file", Path::exists) {
                    Ok(path) => files.push((path, file.span())),
                    Err(_) if index == 0 && file.value() == "stdlib.fc" => {
                        _ = compiler.stdlib(true)
                    }
                    Err(error) => errors.push(error),
                }
            }
        }
        let (mut types, mut schemas) = (self.options.types.clone(), Vec::new());
        for file in &self.options.tlb {
            match self.find(file, "file", Path::exists) {
                Ok(path) => schemas.push((path, file.span())),
                Err(error) => errors.push(error),
            }
        }
        types.files = schemas.iter().map(|(path, _)| path.clone()).collect();
        if !errors.is_empty() {
            return Err(errors);
        }

        let unpinned = compiler.clone();
        self.options.hash.iter().for_each(|&hash| _ = compiler.hash(hash));
        let (mut restored, mut placement) = (None, Placement::default());
        let compilation = match source {
            Source::Files(_) => {
                files.iter().for_each(|(path, _)| _ = compiler.file(path));
                Some(compiler.compile())
            }
            Source::String(string) => {
                let text = in_place(string);
                placement = literal::placement(string, &text);
                Some(self.compile_inline(&compiler, text))
            }
            Source::Tokens(tokens) => {
                restored = restore(tokens).map_err(|error| vec![error])?;
                match &restored {
                    Some(restored) => {
                        placement = restored.placement.clone();
                        Some(self.compile_inline(&compiler, restored.text.clone()))
                    }
                    None => return Ok(self.guess(tokens, &unpinned, &types)),
                }
            }
            Source::None(text) => {
                types.text = text.as_ref().map(in_place);
                None
            }
        };
        files.extend(schemas);
        let places =
            Places { anchor: self.anchor, files, restored, options: self.options.places.clone() };
        Ok(Compiled { placement, ..Compiled::new(compilation, &types, &places) })
    }

    /// What an editor gets for FunC whose tokens have no positions.
    fn guess(&self, tokens: &TokenStream, compiler: &Compiler, options: &TypeOptions) -> Compiled {
        let mut sources = SourceMap::default();
        let contract = guess::compile(tokens, |text| {
            let compilation = self.compile_inline(compiler, text);
            if compilation.contract.is_some() {
                sources = compilation.sources.clone();
            }
            compilation
        });
        let types = contract.as_ref().map(|contract| {
            options
                .load(Some(contract.interface()), &mut sources, &mut Vec::new())
                .unwrap_or_default()
        });
        Compiled { contract, types, is_guess: true, ..Compiled::default() }
    }

    fn compile_inline(&self, compiler: &Compiler, text: String) -> Compilation {
        let mut compiler = compiler.clone();
        self.beside.iter().for_each(|folder| _ = compiler.include(folder));
        compiler.text(self.root.join(INLINE_NAME), text).compile()
    }

    fn find(
        &self,
        written: &LitStr,
        what: &str,
        exists: fn(&Path) -> bool,
    ) -> Result<PathBuf, Error> {
        let folders = [self.root].into_iter().chain(self.beside.iter().map(PathBuf::as_path));
        let mut paths: Vec<_> = folders.map(|folder| folder.join(written.value())).collect();
        paths.dedup();
        paths.iter().find(|path| exists(path)).cloned().ok_or_else(|| {
            let tried: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            let (name, tried) = (written.value(), tried.join(" and "));
            Error::new(
                written.span(),
                format!("cannot find the {what} `{name}`\nnote: looked for {tried}"),
            )
        })
    }
}

/// The path from the folder where rustc runs, if it is inside. That is how rustc shows paths.
fn shortened(path: PathBuf) -> PathBuf {
    let relative = env::current_dir().ok().and_then(|folder| path.strip_prefix(folder).ok());
    relative.map(Path::to_owned).unwrap_or(path)
}

/// The folders under `root` that have Rust files, nearest first.
fn rust_folders(root: &Path) -> Vec<PathBuf> {
    let (mut folders, mut with_rust) = (vec![Path::new(".").join(root)], Vec::new());
    for next in 0..MAX_FOLDERS {
        let Some(folder) = folders.get(next).cloned() else { break };
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.sort();
        if paths.iter().any(|path| path.extension().is_some_and(|extension| extension == "rs")) {
            with_rust.push(folder);
        }
        let is_ours = |path: &PathBuf| {
            !["target", "node_modules", ".git"].iter().any(|name| path.ends_with(name))
        };
        folders.extend(paths.into_iter().filter(|path| is_ours(path) && path.is_dir()));
    }
    with_rust
}
