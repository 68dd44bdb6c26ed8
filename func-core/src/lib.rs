//! The plain data of func-rs: addresses, amounts, TVM's values, calls, and reading and writing cells.
//!
//! It has no VM, no I/O and no global state. Programs use it through `func-runtime`, which leaves out
//! the modules that serve only the other crates: [`annotations`], [`exit_code`], [`text`] and [`tree`].

mod address;
pub mod annotations;
pub mod call;
mod code;
mod constant;
mod convert;
pub mod debug;
mod error;
pub mod exit_code;
#[cfg(feature = "tycho-models")]
mod models;
mod out_message;
#[cfg(feature = "serde")]
pub mod serde_ton;
mod slice;
pub mod stack;
pub mod standard;
pub mod text;
pub mod tlb;
mod token;
#[cfg(feature = "ton-core")]
pub mod ton;
pub mod tree;
mod units;
mod value;

pub use address::{Address, FriendlyAddress, ParseAddressError};
pub use call::{Call, Outcome};
pub use code::{Code, ContractCode, deploys_at, library_cell, state_init};
pub use constant::{IntConst, SliceConst};
pub use convert::{FromValue, IntoValue, List, MAX_CELL_DEPTH, ValueError};
pub use error::{Error, Missing};
pub use out_message::{OutMessage, Recipient, pack_message};
pub use slice::Slice;
pub use standard::{Bounced, block::StateInit};
pub use tlb::{Comment, Either};
pub use token::{TokenAttributes, TokenContent};
pub use tree::MAX_VALUES;
pub use units::{ParseUnitsError, format_units, parse_units, ton};
pub use value::{Continuation, Tuple, Value, fits_tvm, parse_int};

pub use num_bigint::{self, BigInt, BigUint};
pub use tycho_types::{
    self,
    boc::Boc,
    cell::{Cell, CellBuilder, CellSlice},
};

/// FunC's `builder`.
pub type Builder = CellBuilder;

/// The cell of a value that the program itself wrote, so that a failure is its own fault, and a panic.
#[track_caller]
pub fn cell_of(value: impl tlb::ToCell, what: &str) -> Cell {
    match value.to_cell() {
        Ok(cell) => cell,
        Err(error) => panic!("cannot write the {what}: {error}"),
    }
}

/// What the generated code in [`standard`] names, as other generated code does in func-runtime.
mod __private {
    pub(crate) use crate::call::call;
}
