//! Values: what one stack entry holds, as far as that is known while compiling.

use crate::{
    cell::{Bits, Builder, Cell, Hash, Slice},
    collections::Map,
    tvm::Int,
};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// A result of some operation, or a constant. Equal constants are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    /// The result with this number. It is computed in exactly one place.
    Computed(u32),
    Small(i32),
    /// A large integer, a slice or a cell, as an index into the [`Pool`].
    Pooled(u32),
    Null,
    NaN,
    EmptyBuilder,
    /// A continuation that runs the function with this id.
    Method(i32),
    /// A stack entry that nothing will read.
    Junk,
}

impl Value {
    pub(crate) fn is_constant(self) -> bool {
        !matches!(self, Self::Computed(_) | Self::Junk)
    }

    /// The number, if this is a constant from `low` to `high`.
    pub(crate) fn within(self, low: i32, high: i32) -> Option<i32> {
        match self {
            Self::Small(small) if low <= small && small <= high => Some(small),
            _ => None,
        }
    }
}

/// What a value is sure to be. FunC's types do not tell, because any variable can hold null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Any,
    /// An integer that is not NaN.
    Int,
    /// 0 or -1.
    Flag,
    /// An integer that is not negative.
    Natural,
    Slice,
    Cell,
    /// A cell that `ENDC` has made, and which therefore is not exotic.
    BuiltCell,
    Builder,
    Tuple,
}

impl Sort {
    /// Whether every value of this sort is also of the other.
    pub(crate) fn is(self, other: Self) -> bool {
        self == other || other == Self::Any || self.widened() == other
    }

    /// The sort of a value that has one of two.
    pub(crate) fn join(self, other: Self) -> Self {
        [self, self.widened()].into_iter().find(|&sort| other.is(sort)).unwrap_or(Self::Any)
    }

    fn widened(self) -> Self {
        match self {
            Self::Flag | Self::Natural => Self::Int,
            Self::BuiltCell => Self::Cell,
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum PoolEntry {
    Int(BigInt),
    Slice(Slice),
    Cell(Cell),
}

#[derive(PartialEq, Eq, Hash)]
enum PoolKey {
    Int(BigInt),
    Slice(Box<Bits>, Vec<Hash>),
    Cell(Hash),
}

/// The constants of a program that are too large for a [`Value`].
#[derive(Default)]
pub(crate) struct Pool {
    entries: Vec<PoolEntry>,
    index: Map<PoolKey, u32>,
}

impl Pool {
    fn intern(&mut self, key: PoolKey, entry: PoolEntry) -> Value {
        Value::Pooled(*self.index.entry(key).or_insert_with(|| {
            self.entries.push(entry);
            self.entries.len() as u32 - 1
        }))
    }

    pub(crate) fn int(&mut self, number: BigInt) -> Value {
        match number.to_i32() {
            Some(small) => Value::Small(small),
            None => self.intern(PoolKey::Int(number.clone()), PoolEntry::Int(number)),
        }
    }

    pub(crate) fn slice(&mut self, slice: Slice) -> Value {
        let hashes = slice.refs().iter().map(|cell| *cell.hash()).collect();
        self.intern(PoolKey::Slice(Box::new(slice.bits()), hashes), PoolEntry::Slice(slice))
    }

    pub(crate) fn bits(&mut self, bits: Bits) -> Option<Value> {
        Some(self.slice(Builder::from_bits(bits).ok()?.into_slice().ok()?))
    }

    pub(crate) fn cell(&mut self, cell: Cell) -> Value {
        self.intern(PoolKey::Cell(*cell.hash()), PoolEntry::Cell(cell))
    }

    pub(crate) fn entry(&self, value: Value) -> Option<&PoolEntry> {
        match value {
            Value::Pooled(index) => Some(&self.entries[index as usize]),
            _ => None,
        }
    }

    /// The number, if the value is an integer constant.
    pub(crate) fn number(&self, value: Value) -> Option<BigInt> {
        match (value, self.entry(value)) {
            (Value::Small(small), _) => Some(small.into()),
            (_, Some(PoolEntry::Int(number))) => Some(number.clone()),
            _ => None,
        }
    }

    /// The content, if the value is a constant slice without references.
    pub(crate) fn plain_slice(&self, value: Value) -> Option<Bits> {
        match self.entry(value)? {
            PoolEntry::Slice(slice) if slice.ref_len() == 0 => Some(slice.bits()),
            _ => None,
        }
    }

    /// Which way a branch on the value goes, if that is known.
    pub(crate) fn truth(&self, value: Value) -> Option<bool> {
        match (value, self.entry(value)) {
            (Value::Small(small), _) => Some(small != 0),
            (_, Some(PoolEntry::Int(_))) => Some(true),
            _ => None,
        }
    }

    /// The sort of any value, given those of the computed ones.
    pub(crate) fn sort(&self, value: Value, computed: &[Sort]) -> Sort {
        match (value, self.entry(value)) {
            (Value::Computed(index), _) => computed[index as usize],
            (Value::Small(-1 | 0), _) => Sort::Flag,
            (Value::Small(_), _) | (_, Some(PoolEntry::Int(_))) => Sort::Int,
            (_, Some(PoolEntry::Slice(_))) => Sort::Slice,
            (_, Some(PoolEntry::Cell(_))) => Sort::Cell,
            (Value::EmptyBuilder, _) => Sort::Builder,
            _ => Sort::Any,
        }
    }
}

/// The number that a string of bits spells.
pub(crate) fn number_of(bits: &Bits, signed: bool) -> BigInt {
    Int::from_bits(bits, signed).big().into_owned()
}
