//! Where a cell ends, and what becomes of data past its last known field.
//!
//! | What the program does | The layout |
//! |---|---|
//! | It shows the end, by `end_parse` or by saving every field | ends there |
//! | It shows none, and copies, returns or hashes all that is left | has a rest |
//! | It does neither | has what is read, since any more is ignored |
//!
//! Others may send more than a handler reads, so a body whose end is not shown always has a rest.

use super::{
    CellResolver,
    outline::{Assertion, Claim},
};
use crate::{
    layout::{
        Reason,
        trace::{Access, Position, Read},
    },
    source::Span,
};

impl CellResolver<'_> {
    /// Objects to whatever expects the cell to end elsewhere than all readers and writers together.
    /// The `dropped` reads are those that the compiler removes.
    pub(super) fn other_ends(&mut self, reads: &[&Read], dropped: &[&Read]) {
        let extent = self.outline.extent();
        let intended = dropped.iter().filter_map(|read| read.end()).fold(extent, Position::later);
        for read in reads.iter().filter(|read| intended.passes(read.cursor.at)) {
            let at = read.cursor.at;
            match (read.access, read.guard) {
                // A body has no writers, so the size matters only if a load depends on it.
                (Access::Measure, _) if self.trace.scenario.body.is_none() => {
                    let message = "the storage's size is tested here, so the fields that follow may be absent";
                    self.object(at, Reason::Branches, message, read.span);
                }
                (Access::End, Some(guard))
                    if self.problems.is_empty() && self.short_end != Some(at) =>
                {
                    let message = "which fields there are depends on this condition";
                    self.branch(at, message, guard, (read.span, "the data must end only under it"));
                }
                _ => {}
            }
        }
        let surplus = self.rests.iter().find(|&&(at, _)| at == extent);
        if let (Some(&(_, span)), Some(end)) = (surplus, self.outline.end)
            && self.problems.is_empty()
        {
            let message = "more data is expected here, after the last field";
            let what = format!("{} here", self.describe_access(Assertion::End(end), false));
            self.branch(extent, message, span, (end.span, &what));
        }
    }

    /// A constant may stand for fields of variable width, as `store_uint(0, 4)` does for no coins. If
    /// nothing else shows its type, code that passes those bits on unread may find others there.
    pub(super) fn untyped_constants(&mut self) {
        let Some(&(rest, used)) = self.rests.iter().min_by_key(|(at, _)| at.bits()) else { return };
        let is_untyped = |claim: &&Claim| {
            claim.end().bits() > self.loaded_extent.bits().max(rest.bits())
                && !self.outline.is_saved_number(claim)
        };
        if let Some(&Claim { at, span, .. }) = self.constants.iter().find(is_untyped) {
            let message = "which fields this constant stands for is not known";
            let related = (used, "they are used here without being loaded");
            self.object_with(at, Reason::Opaque, message, span, related);
        }
    }

    /// A place that uses data past the last field, unless there can be none.
    pub(super) fn rest(&self) -> Option<Span> {
        let extent = self.outline.extent();
        let rest = self.rests.iter().find(|&&(at, _)| at == extent).or(self.rests.first());
        let last_read = self.trace.scenario.body.and(self.trace.cells[self.cell].reads.last());
        let rest = rest.map(|it| it.1).or(last_read.map(|&id| self.trace.reads[id].span));
        rest.filter(|_| self.outline.end.is_none())
    }

    /// Whether the fields are all that a cell behind a reference can hold. It `is_copied` if a
    /// cell that leads to it is used whole.
    pub(super) fn is_whole(&self, is_copied: bool) -> bool {
        let extent = self.outline.extent();
        let is_used_whole = is_copied || self.trace.cells[self.cell].handed_on;
        let is_looked_into = self.rests.iter().any(|&(at, _)| at != extent);
        let is_read_whole = self.loaded_extent == extent;
        let mut reads = self.trace.cells[self.cell].reads.iter().map(|&id| &self.trace.reads[id]);
        let ends_here =
            |it: &Read| (it.access, it.cursor.at, it.guard) == (Access::End, extent, None);
        match self.outline.end {
            _ if self.read_extent == Position::default() || self.has_unseen_builder => false,
            Some(_) if reads.any(ends_here) => true,
            _ if self.unfollowed.is_some() => false,
            // What only some writer adds may be one choice among several.
            Some(_) => is_read_whole || !(is_used_whole || is_looked_into),
            None if is_looked_into => false,
            None => !is_used_whole || (is_read_whole && !self.rests.is_empty()),
        }
    }
}
