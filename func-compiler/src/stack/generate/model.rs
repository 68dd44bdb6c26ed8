//! The generator's picture of the function's part of the TVM stack.
//!
//! Each entry names the slot that it holds. An entry that was pushed as a literal also has a *tag*,
//! which is that number: if the same literal is needed again, the official compiler copies the entry
//! rather than push it anew. Two entries with the same slot and the same tag are *twins*.

use crate::{ir::Slot, number::Number};
use std::num::NonZeroU32;

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) slot: Slot,
    /// The literal that the entry is believed to hold, so that an equal one can be copied from it.
    pub(super) tag: Option<Number>,
    /// The tag holds only if this `repeat`, counted from 1, ran its body. Only lints read this.
    pub(super) unless_skipped: Option<NonZeroU32>,
}

impl Entry {
    /// What an entry names when it names no variable.
    pub(super) const NO_SLOT: Slot = Slot(u32::MAX);

    #[inline(always)]
    pub(super) fn of(slot: Slot) -> Self {
        Self { slot, tag: None, unless_skipped: None }
    }

    /// Whether exchanging the two would change nothing.
    #[inline(always)]
    pub(super) fn is_twin_of(&self, other: &Self) -> bool {
        self.slot.0 == other.slot.0 && self.tag == other.tag
    }
}

#[derive(Debug)]
pub(super) struct Model {
    /// Bottom first. Cells above `height` keep their last entry, which old releases can read.
    cells: Vec<Entry>,
    height: usize,
    /// Two entries may name one slot. Between operations that happens only after a `return`.
    pub(super) may_have_twins: bool,
    /// There is something new for a stack comment to show.
    pub(super) changed: bool,
    /// Catch blocks get no stack comments.
    pub(super) silent: bool,
}

impl Clone for Model {
    fn clone(&self) -> Self {
        let mut cells = Vec::with_capacity(self.height + 8);
        cells.extend_from_slice(self.entries());
        Self { cells, ..*self }
    }
}

impl Model {
    pub(super) fn new(slots: impl Iterator<Item = Slot>) -> Self {
        let mut cells = Vec::with_capacity(16);
        cells.extend(slots.map(Entry::of));
        Self { height: cells.len(), cells, may_have_twins: false, changed: true, silent: false }
    }

    #[inline(always)]
    pub(super) fn height(&self) -> usize {
        self.height
    }

    /// Bottom first.
    #[inline(always)]
    pub(super) fn entries(&self) -> &[Entry] {
        self.cells.as_slice().split_at(self.height).0
    }

    pub(super) fn entries_mut(&mut self) -> &mut [Entry] {
        &mut self.cells[..self.height]
    }

    /// The entry at a position, counted from the top.
    #[inline(always)]
    pub(super) fn at(&self, position: usize) -> &Entry {
        &self.cells.as_slice()[self.height - 1 - position]
    }

    #[inline(always)]
    pub(super) fn at_mut(&mut self, position: usize) -> &mut Entry {
        &mut self.cells.as_mut_slice()[self.height - 1 - position]
    }

    /// What was last just above the top.
    pub(super) fn above_top(&self) -> Option<&Entry> {
        self.cells.get(self.height)
    }

    /// The topmost position, from `first` down, whose entry names `slot`.
    pub(super) fn find(&self, slot: Slot, first: usize) -> Option<usize> {
        let cells = self.cells.as_slice();
        let mut position = first;
        while position < self.height {
            if cells[self.height - 1 - position].slot.0 == slot.0 {
                return Some(position);
            }
            position += 1;
        }
        None
    }

    pub(super) fn add(&mut self, entry: Entry) {
        if self.height < self.cells.len() {
            self.cells.as_mut_slice()[self.height] = entry;
        } else {
            self.cells.push(entry);
        }
        self.height += 1;
        self.changed = true;
    }

    /// Removes entries that an instruction has consumed.
    #[inline(always)]
    pub(super) fn remove(&mut self, count: usize) {
        self.height -= count;
    }

    pub(super) fn layout(&self) -> Vec<Slot> {
        self.entries().iter().map(|entry| entry.slot).collect()
    }

    pub(super) fn has_layout_of(&self, other: &Self) -> bool {
        self.height == other.height
            && self.entries().iter().zip(other.entries()).all(|(a, b)| a.slot == b.slot)
    }

    pub(super) fn has_tags_of(&self, other: &Self) -> bool {
        self.entries().iter().zip(other.entries()).all(|(a, b)| a.tag == b.tag)
    }

    pub(super) fn erase_tags(&mut self) {
        self.entries_mut().iter_mut().for_each(|entry| *entry = Entry::of(entry.slot));
    }

    /// Erases the tags that `other`, which has the same layout, does not share.
    pub(super) fn keep_tags_shared_with(&mut self, other: &Self) {
        for (entry, theirs) in self.entries_mut().iter_mut().zip(other.entries()) {
            if entry.tag == theirs.tag {
                entry.unless_skipped = entry.unless_skipped.or(theirs.unless_skipped);
            } else {
                *entry = Entry::of(entry.slot);
            }
        }
    }

    /// Takes over the entries of another model.
    pub(super) fn adopt(&mut self, other: Self) {
        *self = Self { changed: self.changed, silent: self.silent, ..other };
    }
}

/// A set of slots that is emptied in constant time.
pub(super) struct SlotSet {
    stamps: Vec<u32>,
    current: u32,
}

impl SlotSet {
    pub(super) fn new(slots: usize) -> Self {
        Self { stamps: vec![0; slots], current: 1 }
    }

    pub(super) fn clear(&mut self) {
        self.current += 1;
    }

    #[inline(always)]
    pub(super) fn contains(&self, slot: Slot) -> bool {
        let stamps = self.stamps.as_slice();
        slot.index() < stamps.len() && stamps[slot.index()] == self.current
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, member: bool) {
        let stamps = self.stamps.as_mut_slice();
        if slot.index() < stamps.len() {
            stamps[slot.index()] = if member { self.current } else { 0 };
        }
    }
}
