//! Looks for signs that a cell whose readers and writers all agree has a shorter form too.
//!
//! They agree, because the short form is the start of the long one:
//!
//! ```text
//! a reader:    throw_if(flag)       parent  id
//! another:     throw_unless(flag)   parent  id  deadline
//! a writer:    store_int(true, 1)   parent  id  deadline
//! ```
//!
//! It is the short form that is deployed, and so fixes the address. There are three signs of one:
//!
//! - The cell's size is tested, or it may end early. `ending` looks for those.
//! - A field is read only after a check on stored data, which not every reader makes.
//! - A writer that has tested a field changes it, and saves more than it has read.

use super::{CellResolver, writers::Written};
use crate::{
    collections::Set,
    layout::{
        history::Save,
        trace::{BuilderId, CellId, Content, Cursor, Piece, Position, Read},
    },
    source::Span,
};

/// How many builders of one save are searched for what it keeps. The others count as new data.
const MOST_BUILDERS: usize = 16;

/// What a save takes over from the old data, as it was and at any depth.
#[derive(Default)]
struct Kept {
    fields: Set<Cursor>,
    /// All that follows each of these.
    rests: Vec<Cursor>,
}

impl CellResolver<'_> {
    /// `reads` includes those that the compiler removes.
    pub(super) fn shorter_forms(&mut self, reads: &[&Read]) {
        // A form with which every run fails is of no use.
        let fails_every_run = self.trace.openings.len() == 1 && !self.trace.may_quit;
        let condition = |read: &Read| {
            let premise = read.premise.filter(|it| !(it.is_upfront && fails_every_run));
            read.guard.or(premise.map(|it| it.span))
        };
        let loads = reads.iter().filter_map(|&read| Some((read, read.end()?)));
        let certain = loads.clone().filter(|(read, _)| condition(read).is_none());
        let certain = certain.fold(Position::default(), |all, (_, end)| all.later(end));
        let extent = self.outline.extent();
        for (read, _) in loads.filter(|&(_, end)| end.passes(certain)) {
            if let Some(span) = condition(read) {
                let message = "which fields there are may depend on this check";
                return self.branch(
                    certain,
                    message,
                    span,
                    (read.span, "this is read only after it"),
                );
            }
        }
        let mut judged = Set::default();
        for (Written { save: id, .. }, end) in std::mem::take(&mut self.written_extents) {
            let save = &self.trace.saves[id];
            let end = end.unwrap_or(extent);
            let reach = if save.test.is_some() { save.reach.of(self.cell) } else { certain };
            // To complete the short form is no sign of yet another.
            let reach = match self.short_end {
                Some(short_end) if self.saves_after_short_form(id) && !short_end.passes(reach) => {
                    extent
                }
                _ => reach,
            };
            if end.passes(reach)
                && judged.insert(id)
                && let Some(test) = self.changed_selector(save)
            {
                let message =
                    "this saves more than was read, so the storage may be shorter at first";
                return self.branch(
                    reach,
                    message,
                    save.span,
                    (test, "its form may be tested here"),
                );
            }
        }
    }

    /// A test of a field that may have another value after this save.
    fn changed_selector(&self, save: &Save) -> Option<Span> {
        let mut kept = Kept::default();
        if let Content::Built(builder) = save.content {
            self.gather_kept(builder, &mut kept);
        }
        let is_changed = |field: Cursor| {
            let is_seen = save.test.is_none() || !field.at.passes(save.reach.of(field.cell));
            let is_in = |rest: &Cursor| rest.cell == field.cell && !rest.at.passes(field.at);
            is_seen && !kept.fields.contains(&field) && !kept.rests.iter().any(is_in)
        };
        let mut tested = self.trace.selectors.iter().filter(|field| field.test.is_some());
        let changed = tested.find(|field| is_changed(field.cursor)).and_then(|field| field.test);
        changed.or(self.trace.caught_load.filter(|_| save.test.is_some()))
    }

    fn gather_kept(&self, root: BuilderId, kept: &mut Kept) {
        let mut builders = vec![root];
        for _ in 0..MOST_BUILDERS {
            let Some(builder) = builders.pop() else { break };
            for link in self.trace.links_of(builder) {
                kept.fields.extend(link.source.map(|read| self.trace.reads[read].cursor));
                match link.piece {
                    Piece::Ref(Content::Built(inner)) => builders.push(inner),
                    Piece::Ref(Content::Stored(cell)) if cell != CellId::ROOT => {
                        kept.rests.push(Cursor { cell, at: Position::default() })
                    }
                    Piece::Rest(cursor) | Piece::KeptRest(cursor) => kept.rests.push(cursor),
                    _ => {}
                }
            }
        }
    }
}
