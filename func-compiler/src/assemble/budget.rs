//! The time and memory that `asm` strings may use, and the size of the code.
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
    code_cells: usize,
    /// The hashes that a new cell may need: one, or four once there is a pruned cell to refer to.
    hashes: usize,
    /// Generated instructions are free: their work is in proportion to the program's size.
    pub(super) metered: bool,
}

impl Budget {
    pub(super) fn new() -> Self {
        let (steps, bytes) = (limits::FIFT_STEPS, limits::FIFT_MEMORY);
        Self { steps, bytes, code_cells: limits::CODE_CELLS, hashes: 1, metered: false }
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
        self.spend(count.saturating_mul(CELL_STEPS * self.hashes))?;
        self.allocate(count * CELL_BYTES)
    }

    /// A slice's cell is never hashed, unless it lies over a pruned cell.
    pub(super) fn make_slice(&mut self) -> Run {
        self.spend(8 + CELL_STEPS * (self.hashes - 1))?;
        self.allocate(CELL_BYTES)
    }

    pub(super) fn expect_pruned_cells(&mut self) {
        self.hashes = 4;
    }

    /// Counts a cell of code, whether generated or not, before any time goes into hashing it.
    pub(super) fn add_code_cell(&mut self) -> Run {
        self.code_cells = self.code_cells.checked_sub(1).ok_or(Fault::TooManyCells)?;
        Ok(())
    }
}
