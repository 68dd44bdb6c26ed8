//! Tests that look inside the optimiser, and the hooks through which they do.

mod planted;
mod print;
mod proof;
mod snapshots;

pub(super) use planted::{with_fault_in_cell, with_fault_in_code, with_fault_in_graph};
pub(super) use proof::note_round;
pub(super) use snapshots::{note_graph, note_layouts, note_routes};
