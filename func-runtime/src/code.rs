//! A contract's code, and the addresses that follow from it.

use crate::{Address, Boc, Cell, CellBuilder};
use std::fmt;
use tycho_types::cell::HashBytes;

/// The code of a contract, as embedded in the program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Code {
    // The hash comes first, so that `==` tells different code apart at once.
    hash: [u8; 32],
    boc: &'static [u8],
}

impl Code {
    /// For generated code, which passes what the compiler made.
    #[doc(hidden)]
    pub const fn __new(boc: &'static [u8], hash: [u8; 32]) -> Self {
        Self { hash, boc }
    }

    /// The code as a bag of cells, byte for byte as the official compiler writes it.
    pub const fn boc(&self) -> &'static [u8] {
        self.boc
    }

    /// The hash of the code cell.
    pub const fn hash(&self) -> [u8; 32] {
        self.hash
    }

    /// The code cell. A call may have to parse the bag of cells.
    pub fn cell(&self) -> Cell {
        // `LocalVm` takes any cell. It finds the source map by the very allocation that it is given.
        #[cfg(feature = "vm")]
        if let Some(program) = crate::debug::Program::of(self) {
            return program.root.clone();
        }
        self.decode()
    }

    pub(crate) fn decode(&self) -> Cell {
        Boc::decode(self.boc).expect("the compiler writes valid bags of cells")
    }

    /// The `StateInit` cell that deploys this code with `data` as its storage.
    ///
    /// # Panics
    ///
    /// If `data` is 65,535 cells deep. TON itself allows 512.
    pub fn state_init(&self, data: Cell) -> Cell {
        state_init(self, data)
    }

    /// The address at which [`state_init`](Self::state_init) deploys. It panics as that does.
    pub fn address(&self, workchain: i8, data: Cell) -> Address {
        Address::of_contract(workchain, self, data)
    }

    /// The [library cell](library_cell) that stands for this code.
    pub fn library_cell(&self) -> Cell {
        library_cell(self.hash)
    }
}

/// The library cell that stands for the code with this hash, once that is published as a library.
///
/// Some contracts, such as USDT's jetton wallets, are deployed with such a cell as their code. Their
/// addresses then follow from it, and not from the code itself.
///
/// ```
/// use func_runtime::{Address, Cell, library_cell};
///
/// # let (code_hash, data) = ([7; 32], Cell::default());
/// let wallet = Address::of_contract(0, library_cell(code_hash), data);
/// ```
pub fn library_cell(code_hash: [u8; 32]) -> Cell {
    CellBuilder::build_library(&HashBytes(code_hash))
}

/// The `StateInit` cell that deploys `code`, a generated `&CODE` or any cell, with `data` as its
/// storage.
///
/// # Panics
///
/// If `code` or `data` is 65,535 cells deep. TON itself allows 512.
pub fn state_init(code: impl Into<Cell>, data: Cell) -> Cell {
    try_state_init(code.into(), data).expect("the code or data cell is too deep")
}

impl Address {
    /// The address at which [`state_init`] deploys this code and data. It panics as that does.
    pub fn of_contract(workchain: i8, code: impl Into<Cell>, data: Cell) -> Self {
        Self::new(workchain, state_init(code, data).repr_hash().0)
    }
}

pub(crate) fn try_state_init(code: Cell, data: Cell) -> Option<Cell> {
    // No fixed prefix, not special, code, data, no libraries.
    CellBuilder::build_from((false, false, Some(code), Some(data), false)).ok()
}

impl From<&Code> for Cell {
    fn from(code: &Code) -> Self {
        code.cell()
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({})", HashBytes(self.hash))
    }
}
