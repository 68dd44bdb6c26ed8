//! Random choices, which a seed fixes.

use super::body::Format;
use crate::{chain::split_mix, ton};
use func_core::BigInt;

pub(super) struct Dice(pub(super) u64);

impl Dice {
    pub(super) fn any(&mut self) -> u64 {
        split_mix(&mut self.0)
    }

    pub(super) fn below(&mut self, count: usize) -> usize {
        (self.any() % count as u64) as usize
    }

    pub(super) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub(super) fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        (!items.is_empty()).then(|| &items[self.below(items.len())])
    }

    /// A number of up to so many bits, where each length is as likely as another.
    fn of_any_length(&mut self, most_bits: u16) -> BigInt {
        let bits = self.below(usize::from(most_bits) + 1);
        let words = (0..bits.div_ceil(64)).map(|_| self.any());
        words.fold(BigInt::ZERO, |sum, word| (sum << 64) + word)
            >> (bits.next_multiple_of(64) - bits)
    }

    /// A number for a field. Most are small or near a `known` one, since those get past checks.
    pub(super) fn number(&mut self, format: Format, known: &[BigInt]) -> BigInt {
        let is_signed = matches!(format, Format::Int { is_signed, .. } | Format::VarInt { is_signed, .. } if is_signed);
        let near = self.pick(known).cloned().unwrap_or_else(|| 100.into());
        let number = match self.below(16) {
            0 | 1 => BigInt::ZERO,
            2 => 1.into(),
            3..=5 => (2 + self.below(20)).into(),
            6..=8 => near,
            9 => near + 1,
            10 => near - 1,
            11 | 12 => near * (1 + self.below(7)) / 8,
            13 => self.of_any_length(format.width().min(40)),
            14 => self.of_any_length(format.width()),
            _ => format.largest() >> self.below(2),
        };
        if is_signed && self.one_in(4) { -number } else { number }
    }

    /// The nanotons of a message, from too few for its gas to a good deal.
    pub(super) fn value(&mut self) -> u128 {
        let least = ton("0.0005") << self.below(19);
        least + u128::from(self.any()) % least
    }

    /// From a second to about two months.
    pub(super) fn seconds(&mut self) -> u32 {
        let unit = [1, 60, 3_600, 86_400][self.below(4)];
        unit * (1 + self.below(60) as u32)
    }
}
