//! The two ways to give a contract's code.

use func_runtime::{Cell, Code};

/// A contract's code: a generated `&CODE`, which also gives traces its names, or a plain cell.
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
