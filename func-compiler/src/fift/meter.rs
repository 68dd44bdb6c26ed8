//! The time and memory that `asm` strings have left. The prices are in [`cost`].

use super::{
    cost,
    error::{FiftError, FiftResult, Resource},
};
use crate::limits;

pub(super) struct Meter {
    steps: usize,
    bytes: usize,
    /// The hashes that a new cell may need: one, or four once there is a pruned cell to refer to.
    hashes: usize,
    is_running: bool,
}

impl Meter {
    /// A meter that is stopped.
    pub(super) fn new() -> Self {
        Self { steps: limits::FIFT_STEPS, bytes: limits::FIFT_MEMORY, hashes: 1, is_running: false }
    }

    #[inline(always)]
    pub(super) fn start(&mut self) {
        self.is_running = true;
    }

    /// Generated lines are free, since their work is in proportion to the program's size.
    #[inline(always)]
    pub(super) fn stop(&mut self) {
        self.is_running = false;
    }

    #[inline(always)]
    pub(super) fn is_running(&self) -> bool {
        self.is_running
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) -> FiftResult {
        if self.is_running {
            if steps > self.steps {
                return Err(FiftError::Exhausted(Resource::Steps).into());
            }
            self.steps -= steps;
        }
        Ok(())
    }

    /// Memory is counted when it is taken, and never given back.
    pub(super) fn allocate(&mut self, bytes: usize) -> FiftResult {
        if self.is_running {
            if bytes > self.bytes {
                return Err(FiftError::Exhausted(Resource::Memory).into());
            }
            self.bytes -= bytes;
        }
        Ok(())
    }

    pub(super) fn make_cells(&mut self, count: usize) -> FiftResult {
        self.spend(count.saturating_mul(cost::CELL * self.hashes))?;
        self.allocate(count * cost::CELL_BYTES)
    }

    /// A slice's cell is never hashed, unless it lies over a pruned cell.
    pub(super) fn make_slice(&mut self) -> FiftResult {
        self.spend(cost::SLICE_CELL + cost::CELL * (self.hashes - 1))?;
        self.allocate(cost::CELL_BYTES)
    }

    pub(super) fn expect_pruned_cells(&mut self) {
        self.hashes = 4;
    }
}
