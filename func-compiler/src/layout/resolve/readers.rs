//! Makes an outline from what the readers do.

use super::{
    CellResolver,
    outline::{Assertion, Claim, End},
};
use crate::layout::{
    Reason,
    trace::{Access, CELL_BITS, Encoding, Read, Varying},
};

impl CellResolver<'_> {
    pub(super) fn readers(&mut self, reads: &[&Read]) {
        // A peek may look at only the start of a field, so the loads go first.
        let mut reads = reads.to_vec();
        reads.sort_by_key(|read| (read.guard.is_some(), matches!(read.access, Access::Peek(_))));
        for read in reads {
            let assertion = assertion(read);
            let Some(guard) = read.guard else {
                if let Err(old) = self.read(read) {
                    self.disagree(assertion, old, false);
                }
                if self.has_enough_problems() {
                    return;
                }
                continue;
            };
            // A field is certain only if some reader expects it whatever the storage holds.
            let is_new =
                matches!(assertion, Assertion::Claim(it) if it.passes(self.outline.extent()));
            if is_new || self.read(read).is_err() {
                let message = "which fields there are depends on this condition";
                self.branch(
                    read.cursor.at,
                    message,
                    guard,
                    (read.span, "this is read only under it"),
                );
                if self.has_enough_problems() {
                    return;
                }
            }
        }
    }

    fn read(&mut self, read: &Read) -> Result<(), Assertion> {
        let at = read.cursor.at;
        match (read.access, assertion(read)) {
            (Access::Measure, _) => {}
            (Access::End, _) if self.short_end == Some(at) => self.is_short_end_shown = true,
            (Access::Rest, _) => self.rests.push((at, read.span)),
            // It looks at the tag of a field of variable width.
            (Access::Peek(Encoding::Integer { bits, .. }), _)
                if self.outline.variable_at(at).is_some_and(|it| bits <= it.least_bits()) => {}
            (_, Assertion::Claim(claim)) if u32::from(claim.end().offset) > CELL_BITS => {
                self.object(
                    at,
                    Reason::Opaque,
                    "this reads more bits than a cell holds",
                    read.span,
                );
            }
            (_, Assertion::Claim(claim)) => {
                self.outline.claim(claim)?;
                if !may_see_only_a_tag(read.access) {
                    self.loaded_extent = self.loaded_extent.later(claim.end());
                }
            }
            (_, Assertion::End(end)) if read.guard.is_none() => self.outline.close(end)?,
            (_, Assertion::End(end)) => self.outline.may_end(end.at)?,
        }
        Ok(())
    }

    /// The compiler removes a last load whose value is unused. It cannot go wrong, so it
    /// contradicts nothing, but it shows a field that the author has in mind.
    pub(super) fn dropped_reads(&mut self, reads: &[&Read]) {
        for read in reads.iter().filter(|read| read.guard.is_none()) {
            let (at, extent) = (read.cursor.at, self.outline.extent());
            let is_adjacent = at.bits() <= extent.bits() && at.refs <= extent.refs;
            let is_end_elsewhere = read.access == Access::End && at != extent;
            if is_adjacent && !is_end_elsewhere && self.problems.is_empty() {
                self.read(read).ok();
            }
        }
    }
}

/// What a load or an `end_parse` asserts.
fn assertion(read: &Read) -> Assertion {
    let Read { cursor, span, unused, .. } = *read;
    match read.access {
        Access::Load(form) | Access::Peek(form) => {
            Assertion::Claim(Claim { at: cursor.at, form, span, by_writer: false, loose: unused })
        }
        _ => Assertion::End(End { at: cursor.at, span, by_writer: false }),
    }
}

fn may_see_only_a_tag(access: Access) -> bool {
    let longest_tag = Varying::VarUint32.least_bits();
    matches!(access, Access::Peek(Encoding::Integer { bits, .. }) if bits <= longest_tag)
}
