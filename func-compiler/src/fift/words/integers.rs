//! Arithmetic and comparison.

use super::prelude::*;
use crate::{
    cell::MAX_BITS,
    check::Rounding::{self, Ceiling, Floor, Nearest},
    number::{DIGIT_BITS, standard_digits},
};
use num_integer::Integer;
use std::cmp::Ordering;

const ONE: Int = Int::Small(1);
const TWO: Int = Int::Small(2);

pub(in crate::fift) static WORDS: &[Predefined] = &[
    constant("0", 0),
    constant("1", 1),
    constant("2", 2),
    constant("-1", -1),
    constant("true", -1),
    constant("false", 0),
    constant("bl", 32),
    constant("ten", 10),
    word("+", |m| binary(m, Int::plus)),
    word("-", |m| binary(m, Int::minus)),
    word("*", |m| binary(m, Int::times)),
    word("and", |m| binary(m, and)),
    word("or", |m| binary(m, |x, y| x.combine(y, |x, y| Some(x | y), |x, y| x | y))),
    word("xor", |m| binary(m, xor)),
    word("min", |m| sorted(m).and_then(|(low, _)| m.push_int(low))),
    word("max", |m| sorted(m).and_then(|(_, high)| m.push_int(high))),
    word("minmax", |m| sorted(m).and_then(|(low, high)| push_both(m, low, high))),
    word("negate", |m| unary(m, Int::negated)),
    word("abs", |m| unary(m, |x| if x.sign() < 0 { x.negated() } else { x.clone() })),
    word("not", |m| unary(m, not)),
    word("sgn", |m| unary(m, |x| Int::Small(x.sign()))),
    word("1+", |m| unary(m, |x| x.plus(&ONE))),
    word("1-", |m| unary(m, |x| x.minus(&ONE))),
    word("2+", |m| unary(m, |x| x.plus(&TWO))),
    word("2-", |m| unary(m, |x| x.minus(&TWO))),
    word("2*", |m| unary(m, |x| x.plus(x))),
    word("2/", |m| quotient(m, |m| Ok((m.pop_int()?, TWO)), Floor)),
    word("/", |m| quotient(m, plain, Floor)),
    word("/c", |m| quotient(m, plain, Ceiling)),
    word("/r", |m| quotient(m, plain, Nearest)),
    word("mod", |m| remainder(m, plain, Floor)),
    word("cmod", |m| remainder(m, plain, Ceiling)),
    word("rmod", |m| remainder(m, plain, Nearest)),
    word("/mod", |m| both(m, plain, Floor)),
    word("/cmod", |m| both(m, plain, Ceiling)),
    word("/rmod", |m| both(m, plain, Nearest)),
    word("*/", |m| quotient(m, product, Floor)),
    word("*/c", |m| quotient(m, product, Ceiling)),
    word("*/r", |m| quotient(m, product, Nearest)),
    word("*mod", |m| remainder(m, product, Floor)),
    word("*/mod", |m| both(m, product, Floor)),
    // Despite their names, the official words round down too.
    word("*/cmod", |m| both(m, product, Floor)),
    word("*/rmod", |m| both(m, product, Floor)),
    word("<<", |m| by_power(m).and_then(|(x, power)| m.push_int(x.times(&power)))),
    word(">>", |m| quotient(m, by_power, Floor)),
    word(">>c", |m| quotient(m, by_power, Ceiling)),
    word(">>r", |m| quotient(m, by_power, Nearest)),
    word("%1<<", |m| remainder(m, by_power, Floor)),
    word("*>>", |m| quotient(m, product_by_power, Floor)),
    word("*>>c", shift_product_up),
    word("*>>r", |m| quotient(m, product_by_power, Nearest)),
    word("<</", |m| quotient(m, shifted, Floor)),
    word("<</c", |m| quotient(m, shifted, Ceiling)),
    word("<</r", |m| quotient(m, shifted, Nearest)),
    word("1<<", |m| pop_power(m).and_then(|power| m.push_int(power))),
    word("-1<<", |m| pop_power(m).and_then(|power| m.push_int(power.negated()))),
    word("1<<1-", |m| pop_power(m).and_then(|power| m.push_int(power.minus(&ONE)))),
    word("cmp", |m| binary(m, |x, y| Int::Small(x.compare(y) as i64))),
    word("=", |m| compare(m, Ordering::is_eq)),
    word("<>", |m| compare(m, Ordering::is_ne)),
    word("<", |m| compare(m, Ordering::is_lt)),
    word(">", |m| compare(m, Ordering::is_gt)),
    word("<=", |m| compare(m, Ordering::is_le)),
    word(">=", |m| compare(m, Ordering::is_ge)),
    word("0=", |m| compare_to_zero(m, Ordering::is_eq)),
    word("0<>", |m| compare_to_zero(m, Ordering::is_ne)),
    word("0<", |m| compare_to_zero(m, Ordering::is_lt)),
    word("0>", |m| compare_to_zero(m, Ordering::is_gt)),
    word("0<=", |m| compare_to_zero(m, Ordering::is_le)),
    word("0>=", |m| compare_to_zero(m, Ordering::is_ge)),
    word("fits", |m| fits(m, true)),
    word("ufits", |m| fits(m, false)),
];

pub(super) fn and(x: &Int, y: &Int) -> Int {
    x.combine(y, |x, y| Some(x & y), |x, y| x & y)
}

pub(super) fn xor(x: &Int, y: &Int) -> Int {
    x.combine(y, |x, y| Some(x ^ y), |x, y| x ^ y)
}

pub(super) fn not(x: &Int) -> Int {
    Int::Small(-1).minus(x)
}

fn unary(m: &mut Machine<'_>, operation: fn(&Int) -> Int) -> FiftResult {
    let x = m.pop_int()?;
    m.push_int(operation(&x))
}

fn binary(m: &mut Machine<'_>, operation: fn(&Int, &Int) -> Int) -> FiftResult {
    let (x, y) = plain(m)?;
    m.push_int(operation(&x, &y))
}

fn sorted(m: &mut Machine<'_>) -> FiftResult<(Int, Int)> {
    let (x, y) = plain(m)?;
    Ok(if x.compare(&y).is_le() { (x, y) } else { (y, x) })
}

fn push_both(m: &mut Machine<'_>, first: Int, second: Int) -> FiftResult {
    m.push_int(first)?;
    m.push_int(second)
}

fn compare(m: &mut Machine<'_>, holds: fn(Ordering) -> bool) -> FiftResult {
    let (x, y) = plain(m)?;
    m.push_flag(holds(x.compare(&y)))
}

fn compare_to_zero(m: &mut Machine<'_>, holds: fn(Ordering) -> bool) -> FiftResult {
    let x = m.pop_int()?;
    m.push_flag(holds(x.sign().cmp(&0)))
}

fn fits(m: &mut Machine<'_>, signed: bool) -> FiftResult {
    let (width, x) = (m.pop_size(MAX_BITS)?, m.pop_int()?);
    m.push_flag(x.fits(width, signed))
}

fn pop_power(m: &mut Machine<'_>) -> FiftResult<Int> {
    let exponent = m.pop_size(256)?;
    m.meter.spend(if exponent < 32 { 0 } else { cost::BIG_INT })?;
    Ok(Int::power_of_two(exponent))
}

/// Pops the operands of a division, and gives its dividend and divisor.
type PopDivision = fn(&mut Machine<'_>) -> FiftResult<(Int, Int)>;

fn plain(m: &mut Machine<'_>) -> FiftResult<(Int, Int)> {
    let y = m.pop_int()?;
    Ok((m.pop_int()?, y))
}

fn product(m: &mut Machine<'_>) -> FiftResult<(Int, Int)> {
    let (z, (x, y)) = (m.pop_int()?, plain(m)?);
    Ok((x.times(&y), z))
}

fn by_power(m: &mut Machine<'_>) -> FiftResult<(Int, Int)> {
    let power = pop_power(m)?;
    Ok((m.pop_int()?, power))
}

fn product_by_power(m: &mut Machine<'_>) -> FiftResult<(Int, Int)> {
    let (power, (x, y)) = (pop_power(m)?, plain(m)?);
    Ok((x.times(&y), power))
}

/// `*>>c`. For a very long shift the official word gives 0, even where rounding up should give 1.
/// That happens when the shift is more than 64 bits longer than the product's digits in base 2^52,
/// and the product has fewer digits than its two factors together.
fn shift_product_up(m: &mut Machine<'_>) -> FiftResult {
    let (power, (x, y)) = (pop_power(m)?, plain(m)?);
    let (product, shift) = (x.times(&y), power.signed_width() - 2);
    if shift > 64 {
        m.meter.spend(cost::OFFICIAL_DIGITS)?;
        let [x, y, digits] = [&x, &y, &product].map(|it| standard_digits(&it.big()).len());
        if digits < x + y && shift > 64 + digits * DIGIT_BITS as usize {
            return m.push_small(0);
        }
    }
    divide(m, &product, &power, Ceiling).and_then(|(quotient, _)| m.push_int(quotient))
}

fn shifted(m: &mut Machine<'_>) -> FiftResult<(Int, Int)> {
    let (power, (x, y)) = (pop_power(m)?, plain(m)?);
    Ok((x.times(&power), y))
}

/// The quotient and the remainder.
pub(super) fn divide(
    m: &mut Machine<'_>,
    x: &Int,
    y: &Int,
    rounding: Rounding,
) -> FiftResult<(Int, Int)> {
    let is_small = x.signed_width().max(y.signed_width()) < 62;
    m.meter.spend(if is_small { cost::SMALL_DIVISION } else { cost::BIG_DIVISION })?;
    require(y.sign() != 0, "it divides by zero")?;
    let floor = |x: &Int, y: &Int| {
        let small = |x, y| i64::checked_div(x, y).map(|_| Integer::div_floor(&x, &y));
        x.combine(y, small, Integer::div_floor)
    };
    let quotient = match rounding {
        Floor => floor(x, y),
        Ceiling => floor(&x.negated(), y).negated(),
        Nearest => floor(&x.plus(x).plus(y), &y.plus(y)),
    };
    let remainder = x.minus(&quotient.times(y));
    Ok((quotient, remainder))
}

fn quotient(m: &mut Machine<'_>, operands: PopDivision, rounding: Rounding) -> FiftResult {
    let (x, y) = operands(m)?;
    divide(m, &x, &y, rounding).and_then(|(quotient, _)| m.push_int(quotient))
}

fn remainder(m: &mut Machine<'_>, operands: PopDivision, rounding: Rounding) -> FiftResult {
    let (x, y) = operands(m)?;
    divide(m, &x, &y, rounding).and_then(|(_, remainder)| m.push_int(remainder))
}

fn both(m: &mut Machine<'_>, operands: PopDivision, rounding: Rounding) -> FiftResult {
    let (x, y) = operands(m)?;
    divide(m, &x, &y, rounding).and_then(|(quotient, remainder)| push_both(m, quotient, remainder))
}
