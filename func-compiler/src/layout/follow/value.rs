//! What is known of a value, and the values of a function's slots along one path.

use super::taint::Taint;
use crate::{
    ir::Slot,
    layout::{
        scenario::{Gauge, OpSite},
        sizes::Sizes,
        trace::{BuilderId, CellId, Cursor, Encoding, KnownInt, Obstacle, ReadId},
    },
    syntax::Name,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Known {
    /// The slot has not been assigned yet.
    Unset,
    Unknown,
    Int(KnownInt),
    /// An argument that is a constant, but may be another one in the next call.
    SomeInt,
    /// A cell, a slice or null that is written in `asm` code.
    Literal,
    /// A slice that holds exactly one address, or a known number of bits.
    Shaped(Encoding),
    /// A slice that has a known size on some paths.
    Sized(Sizes),
    /// The value that a load of the storage gave.
    Loaded(ReadId),
    /// The field that this bit announces, or whatever takes its place.
    MaybeLoaded(ReadId),
    /// A cell of the storage. All but the root come from a load.
    Cell(CellId, Option<ReadId>),
    Cursor(Cursor),
    /// Perhaps a part of the storage, but not a known one. It has the index of an [`UntrackedPart`].
    Untracked(u32),
    /// The incoming message's body, before anything has been read from it.
    Body,
    Builder(BuilderId),
    Built(BuilderId),
    /// The op that the scenario assumes, or any integer that could be one if it assumes none.
    Op(OpSite),
    /// The size of the whole body or of the tail, which is assumed to be large enough.
    Size {
        gauge: Gauge,
        of_body: bool,
    },
    /// The cell or slice of a message that has not bounced, after so many of its first bits.
    Header(u16),
    /// The flags of such a message.
    Even,
}

impl Known {
    /// Whether the storage can be parsed through it.
    #[inline(always)]
    pub(super) fn opens_storage(self) -> bool {
        matches!(self, Self::Cell(..) | Self::Cursor(_) | Self::Untracked(_))
    }
}

/// What is left of a cell or slice of the storage that could not be followed.
#[derive(Clone, Copy)]
pub(super) struct UntrackedPart {
    /// Parsing the value raises this.
    pub(super) obstacle: Obstacle,
    pub(super) vicinity: Vicinity,
}

/// Where an untracked part is, compared with its obstacle's cursor. Each says less than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Vicinity {
    AtCursor,
    /// It may also be no part of the storage at all.
    AtCursorOrOutside,
    Anywhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tracked {
    pub(super) kind: Known,
    /// The variable that it was last taken from.
    pub(super) name: Option<Name>,
    pub(super) taint: Taint,
}

impl Tracked {
    pub(super) const UNSET: Self = Self::of(Known::Unset);
    pub(super) const UNKNOWN: Self = Self::of(Known::Unknown);

    #[inline(always)]
    pub(super) const fn of(kind: Known) -> Self {
        Self { kind, name: None, taint: Taint::None }
    }

    #[inline(always)]
    pub(super) const fn unknown(taint: Taint) -> Self {
        Self { taint, ..Self::UNKNOWN }
    }

    #[inline(always)]
    pub(super) fn small(self) -> Option<i32> {
        match self.kind {
            Known::Int(KnownInt::Small(small)) => Some(small),
            _ => None,
        }
    }
}

/// The slots of one call. Assignments are logged, so that a branch costs only what it changes.
pub(super) struct Slots {
    values: Vec<Tracked>,
    /// Each overwritten value, in order.
    overwritten: Vec<(Slot, Tracked)>,
    /// The slots that got their first value, in order. They belong to the code that set them, so
    /// the other side of a branch does not mind them.
    first_set: Vec<Slot>,
}

/// A moment to which [`Slots`] can go back.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    overwritten: usize,
    first_set: usize,
}

impl Slots {
    pub(super) fn new(count: usize) -> Self {
        Self {
            values: vec![Tracked::UNSET; count],
            overwritten: Vec::with_capacity(count / 4),
            first_set: Vec::with_capacity(count),
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: Slot) -> Tracked {
        self.values.as_slice()[slot.index()]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, value: Tracked) {
        let place = &mut self.values.as_mut_slice()[slot.index()];
        match place.kind {
            Known::Unset => self.first_set.push(slot),
            _ => self.overwritten.push((slot, *place)),
        }
        *place = value;
    }

    pub(super) fn mark(&self) -> Checkpoint {
        Checkpoint { overwritten: self.overwritten.len(), first_set: self.first_set.len() }
    }

    /// Restores the values that were overwritten since `mark`. Gives the latest value of each of
    /// those slots, in the order of the slots.
    pub(super) fn undo(&mut self, mark: Checkpoint) -> Vec<(Slot, Tracked)> {
        let mut latest = Vec::with_capacity(self.overwritten.len() - mark.overwritten);
        for (slot, old) in self.overwritten.drain(mark.overwritten..).rev() {
            latest.push((slot, std::mem::replace(&mut self.values[slot.index()], old)));
        }
        if latest.len() > 1 {
            latest.sort_by_key(|&(slot, _)| slot);
            latest.dedup_by_key(|&mut (slot, _)| slot);
        }
        latest
    }

    /// Empties the slots that got their first value since `mark`.
    pub(super) fn unset(&mut self, mark: Checkpoint) {
        for slot in self.first_set.drain(mark.first_set..) {
            self.values[slot.index()] = Tracked::UNSET;
        }
    }
}
