//! TON's virtual machine (TVM), with [`LocalVm`] for get-methods, and [`tracing`] for backtraces.
//!
//! This crate drives tycho-vm one instruction at a time. It supplies the instructions that tycho-vm
//! lacks, mends those in which it differs from TON's own VM, and lets an [`Observer`] watch each
//! step. The feature `bls` adds the `BLS_*` instructions.
//!
//! ```
//! use func_vm::{Machine, tycho_types::cell::CellBuilder};
//!
//! let code = CellBuilder::build_from(0x7273a0_00u32)?; // 2 PUSHINT, 3 PUSHINT, ADD, NOP
//! let exit = Machine::new(code).run(&mut [])?;
//! assert_eq!((exit.code, exit.gas_used), (0, 4 * 18 + 5));
//! assert_eq!(exit.stack[0].as_int(), Some(&5.into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod child;
mod compare;
mod config;
mod environment;
mod instructions;
mod libraries;
mod local;
mod machine;
mod observer;
mod outbound;
mod rules;
mod step;
pub mod tracing;
mod values;
mod version;

pub use cells::build_cell;
pub use compare::DefaultBuilds;
pub use config::{Config, ConfigError, Limits, Prices, Settings};
pub use environment::{EarlierBlocks, Environment, OnDemand, Seed};
pub use instructions::MissingInstruction;
pub use local::LocalVm;
pub use machine::{Exit, Machine, Purpose, Shortfalls};
pub use observer::{Effects, Exception, Observer};
pub use outbound::{Outbound, Part, Route};
pub use step::next_opcode;
pub use version::{Behaviour, GlobalVersion};
pub use {tycho_types, tycho_vm};
