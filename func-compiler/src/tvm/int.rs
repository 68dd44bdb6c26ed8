//! The integers of operands and of Fift. Nearly all are small, and those need no allocation.

use crate::{cell::Bits, number};
use num_bigint::{BigInt, Sign};
use num_traits::{Signed, ToPrimitive};
use std::{borrow::Cow, cmp::Ordering, fmt, rc::Rc};

/// An integer of any size. [`Int::is_in_range`] says whether TVM and Fift can hold it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Int {
    Small(i64),
    /// Never a value that fits `Small`.
    Big(Rc<BigInt>),
}

use Int::{Big, Small};

impl From<BigInt> for Int {
    fn from(value: BigInt) -> Self {
        value.to_i64().map_or_else(|| Big(Rc::new(value)), Small)
    }
}

impl Int {
    pub(crate) fn big(&self) -> Cow<'_, BigInt> {
        match self {
            Small(small) => Cow::Owned((*small).into()),
            Big(big) => Cow::Borrowed(big),
        }
    }

    /// Applies `small` where it can give the result, and `big` otherwise.
    pub(crate) fn combine(
        &self,
        other: &Self,
        small: fn(i64, i64) -> Option<i64>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Self {
        if let (Small(x), Small(y)) = (self, other)
            && let Some(result) = small(*x, *y)
        {
            return Small(result);
        }
        big(&self.big(), &other.big()).into()
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.combine(other, i64::checked_add, |x, y| x + y)
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.combine(other, i64::checked_sub, |x, y| x - y)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        self.combine(other, i64::checked_mul, |x, y| x * y)
    }

    pub(crate) fn negated(&self) -> Self {
        Small(0).minus(self)
    }

    pub(crate) fn power_of_two(exponent: usize) -> Self {
        if exponent < 63 { Small(1 << exponent) } else { (BigInt::from(1) << exponent).into() }
    }

    /// The odd `m` and the `k` with `self = m * 2^k`, unless `self` is zero.
    pub(crate) fn odd_part(&self) -> Option<(Self, usize)> {
        match self {
            Small(0) => None,
            Small(x) => Some((Small(x >> x.trailing_zeros()), x.trailing_zeros() as usize)),
            Big(x) => x.trailing_zeros().map(|zeros| ((&**x >> zeros).into(), zeros as usize)),
        }
    }

    pub(crate) fn sign(&self) -> i64 {
        match self {
            Small(small) => small.signum(),
            Big(big) if big.is_negative() => -1,
            Big(_) => 1,
        }
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Small(x), Small(y)) => x.cmp(y),
            _ => self.big().cmp(&other.big()),
        }
    }

    /// The least width that holds the value in two's complement. Zero needs none.
    pub(crate) fn signed_width(&self) -> usize {
        match self {
            Small(0) => 0,
            Small(x) => 65 - (x ^ (x >> 63)).leading_zeros() as usize,
            Big(x) if x.is_negative() => (&**x + 1u8).bits() as usize + 1,
            Big(x) => x.bits() as usize + 1,
        }
    }

    pub(crate) fn fits(&self, width: usize, signed: bool) -> bool {
        if signed {
            self.signed_width() <= width
        } else {
            self.sign() >= 0 && self.signed_width() <= width + 1
        }
    }

    pub(crate) fn is_in_range(&self) -> bool {
        match self {
            Small(_) => true,
            Big(big) => number::fits_tvm(big),
        }
    }

    /// Appends the low `width` bits of the two's complement.
    pub(crate) fn write(&self, bits: &mut Bits, width: usize) {
        match self {
            Small(x) if width <= 64 => bits.push(*x as u64, width),
            Small(x) => {
                bits.push_repeated(*x < 0, width - 64);
                bits.push(*x as u64, 64);
            }
            Big(x) => {
                let mut digits = Bits::EMPTY;
                digits.push_bytes(&x.to_signed_bytes_be());
                bits.push_repeated(x.is_negative(), width.saturating_sub(digits.len()));
                bits.extend(&digits, digits.len().saturating_sub(width), digits.len());
            }
        }
    }

    pub(crate) fn to_bits(&self, width: usize) -> Bits {
        let mut bits = Bits::EMPTY;
        self.write(&mut bits, width);
        bits
    }

    pub(crate) fn from_bits(bits: &Bits, signed: bool) -> Self {
        let (width, negative) = (bits.len(), signed && bits.bit(0));
        if width < 63 {
            return Small(bits.get(0, width) as i64 - (i64::from(negative) << width));
        }
        let mut whole_bytes = Bits::EMPTY;
        whole_bytes.push_repeated(negative, 8 - width % 8);
        whole_bytes.extend(bits, 0, width);
        BigInt::from_signed_bytes_be(&whole_bytes.to_padded_bytes()).into()
    }

    pub(crate) fn from_unsigned_bytes(bytes: &[u8]) -> Self {
        BigInt::from_bytes_be(Sign::Plus, bytes).into()
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Small(small) => small.fmt(f),
            Big(big) => big.fmt(f),
        }
    }
}
