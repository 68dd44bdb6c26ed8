//! A contract's code, and the addresses that follow from it.

use crate::{Address, Boc, Cell, CellBuilder, annotations::Annotations};
use std::{
    fmt,
    hash::{Hash, Hasher},
};
use tycho_types::cell::HashBytes;

/// The code of a contract, as embedded in the program. Two are equal if their hashes are.
#[derive(Clone, Copy)]
pub struct Code {
    hash: [u8; 32],
    boc: &'static [u8],
    annotations: Option<&'static Annotations>,
}

impl Code {
    /// For generated code, which passes what the compiler made.
    #[doc(hidden)]
    pub const fn __new(
        boc: &'static [u8],
        hash: [u8; 32],
        annotations: Option<&'static Annotations>,
    ) -> Self {
        Self { hash, boc, annotations }
    }

    /// The code as a bag of cells, byte for byte as the official compiler writes it.
    pub const fn boc(&self) -> &'static [u8] {
        self.boc
    }

    /// The hash of the code cell.
    pub const fn hash(&self) -> [u8; 32] {
        self.hash
    }

    /// The code cell. Each call parses the bag of cells.
    pub fn cell(&self) -> Cell {
        Boc::decode(self.boc).expect("the compiler writes valid bags of cells")
    }

    /// Its names, source map and default build, as far as this build holds them.
    pub fn annotations(&self) -> Annotations {
        self.annotations.copied().unwrap_or_default()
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
    // No fixed prefix, not special, code, data, no libraries.
    let fields = (false, false, Some(code.into()), Some(data), false);
    CellBuilder::build_from(fields).expect("the code or data cell is too deep")
}

/// Whether the state-init with this hash deploys at the account. It may leave the first few bits of the
/// address free, to choose its shard.
pub fn deploys_at(state_init: &[u8; 32], free_bits: u32, account: &[u8; 32]) -> bool {
    let [ours, theirs] = [state_init, account].map(|hash| {
        let (head, tail) = hash.split_first_chunk().expect("a hash has 32 bytes");
        (u32::from_be_bytes(*head).unbounded_shl(free_bits), tail)
    });
    ours == theirs
}

impl Address {
    /// The address at which [`state_init`] deploys this code and data. It panics as that does.
    pub fn of_contract(workchain: i8, code: impl Into<Cell>, data: Cell) -> Self {
        Self::new(workchain, state_init(code, data).repr_hash().0)
    }
}

impl From<&Code> for Cell {
    fn from(code: &Code) -> Self {
        code.cell()
    }
}

/// A contract's code: a generated `&CODE`, which brings its names and source lines, or a plain cell.
pub trait ContractCode: Into<Cell> {
    /// The generated code that this is, if it is one.
    fn generated(&self) -> Option<Code>;
}

impl ContractCode for &Code {
    fn generated(&self) -> Option<Code> {
        Some(**self)
    }
}

impl ContractCode for Cell {
    fn generated(&self) -> Option<Code> {
        None
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash
    }
}

impl Eq for Code {}

impl Hash for Code {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.hash.hash(state);
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Code({})", HashBytes(self.hash))
    }
}
