//! What a run did, in terms of its FunC source: backtraces, dumps, gas by line, and coverage.
//!
//! Every result of `LocalVm`, and every transaction of func-sandbox, has a [`Report`].
//!
//! ```
//! use func_runtime::{Call, Cell, CellBuilder, LocalVm};
//!
//! // This is `get_data().begin_parse()~load_uint(64)`.
//! let code = CellBuilder::build_from((0xed44_u16, 0xd0_u8, 0xd33f_u16))?;
//! let vm = LocalVm::new(code, CellBuilder::build_from(7u32)?);
//! let error = vm.call(Call::named("total", [])).unwrap_err();
//!
//! let backtrace = error.report().backtrace().unwrap();
//! assert_eq!(backtrace.explanation.as_deref(), Some("read 64 bits where 32 were left"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! That code is a plain cell, so its backtrace has no frames. A generated `CODE` brings its source
//! map in dev and test builds, and then each frame has a function, a file and a line.

mod backtrace;
mod dump;
mod gas;
mod report;

pub use backtrace::{Backtrace, Frame};
pub use dump::Dump;
pub use gas::{FunctionGas, GasProfile, LineGas};
pub use report::{Recording, Report};
