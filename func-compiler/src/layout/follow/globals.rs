//! Globals. Each has one description, which holds for all its values at any time.
//!
//! A function may be walked before the one that assigns a global that it reads. If the description
//! changes after it was used, the whole program is therefore followed again.

use super::{
    Follower, Visit,
    taint::Taint,
    value::{Known, Tracked, UntrackedPart, Vicinity},
};
use crate::{
    check::GlobalId,
    layout::{
        Reason,
        sizes::Sizes,
        trace::{CellId, NameSource, Obstacle},
    },
    source::Span,
};

#[derive(Clone, Copy)]
pub(super) struct GlobalUse {
    /// It has been read in this round.
    pub(super) was_read: bool,
    taint: Taint,
    /// It was given a part of the storage; see [`Known::Untracked`].
    untracked: Option<u32>,
    /// It was given anything but that.
    has_other_values: bool,
    /// The one value that it is ever given, if that is worth knowing. Before that it is null, with
    /// which nothing can be parsed or computed.
    only: Known,
    /// The known sizes of the slices that it was given.
    sizes: Option<Sizes>,
}

impl GlobalUse {
    pub(super) const UNUSED: Self = Self {
        was_read: false,
        taint: Taint::None,
        untracked: None,
        has_other_values: false,
        only: Known::Unset,
        sizes: None,
    };
}

impl Follower<'_> {
    pub(super) fn read_global(&mut self, id: GlobalId) -> Tracked {
        let global = &mut self.globals[id.0 as usize];
        global.was_read = true;
        let other = global.sizes.map_or(Known::Unknown, Known::Sized);
        Tracked {
            kind: match global.only {
                Known::Unset | Known::Unknown => global.untracked.map_or(other, Known::Untracked),
                only => only,
            },
            name: Some(self.program.globals[id].name),
            taint: global.taint,
        }
    }

    pub(super) fn write_global(
        &mut self,
        id: GlobalId,
        value: Tracked,
        span: Span,
        visit: &Visit<'_>,
    ) {
        self.activity.writes_globals = true;
        self.name(value, NameSource::Receiver, self.program.globals[id].name);
        self.trace.has_built_global |= matches!(value.kind, Known::Built(_));
        let old = self.globals[id.0 as usize];
        let mut new = GlobalUse { only: self.only_value(old.only, value.kind), ..old };
        // Whether it is assigned at all may depend on stored data too.
        let chosen = visit.guard.map_or(Taint::None, |guard| guard.taint.narrowed().inexact());
        for taint in [value.taint, chosen] {
            if taint.exceeds(new.taint) {
                new.taint = taint;
            }
        }
        match self.cursor_behind(value) {
            None => new.has_other_values = true,
            Some(cursor) => {
                self.use_whole(value, span);
                let message = "the storage is parsed through a global";
                let obstacle = Obstacle { cursor, reason: Reason::Opaque, message, span };
                let index = *new.untracked.get_or_insert_with(|| {
                    self.add_untracked(UntrackedPart { obstacle, vicinity: Vicinity::AtCursor })
                });
                let first = self.untracked_parts[index as usize].obstacle;
                if first.cursor != cursor {
                    self.obstruct(first);
                    self.obstruct(obstacle);
                }
                self.widen(index, self.vicinity(value), old.was_read);
            }
        }
        if let Some(index) = new.untracked.filter(|_| new.has_other_values) {
            self.widen(index, Vicinity::AtCursorOrOutside, old.was_read);
        }
        let has_other_only =
            new.only != old.only && (old.only, new.only) != (Known::Unset, Known::Unknown);
        self.is_stale |= old.was_read
            && (new.taint != old.taint || new.untracked != old.untracked || has_other_only);
        new.sizes = Sizes::either(old.sizes, self.sizes(value));
        self.is_stale |= old.was_read && new.sizes != old.sizes;
        self.globals[id.0 as usize] = new;
    }

    /// What [`GlobalUse::only`] becomes when the global is given `value` too.
    fn only_value(&self, only: Known, value: Known) -> Known {
        let value = match value {
            Known::Cell(cell, _) if cell != CellId::ROOT => Known::Cell(cell, None),
            Known::Int(_) | Known::Op(_) | Known::Even if self.assumes_anything() => value,
            _ => Known::Unknown,
        };
        match (only, value) {
            (Known::Unset, _) => value,
            (op @ Known::Op(_), _) | (_, op @ Known::Op(_)) if self.looks_for_ops() => op,
            _ if only == value => only,
            _ => Known::Unknown,
        }
    }

    fn widen(&mut self, part: u32, vicinity: Vicinity, was_read: bool) {
        let known = &mut self.untracked_parts[part as usize].vicinity;
        self.is_stale |= was_read && vicinity > *known;
        *known = vicinity.max(*known);
    }

    /// `asm` code may read any global, and assign any a value with the taint `given`. Gives the taint
    /// of what it may have read.
    pub(super) fn use_any_global(&mut self, given: Taint, span: Span, visit: &Visit<'_>) -> Taint {
        let mut taint = Taint::None;
        if self.spend(self.globals.len()) {
            for id in (0..self.globals.len() as u32).map(GlobalId) {
                self.write_global(id, Tracked::unknown(given.inexact()), span, visit);
                let value = self.read_global(id);
                self.lose(value, span);
                taint = taint.or(value.taint.inexact());
            }
        }
        taint
    }
}
