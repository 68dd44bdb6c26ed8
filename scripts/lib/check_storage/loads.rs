//! Compares what a contract's load instructions take from a cell with the values that were written.
//!
//! A field is confirmed when a load at its place gives its value. It is a failure if the loads at its
//! place give only other values, if an instruction throws on the cell, or if no run reads the field.

use crate::draw::{Draw, Place, Seen};
use func_runtime::{Address, BigInt, Cell, CellBuilder, Slice};
use func_vm::{
    Effects, Observer,
    tycho_types::cell::HashBytes,
    tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, VmError, VmState},
};
use std::collections::{BTreeMap, BTreeSet};

/// Records the loads from the cells of one struct.
#[derive(Default)]
pub struct Loads {
    /// Its own cells, with the ways to them. Equal cells may lie in several places.
    paths: BTreeMap<HashBytes, BTreeSet<Vec<u8>>>,
    /// Where the current step reads, if it is a load from one of them.
    reading: Vec<Place>,
    /// Its slice is no mere part of the cell, such as an absent address that is taken apart.
    reaches_end: bool,
    values: BTreeMap<Place, Vec<Seen>>,
    failures: Vec<String>,
}

impl Loads {
    /// `root` is the cell that was written from the values of `draw`.
    pub fn of(root: &Cell, draw: &Draw) -> Self {
        let mut loads = Self::default();
        for (_, Place::Bits { path, .. } | Place::Reference { path, .. }, _) in &draw.fields {
            let step = |cell: Cell, &index: &u8| cell.reference_cloned(index).unwrap();
            let cell = path.iter().fold(root.clone(), step);
            loads.paths.entry(*cell.repr_hash()).or_default().insert(path.clone());
        }
        loads
    }
}

impl Observer for Loads {
    fn before_step(&mut self, vm: &VmState<'_>) {
        self.reading.clear();
        let code = vm.code.apply();
        let (first, second) = (code.get_u8(0).unwrap_or(0), code.get_u8(8).unwrap_or(0));
        // The depth of the slice on the stack, and whether a reference is taken.
        let (depth, is_reference) = match (first, second) {
            (0xd4 | 0xd5, _) | (0xd7, 0x4c) => (1, true),
            (0xd1..=0xd3 | 0xd6, _) | (0xd7, 0x08..=0x0b | 0x1c | 0x1d) => (1, false),
            (0xfa, 0x00 | 0x04 | 0x40) | (0xf4, 0x04 | 0x05) => (1, false),
            (0xd7, 0x00..=0x03 | 0x18 | 0x19) => (2, false),
            _ => return,
        };
        let operand = vm.stack.items.iter().nth_back(depth - 1);
        let Some(slice) = operand.and_then(|it| it.as_cell_slice()) else { return };
        self.reaches_end =
            slice.range().offset_bits() + slice.range().size_bits() == slice.cell().bit_len();
        for path in self.paths.get(slice.cell().repr_hash()).into_iter().flatten().cloned() {
            self.reading.push(match is_reference {
                true => Place::Reference { path, index: slice.range().offset_refs() },
                false => Place::Bits { path, start: slice.range().offset_bits() },
            });
        }
    }

    fn step_failed(&mut self, _: &VmState<'_>, error: &VmError) {
        self.failures.extend(
            self.reading
                .drain(..)
                .filter(|_| self.reaches_end)
                .map(|place| format!("{error} at {place:?}")),
        );
    }

    fn after_step(&mut self, vm: &mut VmState<'_>, _: &Effects) {
        // The value is on top, or just below the rest of the slice.
        for place in self.reading.drain(..) {
            let results = vm.stack.items.iter().rev().take(2).filter_map(seen);
            self.values.entry(place).or_default().extend(results);
        }
    }
}

fn seen(value: &RcStackValue) -> Option<Seen> {
    let slice = |it: &OwnedCellSlice| *CellBuilder::build_from(it.apply()).unwrap().repr_hash();
    (value.is_null().then_some(Seen::Null))
        .or_else(|| value.as_int().cloned().map(Seen::Int))
        .or_else(|| value.as_cell().map(|cell| Seen::Cell(*cell.repr_hash())))
        .or_else(|| value.as_cell_slice().map(|it| Seen::Slice(slice(it))))
}

/// What all runs have shown of one struct.
#[derive(Default)]
pub struct Verdict {
    fields: BTreeSet<&'static str>,
    confirmed: BTreeSet<&'static str>,
    pub failures: BTreeSet<String>,
}

impl Verdict {
    pub fn add(&mut self, draw: &Draw, loads: Loads) {
        self.failures.extend(loads.failures);
        for (field, place, value) in draw.fields.iter().filter(|it| !draw.unread.contains(&it.0)) {
            self.fields.insert(field);
            // A `Maybe ^Cell` that is read by hand gives its bit first.
            let is_its_bit = |seen: &Seen| match (seen, value, place) {
                (Seen::Int(bit), Seen::Flag(is_set), _) => bit.bits() == u64::from(*is_set),
                (Seen::Int(bit), Seen::Null, _) => *bit == 0.into(),
                (Seen::Int(bit), Seen::Cell(_), Place::Bits { .. }) => bit.bits() == 1,
                _ => false,
            };
            match loads.values.get(place) {
                Some(values) if values.contains(value) || values.iter().any(is_its_bit) => {
                    self.confirmed.insert(field);
                }
                Some(_) => _ = self.failures.insert(format!("`{field}` is read as another value")),
                None => {}
            }
        }
    }

    pub fn is_complete(&self) -> bool {
        self.fields == self.confirmed
    }

    /// Prints the failures. Gives the number of fields if there are none.
    pub fn report(mut self, name: &str) -> Option<usize> {
        let unread = self.fields.difference(&self.confirmed);
        self.failures.extend(unread.map(|field| format!("`{field}` is never read")));
        self.failures.iter().for_each(|failure| println!("{name}: {failure}"));
        self.failures.is_empty().then_some(self.fields.len())
    }
}

/// Prints the totals, and tells whether all have passed.
pub fn conclude(kind: &str, results: &[Option<usize>]) -> bool {
    let passed: Vec<_> = results.iter().flatten().copied().collect();
    let (count, fields) = (passed.len(), passed.iter().sum::<usize>());
    println!(
        "{count} of {} {kind} are read back with all their fields, {fields} in all",
        results.len()
    );
    count == results.len()
}

pub fn int(int: i64) -> RcStackValue {
    SafeRc::new_dyn_value(BigInt::from(int))
}

pub fn slice(cell: Cell) -> RcStackValue {
    SafeRc::new_dyn_value(OwnedCellSlice::new_allow_exotic(cell))
}

/// The stack with which a receiver starts.
pub fn delivery(receiver: i64, workchain: i8, body: &Cell) -> Vec<RcStackValue> {
    let mut message = CellBuilder::new();
    message.store_small_uint(0b0110, 4).unwrap();
    for byte in [7, 8] {
        message.store_slice(Slice::from(Address::new(workchain, [byte; 32])).reader()).unwrap();
    }
    message.store_zeros(200).unwrap();
    let message = SafeRc::new_dyn_value(message.build().unwrap());

    vec![int(1 << 40), int(1 << 35), message, slice(body.clone()), int(receiver)]
}
