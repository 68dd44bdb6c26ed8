//! What code reads from a body, and what the body lacks for that.

use super::{Input, Insider, Knob, Operands, Pending, Site, Slopes, Watcher, instruction::Load};
use crate::{
    Cell,
    explore::{
        body::{
            Content, Format, Path, Span, Splice, address_bits, fresh_cell, hash_of, number_of,
            written, zeros,
        },
        sequence::{Change, Slot},
    },
};
use func_core::{BigInt, CellBuilder};
use func_vm::tycho_vm::OwnedCellSlice;
use std::{ptr, sync::Arc};

const MOST_CELLS: usize = 64;
const MOST_FIELDS: usize = 200;
const MOST_NUMBERS: usize = 24;
/// How many of the latest inputs an integer from a cell is compared with.
const MOST_ECHOES: usize = 32;

/// A cell of a body, which is known by its address in memory.
pub(super) struct BodyCell {
    address: usize,
    /// Held so that no other cell gets that address.
    _cell: Cell,
    slot: Slot,
    path: Path,
    /// Where the body starts, since a short one shares its cell with the message's header.
    first_bit: u16,
    first_reference: u8,
}

/// A slice of a body.
pub(super) struct Part {
    pub(super) slot: Slot,
    pub(super) span: Span,
    pub(super) first_reference: u8,
    /// Whether it reaches the end of its cell, so that the cell's size is what it shows.
    is_tail: bool,
}

impl Part {
    fn with_tail(&self, with: CellBuilder) -> Change {
        let Span { path, bits } = &self.span;
        Change::body(self.slot, Splice::tail(path.clone(), bits.start, self.first_reference, with))
    }

    fn with_more(&self, with: CellBuilder) -> Change {
        Change::body(self.slot, Splice::append(self.span.path.clone(), with))
    }

    /// Replaces so many bits and references at its start.
    pub(super) fn with_start(&self, bits: u16, references: u8, with: CellBuilder) -> Change {
        let (start, first) = (self.span.bits.start, self.first_reference);
        let (bits, references) = (start..start.saturating_add(bits), first..first + references);
        Change::body(self.slot, Splice { path: self.span.path.clone(), bits, references, with })
    }
}

fn address_of(cell: &Cell) -> usize {
    ptr::from_ref(cell.as_ref()).addr()
}

fn empty_reference() -> CellBuilder {
    written(fresh_cell(zeros(0)))
}

impl Watcher {
    pub(super) fn note_body(&mut self, slot: Slot, body: &OwnedCellSlice) {
        let mut unopened = vec![(body.clone(), Path::new())];
        for _ in 0..MOST_CELLS {
            let Some((slice, path)) = unopened.pop() else { break };
            for (index, child) in (0..).zip(slice.apply().references().cloned()) {
                unopened.push((
                    OwnedCellSlice::new_allow_exotic(child),
                    [&path[..], &[index]].concat(),
                ));
            }
            let (cell, range) = (slice.cell().clone(), slice.range());
            let (first_bit, first_reference) = (range.offset_bits(), range.offset_refs());
            let address = address_of(&cell);
            self.cells.push(BodyCell {
                address,
                _cell: cell,
                slot,
                path,
                first_bit,
                first_reference,
            });
        }
    }

    /// Which part of which body a slice is, if of any.
    pub(super) fn part(&self, slice: &OwnedCellSlice) -> Option<Part> {
        let address = address_of(slice.cell());
        let cell = self.cells.iter().rfind(|cell| cell.address == address)?;
        let range = slice.range();
        let start = range.offset_bits().checked_sub(cell.first_bit)?;
        Some(Part {
            slot: cell.slot,
            span: Span { path: cell.path.clone(), bits: start..start + range.size_bits() },
            first_reference: range.offset_refs().checked_sub(cell.first_reference)?,
            is_tail: range.offset_bits() + range.size_bits() == slice.cell().bit_len(),
        })
    }

    /// The change that puts another cell in place of one of a body.
    pub(super) fn replacing(
        &self,
        cell: &Cell,
        with: impl FnOnce() -> Option<CellBuilder>,
    ) -> Option<Change> {
        Some(self.part(&OwnedCellSlice::new_allow_exotic(cell.clone()))?.with_tail(with()?))
    }

    pub(super) fn is_stored(&self, cell: &Cell) -> bool {
        !self.storage.is_empty() && self.storage.contains(cell.repr_hash())
    }

    pub(super) fn load(&mut self, site: Site, load: Load, stack: Operands<'_>) -> Option<()> {
        let mut format = load.format;
        if load.width_is_on_stack
            && let Format::Int { bits, .. } | Format::Bits(bits) = &mut format
        {
            let most = if let Format::Int { .. } = load.format { 257 } else { 1023 };
            *bits = stack.int(0)?.try_into().ok().filter(|&bits| bits <= most)?;
        }
        let slice = stack.slice(load.width_is_on_stack.into())?;
        let Some(part) = self.part(slice) else {
            return self.load_elsewhere(format, load.result, slice);
        };
        let mut rest = slice.apply();
        let Some(content) = format.read(&mut rest) else {
            let filler = self.filler(site, format, &part, slice).filter(|_| part.is_tail)?;
            let change = part.with_start(u16::MAX, 0, filler);
            match load.is_quiet {
                true => self.offer(site, 0, change),
                false => self.pending = Some(Pending::Repair(site, change)),
            }
            return Some(());
        };

        let Part { slot, mut span, .. } = part;
        span.bits.end -= rest.size_bits();
        self.transaction.run.read_op |= span.is_first() && span.bits.end == 32;
        let repeats = self.transaction.last_read.take().filter(|(last, ..)| *last == site);
        self.transaction.last_read =
            Some((site, span.clone(), repeats.map_or(1, |it| it.2.saturating_add(1))));
        let number = match &content {
            Content::Number(number) => number.clone(),
            Content::Address(Some(address)) => number_of(&address.hash),
            _ => BigInt::ZERO,
        };
        // Two bits that are only peeked at tell whether an address is there.
        let is_inside_address = |input: &Arc<Input>| {
            matches!(&input.knob, Knob::Field { span: outer, format: Format::Address, .. }
                if input.slot == slot && outer.path == span.path && outer.bits.contains(&span.bits.start))
        };
        if self.sight.inputs.iter().any(is_inside_address) {
            return None;
        }
        let is_number = matches!(content, Content::Number(_));
        let input = Arc::new(Input { slot, knob: Knob::Field { span, format, content }, number });
        self.note_input(input.clone()).then_some(())?;
        if is_number {
            self.pending = Some(Pending::Mark(vec![(load.result?, vec![(input, 1.0)])]));
        } else if format == Format::Address {
            let author = self.expected.iter().find(|it| it.slot == slot)?.author;
            let other = (input.number.bits() == 0).then_some(author);
            self.offer(site, 0, input.set_address(other)?);
        }
        Some(())
    }

    /// Gives whether there was room for it.
    pub(super) fn note_input(&mut self, input: Arc<Input>) -> bool {
        let has_room = self.sight.inputs.len() < MOST_FIELDS;
        self.sight.inputs.extend(has_room.then_some(input));
        has_room
    }

    /// A value for a field that a body lacks.
    fn filler(
        &self,
        site: Site,
        format: Format,
        part: &Part,
        slice: &OwnedCellSlice,
    ) -> Option<CellBuilder> {
        // A loop that has taken a field will likely take more of the same, so their count is doubled.
        if let Some((last_site, last, count)) = &self.transaction.last_read
            && (*last_site, &last.path, last.bits.end)
                == (site, &part.span.path, part.span.bits.start)
            && let Some(room) = (1023 - last.bits.end).checked_div(last.bits.len() as u16)
        {
            let (mut field, length) = (slice.cell().as_slice().ok()?, last.bits.len() as u16);
            field.skip_first(slice.range().offset_bits() - length, 0).ok()?;
            let mut copies = CellBuilder::new();
            for _ in 0..room.min(*count) {
                copies.store_slice_data(field.get_prefix(length, 0)).ok()?;
            }
            return Some(copies);
        }
        match format {
            Format::Address => {
                let own = self.expected.iter().find(|it| it.slot == part.slot)?;
                Some(address_bits(Some(own.author)))
            }
            Format::Bits(bits) => Some(zeros(bits)),
            Format::Int { bits, .. } if part.span.is_first() || bits < 8 => Some(zeros(bits)),
            // Small numbers pass most checks, and different ones can be told apart once they are stored.
            _ => format
                .write(&(3 + (part.span.bits.start / 8 + part.span.path.len() as u16) % 13).into()),
        }
    }

    fn load_elsewhere(
        &mut self,
        format: Format,
        result: Option<usize>,
        slice: &OwnedCellSlice,
    ) -> Option<()> {
        let is_stored = self.transaction.own.is_some() && self.is_stored(slice.cell());
        if is_stored {
            match format.read(&mut slice.apply()) {
                Some(Content::Address(Some(address))) => {
                    self.note_insider(Insider::Address(address))
                }
                Some(_) => {}
                None => self.transaction.run.misread_storage = true,
            }
        }
        if matches!(format, Format::Int { .. } | Format::VarInt { .. }) {
            self.pending = Some(Pending::Loaded { depth: result?, is_stored });
        }
        Some(())
    }

    pub(super) fn note_insider(&mut self, insider: Insider) {
        const MOST_INSIDERS: usize = 32;
        if self.sight.insiders.len() < MOST_INSIDERS && !self.sight.insiders.contains(&insider) {
            self.sight.insiders.push(insider);
        }
    }

    /// The slopes of an integer that was read from elsewhere than a body.
    pub(super) fn loaded(&mut self, number: &BigInt, is_stored: bool) -> Slopes {
        if number.bits() <= 1 {
            return Slopes::new();
        }
        if is_stored && hash_of(number).is_some() {
            self.transaction.stored_hashes.push(number.clone());
        }
        if self.sight.numbers.len() < MOST_NUMBERS {
            self.sight.numbers.push(number.clone());
        }
        // The header has the message's value too.
        let own = self.sight.inputs.get(self.transaction.inputs_before);
        let value = own.filter(|input| !is_stored && matches!(input.knob, Knob::Value));
        let mut known = value.into_iter().chain(self.echoes.iter().rev().take(MOST_ECHOES));
        Vec::from_iter(
            known.find(|input| input.number == *number).map(|input| (input.clone(), 1.0)),
        )
    }

    pub(super) fn reference(
        &mut self,
        site: Site,
        index: Option<u8>,
        stack: Operands<'_>,
    ) -> Option<()> {
        let slice = stack.slice(index.is_none().into())?;
        let index = index.or_else(|| stack.int(0)?.try_into().ok().filter(|&index| index < 4))?;
        let reference = slice.apply().get_reference(index).ok().map(|cell| cell.is_empty());
        let Some(mut part) = self.part(slice) else {
            self.transaction.run.misread_storage |=
                reference.is_none() && self.is_stored(slice.cell());
            return None;
        };
        match reference {
            None => self.pending = Some(Pending::Repair(site, part.with_more(empty_reference()))),
            // The code may store the cell unread, where an empty one may be already.
            Some(true) => {
                part.first_reference += index;
                self.offer(site, 0, part.with_start(0, 1, written(fresh_cell(written(b'x')))));
            }
            Some(false) => {}
        }
        Some(())
    }

    pub(super) fn maybe_reference(&mut self, site: Site, slice: &OwnedCellSlice) -> Option<()> {
        let part = self.part(slice)?;
        match slice.apply().get_bit(0) {
            Err(_) => self.pending = Some(Pending::Repair(site, part.with_more(zeros(1)))),
            Ok(true) if slice.range().is_refs_empty() => {
                self.pending = Some(Pending::Repair(site, part.with_more(empty_reference())));
            }
            Ok(true) => self.offer(site, 0, part.with_start(1, 1, zeros(1))),
            Ok(false) => {
                self.offer(site, 1, part.with_start(1, 0, written(Some(fresh_cell(zeros(0))))));
            }
        }
        Some(())
    }

    pub(super) fn end(&mut self, site: Site, slice: &OwnedCellSlice) -> Option<()> {
        if slice.range().is_empty() {
            return None;
        }
        self.transaction.run.misread_storage |= self.is_stored(slice.cell());
        let part = self.part(slice).filter(|part| part.is_tail)?;
        self.pending = Some(Pending::Repair(site, part.with_tail(zeros(0))));
        Some(())
    }

    pub(super) fn is_empty(
        &mut self,
        site: Site,
        bits: bool,
        references: bool,
        slice: &OwnedCellSlice,
    ) -> Option<()> {
        let (part, range) = (self.part(slice).filter(|part| part.is_tail)?, slice.range());
        let is_empty = (!bits || range.is_data_empty()) && (!references || range.is_refs_empty());
        // One bit is enough, since a repair makes of it whatever is read next.
        let change = match (is_empty, bits) {
            (true, true) => part.with_more(zeros(1)),
            (true, false) => part.with_more(empty_reference()),
            (false, true) => part.with_tail(zeros(0)),
            (false, false) => part.with_start(0, range.size_refs(), zeros(0)),
        };
        let [seen, goal] = [is_empty, !is_empty].map(|it| site.feature(it.into()));
        self.sight.features.push(seen);
        self.hint(goal, Some(goal), change);
        Some(())
    }

    pub(super) fn size(
        &mut self,
        bits: Option<usize>,
        references: Option<usize>,
        slice: &OwnedCellSlice,
    ) -> Option<()> {
        let Part { slot, span, first_reference, .. } =
            self.part(slice).filter(|part| part.is_tail)?;
        let counts = [
            (bits, Knob::Bits(span.path.clone(), span.bits.start), slice.range().size_bits()),
            (
                references,
                Knob::References(span.path, first_reference),
                slice.range().size_refs().into(),
            ),
        ];
        let results = counts.into_iter().filter_map(|(depth, knob, count)| {
            Some((depth?, vec![(Arc::new(Input { slot, knob, number: count.into() }), 1.0)]))
        });
        self.pending = Some(Pending::Mark(results.collect()));
        Some(())
    }

    /// A cell that is sent as it came might as well be a payment to the body's author.
    pub(super) fn send_message(&mut self, site: Site, message: &Cell) -> Option<()> {
        let own = self.transaction.own.as_ref()?;
        let change = self.replacing(message, || {
            const UNBOUNCEABLE: u8 = 0x10;
            const REST_OF_HEADER: u16 = 1 + 4 + 4 + 64 + 32 + 1 + 1;
            let mut payment = CellBuilder::new();
            payment.store_small_uint(UNBOUNCEABLE, 6).ok()?;
            payment.store_builder(&written(own.author)).ok()?;
            payment
                .store_builder(&Format::COINS.write(&(&self.transaction.balance * 9 / 10))?)
                .ok()?;
            payment.store_zeros(REST_OF_HEADER).ok()?;
            Some(payment)
        })?;
        self.offer(site, 0, change);
        Some(())
    }
}
