//! Compiles variants of a contract while a test runs, so that none of them needs rustc.
//!
//! The code has no source map and no layouts, so probing and fuzzing must learn all by watching it.

use func_compiler::{Compiler, DiskLoader, Loader};
use func_runtime::{Boc, Cell};
use std::{
    io,
    path::{Path, PathBuf},
};

/// The files on disk, except for some that are known by their name alone.
struct Overlay<'a>(&'a [(&'a str, Vec<u8>)]);

impl Overlay<'_> {
    fn find(&self, path: &Path) -> Option<&[u8]> {
        self.0.iter().find(|(name, _)| path.ends_with(name)).map(|(_, bytes)| &bytes[..])
    }
}

impl Loader for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.find(path).map_or_else(|| DiskLoader.read(path), |bytes| Ok(bytes.to_vec()))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        DiskLoader
            .canonical(path)
            .or_else(|error| self.find(path).map(|_| path.to_owned()).ok_or(error))
    }
}

/// The code of a file, where each file with one of these names has these bytes instead.
///
/// # Panics
///
/// If it does not compile.
pub fn compile(file: &Path, replaced: &[(&str, Vec<u8>)]) -> Cell {
    let compilation = Compiler::new().file(file).compile_with(&Overlay(replaced));
    match &compilation.contract {
        Some(contract) => Boc::decode(contract.boc()).expect("the compiler wrote it"),
        None => panic!("{} does not compile: {:#?}", file.display(), compilation.diagnostics),
    }
}

/// The manual's page on finding bugs has its examples run here.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/finding-bugs.md")]
struct FindingBugsManual;
