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

// How it works. Watching every step would slow tests down, and most runs are never looked at. So
// code runs unwatched, and its `report` keeps the inputs. The first question runs them again under
// the `tracer`, which gives the same steps because TVM is deterministic. The tracer asks `program`
// which source each step came from, and that knows from the `source_map` in the generated module.
mod backtrace;
mod calls;
mod coverage;
mod dump;
mod explain;
mod gas;
mod program;
mod report;
mod source_map;
mod text;
mod tracer;

pub use backtrace::{Backtrace, Frame};
pub use dump::Dump;
pub use gas::{FunctionGas, GasProfile, LineGas};
pub use report::Report;

/// For func-sandbox only.
#[doc(hidden)]
pub mod __private {
    pub use super::{
        program::Programs,
        text::{printable, with_commas},
        tracer::Ending,
    };
}
