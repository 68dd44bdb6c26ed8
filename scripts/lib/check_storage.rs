// The fixed part of the program that check-storage.mjs generates.
//
// It fills a `Storage` struct with random values, notes where each should land, and runs the
// contract's get-methods and receivers on the resulting cell. An observer records what every load
// instruction takes from that cell. A field is confirmed when a load at its place gives its value.
// It is a failure if the loads at its place give only other values, if an instruction
// throws on the storage, or if no run reads the field.

use func_runtime::{Address, BigInt, BigUint, Cell, CellBuilder, Slice};
use func_vm::{
    Effects, Machine, Observer,
    tycho_types::cell::HashBytes,
    tycho_vm::{OwnedCellSlice, RcStackValue, SafeRc, SmcInfo, SmcInfoBase, VmError, VmState},
};
use std::collections::{BTreeMap, BTreeSet};

const ROUNDS: u64 = 20;

/// Where a field starts: the references that lead to its cell, and then its first bit or reference.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Bits { path: Vec<u8>, start: u16 },
    Reference { path: Vec<u8>, index: u8 },
}

/// A value on the stack. Cells and slices are compared by their hashes.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Seen {
    Null,
    Int(BigInt),
    Cell(HashBytes),
    Slice(HashBytes),
}

/// Draws the values of one `Storage`, field by field.
struct Draw {
    rng: fastrand::Rng,
    name: &'static str,
    /// The bits and references so far in each open cell, the root first.
    open: Vec<(u16, u8)>,
    fields: Vec<(&'static str, Place, Seen)>,
}

trait FromInt {
    fn from_int(int: BigInt) -> Self;
}

macro_rules! from_int {
    ($($ty:ty),*) => { $(impl FromInt for $ty {
        fn from_int(int: BigInt) -> Self { int.try_into().unwrap() }
    })* };
}
from_int!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, BigUint, BigInt);

trait FromBits {
    fn from_bits(bytes: &[u8], slice: Slice) -> Self;
}

impl<const N: usize> FromBits for [u8; N] {
    fn from_bits(bytes: &[u8], _: Slice) -> Self {
        bytes.try_into().unwrap()
    }
}

impl FromBits for Slice {
    fn from_bits(_: &[u8], slice: Slice) -> Self {
        slice
    }
}

#[allow(dead_code, reason = "the programs at hand need not have every type of field")]
impl Draw {
    fn named(&mut self, name: &'static str) -> &mut Self {
        self.name = name;
        self
    }

    fn open(&mut self) {
        self.open.push((0, 0));
    }

    fn close(&mut self) {
        self.open.pop();
        self.open.last_mut().unwrap().1 += 1;
    }

    fn note(&mut self, bits: u16, refs: u8, value: Seen) {
        let (here, outer) = self.open.split_last_mut().unwrap();
        let path = outer.iter().map(|&(_, refs)| refs).collect();
        let place = match (bits, refs) {
            (0, 1) => Place::Reference { path, index: here.1 },
            _ => Place::Bits { path, start: here.0 },
        };
        *here = (here.0 + bits, here.1 + refs);
        self.fields.push((self.name, place, value));
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.rng.u8(..)).collect()
    }

    fn magnitude(&mut self, bits: u16) -> BigInt {
        BigInt::from(BigUint::from_bytes_be(&self.bytes(33)) >> (33 * 8 - bits))
    }

    fn integer<T: FromInt>(&mut self, bits: u16, value: BigInt) -> T {
        self.note(bits, 0, Seen::Int(value.clone()));
        T::from_int(value)
    }

    fn uint<T: FromInt>(&mut self, bits: u16) -> T {
        let value = self.magnitude(bits);
        self.integer(bits, value)
    }

    fn int<T: FromInt>(&mut self, bits: u16) -> T {
        let value = self.magnitude(bits) - (BigInt::from(1) << (bits - 1));
        self.integer(bits, value)
    }

    /// At most 8 bytes, so that several amounts still fit one cell.
    fn var_uint<T: FromInt>(&mut self, length_bits: u16) -> T {
        let bits = self.rng.u16(..=64);
        let value = self.magnitude(bits);
        self.integer(length_bits + value.bits().div_ceil(8) as u16 * 8, value)
    }

    fn slice(&mut self, slice: &Slice) {
        self.note(slice.bit_len(), 0, Seen::Slice(*slice.to_cell().repr_hash()));
    }

    fn bits<T: FromBits>(&mut self, bits: u16) -> T {
        let bytes = self.bytes(bits.div_ceil(8).into());
        let slice = Slice::from(raw(&bytes, bits));
        self.slice(&slice);
        T::from_bits(&bytes, slice)
    }

    fn rest(&mut self) -> Slice {
        Slice::from(raw(&self.bytes(1), 5))
    }

    fn address(&mut self) -> Option<Address> {
        let address = Address::new(self.rng.i8(-1..=0), self.bytes(32).try_into().unwrap());
        let address = (self.rng.u8(..4) > 0).then_some(address);
        self.slice(&address.map_or_else(|| raw(&[0], 2).into(), Slice::from));
        address
    }

    fn reference(&mut self) -> Cell {
        let cell = raw(&self.bytes(16), 128);
        self.note(0, 1, Seen::Cell(*cell.repr_hash()));
        cell
    }

    fn maybe_reference(&mut self) -> Option<Cell> {
        let cell = self.rng.bool().then(|| raw(&self.bytes(16), 128));
        let value = cell.as_ref().map_or(Seen::Null, |cell| Seen::Cell(*cell.repr_hash()));
        self.note(1, cell.is_some().into(), value);
        cell
    }
}

fn raw(bytes: &[u8], bits: u16) -> Cell {
    CellBuilder::from_raw_data(bytes, bits).unwrap().build().unwrap()
}

/// Records the loads from the cells of one storage.
#[derive(Default)]
struct Loads {
    /// The storage's own cells, with the ways to them. Equal cells may lie in several places.
    paths: BTreeMap<HashBytes, BTreeSet<Vec<u8>>>,
    /// Where the current step reads, if it is a load from the storage.
    reading: Vec<Place>,
    values: BTreeMap<Place, Vec<Seen>>,
    failures: Vec<String>,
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
        for path in self.paths.get(slice.cell().repr_hash()).into_iter().flatten().cloned() {
            self.reading.push(match is_reference {
                true => Place::Reference { path, index: slice.range().offset_refs() },
                false => Place::Bits { path, start: slice.range().offset_bits() },
            });
        }
    }

    fn step_failed(&mut self, _: &VmState<'_>, error: &VmError) {
        self.failures.extend(self.reading.drain(..).map(|place| format!("{error} at {place:?}")));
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

/// The stacks with which to start the contract: each get-method, and a few messages.
fn calls(methods: &[i32]) -> Vec<Vec<RcStackValue>> {
    let int = |int: i64| -> RcStackValue { SafeRc::new_dyn_value(BigInt::from(int)) };
    let mut calls: Vec<Vec<_>> = Vec::new();
    for &id in methods {
        // A method leaves alone the arguments that it does not take.
        calls.push((0..8).map(|_| int(0)).chain([int(id.into())]).collect());
    }
    let mut message = CellBuilder::new();
    message.store_small_uint(0b0110, 4).unwrap();
    for byte in [7, 8] {
        message.store_slice(Slice::from(Address::new(0, [byte; 32])).reader()).unwrap();
    }
    message.store_zeros(200).unwrap();
    let message = message.build().unwrap();
    let mut op_four = [0; 128];
    op_four[3] = 4;
    for body in [raw(&[], 0), raw(&[0; 128], 1000), raw(&[0xff; 128], 1000), raw(&op_four, 1000)] {
        for receiver in [0, -1] {
            let message = SafeRc::new_dyn_value(message.clone());
            let body = SafeRc::new_dyn_value(OwnedCellSlice::new_allow_exotic(body.clone()));
            calls.push(vec![int(1 << 40), int(1 << 35), message, body, int(receiver)]);
        }
    }
    calls
}

/// Prints the verdict on one program. Gives the number of its fields if all are read rightly.
fn check(name: &str, code: Cell, methods: &[i32], fill: fn(&mut Draw) -> Cell) -> Option<usize> {
    let (mut all, mut confirmed) = (BTreeSet::new(), BTreeSet::new());
    let mut failures = BTreeSet::new();
    for seed in 0..ROUNDS {
        let rng = fastrand::Rng::with_seed(seed);
        let mut draw = Draw { rng, name: "", open: vec![(0, 0)], fields: Vec::new() };
        let data = fill(&mut draw);
        let mut loads = Loads::default();
        for (_, Place::Bits { path, .. } | Place::Reference { path, .. }, _) in &draw.fields {
            let step = |cell: Cell, &index: &u8| cell.reference_cloned(index).unwrap();
            let cell = path.iter().fold(data.clone(), step);
            loads.paths.entry(*cell.repr_hash()).or_default().insert(path.clone());
        }
        for stack in calls(methods) {
            let mut machine = Machine::new(code.clone());
            (machine.data, machine.stack) = (data.clone(), stack);
            machine.environment = SmcInfoBase::new().require_ton_v4().build_c7();
            machine.run(&mut [&mut loads]).unwrap();
        }
        failures.extend(loads.failures);
        for (field, place, value) in draw.fields {
            all.insert(field);
            match loads.values.get(&place) {
                Some(values) if values.contains(&value) => drop(confirmed.insert(field)),
                Some(_) => drop(failures.insert(format!("`{field}` is read as another value"))),
                None => {}
            }
        }
    }
    failures.extend(all.difference(&confirmed).map(|field| format!("`{field}` is never read")));
    failures.iter().for_each(|failure| println!("{name}: {failure}"));
    failures.is_empty().then_some(all.len())
}

fn conclude(results: &[Option<usize>]) {
    let passed: Vec<_> = results.iter().flatten().copied().collect();
    let (count, fields) = (passed.len(), passed.iter().sum::<usize>());
    println!("{count} of {} read back all their fields, {fields} in all", results.len());
    std::process::exit((count != results.len()).into());
}
