//! The time and memory that `asm` strings may use.
//!
//! A step is about the time of the simplest word. Words that do more pay more, so that the limit
//! on steps bounds the time whatever is run.

use super::fault::{Fault, Resource, Run};
use crate::limits;

/// The steps for making a cell and hashing it later.
const CELL_STEPS: usize = 64;
/// The memory of a cell or a builder.
pub(super) const CELL_BYTES: usize = 256;

pub(super) struct Budget {
    steps: usize,
    bytes: usize,
    /// Generated instructions are free: their work is in proportion to the program's size.
    pub(super) metered: bool,
}

impl Budget {
    pub(super) fn new() -> Self {
        Self { steps: limits::FIFT_STEPS, bytes: limits::FIFT_MEMORY, metered: false }
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) -> Run {
        if self.metered {
            if steps > self.steps {
                return Err(Fault::Exhausted(Resource::Steps).into());
            }
            self.steps -= steps;
        }
        Ok(())
    }

    /// Memory is counted when it is taken, and never given back.
    pub(super) fn allocate(&mut self, bytes: usize) -> Run {
        if self.metered {
            if bytes > self.bytes {
                return Err(Fault::Exhausted(Resource::Memory).into());
            }
            self.bytes -= bytes;
        }
        Ok(())
    }

    pub(super) fn make_cells(&mut self, count: usize) -> Run {
        self.spend(count.saturating_mul(CELL_STEPS))?;
        self.allocate(count * CELL_BYTES)
    }
}
