//! Two more kinds of writers whose fields the deployed storage need not have.

use super::{CellResolver, writers::Written};
use crate::layout::trace::{CellId, Position, Read};

impl CellResolver<'_> {
    /// The `dropped` reads are those that the compiler removes.
    pub(super) fn unread_fields(&mut self, dropped: &[&Read]) {
        if self.problems.is_empty() {
            self.unseen_upgrades(dropped);
        }
        if self.problems.is_empty() && self.cell == CellId::ROOT {
            self.initialisers();
        }
    }

    /// A save may go with new code although its own path shows none, as when `set_code` is reached
    /// through a function value. It must then have no fields that nothing else shows.
    fn unseen_upgrades(&mut self, dropped: &[&Read]) {
        let trace = self.trace;
        let upgrade = |written: &Written| {
            let save = &trace.saves[written.save];
            let by_caller = trace.upgrade.filter(|_| save.has_unseen_caller);
            save.upgrade.or(trace.unseen_upgrade).or(by_caller)
        };
        let extents = self.written_extents.iter().filter_map(|&(it, end)| Some((it, end?)));
        let for_this_code = extents.clone().filter(|(it, _)| upgrade(it).is_none()).map(|it| it.1);
        let intended = dropped.iter().filter_map(|read| read.end());
        let shown = for_this_code.chain(intended).fold(self.read_extent, Position::later);
        let mut longer = extents.filter(|(_, end)| end.passes(shown));
        if let Some((span, upgrade)) = longer.find_map(|(it, _)| Some((it.span, upgrade(&it)?))) {
            let message = "this saves more than is read, which may be meant for the next code";
            self.branch(shown, message, span, (upgrade, "the code may be replaced here"));
        }
    }

    /// A contract may be deployed with only its first fields, such as its master's address, and
    /// get the others by a message. That writer reads the start and fills in the rest. One that
    /// replaces just the last field is taken for an ordinary setter.
    fn initialisers(&mut self) {
        let fields = self.outline.fields();
        let initialiser = self.written_extents.iter().find_map(|&(written, end)| {
            let (reach, end) = (self.trace.saves[written.save].reach.of(self.cell), end?);
            let completes =
                self.saves_after_short_form(written.save) && Some(reach) == self.short_end;
            if reach == Position::default() || !end.passes(reach) || completes {
                return None;
            }
            let mut unread = fields.iter().filter(|it| it.passes(reach) && !it.passes(end));
            let first = unread.next()?;
            unread.next().map(|_| (reach, written.span, first.span))
        });
        if let Some((reach, save, field)) = initialiser {
            let message = "this saves more than was read, so the storage may be shorter at first";
            self.branch(reach, message, save, (field, "this field is not read before it"));
        }
    }
}
