//! Makes the [`Report`](func_core::debug::Report) of a run, and counts coverage.
//!
//! Watching every step would slow tests down, and most runs are never looked at. So code runs
//! unwatched, and its `report` keeps the inputs. The first question runs them again under the `tracer`,
//! which gives the same steps because TVM is deterministic. The tracer asks `program` which source
//! each step came from, and that knows from the `source_map` in the generated module.

mod calls;
mod coverage;
mod dump;
mod explain;
mod follower;
mod gas;
mod program;
mod report;
mod source_map;
mod tracer;

pub use program::Programs;
pub use tracer::Ending;
