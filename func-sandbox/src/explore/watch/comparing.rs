//! What code compares a message with, and so what it would rather have had.

use super::{
    Branch, Comparison, Input, Insider, Knob, Operands, Pending, Repair, Riddle, Site, Slopes,
    Watcher, flow,
    instruction::{EQUAL, LESS, Lookup, Relation, UNEQUAL},
};
use crate::{
    Address, Cell, Key,
    explore::{
        body::{Content, Format, Span, hash_of, number_of, written},
        mix,
        sequence::Slot,
    },
};
use func_core::{BigInt, CellBuilder, CellSlice};
use func_vm::tycho_vm::{OwnedCellSlice, RcStackValue};
use std::sync::{Arc, LazyLock};
use tycho_types::{cell::HashBytes, dict::RawKeys};

const MOST_COMPARISONS: usize = 300;
/// How many passes of a loop are looked at.
const MOST_AT_ONE_SITE: usize = 4;
/// In a longer condition, not every combination of outcomes is a feature.
const MOST_COMBINED: usize = 6;
/// How many keys of a dictionary are tried. One that dispatches ops may have that many.
const MOST_KEYS: usize = 64;
const MOST_STORED_KEYS: usize = 2;
/// What a signature costs in time, as a count of steps.
const STEPS_FOR_SIGNATURE: u64 = 2_000;

/// The key of whoever makes up messages. It signs only where a message itself named it.
fn own_key() -> &'static Key {
    static KEY: LazyLock<Key> = LazyLock::new(|| Key::from_name("func-sandbox's own stranger"));
    &KEY
}

/// The address that is all of a slice's bits: a standard one, or just its workchain and hash.
fn address_in(mut slice: CellSlice<'_>) -> Option<Address> {
    match slice.size_bits() {
        267 => tycho_types::cell::Load::load_from(&mut slice).ok(),
        264 => Some(Address::new(slice.load_u8().ok()? as i8, slice.load_u256().ok()?.0)),
        _ => None,
    }
}

fn bits_of(slice: CellSlice<'_>) -> CellBuilder {
    written(slice.without_references())
}

/// What comes before the key in a dictionary that has one entry: the tag `10`, and the key's length.
fn label_of(key_bits: u16) -> CellBuilder {
    let mut label = written((true, false));
    label.store_uint(key_bits.into(), 16 - key_bits.leading_zeros() as u16).expect("it is short");
    label
}

impl Watcher {
    pub(super) fn branch(&mut self, site: Site, condition: &RcStackValue) -> Option<()> {
        let number = condition.as_int()?;
        if let Some(slopes) = self.flow.of(condition).cloned() {
            self.compare_numbers(site, UNEQUAL, (number, Some(slopes)), (&BigInt::ZERO, None));
        }
        self.end_condition();
        self.sight.branches.push(Branch { site, is_true: number.bits() != 0 });
        Some(())
    }

    /// FunC evaluates all of `a & b` before it branches. A message that gets only `a` right must count
    /// as progress, and so must one that then gets `b` right too.
    pub(super) fn end_condition(&mut self) {
        let start = self.transaction.condition_start;
        let condition = self.sight.comparisons.get_mut(start..).unwrap_or_default();
        if condition.is_empty() {
            return;
        }
        for group in condition.chunks_mut(MOST_COMBINED) {
            let outcome = |index: usize, it: &Comparison| (it.holds[it.ordering()] as u64) << index;
            let all: u64 = group.iter().enumerate().map(|(index, it)| outcome(index, it)).sum();
            for (index, comparison) in group.iter_mut().enumerate() {
                comparison.company = all - outcome(index, comparison);
                self.sight.features.push(comparison.feature(comparison.ordering()));
            }
        }
        self.transaction.condition_start = self.sight.comparisons.len();
    }

    pub(super) fn compare(
        &mut self,
        site: Site,
        holds: Relation,
        constant: Option<i8>,
        stack: Operands<'_>,
    ) -> Option<()> {
        let operand = |depth| Some((stack.int(depth)?, self.flow.of(stack.at(depth)?).cloned()));
        if let Some(constant) = constant {
            let left = operand(0).filter(|(_, slopes)| slopes.is_some())?;
            return self.compare_numbers(site, holds, left, (&constant.into(), None));
        }
        let (left, right) = (operand(1)?, operand(0)?);
        if holds == EQUAL || holds == UNEQUAL {
            self.compare_hashes(site, left.0, right.0);
        }
        self.compare_numbers(site, holds, left, right)
    }

    fn compare_numbers(
        &mut self,
        site: Site,
        holds: Relation,
        left: (&BigInt, Option<Slopes>),
        right: (&BigInt, Option<Slopes>),
    ) -> Option<()> {
        if let (Some(slopes), None) | (None, Some(slopes)) = (&left.1, &right.1)
            && (holds == EQUAL || holds == UNEQUAL)
            && left.0 == right.0
        {
            self.note_match_of_number(left.0, slopes);
        }
        let mut slopes = left.1.unwrap_or_default();
        if let Some(right) = &right.1 {
            flow::add(&mut slopes, right, -1.0);
        }
        let comparisons = &mut self.sight.comparisons;
        if slopes.is_empty()
            || comparisons.len() >= MOST_COMPARISONS
            || comparisons.iter().filter(|it| it.site == site).count() >= MOST_AT_ONE_SITE
        {
            return None;
        }
        let (difference, branches_before) = (left.0 - right.0, self.sight.branches.len());
        comparisons.push(Comparison {
            site,
            holds,
            difference,
            slopes,
            branches_before,
            company: 0,
        });
        Some(())
    }

    /// A limit that a body sets had better be the most that a transaction can have.
    pub(super) fn set_gas_limit(&mut self, site: Site, limit: &RcStackValue) -> Option<()> {
        let own = (limit.as_int()?, self.flow.of(limit).cloned());
        self.compare_numbers(site, LESS, own, (&1_000_000.into(), None));
        self.end_condition();
        Some(())
    }

    /// The input that an integer is, unchanged.
    fn plain_input(number: &BigInt, slopes: &Slopes) -> Option<Arc<Input>> {
        let [(input, 1.0)] = &slopes[..] else { return None };
        (input.number == *number).then(|| input.clone())
    }

    fn note_match_of_number(&mut self, number: &BigInt, slopes: &Slopes) {
        if let Some(input) = Self::plain_input(number, slopes)
            && let Knob::Field { span, .. } = &input.knob
        {
            self.note_match(input.slot, span);
        }
    }

    fn note_match(&mut self, slot: Slot, span: &Span) {
        let matched = &mut self.transaction.run.matched;
        if span.path.is_empty()
            && self.transaction.own.as_ref().is_some_and(|own| own.slot == slot)
            && !matched.contains(&span.bits)
        {
            matched.push(span.bits.clone());
        }
    }

    /// Two large integers may be the hashes of slices, or those of the sender and of an insider.
    fn compare_hashes(&mut self, site: Site, left: &BigInt, right: &BigInt) -> Option<()> {
        hash_of(left).and(hash_of(right))?;
        self.compare_with_sender(left, right, None);
        self.compare_with_sender(right, left, None);
        let digests = &self.transaction.digests;
        let hashed =
            |hash| digests.iter().rfind(|(known, _)| known == hash).map(|(_, of)| of.clone());
        match (hashed(left), hashed(right), left, right) {
            (Some(left), Some(right), ..) => self.compare_slices(site, false, &left, &right),
            (Some(slice), None, own, wanted) | (None, Some(slice), wanted, own) => {
                let (part, goal) = (self.part(&slice)?, site.feature(1));
                if own == wanted {
                    self.sight.features.push(goal);
                    self.note_match(part.slot, &part.span);
                } else if self.sight.riddles.len() < MOST_COMPARISONS {
                    let (slot, span, hash) = (part.slot, part.span, wanted.clone());
                    self.sight.riddles.push(Riddle { slot, span, hash, goal });
                }
                Some(())
            }
            (None, None, ..) => None,
        }
    }

    fn compare_with_sender(&mut self, own: &BigInt, other: &BigInt, workchain: Option<i8>) {
        if self.transaction.sender.as_ref() == Some(own)
            && self.transaction.stored_hashes.contains(other)
            && let Some(hash) = hash_of(other)
        {
            let address = workchain.map(|workchain| Address::new(workchain, hash));
            self.note_insider(address.map_or(Insider::Hash(hash), Insider::Address));
        }
    }

    pub(super) fn compare_slices(
        &mut self,
        site: Site,
        is_prefix: bool,
        left: &OwnedCellSlice,
        right: &OwnedCellSlice,
    ) -> Option<()> {
        for (own, other) in [(left, right), (right, left)] {
            if let (Some(own), Some(address)) = (address_in(own.apply()), address_in(other.apply()))
            {
                let [own, hash] = [own, address].map(|it| number_of(&it.hash));
                self.compare_with_sender(&own, &hash, Some(address.workchain));
                if self.transaction.own.is_some() && self.is_stored(other.cell()) {
                    self.note_insider(Insider::Address(address));
                }
            }
            self.want_bits(site, 0, is_prefix, own, other.apply());
        }
        Some(())
    }

    pub(super) fn begins_with(
        &mut self,
        site: Site,
        length: u16,
        code: &OwnedCellSlice,
        slice: &OwnedCellSlice,
    ) -> Option<()> {
        const OPCODE_BITS: u16 = 21;
        let mut prefix = code.apply();
        prefix.skip_first(OPCODE_BITS, 0).and_then(|()| prefix.only_first(length, 0)).ok()?;
        // The constant ends with a one and then zeros, which are no part of it.
        prefix.skip_last(prefix.count_trailing(false).ok()? + 1, 0).ok()?;
        self.want_bits(site, 0, true, slice, prefix)
    }

    /// The code would like a slice to be, or to start with, these bits.
    fn want_bits(
        &mut self,
        site: Site,
        choice: u64,
        is_prefix: bool,
        slice: &OwnedCellSlice,
        wanted: CellSlice<'_>,
    ) -> Option<()> {
        let goal = site.feature(1);
        let mut own = slice.apply().without_references();
        if is_prefix {
            own = own.get_prefix(wanted.size_bits(), 0);
        }
        let is_met = || own.lex_cmp(&wanted.without_references()).is_ok_and(|it| it.is_eq());
        let Some(part) = self.part(slice) else {
            // It may be a copy of an address from a body, or one that an earlier message left here.
            let own = number_of(&address_in(own)?.hash);
            let is_copy = self.transaction.sender.as_ref() != Some(&own);
            let mut inputs = self.echoes.iter().chain(self.sight.inputs.iter().filter(|_| is_copy));
            let input = inputs.rfind(|input| input.number == own)?;
            let (identity, change) =
                (input.identity(), input.set_address(Some(address_in(wanted)?))?);
            match is_met() {
                true => self.sight.features.push(goal),
                false => self.hint(mix(goal ^ choice, identity), Some(goal), change),
            }
            return Some(());
        };
        if is_met() {
            let Span { path, bits } = part.span;
            self.note_match(
                part.slot,
                &Span { path, bits: bits.start..bits.start + own.size_bits() },
            );
            self.sight.features.push(goal);
        } else {
            let identity = mix(goal ^ choice, part.span.bits.start.into());
            self.hint(identity, Some(goal), part.with_start(own.size_bits(), 0, bits_of(wanted)));
        }
        Some(())
    }

    pub(super) fn dictionary(
        &mut self,
        site: Site,
        lookup: Option<Lookup>,
        stack: Operands<'_>,
    ) -> Option<()> {
        let root = stack.at(1)?.as_cell()?;
        let key_bits = || u16::try_from(stack.int(0)?).ok().filter(|&bits| bits < 1024);
        let format = |is_signed| Some(Format::Int { bits: key_bits()?, is_signed });
        // A cell of a body that is no dictionary becomes one with a single entry, whose value is empty.
        let single_entry = self.replacing(root, || {
            let (bits, mut leaf) = (key_bits()?, label_of(key_bits()?));
            match lookup.and_then(|it| format(it.is_signed)?.write(stack.int(2)?)) {
                Some(key) => leaf.store_builder(&key).ok()?,
                None => leaf.store_zeros(bits).ok()?,
            }
            Some(leaf)
        });
        if let Some(change) = single_entry {
            let key = self.single_key(root, key_bits()?);
            self.pending = Some(Pending::Dictionary(site, change, key));
            return Some(());
        }

        let (Lookup { is_signed }, key) = (lookup?, stack.at(2)?);
        let (slopes, slice) =
            (self.flow.of(key).filter(|it| !it.is_empty()).cloned(), key.as_cell_slice());
        let hash = slice.and_then(|slice| address_in(slice.apply())).map(|it| number_of(&it.hash));
        let sender = self.transaction.sender.as_ref();
        let is_sender = sender.is_some() && hash.as_ref().or(key.as_int()) == sender;
        if slopes.is_none() && slice.is_none() && !is_sender {
            return None;
        }
        let (is_stored, root) = (self.is_stored(root), Some(root.clone()));
        let input = slopes.as_ref().and_then(|slopes| Self::plain_input(key.as_int()?, slopes));
        let dispatches = !is_stored && input.as_ref().is_some_and(|input| input.is_op());
        let most = if dispatches { MOST_KEYS } else { MOST_STORED_KEYS };
        for (choice, known) in (1..).zip(RawKeys::new(&root, key_bits()?).take(most)) {
            let known = known.ok()?;
            let mut known = known.as_data_slice();
            if let Some(slice) = slice {
                if let Some(address) = address_in(known).filter(|_| is_sender && is_stored) {
                    self.note_insider(Insider::Address(address));
                }
                self.want_bits(site, choice, false, slice, known);
                continue;
            }
            let (own, known) = (key.as_int()?, known.load_bigint(key_bits()?, is_signed).ok()?);
            if let Some(hash) = hash_of(&known).filter(|_| is_sender && is_stored) {
                self.note_insider(Insider::Hash(hash));
            }
            // Each key stands for a comparison of its own.
            let site = Site { cell: mix(site.cell, choice), ..site };
            let constant = (!dispatches).then(Slopes::new);
            self.compare_numbers(site, EQUAL, (own, slopes.clone()), (&known, constant));
            self.end_condition();
        }
        Some(())
    }

    /// The key of a body's dictionary that has one entry, which the code may be about to take out.
    fn single_key(&mut self, root: &Cell, bits: u16) -> Option<Arc<Input>> {
        let (label, format) = (label_of(bits), Format::Int { bits, is_signed: false });
        let mut rest = root.as_slice().ok()?.strip_data_prefix(&label.as_data_slice())?;
        let content = format.read(&mut rest).filter(|_| bits <= 256)?;
        let Content::Number(number) = content.clone() else { return None };
        let part = self.part(&OwnedCellSlice::new_allow_exotic(root.clone()))?;
        let span = Span { path: part.span.path, bits: label.size_bits()..label.size_bits() + bits };
        let input = Arc::new(Input {
            slot: part.slot,
            knob: Knob::Field { span, format, content },
            number,
        });
        self.note_input(input.clone()).then_some(input)
    }

    /// A signature proves nothing if the message could choose the key. No other is ever made.
    pub(super) fn check_signature(&mut self, site: Site, stack: Operands<'_>) -> Option<()> {
        self.sight.steps += STEPS_FOR_SIGNATURE;
        self.sight.checks_signature = true;
        let (key, part) = (stack.int(0)?, self.part(stack.slice(1)?)?);
        let own = number_of(&own_key().public());
        if *key != own {
            let input = Self::plain_input(key, self.flow.of(stack.at(0)?)?)?;
            self.hint(
                mix(site.feature(1), input.identity()),
                Some(site.feature(1)),
                input.set(&own)?,
            );
            return Some(());
        }
        self.sight.features.push(site.feature(1));
        let signature = match stack.int(2) {
            Some(hash) => own_key().sign_bytes(HashBytes::from_bigint(hash)?.as_slice()),
            None => {
                let data = stack.slice(2)?.apply();
                own_key().sign_bytes(data.get_raw(0, &mut [0; 128], data.size_bits()).ok()?)
            }
        };
        if *stack.slice(1)?.apply().get_raw(0, &mut [0; 64], 512).ok()? != signature {
            let change = part.with_start(512, 0, CellBuilder::from_raw_data(&signature, 512).ok()?);
            self.sight.repair.get_or_insert(Repair { change, signs: true });
        }
        Some(())
    }
}
