//! The decisions from which a value is drawn, and the plain values that they give. Edges come up often.

use crate::{Address, BigInt, BigUint, Cell, CellBuilder};
use sha2::{Digest, Sha256};
use std::ops::RangeInclusive;

/// The workchains of addresses, as often as each is to come up.
pub(super) const WORKCHAINS: [i8; 9] = [0, 0, 0, 0, 0, -1, -1, i8::MIN, i8::MAX];

/// Decides what [`Layout::draw`](super::Layout::draw) makes.
///
/// Only `below` is needed. Where one of the others gives `None`, the value is made from its answers.
pub trait Choices {
    /// A number below `count`, which is at least 1. An answer of 0 always leads to the simplest value.
    fn below(&mut self, count: u64) -> u64;

    /// An integer for the field with this name. One outside `range` is moved to its nearer end.
    fn integer(&mut self, _field: &'static str, _range: &RangeInclusive<BigInt>) -> Option<BigInt> {
        None
    }

    /// An address for the field with this name.
    fn address(&mut self, _field: &'static str) -> Option<Address> {
        None
    }

    /// The content of a `^Cell`, or of the rest of a cell.
    fn cell(&mut self, _field: &'static str) -> Option<Cell> {
        None
    }

    /// The decisions from here to the matching `leave` are about the field or item with this index.
    fn enter(&mut self, _index: usize) {}

    /// See [`enter`](Self::enter).
    fn leave(&mut self) {}
}

/// The number in a range that is not empty which is nearest to `number`.
pub(super) fn nearest(number: BigInt, range: &RangeInclusive<BigInt>) -> BigInt {
    number.clamp(range.start().clone(), range.end().clone())
}

impl dyn Choices + '_ {
    pub(super) fn index(&mut self, count: usize) -> usize {
        self.below(count as u64) as usize
    }

    pub(super) fn one_of<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.index(items.len())].clone()
    }

    /// Any number in a range that is not empty.
    pub(super) fn any_integer(&mut self, range: &RangeInclusive<BigInt>) -> BigInt {
        let (least, most, one) = (range.start(), range.end(), BigInt::from(1));
        let span = most - least + 1u8;
        let magnitude = match self.below(8) {
            0 => BigInt::ZERO,
            1 => return self.one_of(&[most, least]).clone(),
            2 => return nearest(self.one_of(&[most - 1, least + 1, one, (-1).into()]), range),
            3 => self.below(256).into(),
            4 => (one << self.below(span.bits())) + self.one_of(&[0, -1, 1]),
            5 | 6 => {
                let bits = self.below(span.bits()) + 1;
                self.wide_number(bits)
            }
            _ => return least + self.wide_number(span.bits() + 8) % span,
        };
        let is_negative = *least < BigInt::ZERO && self.below(2) == 1;
        nearest(
            nearest(BigInt::ZERO, range) + if is_negative { -magnitude } else { magnitude },
            range,
        )
    }

    fn wide_number(&mut self, bits: u64) -> BigInt {
        let bytes = noise(self.below(u64::MAX), bits.div_ceil(8) as usize);
        (BigUint::from_bytes_be(&bytes) >> (bytes.len() as u64 * 8 - bits)).into()
    }

    /// Zeros, ones or noise. They take two decisions however long they are, so that they shrink quickly.
    pub(super) fn any_bytes(&mut self, len: usize) -> Vec<u8> {
        match self.below(6) {
            0 => vec![0; len],
            1 => vec![0xff; len],
            _ => noise(self.below(u64::MAX), len),
        }
    }

    pub(super) fn any_bits(&mut self, bits: u16) -> CellBuilder {
        let bytes = self.any_bytes(bits.div_ceil(8).into());
        CellBuilder::from_raw_data(&bytes, bits).expect("the caller asks for what fits in a cell")
    }

    pub(super) fn any_address(&mut self) -> Address {
        let workchain = self.one_of(&WORKCHAINS);
        Address::new(workchain, self.any_bytes(32).try_into().expect("they are 32"))
    }

    /// A text of at most `len` bytes, with characters of each length in UTF-8.
    pub(super) fn any_text(&mut self, len: usize) -> String {
        const CHARACTERS: [char; 8] = ['a', 'Z', '7', ' ', '\n', 'é', '€', '🦀'];
        let mut text = String::new();
        for byte in self.any_bytes(len) {
            let character = CHARACTERS[usize::from(byte) % CHARACTERS.len()];
            if text.len() + character.len_utf8() <= len {
                text.push(character);
            }
        }
        text
    }
}

fn noise(seed: u64, len: usize) -> Vec<u8> {
    let block = |index: u64| {
        Sha256::new().chain_update(seed.to_be_bytes()).chain_update(index.to_be_bytes()).finalize()
    };
    (0..).flat_map(block).take(len).collect()
}
