//! The result of a build.

use func_compiler::{CodeHash, Contract, Release};
use std::path::{Path, PathBuf};

/// A contract that was built.
#[derive(Clone, Debug)]
pub struct Built {
    pub(crate) boc: Vec<u8>,
    pub(crate) hash: CodeHash,
    pub(crate) release: Release,
    pub(crate) boc_path: PathBuf,
}

impl Built {
    pub(crate) fn of(contract: &Contract, boc_path: &Path) -> Self {
        let (hash, release) = (contract.hash(), contract.release());
        Self { boc: contract.boc().to_owned(), hash, release, boc_path: boc_path.to_owned() }
    }

    /// The code, as a bag of cells.
    pub fn boc(&self) -> &[u8] {
        &self.boc
    }

    /// The hash of the code cell.
    pub fn hash(&self) -> [u8; 32] {
        self.hash.0
    }

    /// The release that was reproduced.
    pub fn version(&self) -> &'static str {
        self.release.name()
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
