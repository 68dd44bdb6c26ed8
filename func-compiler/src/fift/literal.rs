//! Fift's literals: numbers, bit strings and byte strings.

use super::error::{FiftError, FiftResult};
use crate::{
    cell::{Bits, Builder, MAX_BITS},
    tvm::Int,
};
use num_bigint::BigInt;

/// An integer, or the numerator and denominator of a fraction.
pub(crate) fn number(text: &[u8]) -> Option<(Int, Option<Int>)> {
    if !matches!(text.first(), Some(b'0'..=b'9' | b'-' | b'.')) {
        return None;
    }
    if let Some(whole) = positional(text) {
        return Some(whole);
    }
    let slash = text.iter().position(|&byte| byte == b'/')?;
    match (positional(&text[..slash])?, positional(&text[slash + 1..])?) {
        ((numerator, None), (denominator, None)) => Some((numerator, Some(denominator))),
        _ => None,
    }
}

fn positional(text: &[u8]) -> Option<(Int, Option<Int>)> {
    let (mut negative, text) = split_sign(text);
    let (radix, mut text) = match text {
        [b'0', b'x', rest @ ..] => (16, rest),
        [b'0', b'b', rest @ ..] => (2, rest),
        _ => (10, text),
    };
    // A second sign may follow the radix.
    if let (16 | 2, [b'-', rest @ ..]) = (radix, text) {
        (negative, text) = (!negative, rest);
    }
    if let Some(value) = integer(text, radix, negative) {
        return Some((value, None));
    }
    let point = text.iter().position(|&byte| byte == b'.')?;
    let (whole, fraction) = (&text[..point], &text[point + 1..]);
    let scale = [&b"1"[..], &vec![b'0'; fraction.len()]].concat();
    let value = integer(&[whole, fraction].concat(), radix, negative)?;
    Some((value, Some(integer(&scale, radix, false)?)))
}

pub(super) fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        _ => (false, text),
    }
}

/// The value of one or more digits, if it is in Fift's range.
pub(super) fn integer(mut digits: &[u8], radix: u32, negative: bool) -> Option<Int> {
    while let [b'0', _, ..] = digits {
        digits = &digits[1..];
    }
    let value = match digits.len() {
        1..=15 => {
            let mut value = 0;
            for &byte in digits {
                value = value * i64::from(radix) + i64::from(digit(byte, radix)?);
            }
            return Some(Int::Small(if negative { -value } else { value }));
        }
        16..=257 => {
            let digits: Option<Vec<_>> = digits.iter().map(|&byte| digit(byte, radix)).collect();
            BigInt::from_radix_be(num_bigint::Sign::Plus, &digits?, radix)?
        }
        _ => return None,
    };
    Some(Int::from(if negative { -value } else { value })).filter(Int::is_in_range)
}

#[inline(always)]
fn digit(byte: u8, radix: u32) -> Option<u8> {
    let value = match byte {
        b'0'..=b'9' => byte - b'0',
        b'a'..=b'f' => byte - b'a' + 10,
        b'A'..=b'F' => byte - b'A' + 10,
        _ => return None,
    };
    if (value as u32) < radix { Some(value) } else { None }
}

/// The content of `x{…}`.
pub(crate) fn hex_slice(text: &[u8]) -> FiftResult<Builder> {
    let (mut bits, mut padded) = (Bits::EMPTY, false);
    for &byte in text {
        match (byte, digit(byte, 16)) {
            (b' ' | b'\t', _) => {}
            (b'_', _) if !padded => padded = true,
            (_, Some(_)) if bits.len() > MAX_BITS => return Err(FiftError::SliceTooLong.into()),
            (_, Some(digit)) if !padded => bits.push(digit.into(), 4),
            _ => {
                return Err(FiftError::literal(
                    "`x{…}` holds hexadecimal digits, and may end in `_`",
                ));
            }
        }
    }
    let bits = if padded { bits.without_padding() } else { bits };
    Builder::from_bits(bits).map_err(|_| FiftError::SliceTooLong.into())
}

/// The content of `b{…}`.
pub(super) fn binary_slice(text: &[u8]) -> FiftResult<Builder> {
    let mut builder = Builder::new();
    for &byte in text {
        let bit = digit(byte, 2).ok_or_else(|| FiftError::literal("`b{…}` holds only 0 and 1"))?;
        builder.store(bit.into(), 1).map_err(|_| FiftError::SliceTooLong)?;
    }
    Ok(builder)
}

/// The bytes for as many pairs of hexadecimal digits as `text` starts with.
pub(super) fn hex_bytes(text: &[u8]) -> Vec<u8> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
    hex::decode(&text[..digits & !1]).expect("these are pairs of digits")
}
