//! The result of a build.

use func_compiler::Contract;
use std::path::{Path, PathBuf};

/// A contract that was built.
#[derive(Clone, Debug)]
pub struct Built {
    pub(crate) contract: Contract,
    pub(crate) boc_path: PathBuf,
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
