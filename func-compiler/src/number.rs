//! Compile-time integers: small ones inline, large ones interned.
//!
//! The official compiler stores an integer as one to five signed digits in base 2^52, and
//! compares integers as such lists. A negative hexadecimal literal can get a list that is not
//! the standard one for its value, and then differs from its decimal spelling. That shows in
//! folded comparisons and in the reuse of constants, so it is modelled here.

use crate::collections::Map;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

/// An integer known at compile time. `==` compares digit lists, as the official compiler does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Number {
    Small(i32),
    /// An index into [`Numbers`]; never a value that fits `Small`.
    Large(u32),
    NaN,
}

pub(crate) const DIGIT_BITS: u32 = 52;
/// The most digits that the official representation holds.
pub(crate) const MAX_DIGITS: usize = 5;

/// The standard digits of a value, least significant first, each in -2^51..2^51.
pub(crate) fn standard_digits(value: &BigInt) -> Vec<i64> {
    let half = 1i64 << (DIGIT_BITS - 1);
    let mut rest = value.clone();
    let mut digits = Vec::new();
    loop {
        let carry = (&rest + half) >> DIGIT_BITS;
        let digit = rest - (&carry << DIGIT_BITS);
        digits.push(digit.to_i64().unwrap_or_default());
        if carry.is_zero() {
            return digits;
        }
        rest = carry;
    }
}

/// Whether a value is a TVM integer: -2^256 to 2^256 - 1.
pub(crate) fn fits_tvm(value: &BigInt) -> bool {
    value.bits() <= 256 || (value.is_negative() && (value + 1u8).bits() <= 256)
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Large {
    value: BigInt,
    /// The digits are those of the magnitude, negated, and that is not the standard list.
    negated_digits: bool,
}

/// The large integers of one compilation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers {
    large: Vec<Large>,
    index: Map<Large, u32>,
}

impl Numbers {
    /// The number with the standard digits for `value`.
    pub(crate) fn intern(&mut self, value: BigInt) -> Number {
        self.insert(Large { value, negated_digits: false })
    }

    /// Like [`Self::intern`], without allocating for small values.
    pub(crate) fn intern_i64(&mut self, value: i64) -> Number {
        i32::try_from(value).map_or_else(|_| self.intern(value.into()), Number::Small)
    }

    /// The number written `-0x…`, given its magnitude.
    pub(crate) fn intern_negative_hex(&mut self, magnitude: BigInt) -> Number {
        let negated_digits = standard_digits(&magnitude).contains(&-(1 << (DIGIT_BITS - 1)));
        self.insert(Large { value: -magnitude, negated_digits })
    }

    fn insert(&mut self, large: Large) -> Number {
        if let Some(small) = large.value.to_i32() {
            return Number::Small(small);
        }
        Number::Large(*self.index.entry(large.clone()).or_insert_with(|| {
            self.large.push(large);
            self.large.len() as u32 - 1
        }))
    }

    /// The value behind `Number::Large(index)`.
    pub(crate) fn large(&self, index: u32) -> &BigInt {
        &self.large[index as usize].value
    }

    /// The true value, unless it is NaN.
    pub(crate) fn value(&self, number: Number) -> Option<BigInt> {
        match number {
            Number::Small(small) => Some(small.into()),
            Number::Large(index) => Some(self.large(index).clone()),
            Number::NaN => None,
        }
    }

    /// The digits as the official compiler holds them, least significant first. NaN has none.
    pub(crate) fn digits(&self, number: Number) -> Vec<i64> {
        match number {
            Number::Small(small) => vec![small.into()],
            Number::Large(index) => match &self.large[index as usize] {
                Large { value, negated_digits: false } => standard_digits(value),
                Large { value, .. } => standard_digits(&-value).iter().map(|d| -d).collect(),
            },
            Number::NaN => Vec::new(),
        }
    }

    /// Orders two numbers by their digits. With a NaN this is not even antisymmetric.
    pub(crate) fn compare(&self, left: Number, right: Number) -> Ordering {
        if let (Number::Small(left), Number::Small(right)) = (left, right) {
            return left.cmp(&right);
        }
        let (left, right) = (self.digits(left), self.digits(right));
        match left.len().cmp(&right.len()) {
            Ordering::Equal => left.iter().rev().cmp(right.iter().rev()),
            Ordering::Greater if left.last() < Some(&0) => Ordering::Less,
            Ordering::Less if right.last() > Some(&0) => Ordering::Less,
            _ => Ordering::Greater,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn power(exponent: u32) -> BigInt {
        BigInt::from(1) << exponent
    }

    #[test]
    fn digits_are_balanced() {
        assert_eq!(standard_digits(&BigInt::ZERO), [0]);
        assert_eq!(standard_digits(&-power(51)), [-(1 << 51)]);
        assert_eq!(standard_digits(&power(51)), [-(1 << 51), 1]);
    }

    #[test]
    fn the_range_is_257_bits() {
        assert!(fits_tvm(&-power(256)) && fits_tvm(&(power(256) - 1)));
        assert!(!fits_tvm(&(-power(256) - 1)) && !fits_tvm(&power(256)));
    }

    #[test]
    fn negative_hex_can_differ_from_its_decimal_spelling() {
        let mut numbers = Numbers::default();
        let (hex, decimal) = (numbers.intern_negative_hex(power(51)), numbers.intern(-power(51)));
        assert_eq!(numbers.value(hex), numbers.value(decimal));
        assert_eq!(numbers.compare(hex, decimal), Ordering::Less);
        assert_eq!(numbers.intern_negative_hex(power(50)), numbers.intern(-power(50)));
    }

    #[test]
    fn nan_is_above_zero_and_below_it() {
        let numbers = Numbers::default();
        assert_eq!(numbers.compare(Number::NaN, Number::Small(0)), Ordering::Greater);
        assert_eq!(numbers.compare(Number::Small(0), Number::NaN), Ordering::Greater);
        assert_eq!(numbers.compare(Number::NaN, Number::Small(1)), Ordering::Less);
    }
}
