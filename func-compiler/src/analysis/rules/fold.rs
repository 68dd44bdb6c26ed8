//! Arithmetic on constants, with the official compiler's limits.

use super::Refusal;
use crate::{
    check::{Builtin, Rounding},
    number::{DIGIT_BITS, MAX_DIGITS, Number, Numbers, fits_tvm},
};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

type Folded = Result<Number, Refusal>;

fn operand(numbers: &Numbers, number: Number) -> Result<BigInt, Refusal> {
    numbers.value(number).ok_or(Refusal::Overflow)
}

fn checked(numbers: &mut Numbers, value: BigInt) -> Folded {
    if fits_tvm(&value) { Ok(numbers.intern(value)) } else { Err(Refusal::Overflow) }
}

fn quotient(x: &BigInt, y: &BigInt, rounding: Rounding) -> BigInt {
    match rounding {
        Rounding::Floor => x.div_floor(y),
        Rounding::Nearest => (x + x + y).div_floor(&(y + y)),
        Rounding::Ceiling => x.div_ceil(y),
    }
}

/// The exponent of a constant that is 2, 4, 8 and so on.
pub(super) fn exponent(numbers: &Numbers, number: Option<Number>) -> Option<i16> {
    match number? {
        Number::Small(small @ 2..) if small.count_ones() == 1 => {
            Some(small.trailing_zeros() as i16)
        }
        Number::Large(index) => {
            let value = numbers.large(index);
            (value.is_positive() && value.magnitude().count_ones() == 1)
                .then(|| value.bits() as i16 - 1)
        }
        _ => None,
    }
}

/// `+`, `-` or `*`.
pub(super) fn ring(numbers: &mut Numbers, operation: Builtin, x: Number, y: Number) -> Folded {
    fn apply<T: Integer>(operation: Builtin, x: T, y: T) -> T {
        match operation {
            Builtin::Add => x + y,
            Builtin::Subtract => x - y,
            _ => x * y,
        }
    }
    if let (Number::Small(x), Number::Small(y)) = (x, y) {
        return Ok(numbers.intern_i64(apply(operation, x.into(), y.into())));
    }
    let value = apply(operation, operand(numbers, x)?, operand(numbers, y)?);
    checked(numbers, value)
}

/// `y` is not zero.
pub(super) fn divide(numbers: &mut Numbers, x: Number, y: Number, rounding: Rounding) -> Folded {
    let value = quotient(&operand(numbers, x)?, &operand(numbers, y)?, rounding);
    checked(numbers, value)
}

/// `y` is not zero.
pub(super) fn remainder(numbers: &mut Numbers, x: Number, y: Number, rounding: Rounding) -> Folded {
    let (x, y) = (operand(numbers, x)?, operand(numbers, y)?);
    checked(numbers, &x - quotient(&x, &y, rounding) * y)
}

/// `z` is not zero.
pub(super) fn muldiv(numbers: &mut Numbers, [x, y, z]: [Number; 3], rounding: Rounding) -> Folded {
    let product = operand(numbers, x)? * operand(numbers, y)?;
    let value = quotient(&product, &operand(numbers, z)?, rounding);
    let folded = checked(numbers, value)?;
    // The official long division sizes the quotient from the operands' digits alone, and so
    // refuses a few that do fit.
    let [x, y, z] = [x, y, z].map(|number| numbers.digits(number));
    let top = |digits: &[i64]| i128::from(digits[digits.len() - 1]);
    let length = (x.len() + y.len()).saturating_sub(z.len());
    let carries = 2 * ((top(&x) * top(&y)) >> DIGIT_BITS).abs() > top(&z).abs();
    if z.len() >= 2 && length + usize::from(carries) > MAX_DIGITS {
        return Err(Refusal::FalseOverflow);
    }
    Ok(folded)
}

pub(super) fn shift_left(numbers: &mut Numbers, x: Number, count: i16) -> Folded {
    let value = operand(numbers, x)? << count;
    checked(numbers, value)
}

pub(super) fn shift_right(
    numbers: &mut Numbers,
    x: Number,
    count: i16,
    rounding: Rounding,
) -> Number {
    match numbers.value(x) {
        Some(x) => numbers.intern(quotient(&x, &(BigInt::from(1) << count), rounding)),
        // The official shift does not notice a NaN, and gives these.
        None if count == 0 => Number::NaN,
        None if count >= 13 && rounding == Rounding::Floor => Number::Small(-1),
        None => Number::Small(0),
    }
}

/// `&`, `|` or `^`.
pub(super) fn bitwise(numbers: &mut Numbers, operation: Builtin, x: Number, y: Number) -> Number {
    fn apply<T>(operation: Builtin, x: T, y: T) -> T
    where
        T: std::ops::BitAnd<Output = T>
            + std::ops::BitOr<Output = T>
            + std::ops::BitXor<Output = T>,
    {
        match operation {
            Builtin::And => x & y,
            Builtin::Or => x | y,
            _ => x ^ y,
        }
    }
    // `x & -1`, `x | 0` and `x ^ 0` give `x` itself, with its digits as they were written. `x & 0`
    // and `x | -1` give 0 and -1 even if `x` is NaN.
    let (identity, absorbing) = match operation {
        Builtin::And => (-1, Some(0)),
        Builtin::Or => (0, Some(-1)),
        _ => (0, None),
    };
    match (x, y) {
        (Number::Small(x), Number::Small(y)) => return Number::Small(apply(operation, x, y)),
        (Number::Small(small), other) | (other, Number::Small(small)) if small == identity => {
            return other;
        }
        (Number::Small(small), _) | (_, Number::Small(small)) if Some(small) == absorbing => {
            return Number::Small(small);
        }
        _ => {}
    }
    let (Some(left), Some(right)) = (numbers.value(x), numbers.value(y)) else {
        return Number::NaN;
    };
    let result = numbers.intern(apply(operation, left, right));
    // With the shorter operand on the left, the official code has no room for a carry.
    let [x, y, length] = [x, y, result].map(|number| numbers.digits(number).len());
    if x < y && length > y { Number::NaN } else { result }
}

pub(super) fn complement(numbers: &mut Numbers, x: Number) -> Number {
    numbers.value(x).map_or(Number::NaN, |x| numbers.intern(!x))
}
