//! A recipe: all that it takes to compile a contract again, as one line of text.
//!
//! A generated module carries its recipe in dev and test builds, and `cargo func` finds it in the
//! built files by its first word. Shown with the values decoded from Base64, it reads:
//!
//! ```text
//! func-rs-recipe:9a3c01f7 format=1 package=jetton name=minter folder= hash=5bbf… release=0.4.6
//!     file=contracts/minter.fc embedded=contracts/wallet.boc,b5ee9c72…;
//! ```
//!
//! The first word ends with a checksum of the rest, which tells a recipe from other bytes. Source
//! files are only named. What `file>B` read is included, since it may never have been a file.

use crate::{CodeHash, Compiler, Contract, Loader, Placement, Release, frontend::Input};
use base64::{Engine, prelude::BASE64_STANDARD_NO_PAD as BASE64};
use std::{
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

/// What every recipe starts with.
pub const RECIPE_MARK: &str = "func-rs-recipe:";
pub(crate) const FORMAT: &str = "1";

/// Where a contract was compiled, which only the caller of the compiler knows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Home {
    /// The name of the Cargo package.
    pub package: String,
    /// The name of the generated module.
    pub name: String,
    /// The folder that relative paths start from. If it is relative, it starts from the package's.
    pub folder: PathBuf,
    /// The Rust file whose lines FunC that was given as text has.
    pub rust_file: Option<PathBuf>,
    /// Where that text is in the Rust file.
    pub placement: Placement,
}

impl Contract {
    /// The recipe. There is one if [`Compiler::code_map`] asked for a source map.
    #[doc(hidden)]
    pub fn recipe(&self, home: &Home) -> Option<String> {
        let Home { package, name, folder, rust_file, placement } = home;
        let mut fields = Fields::default();
        fields.text("format", FORMAT);
        fields.text("package", package);
        fields.text("name", name);
        fields.path("folder", folder);
        rust_file.iter().for_each(|file| fields.path("rust_file", file));
        fields.text("placement", &placement.numbers());
        let body = fields.0 + self.ingredients.as_ref()?;
        Some(format!("{RECIPE_MARK}{}{body};", checksum(body.as_bytes())))
    }
}

pub(crate) fn checksum(body: &[u8]) -> String {
    format!("{:08x}", crc32fast::hash(body))
}

/// The fields of a recipe that the compiler knows.
pub(crate) fn ingredients(
    options: &Compiler,
    release: Release,
    hash: CodeHash,
    embedded: Embedded<'_>,
) -> String {
    // Every option is named, so that a new one cannot be forgotten.
    let Compiler {
        inputs,
        ignore_version_pragma,
        stdlib,
        include,
        skip_peephole,
        optimize,
        standard_entry,
        version: _,
        hash: _,
        project: _,
        levels: _,
        stack_comments: _,
        code_map: _,
        cell_types: _,
        caller_stack: _,
        audience: _,
        skip_interface: _,
    } = options;
    let mut fields = Fields::default();
    fields.add("hash", &[&hash.0]);
    fields.text("release", release.name());
    optimize.iter().for_each(|edition| fields.text("optimize", &edition.to_string()));
    let flags = [
        ("ignore_version_pragma", ignore_version_pragma),
        ("stdlib", stdlib),
        ("skip_peephole", skip_peephole),
        ("standard_entry", standard_entry),
    ];
    flags.iter().filter(|(_, is_set)| **is_set).for_each(|(name, _)| fields.text(name, ""));
    include.iter().for_each(|folder| fields.path("include", folder));
    for input in inputs {
        match input {
            Input::File(path) => fields.path("file", path),
            Input::Text { path, text } => fields.content("text", path, text.as_bytes()),
        }
    }
    for (path, bytes) in embedded.files.into_inner().unwrap_or_else(PoisonError::into_inner) {
        fields.content("embedded", &path, &bytes);
    }
    fields.0
}

#[derive(Default)]
struct Fields(String);

impl Fields {
    fn add(&mut self, name: &str, values: &[&[u8]]) {
        let values = Vec::from_iter(values.iter().map(|value| BASE64.encode(value)));
        self.0 += &format!(" {name}={}", values.join(","));
    }

    fn text(&mut self, name: &str, text: &str) {
        self.add(name, &[text.as_bytes()]);
    }

    fn path(&mut self, name: &str, path: &Path) {
        self.text(name, &path.to_string_lossy());
    }

    fn content(&mut self, name: &str, path: &Path, bytes: &[u8]) {
        self.add(name, &[path.to_string_lossy().as_bytes(), bytes]);
    }
}

/// The assembler's loader, which keeps what `file>B` reads.
pub(crate) struct Embedded<'a> {
    inner: &'a dyn Loader,
    files: Mutex<Vec<(PathBuf, Vec<u8>)>>,
}

impl<'a> Embedded<'a> {
    pub(crate) fn new(inner: &'a dyn Loader) -> Self {
        Self { inner, files: Mutex::default() }
    }
}

impl Loader for Embedded<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = self.inner.read(path)?;
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if files.iter().all(|(known, _)| known != path) {
            files.push((path.to_owned(), bytes.clone()));
        }
        Ok(bytes)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.inner.canonical(path)
    }
}
