//! The contracts that several test binaries use.

use func_runtime::{Cell, Error, LocalVm};

func_runtime::include_built!("child");
func_runtime::include_built!("parent");

func_macros::include_contract! {
    pub mod gate = "contracts/gate.fc";
    fn next(x: i64) -> i64;

    /// No test uses this one.
    pub mod untested = "contracts/untested.fc";
}

/// Runs the get-method of `gate`.
pub fn next(x: i64) -> Result<i64, Error> {
    LocalVm::new(&gate::CODE, Cell::default()).call(gate::next(x))
}
