//! Random values for the fields of a generated struct, and where each should land in its cell.

use func_runtime::{Address, BigInt, BigUint, Cell, CellBuilder, Slice, tlb::Error};
use func_vm::tycho_types::cell::HashBytes;

/// Draws a struct, and writes it.
pub type Fill = fn(&mut Draw) -> Result<Cell, Error>;

/// Where a field starts: the references that lead to its cell, and then its first bit or reference.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Bits { path: Vec<u8>, start: u16 },
    Reference { path: Vec<u8>, index: u8 },
}

/// A value on the stack. Cells and slices are compared by their hashes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Seen {
    Null,
    Int(BigInt),
    /// A bit that may be loaded as 1 or as -1.
    Flag(bool),
    Cell(HashBytes),
    Slice(HashBytes),
}

/// Draws the values of one struct, field by field.
pub struct Draw {
    rng: fastrand::Rng,
    pub has_tail: bool,
    has_roomy_cells: bool,
    /// The fields whose loads the compiler removes.
    pub unread: Vec<&'static str>,
    name: &'static str,
    /// The bits and references so far in each open cell, the root first.
    open: Vec<(u16, u8)>,
    pub fields: Vec<(&'static str, Place, Seen)>,
}

pub trait FromInt {
    fn from_int(int: BigInt) -> Self;
}

macro_rules! from_int {
    ($($ty:ty),*) => { $(impl FromInt for $ty {
        fn from_int(int: BigInt) -> Self { int.try_into().unwrap() }
    })* };
}
from_int!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128, BigUint, BigInt);

pub trait FromBits {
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
    /// The fields start after a tag of so many bits.
    pub fn new(seed: u64, tag_bits: u16) -> Self {
        let (rng, open) = (fastrand::Rng::with_seed(seed), vec![(tag_bits, 0)]);
        Self {
            rng,
            has_tail: !seed.is_multiple_of(4),
            has_roomy_cells: false,
            unread: Vec::new(),
            name: "",
            open,
            fields: Vec::new(),
        }
    }

    /// Makes each `Cell` one that the contract can open.
    pub fn with_roomy_cells(self) -> Self {
        Self { has_roomy_cells: true, ..self }
    }

    fn cell(&mut self) -> Cell {
        if self.has_roomy_cells { roomy(self.rng.u64(..)) } else { raw(&self.bytes(16), 128) }
    }

    pub fn tail_flag(&mut self) -> u8 {
        self.note(1, 0, Seen::Flag(self.has_tail));
        self.has_tail.into()
    }

    pub fn maybe<T>(&mut self, item: fn(&mut Self) -> T) -> Option<T> {
        self.open.last_mut().unwrap().0 += 1;
        self.rng.bool().then(|| item(self))
    }

    pub fn named(&mut self, name: &'static str) -> &mut Self {
        self.name = name;
        self
    }

    pub fn unread(&mut self, is_unread: bool) -> &mut Self {
        self.unread.extend(is_unread.then_some(self.name));
        self
    }

    pub fn open(&mut self) {
        self.open.push((0, 0));
    }

    pub fn close(&mut self) {
        self.open.pop();
        self.open.last_mut().unwrap().1 += 1;
    }

    pub fn note(&mut self, bits: u16, refs: u8, value: Seen) {
        let (here, outer) = self.open.split_last_mut().unwrap();
        let path = outer.iter().map(|&(_, refs)| refs).collect();
        let place = match (bits, refs) {
            (0, 1) => Place::Reference { path, index: here.1 },
            _ => Place::Bits { path, start: here.0 },
        };
        *here = (here.0 + bits, here.1 + refs);
        self.fields.push((self.name, place, value));
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.rng.u8(..)).collect()
    }

    pub fn magnitude(&mut self, bits: u16) -> BigInt {
        BigInt::from(BigUint::from_bytes_be(&self.bytes(33)) >> (33 * 8 - bits))
    }

    pub fn integer<T: FromInt>(&mut self, bits: u16, value: BigInt) -> T {
        self.note(bits, 0, Seen::Int(value.clone()));
        T::from_int(value)
    }

    pub fn uint<T: FromInt>(&mut self, bits: u16) -> T {
        let value = self.magnitude(bits);
        self.integer(bits, value)
    }

    pub fn int<T: FromInt>(&mut self, bits: u16) -> T {
        let value = self.magnitude(bits) - (BigInt::from(1) << (bits - 1));
        self.integer(bits, value)
    }

    /// At most 8 bytes, so that several amounts still fit one cell.
    pub fn var_uint<T: FromInt>(&mut self, length_bits: u16) -> T {
        let bits = self.rng.u16(..=64);
        let value = self.magnitude(bits);
        self.integer(length_bits + value.bits().div_ceil(8) as u16 * 8, value)
    }

    pub fn slice(&mut self, slice: &Slice) {
        self.note(slice.bit_len(), 0, Seen::Slice(*slice.to_cell().repr_hash()));
    }

    pub fn bits<T: FromBits>(&mut self, bits: u16) -> T {
        let bytes = self.bytes(bits.div_ceil(8).into());
        let slice = Slice::from(raw(&bytes, bits));
        self.slice(&slice);
        T::from_bits(&bytes, slice)
    }

    pub fn rest(&mut self) -> Slice {
        Slice::from(raw(&self.bytes(1), 5))
    }

    pub fn address(&mut self) -> Option<Address> {
        let address = Address::new(self.rng.i8(-1..=0), self.bytes(32).try_into().unwrap());
        let address = (self.rng.u8(..4) > 0).then_some(address);
        self.slice(&address.map_or_else(|| raw(&[0], 2).into(), Slice::from));
        address
    }

    pub fn reference(&mut self) -> Cell {
        let cell = self.cell();
        self.note(0, 1, Seen::Cell(*cell.repr_hash()));
        cell
    }

    pub fn maybe_reference(&mut self) -> Option<Cell> {
        let cell = self.rng.bool().then(|| self.cell());
        let value = cell.as_ref().map_or(Seen::Null, |cell| Seen::Cell(*cell.repr_hash()));
        self.note(1, cell.is_some().into(), value);
        cell
    }
}

pub const ROOMY_BITS: u16 = 1016;

/// A stand-in for a cell of unknown layout. It has zeros, which any load takes, and at the end `mark`.
pub fn roomy(mark: u64) -> Cell {
    let bytes = [&[0; 119][..], &mark.to_be_bytes()].concat();
    (0..3).fold(raw(&bytes, ROOMY_BITS), |inner, _| {
        let mut builder = CellBuilder::from_raw_data(&bytes, ROOMY_BITS).unwrap();
        (0..4).for_each(|_| builder.store_reference(inner.clone()).unwrap());
        builder.build().unwrap()
    })
}

pub fn raw(bytes: &[u8], bits: u16) -> Cell {
    CellBuilder::from_raw_data(bytes, bits).unwrap().build().unwrap()
}
