//! Random layouts, and cells that have them.

use fastrand::Rng;
use func_vm::tycho_types::cell::{Cell, CellBuilder};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Uint(u16),
    Int(u16),
    Bits(u16),
    Coins,
    Address,
    Dictionary,
    Reference,
    Nested(Vec<Kind>),
}

/// Fields at the end of the root cell that may be absent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tail {
    /// The index of its first field.
    pub(crate) start: usize,
    /// The index of a field that is 1 if the tail is there, and else 0. Without one, the size tells.
    pub(crate) flag: Option<usize>,
}

/// What a contract's author has in mind.
#[derive(Debug)]
pub(crate) struct Design {
    pub(crate) fields: Vec<Kind>,
    pub(crate) tail: Option<Tail>,
}

impl Kind {
    pub(crate) fn fixed_bits(&self) -> Option<u16> {
        match *self {
            Self::Uint(bits) | Self::Int(bits) | Self::Bits(bits) => Some(bits),
            _ => None,
        }
    }

    fn random(rng: &mut Rng, depth: usize) -> Self {
        let bits = [1, 2, 8, 16, 32, 64][rng.usize(..6)];
        match rng.u8(..12) {
            0..=3 => Self::Uint(bits),
            4 => Self::Int(bits),
            5 => Self::Bits(bits),
            6 => Self::Coins,
            7 => Self::Address,
            8 => Self::Dictionary,
            9 | 10 if depth < 2 => Self::Nested(random_fields(rng, 3, depth + 1)),
            _ => Self::Reference,
        }
    }

    fn store_random(&self, rng: &mut Rng, builder: &mut CellBuilder) {
        match self {
            Self::Uint(bits) | Self::Int(bits) | Self::Bits(bits) => {
                // Zero is common, so that checks on stored values go both ways.
                let value = if rng.u8(..4) == 0 { 0 } else { rng.u64(..) >> (64 - bits) };
                builder.store_uint(value, *bits)
            }
            Self::Coins => {
                let bytes = rng.u16(..4);
                builder.store_uint(bytes.into(), 4).unwrap();
                builder.store_raw(&[rng.u8(1..); 4], 8 * bytes)
            }
            Self::Address if rng.u8(..4) == 0 => builder.store_zeros(2),
            Self::Address => builder.store_slice(address(rng.u8(..)).as_slice().unwrap()),
            Self::Dictionary if rng.bool() => builder.store_bit_zero(),
            Self::Dictionary => builder.store_bit_one().and(builder.store_reference(blob(rng))),
            Self::Reference => builder.store_reference(blob(rng)),
            Self::Nested(fields) => {
                let mut inner = CellBuilder::new();
                fields.iter().for_each(|field| field.store_random(rng, &mut inner));
                builder.store_reference(inner.build().unwrap())
            }
        }
        .unwrap();
    }
}

/// Up to `most` fields that fit a cell, with room for a few integers more.
fn random_fields(rng: &mut Rng, most: usize, depth: usize) -> Vec<Kind> {
    loop {
        let fields: Vec<_> = (0..rng.usize(1..=most)).map(|_| Kind::random(rng, depth)).collect();
        let count = |test: fn(&Kind) -> bool| fields.iter().filter(|it| test(it)).count();
        let references =
            count(|it| matches!(it, Kind::Dictionary | Kind::Reference | Kind::Nested(_)));
        if references <= 4 && count(|it| *it == Kind::Address) <= 2 {
            return fields;
        }
    }
}

impl Design {
    pub(crate) fn random(rng: &mut Rng) -> Self {
        let mut fields = random_fields(rng, 5, 0);
        let tail = (rng.u8(..4) == 0).then(|| {
            let mut start = rng.usize(1..=fields.len());
            fields.insert(start, Kind::Uint(32));
            let flag = (rng.u8(..4) > 0).then(|| rng.usize(..=start));
            if let Some(index) = flag {
                fields.insert(index, Kind::Uint([1, 1, 8, 32][rng.usize(..4)]));
                start += 1;
            }
            Tail { start, flag }
        });
        Self { fields, tail }
    }

    /// A storage with random values, with its tail or without.
    pub(crate) fn random_cell(&self, rng: &mut Rng, has_tail: bool) -> Cell {
        let count = self.tail.filter(|_| !has_tail).map_or(self.fields.len(), |tail| tail.start);
        let mut builder = CellBuilder::new();
        for (index, field) in self.fields[..count].iter().enumerate() {
            if self.tail.is_some_and(|tail| tail.flag == Some(index)) {
                builder.store_uint(has_tail.into(), field.fixed_bits().unwrap()).unwrap();
            } else {
                field.store_random(rng, &mut builder);
            }
        }
        builder.build().unwrap()
    }
}

/// A cell of no particular layout.
pub(crate) fn blob(rng: &mut Rng) -> Cell {
    CellBuilder::from_raw_data(&[rng.u8(..); 16], rng.u16(1..128)).unwrap().build().unwrap()
}

/// A cell that holds a standard address.
pub(crate) fn address(byte: u8) -> Cell {
    let mut builder = CellBuilder::new();
    builder.store_uint(0b100 << 8, 11).and(builder.store_raw(&[byte; 32], 256)).unwrap();
    builder.build().unwrap()
}
