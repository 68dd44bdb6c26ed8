//! Notes which instructions run, as lines with a cell's hash and an offset in bits.

use crate::Observer;
use std::{
    collections::BTreeMap,
    sync::{Mutex, PoisonError},
};
use tycho_types::cell::{Cell, HashBytes};
use tycho_vm::VmState;

/// One bit for each offset in a cell.
type Offsets = [u128; 8];

/// What this process has reported so far.
static REPORTED: Mutex<BTreeMap<HashBytes, Offsets>> = Mutex::new(BTreeMap::new());

#[derive(Default)]
pub(super) struct Recorder {
    /// The cell that is running, apart from the others, so that a step needs no look-up.
    current: (Cell, Offsets),
    earlier: BTreeMap<HashBytes, Offsets>,
}

impl Recorder {
    fn leave_for(&mut self, next: Cell) {
        let (cell, offsets) = std::mem::replace(&mut self.current, (next, Offsets::default()));
        let known = self.earlier.entry(*cell.repr_hash()).or_default();
        known.iter_mut().zip(offsets).for_each(|(known, new)| *known |= new);
    }

    /// Reports what no earlier run of this process has reached.
    pub(super) fn report_news(mut self, report: impl FnOnce(&str)) {
        self.leave_for(Cell::default());
        let mut reported = REPORTED.lock().unwrap_or_else(PoisonError::into_inner);
        let mut text = String::new();
        for (hash, offsets) in self.earlier {
            let words = reported.entry(hash).or_default().iter_mut().zip(offsets);
            for (index, (known, reached)) in words.enumerate() {
                let mut new = reached & !*known;
                *known |= reached;
                while new != 0 {
                    text +=
                        &format!("{hash} {}\n", index as u32 * u128::BITS + new.trailing_zeros());
                    new &= new - 1;
                }
            }
        }
        if !text.is_empty() {
            report(&text);
        }
    }
}

impl Observer for Recorder {
    fn before_step(&mut self, vm: &VmState<'_>) {
        let (range, cell) = (vm.code.range(), vm.code.cell());
        if !std::ptr::addr_eq(cell.as_ref(), self.current.0.as_ref()) {
            self.leave_for(cell.clone());
        }
        // An implicit return is no instruction, although one may start at its offset.
        if !range.is_data_empty() {
            let offset = u32::from(range.offset_bits());
            self.current.1[(offset / u128::BITS) as usize] |= 1 << (offset % u128::BITS);
        }
    }
}
