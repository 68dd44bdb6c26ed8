//! Lays each writer's pieces over the outline that the readers gave.

use super::{
    CellResolver, Problem,
    names::FieldKey,
    outline::{Assertion, Claim, End},
    swaps::SavedVariable,
};
use crate::{
    collections::Map,
    layout::{
        Reason,
        history::SaveId,
        scenario::TailMarker,
        trace::{
            BuilderId, CELL_BITS, Content, Encoding, KnownInt, Link, Piece, Position, Varying,
        },
    },
    source::Span,
};

/// The bits of a standard address.
const ADDRESS_BITS: u16 = 267;

/// What one save puts into a cell of the storage.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub(super) content: Content,
    /// The `set_data` or the `store_ref`.
    pub(super) span: Span,
    pub(super) save: SaveId,
}

/// The progress through one writer.
#[derive(Default)]
struct WriterState {
    at: Position,
    /// The bits still to come of a field of variable width that is being stored in pieces.
    owed_bits: u16,
    /// The next reference belongs to a `Maybe` whose bit was stored by hand.
    owes_ref: bool,
    /// A slice of unknown size was taken for the field that the readers have in its place, with
    /// nothing to show that it is no more than that.
    has_assumed: bool,
    /// The fields that were filled from a variable.
    named: Vec<SavedVariable>,
    /// The rest of the storage was saved in the place of a field.
    misplaced_rest: Option<Problem>,
    /// Each reference, by [`Position::refs`], and its `store_ref`.
    references: Vec<(u16, Content, Span)>,
    /// A slice of unknown size stands for several fields.
    unfollowed: Option<Span>,
    /// The constant that is saved as the flag of an optional tail.
    flag: Option<bool>,
    /// Every piece is known, so the cell ends at `at`.
    is_closed: bool,
}

/// Why a writer is not followed to its end.
enum Stop {
    /// It ends with a slice of any size, which is right if that holds the remaining fields.
    Open,
    Unclear(Reason, &'static str),
    Contradicts(Assertion, Assertion),
}

const BY_HAND: Stop = Stop::Unclear(
    Reason::Opaque,
    "this saves a field in other pieces than it is loaded in, and they cannot be compared",
);

impl CellResolver<'_> {
    pub(super) fn writers(&mut self, contents: &[Written]) {
        let mut writers = Map::default();
        let mut swaps = Vec::new();
        let mut has_orderly_writer = false;
        for &written in contents {
            let builder = match written.content {
                Content::Built(_) if self.has_enough_problems() => continue,
                Content::Built(builder) => builder,
                Content::Stored(cell) if cell == self.cell => continue,
                Content::Stored(_) | Content::Foreign | Content::Mixed => {
                    self.has_unseen_builder |=
                        written.content == Content::Mixed || self.trace.has_built_global;
                    self.unfollowed = self.unfollowed.or(Some(written));
                    self.written_extents.push((written, None));
                    continue;
                }
            };
            let state: &WriterState = writers.entry(builder).or_insert_with(|| {
                let mut state = self.writer(builder, written.span);
                match state.misplaced_rest.take().or_else(|| self.swap(&state.named)) {
                    Some(problem) => swaps.push(problem),
                    None => has_orderly_writer |= state.named.len() > 1,
                }
                state
            });
            self.unfollowed =
                self.unfollowed.or(state.unfollowed.map(|span| Written { span, ..written }));
            self.written_extents.push((written, Some(state.at)));
            self.check_flag(written, state.flag, state.at, state.is_closed);
            for &(index, content, span) in &state.references {
                let inner = Written { content, span, ..written };
                self.contents.entry(index).or_default().push(inner);
            }
        }
        // Beside a writer that keeps the order, one that exchanges two fields may well mean to.
        if !has_orderly_writer && self.readers_agree {
            self.problems.extend(swaps);
        }
    }

    /// Data that is saved along with new code may have that code's layout, so it can only confirm
    /// what the other readers and writers show.
    pub(super) fn writers_for_next_code(&mut self, contents: &[Written]) {
        let (extent, end, rests) = (self.outline.extent(), self.outline.end, self.rests.len());
        let first = self.written_extents.len();
        self.writers(contents);
        let mut added = self.written_extents.split_off(first);
        added.retain(|(_, at)| at.is_some());
        let longer = added.iter().copied().find(|(_, at)| at.is_some_and(|at| at.passes(extent)));
        // The same `set_data` may serve runs that keep the code.
        self.written_extents.append(&mut added);
        if let Some((written, _)) = longer.filter(|_| self.problems.is_empty())
            && let Some(upgrade) = self.trace.saves[written.save].upgrade
        {
            let message = "this saves more than is read, which may be meant for the next code";
            self.branch(extent, message, written.span, (upgrade, "the code is replaced here"));
        }
        self.rests.truncate(rests);
        if rests > 0 {
            self.outline.end = end;
        }
    }

    fn writer(&mut self, builder: BuilderId, save: Span) -> WriterState {
        let links = self.trace.links_of(builder);
        let mut state = WriterState::default();
        let mut span = save;
        let outcome = links.iter().enumerate().try_for_each(|(index, link)| {
            span = link.span;
            let later = &links[index + 1..];
            if state.misplaced_rest.is_none() {
                state.misplaced_rest = self.misplaced_rest(link, later, state.at);
            }
            self.piece(link, later.is_empty(), &mut state)
        });
        let outcome = outcome.and_then(|()| {
            let end = End { at: state.at, span: save, by_writer: true };
            if state.owed_bits > 0 || state.owes_ref {
                return Err(BY_HAND);
            }
            state.is_closed = true;
            if self.short_end == Some(state.at) {
                return Ok(());
            }
            self.outline.close(end).map_err(|old| Stop::Contradicts(Assertion::End(end), old))
        });
        match outcome {
            Ok(()) | Err(Stop::Open) => {}
            Err(Stop::Unclear(reason, message)) => self.object(state.at, reason, message, span),
            Err(Stop::Contradicts(new, old)) => {
                // A short cell of nothing but constants wipes the storage on purpose.
                let is_constant =
                    |it: &Link| matches!(it.piece, Piece::Start | Piece::Number { .. });
                let wipes = matches!(new, Assertion::End(_)) && links.iter().all(is_constant);
                self.disagree(new, old, !state.has_assumed && !wipes);
            }
        }
        state
    }

    fn piece(&mut self, link: &Link, is_last: bool, state: &mut WriterState) -> Result<(), Stop> {
        let at = state.at;
        match link.piece {
            Piece::Start => Ok(()),
            Piece::Lost(Reason::Branches) => Err(Stop::Unclear(
                Reason::Branches,
                "which fields are saved depends on the path taken here",
            )),
            Piece::Lost(reason) => {
                Err(Stop::Unclear(reason, "what this builder holds cannot be followed"))
            }
            Piece::Ref(_) if std::mem::take(&mut state.owes_ref) => Ok(()),
            Piece::Ref(content) => {
                state.references.push((at.refs, content, link.span));
                self.put(Encoding::Ref, link, state)
            }
            Piece::Number { bits, signed, value } => self.number(bits, signed, value, link, state),
            Piece::Field(form) => self.value(form, link, state),
            _ if state.owed_bits > 0 || (state.owes_ref && is_last) => Err(BY_HAND),
            Piece::Rest(cursor) | Piece::KeptRest(cursor)
                if is_last && (cursor.cell, cursor.at) == (self.cell, at) =>
            {
                if let Piece::KeptRest(_) = link.piece {
                    self.names.add_saved(FieldKey::Rest(at), link.name);
                }
                Err(Stop::Open)
            }
            Piece::Rest(_) | Piece::KeptRest(_) => Err(Stop::Unclear(
                Reason::Opaque,
                "this saves the rest of a slice of the storage in another place than it came from",
            )),
            Piece::SizedSlice(sizes)
                if self.outline.slice_at(at).is_some_and(|it| !sizes.fit(it)) =>
            {
                Err(Stop::Unclear(
                    Reason::Opaque,
                    "the slice that is saved here may have another size than the field that is loaded",
                ))
            }
            Piece::AnySlice(_) | Piece::SizedSlice(_) => self.any_slice(link, is_last, state),
        }
    }

    /// A slice of unknown size is taken to be what the readers load as a slice in its place.
    fn any_slice(
        &mut self,
        link: &Link,
        is_last: bool,
        state: &mut WriterState,
    ) -> Result<(), Stop> {
        if let Some(form) = self.outline.slice_at(state.at) {
            let key = FieldKey::of(state.at, form);
            let has_its_name = link.name.is_some_and(|name| self.names.is_loaded_as(key, name));
            if has_its_name || !is_last || !self.outline.goes_beyond(state.at.after(form)) {
                state.has_assumed |= !has_its_name;
                return self.put(form, link, state);
            }
        }
        match is_last {
            true if self.outline.goes_beyond(state.at) => state.unfollowed = Some(link.span),
            true if self.outline.end.is_none() => {
                self.rests.push((state.at, link.span));
                self.names.add_saved(FieldKey::Rest(state.at), link.name);
            }
            _ => {
                return Err(Stop::Unclear(
                    Reason::Opaque,
                    "the size of the slice that is saved here is not known",
                ));
            }
        }
        Err(Stop::Open)
    }

    /// A piece whose value is not known.
    fn value(&mut self, form: Encoding, link: &Link, state: &mut WriterState) -> Result<(), Stop> {
        if state.owed_bits > 0 {
            let (Encoding::Integer { bits, .. } | Encoding::Bits(bits)) = form else {
                return Err(BY_HAND);
            };
            state.owed_bits = state.owed_bits.checked_sub(bits).ok_or(BY_HAND)?;
            return Ok(());
        }
        match (self.outline.variable_at(state.at), form) {
            (Some(Varying::Address), Encoding::Bits(2 | ADDRESS_BITS)) => {
                self.put(Encoding::Varying(Varying::Address), link, state)
            }
            // It may be the tag of the field, with the rest to follow.
            (Some(_), Encoding::Bits(_)) => Err(BY_HAND),
            (Some(variable), Encoding::Integer { bits, .. })
                if bits == variable.least_bits() || (variable == Varying::Address && bits == 3) =>
            {
                Err(BY_HAND)
            }
            _ => match (self.put(form, link, state), form) {
                (Err(Stop::Contradicts(_, Assertion::Claim(old))), Encoding::Varying(variable))
                    if may_take_apart(old.form, variable) =>
                {
                    Err(BY_HAND)
                }
                (outcome, _) => outcome,
            },
        }
    }

    /// A constant can stand for several fields, as `store_uint(0, 4 + 2)` does for no coins and no
    /// address.
    fn number(
        &mut self,
        bits: u16,
        signed: bool,
        value: KnownInt,
        link: &Link,
        state: &mut WriterState,
    ) -> Result<(), Stop> {
        let mut left = bits;
        loop {
            let owed = state.owed_bits.min(left);
            (state.owed_bits, left) = (state.owed_bits - owed, left - owed);
            let next = self
                .outline
                .next_variable(state.at)
                .map(|(it, claim)| (claim.at.offset - state.at.offset, it));
            match next.filter(|&(gap, _)| gap < left) {
                _ if left == 0 => return Ok(()),
                None if left == bits => {
                    return self.put(Encoding::Integer { bits, signed }, link, state);
                }
                None => return self.put(Encoding::Bits(left), link, state),
                Some((0, variable)) => {
                    let tag_bits = variable.least_bits();
                    left = left.checked_sub(tag_bits).ok_or(BY_HAND)?;
                    let KnownInt::Small(value) = value else { return Err(BY_HAND) };
                    self.put(Encoding::Varying(variable), link, state)?;
                    match (variable, (value >> left.min(31)) as u16 & ((1 << tag_bits) - 1)) {
                        (_, 0) => {}
                        (Varying::MaybeRef, _) if !state.owes_ref => state.owes_ref = true,
                        (Varying::Address, 0b10) => state.owed_bits = ADDRESS_BITS - tag_bits,
                        (Varying::Coins | Varying::VarUint32, bytes) => state.owed_bits = 8 * bytes,
                        _ => return Err(BY_HAND),
                    }
                }
                Some((gap, _)) => {
                    self.put(Encoding::Bits(gap), link, state)?;
                    left -= gap;
                }
            }
        }
    }

    /// Claims the next field, and moves past it.
    fn put(&mut self, form: Encoding, link: &Link, state: &mut WriterState) -> Result<(), Stop> {
        let loose = matches!(link.piece, Piece::Number { .. });
        let claim = Claim { at: state.at, form, span: link.span, by_writer: true, loose };
        if u32::from(claim.end().offset) > CELL_BITS {
            return Err(Stop::Unclear(Reason::Opaque, "this saves more bits than a cell holds"));
        }
        let key = FieldKey::of(state.at, form);
        self.names.add_saved(key, link.name);
        self.outline.claim(claim).map_err(|old| Stop::Contradicts(Assertion::Claim(claim), old))?;
        if loose && !matches!(form, Encoding::Varying(_)) {
            self.constants.push(claim);
        }
        let is_back_in_place = link.source.is_some_and(|read| {
            let cursor = self.trace.reads[read].cursor;
            cursor.cell == self.cell && FieldKey::of(cursor.at, form) == key
        });
        if let Some(name) = link.name {
            let name = self.names.loaded_as(key).filter(|_| is_back_in_place).unwrap_or(name);
            state.named.push(SavedVariable { key, name, span: link.span });
        }
        if let Piece::Number { bits: 1, value, .. } = link.piece
            && self.trace.scenario.tail == Some(TailMarker::Flag(state.at))
        {
            state.flag = Some(value != KnownInt::Small(0));
        }
        state.at = claim.end();
        Ok(())
    }
}

/// Whether loading `form` could be the first step in reading a field of variable width by hand.
fn may_take_apart(form: Encoding, variable: Varying) -> bool {
    match form {
        Encoding::Integer { bits, .. } => {
            bits <= variable.least_bits() || variable == Varying::Address
        }
        Encoding::Bits(_) => true,
        Encoding::Ref | Encoding::Varying(_) => false,
    }
}
