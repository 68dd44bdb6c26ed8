//! The fields of one cell, pieced together from claims that each say "this field is here".
//!
//! Fields of variable width cut a cell into *segments*, within which every offset is a constant.
//! Claims need not be identical to agree: `skip_bits(64)` agrees with two `load_uint(32)`.

use crate::{
    collections::Map,
    layout::trace::{Encoding, Position, Varying},
    source::Span,
};
use std::collections::{BTreeMap, BTreeSet};

/// One reader's or writer's word on one field.
#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    pub(super) at: Position,
    pub(super) form: Encoding,
    pub(super) span: Span,
    pub(super) by_writer: bool,
    /// The bits may as well be several fields, or part of one: the value is unused or a constant.
    pub(super) loose: bool,
}

impl Claim {
    pub(super) fn end(&self) -> Position {
        self.at.after(self.form)
    }

    /// Whether any of the field lies beyond a position.
    pub(super) fn passes(&self, limit: Position) -> bool {
        let end = self.end();
        (self.form != Encoding::Ref && end.bits() > limit.bits())
            || (end.refs > self.at.refs && end.refs > limit.refs)
    }

    fn is_used_by_reader(&self) -> bool {
        !self.by_writer && !self.loose
    }
}

/// An `end_parse` or a `set_data`.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub(super) at: Position,
    pub(super) span: Span,
    pub(super) by_writer: bool,
}

/// A claim or an end.
#[derive(Clone, Copy, Debug)]
pub(super) enum Assertion {
    Claim(Claim),
    End(End),
}

#[derive(Default)]
struct Segment {
    /// The integers, by offset. They do not overlap.
    integers: BTreeMap<u16, Claim>,
    /// The other claims of fixed width, by their start and end.
    runs: BTreeMap<(u16, u16), Claim>,
    /// Where those runs start and end, for readers and for writers.
    cuts: [BTreeSet<u16>; 2],
    /// The claim of fixed width that reaches furthest.
    furthest: Option<Claim>,
    /// The field of variable width that ends the segment.
    closing: Option<Claim>,
}

#[derive(Default)]
pub(super) struct Outline {
    segments: Map<u16, Segment>,
    /// By [`Position::refs`], the references, including those that may be absent.
    refs: BTreeMap<u16, Claim>,
    /// The claim that reaches furthest among the bits.
    last_bits: Option<Claim>,
    pub(super) end: Option<End>,
}

impl Outline {
    /// The position after all that is claimed.
    pub(super) fn extent(&self) -> Position {
        let bits = self.last_bits.map(|claim| claim.end()).unwrap_or_default();
        Position { refs: self.last_ref().map_or(0, |claim| claim.end().refs), ..bits }
    }

    fn last_ref(&self) -> Option<Claim> {
        self.refs.last_key_value().map(|(_, claim)| *claim)
    }

    /// Whether anything is claimed at or after the position.
    pub(super) fn goes_beyond(&self, at: Position) -> bool {
        self.extent().passes(at)
    }

    /// The first field of variable width at or after a position, in the same segment.
    pub(super) fn next_variable(&self, at: Position) -> Option<(Varying, Claim)> {
        let claim = self.segments.get(&at.segment)?.closing?;
        match claim.form {
            Encoding::Varying(variable) if claim.at.offset >= at.offset => Some((variable, claim)),
            _ => None,
        }
    }

    /// The field of variable width that starts here.
    pub(super) fn variable_at(&self, at: Position) -> Option<Varying> {
        self.next_variable(at).filter(|(_, claim)| claim.at.offset == at.offset).map(|it| it.0)
    }

    /// What the readers take from here as a slice, if all take the same.
    pub(super) fn slice_at(&self, at: Position) -> Option<Encoding> {
        if self.variable_at(at) == Some(Varying::Address) {
            return Some(Encoding::Varying(Varying::Address));
        }
        let runs =
            self.segments.get(&at.segment)?.runs.range((at.offset, 0)..=(at.offset, u16::MAX));
        let mut slices = runs.map(|(_, claim)| claim).filter(|it| it.is_used_by_reader());
        slices.next().filter(|_| slices.next().is_none()).map(|claim| claim.form)
    }

    /// Whether a writer saves a computed integer in exactly the place of a claim.
    pub(super) fn is_saved_number(&self, claim: &Claim) -> bool {
        let segment = self.segments.get(&claim.at.segment);
        let integer = segment.and_then(|it| it.integers.get(&claim.at.offset));
        integer.is_some_and(|it| it.by_writer && it.end().bits() == claim.end().bits())
    }

    /// Adds a claim, or else gives what it contradicts.
    pub(super) fn claim(&mut self, claim: Claim) -> Result<(), Assertion> {
        self.check(claim)?;
        let (start, end) = (claim.at.offset, claim.end());
        if end.refs > claim.at.refs {
            let known = self.refs.entry(claim.at.refs).or_insert(claim);
            // A reference can be loaded ahead of the bits before it, so its latest place counts.
            if claim.at.bits() > known.at.bits() && claim.by_writer == known.by_writer {
                *known = claim;
            }
        }
        if claim.form == Encoding::Ref {
            return Ok(());
        }
        if self.last_bits.is_none_or(|last| last.end().bits() < end.bits()) {
            self.last_bits = Some(claim);
        }
        let segment = self.segments.entry(claim.at.segment).or_default();
        match claim.form {
            Encoding::Varying(_) => {
                segment.closing.get_or_insert(claim);
                return Ok(());
            }
            Encoding::Integer { .. } if !claim.loose => {
                segment.integers.entry(start).or_insert(claim);
            }
            _ => {
                let known = segment.runs.entry((start, end.offset)).or_insert(claim);
                // A value that is used says more than an unused one, and that more than a skip.
                let weight =
                    |it: &Claim| (it.is_used_by_reader(), !matches!(it.form, Encoding::Bits(_)));
                if weight(&claim) > weight(known) {
                    *known = claim;
                }
                segment.cuts[usize::from(claim.by_writer)].extend([start, end.offset]);
            }
        }
        if segment.furthest.is_none_or(|furthest| furthest.end().offset < end.offset) {
            segment.furthest = Some(claim);
        }
        Ok(())
    }

    fn check(&self, claim: Claim) -> Result<(), Assertion> {
        let refuse = |other: Option<Claim>| other.map_or(Ok(()), |it| Err(Assertion::Claim(it)));
        let (start, end) = (claim.at.offset, claim.end());
        if end.refs > claim.at.refs {
            // Unlike a plain reference, an optional one is tied to its bit.
            let differs = |it: &Claim| {
                it.form != claim.form || (it.form != Encoding::Ref && it.at != claim.at)
            };
            refuse(self.refs.get(&claim.at.refs).copied().filter(differs))?;
        }
        if let Some(segment) =
            self.segments.get(&claim.at.segment).filter(|_| claim.form != Encoding::Ref)
        {
            let Segment { closing, furthest, integers, .. } = segment;
            if let Encoding::Varying(_) = claim.form {
                let overlapping = integers.range(start..).next().map(|(_, it)| *it);
                refuse(overlapping.or(furthest.filter(|it| it.end().offset > start)))?;
                refuse(closing.filter(|it| (it.at.offset, it.form) != (start, claim.form)))?;
            } else {
                if matches!(claim.form, Encoding::Integer { .. }) && !claim.loose {
                    let at_start = integers
                        .range(..=start)
                        .next_back()
                        .filter(|(_, it)| it.end().offset > start);
                    let overlapping = at_start.or_else(|| integers.range(start..end.offset).next());
                    refuse(
                        overlapping.map(|(_, it)| *it).filter(|it| !is_same_integer(it, &claim)),
                    )?;
                }
                refuse(closing.filter(|it| it.at.offset < end.offset))?;
            }
        }
        self.end.filter(|limit| claim.passes(limit.at)).map_or(Ok(()), |it| Err(Assertion::End(it)))
    }

    /// Checks that nothing is known to follow a position, or else gives the first field that does.
    pub(super) fn may_end(&self, at: Position) -> Result<(), Assertion> {
        let Some(last) = self.last_bits.into_iter().chain(self.last_ref()).find(|it| it.passes(at))
        else {
            return Ok(());
        };
        Err(Assertion::Claim(self.fields().into_iter().find(|it| it.passes(at)).unwrap_or(last)))
    }

    /// Notes that nothing follows a position, unless something is known to.
    pub(super) fn close(&mut self, end: End) -> Result<(), Assertion> {
        self.may_end(end.at)?;
        self.end.get_or_insert(end);
        Ok(())
    }

    /// A claim for each field, in order.
    pub(super) fn fields(&self) -> Vec<Claim> {
        let mut fields = Vec::new();
        let mut refs = self.refs.values().peekable();
        for claim in self.bit_fields() {
            let is_optional_ref = claim.form == Encoding::Varying(Varying::MaybeRef);
            let comes_first = |it: &&Claim| {
                it.form == Encoding::Ref && (is_optional_ref || it.at.bits() <= claim.at.bits())
            };
            while let Some(reference) = refs.next_if(comes_first) {
                fields.push(*reference);
            }
            if is_optional_ref {
                refs.next();
            }
            fields.push(claim);
        }
        fields.extend(refs.take_while(|it| it.form == Encoding::Ref));
        fields
    }

    fn bit_fields(&self) -> Vec<Claim> {
        let mut fields = Vec::new();
        for segment in (0..=u16::MAX).map_while(|index| self.segments.get(&index)) {
            let fixed_end = segment.furthest.map_or(0, |claim| claim.end().offset);
            let mut offset = 0;
            while offset < fixed_end {
                let Some(field) = segment.field_at(offset) else { return fields };
                offset = field.end().offset;
                fields.push(field);
            }
            match segment.closing {
                Some(closing) if closing.at.offset == offset => fields.push(closing),
                _ => break,
            }
        }
        fields
    }
}

impl Segment {
    /// The field of fixed width that starts at an offset.
    fn field_at(&self, start: u16) -> Option<Claim> {
        let loaded_slice = |end| self.runs.get(&(start, end)).filter(|it| it.is_used_by_reader());
        let next_integer = self.integers.range(start..).next();
        if let Some((_, integer)) = next_integer.filter(|&(&offset, _)| offset == start) {
            let slice = loaded_slice(integer.end().offset).filter(|_| integer.by_writer);
            return Some(*slice.unwrap_or(integer));
        }
        let [by_readers, by_writers] =
            self.cuts.each_ref().map(|cuts| cuts.range(start + 1..).next());
        let end =
            *by_readers.into_iter().chain(next_integer.map(|it| it.0)).min().or(by_writers)?;
        let end =
            by_writers.filter(|_| loaded_slice(end).is_none()).map_or(end, |&cut| cut.min(end));
        if let Some(run) = self.runs.get(&(start, end)) {
            return Some(*run);
        }
        let around = self.runs.range(..(start + 1, 0)).rev().find(|((_, last), _)| *last >= end)?.1;
        Some(Claim {
            at: Position { offset: start, ..around.at },
            form: Encoding::Bits(end - start),
            ..*around
        })
    }
}

/// A single bit is a flag, whether it is taken as 1 or as -1.
fn is_same_integer(a: &Claim, b: &Claim) -> bool {
    a.at.offset == b.at.offset
        && (a.form == b.form
            || [a, b].iter().all(|it| matches!(it.form, Encoding::Integer { bits: 1, .. })))
}
