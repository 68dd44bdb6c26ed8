//! Notes which instructions run, as lines with a cell's hash and an offset in bits.
//!
//! An instruction gets a line for each of the first few runs that reach it.

use crate::Observer;
use std::{
    cell::LazyCell,
    collections::BTreeMap,
    sync::{Mutex, PoisonError},
};
use tycho_types::cell::{Cell, HashBytes};
use tycho_vm::VmState;

/// One bit for each offset in a cell.
type Offsets = [u128; 8];

const MOST_REPORTS: usize = 8;

/// The offsets that this process has reported at least once, at least twice, and so on.
static REPORTED: Mutex<BTreeMap<HashBytes, [Offsets; MOST_REPORTS]>> = Mutex::new(BTreeMap::new());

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

    pub(super) fn report(mut self, report: impl FnOnce(&str)) {
        self.leave_for(Cell::default());
        let mut reported = REPORTED.lock().unwrap_or_else(PoisonError::into_inner);
        let mut text = String::new();
        for (hash, offsets) in self.earlier {
            let (levels, name) =
                (reported.entry(hash).or_default(), LazyCell::new(|| hash.to_string()));
            for (word, reached) in offsets.into_iter().enumerate().filter(|&(_, it)| it != 0) {
                let mut new = reached & !levels[MOST_REPORTS - 1][word];
                let mut rising = new;
                for level in &mut *levels {
                    (level[word], rising) = (level[word] | rising, level[word] & rising);
                }
                while new != 0 {
                    text +=
                        &format!("{} {}\n", *name, word as u32 * u128::BITS + new.trailing_zeros());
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
