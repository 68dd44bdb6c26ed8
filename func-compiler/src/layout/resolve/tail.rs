//! Cuts a root cell that was walked with and without its optional tail into the two parts.
//!
//! Both walks go into one outline, which is that of the long form. The only difference is that a
//! reader or a writer may also stop where the short form ends.

use super::{CellResolver, outline::Claim, writers::Written};
use crate::layout::{
    Field, FieldType, Reason,
    history::SaveId,
    scenario::{Gauge, Run, TailMarker},
    trace::{Access, CellId, Encoding, Piece, Position, Size, Trace, Varying},
};

/// Where the short form ends. With a flag, that is as far as it is read.
pub(super) fn short_end(trace: &Trace) -> Option<Position> {
    if let TailMarker::Size(at) = trace.scenario.tail? {
        return Some(at);
    }
    let (first, _) = trace.evidence.short_walk?;
    let reads = trace.cells[CellId::ROOT].reads.iter().filter(|&&id| id >= first);
    reads.filter_map(|&id| trace.reads[id].end()).reduce(Position::later)
}

/// The least room that some fields take in their cell.
pub(crate) fn least_size(fields: &[Field]) -> Size {
    let size = |field: &Field| {
        let form = match field.ty {
            FieldType::Uint(bits) | FieldType::Int(bits) | FieldType::Bits(bits) => {
                Encoding::Bits(bits)
            }
            FieldType::Coins => Encoding::Varying(Varying::Coins),
            FieldType::VarUint32 => Encoding::Varying(Varying::VarUint32),
            FieldType::Address => Encoding::Varying(Varying::Address),
            FieldType::MaybeRef | FieldType::Maybe(_) => Encoding::Bits(1),
            FieldType::Ref | FieldType::Nested(_) => Encoding::Ref,
            FieldType::Rest | FieldType::Tail { .. } => Encoding::Bits(0),
        };
        Piece::Field(form).least()
    };
    fields.iter().map(size).fold(Size::default(), Size::plus)
}

/// Tells the tail, which is the last field, the final name of its flag.
pub(super) fn name_flag(fields: &mut [Field], index: Option<usize>) {
    let name = index.map(|index| fields[index].name.clone());
    if let Some(Field { ty: FieldType::Tail { flag, .. }, .. }) = fields.last_mut() {
        *flag = name;
    }
}

impl CellResolver<'_> {
    pub(super) fn saves_after_short_form(&self, save: SaveId) -> bool {
        self.trace.evidence.short_walk.is_some_and(|(_, first)| save.0 >= first)
    }

    /// Objects to a writer whose flag may not tell whether it saves the tail. Its known pieces end
    /// `at` a place, and unless it `is_closed` it copies what followed there.
    pub(super) fn check_flag(
        &mut self,
        written: Written,
        flag: Option<bool>,
        at: Position,
        is_closed: bool,
    ) {
        let (Some(TailMarker::Flag(flag_at)), Some(short_end)) =
            (self.trace.scenario.tail, self.short_end)
        else {
            return;
        };
        let saves_tail = match is_closed {
            true => at != short_end,
            false if at.passes(flag_at) => !self.saves_after_short_form(written.save),
            false => return,
        };
        // A writer that completes the short form shows where that ends by what it has read.
        let reach = self.trace.saves[written.save].reach.of(self.cell);
        let completes = is_closed
            && saves_tail
            && self.saves_after_short_form(written.save)
            && reach.passes(flag_at);
        self.is_short_end_shown |= completes || (is_closed && !saves_tail);
        if flag != Some(saves_tail) || (completes && reach != short_end) {
            let message = "the flag that is saved here may not tell which fields follow";
            self.object(flag_at, Reason::Branches, message, written.span);
        }
    }

    /// Moves the fields past `end` into a tail, and gives the index of its flag. Each field but a
    /// rest has one of the `claims`.
    pub(super) fn split_off_tail(
        &mut self,
        end: Position,
        claims: &[Claim],
        fields: &mut Vec<Field>,
    ) -> Option<usize> {
        let span = fields.first().filter(|_| self.problems.is_empty())?.span;
        let (mut head, mut tail, mut flag) = (Vec::new(), Vec::new(), None);
        let mut head_end = Position::default();
        for (index, mut field) in fields.drain(..).enumerate() {
            let Some(claim) = claims.get(index).filter(|claim| !claim.passes(end)) else {
                tail.push(field);
                continue;
            };
            if self.trace.scenario.tail == Some(TailMarker::Flag(claim.at))
                && matches!(claim.form, Encoding::Integer { bits: 1, .. })
            {
                // A condition in TL-B is an unsigned number.
                (field.ty, flag) = (FieldType::Uint(1), Some(head.len()));
            }
            head_end = head_end.later(claim.end());
            head.push(field);
        }
        let (least, evidence) = (least_size(&tail), &self.trace.evidence);
        let is_told = match self.trace.scenario.tail? {
            TailMarker::Flag(_) => {
                flag.is_some() && self.is_short_end_shown && flag_shows(end, &evidence.runs)
            }
            TailMarker::Size(_) => {
                passes_tests(least, &evidence.tail_sizes) && !self.may_have_reference_at(end)
            }
        };
        if head_end != end || least == Size::default() || !is_told {
            self.object(end, Reason::Branches, "the fields that may be absent are not known", span);
        }
        *fields = head;
        // Even a test that only throws shows that the storage can be short, as a new NFT item's is.
        if evidence.takes_short_form || self.trace.scenario.body.is_none() {
            let (span, least) = (tail.first()?.span, wanted_size(&evidence.tail_sizes));
            let (name, ty) =
                ("tail".to_owned(), FieldType::Tail { flag: None, least, fields: tail });
            fields.push(Field {
                name,
                variable: None,
                ty,
                span,
                aliases: Vec::new(),
                inside: Default::default(),
                is_unread: false,
            });
        } else {
            fields.append(&mut tail);
        }
        flag
    }

    /// Whether the short form may have the reference that comes first in the tail. Bits and references
    /// are apart in a cell, so a test of the bits says nothing about one that is loaded without it.
    fn may_have_reference_at(&self, end: Position) -> bool {
        let reads = self.trace.cells[self.cell].reads.iter().map(|&id| &self.trace.reads[id]);
        let mut loads = reads
            .filter(|read| {
                matches!(read.access, Access::Load(Encoding::Ref) | Access::Peek(Encoding::Ref))
                    && read.cursor.at.refs == end.refs
            })
            .peekable();
        wanted_size(&self.trace.evidence.tail_sizes).0 > 0
            && !self.is_short_end_shown
            && loads.peek().is_some()
            && loads.all(|read| !read.follows_tail_test)
    }
}

/// The bits and the references for which some tests ask.
fn wanted_size(tests: &[(Option<Gauge>, u32)]) -> (u16, u8) {
    let size = |gauge| tests.iter().find(|test| test.0 == Some(gauge)).map_or(0, |test| test.1);
    (size(Gauge::Bits) as u16, size(Gauge::Refs) as u8)
}

/// Whether the code that heeds the flag reads the short form up to `end`. Other code may be meant
/// for the long form alone, however little of it that reads.
fn flag_shows(end: Position, runs: &[Run]) -> bool {
    let (long, short) = runs.split_at(runs.len() / 2);
    let heeding = short.iter().zip(long).filter(|(short, long)| short.may_return && short != long);
    heeding.map(|(short, _)| short.extent).reduce(Position::later) == Some(end)
}

/// Whether a tail of at least this size passes all tests, and they tell only two forms apart.
fn passes_tests(least: Size, tests: &[(Option<Gauge>, u32)]) -> bool {
    let Some(&(_, size)) = tests.first() else { return false };
    let counts = |gauge| tests.iter().any(|test| test.0 == Some(gauge));
    tests.iter().all(|test| test.1 == size)
        && match (counts(Gauge::Bits), counts(Gauge::Refs)) {
            // There may be a form with the bits alone.
            (true, true) => false,
            (true, false) => size <= least.bits,
            (false, true) => size <= least.refs,
            (false, false) => true,
        }
}
