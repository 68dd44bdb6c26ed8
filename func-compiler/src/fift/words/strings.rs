//! Strings, and numbers as text.

use super::{integers::divide, prelude::*};
use crate::{
    check::Rounding,
    fift::{literal, value::Bytes},
};

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("$+", concatenate),
    word("+cr", |m| append(m, b"\n")),
    word("+tab", |m| append(m, b"\t")),
    word("$len", |m| m.pop_string().and_then(|text| m.push_size(text.len()))),
    word("$Len", |m| scan(m).and_then(|text| m.push_size(character_starts(&text).count()))),
    word("$=", |m| pair(m, Machine::pop_string).and_then(|(a, b)| m.push_flag(a == b))),
    word("$cmp", |m| {
        pair(m, Machine::pop_string).and_then(|(a, b)| m.push_small(a.cmp(&b) as i64))
    }),
    word("$|", |m| {
        let (length, text) = (m.pop_size(i32::MAX as usize)?, m.pop_string()?);
        split(m, &text, length)
    }),
    word("$Split", |m| {
        let (count, text) = (m.pop_size(i32::MAX as usize)?, scan(m)?);
        let length = character_starts(&text).chain([text.len()]).nth(count);
        split(m, &text, length.unwrap_or(usize::MAX))
    }),
    word("$pos", |m| position(m, <[u8]>::len)),
    word("$Pos", |m| position(m, |before| character_starts(before).count())),
    word("$reverse", reverse),
    word("chr", |m| pop_character(m).and_then(|character| m.push_string(&character))),
    word("hold", |m| pop_character(m).and_then(|character| append(m, &character))),
    word("(char)", |m| m.pop_string().and_then(|text| m.push_small(code_point(&text)?))),
    word("-trailing", |m| strip(m, b' ')),
    word("-trailing0", |m| strip(m, b'0')),
    word("(-trailing)", |m| m.pop_size(127).and_then(|byte| strip(m, byte as u8))),
    word("(.)", |m| print(m, 10, LOWER, 0)),
    word("(x.)", |m| print(m, 16, LOWER, 0)),
    word("(X.)", |m| print(m, 16, UPPER, 0)),
    word("(b.)", |m| print(m, 2, LOWER, 0)),
    word("(0x.)", |m| print_padded(m, LOWER)),
    word("(0X.)", |m| print_padded(m, UPPER)),
    word("(number)", |m| match literal::number(&scan(m)?) {
        None => m.push_small(0),
        Some((integer, None)) => m.push_int(integer).and_then(|()| m.push_small(1)),
        Some((numerator, Some(denominator))) => {
            m.push_int(numerator)?;
            m.push_int(denominator)?;
            m.push_small(2)
        }
    }),
    word("(hex-number)", |m| {
        let text = scan(m)?;
        require(!text.is_empty(), "its string is empty")?;
        let (negative, digits) = literal::split_sign(&text);
        match literal::integer(digits, 16, negative) {
            Some(value) => m.push_int(value).and_then(|()| m.push_small(1)),
            None => m.push_small(0),
        }
    }),
    // A number is built up from its last digit, and the string is then reversed.
    word("<#", |m| m.push_string(b"")),
    word("#>", reverse),
    word("#", |m| next_digit(m, &Int::Small(10), LOWER).map(drop)),
    word("x#", |m| next_digit(m, &Int::Small(16), LOWER).map(drop)),
    word("X#", |m| next_digit(m, &Int::Small(16), UPPER).map(drop)),
    word("b#", |m| m.pop_int().and_then(|radix| next_digit(m, &radix, LOWER)).map(drop)),
    word("B#", |m| m.pop_int().and_then(|radix| next_digit(m, &radix, UPPER)).map(drop)),
    word("base#", |m| {
        m.fetch_int(BoxId::RADIX).and_then(|radix| next_digit(m, &radix, LOWER)).map(drop)
    }),
    word("Base#", |m| {
        m.fetch_int(BoxId::RADIX).and_then(|radix| next_digit(m, &radix, UPPER)).map(drop)
    }),
    word("#s", |m| all_digits(m, Int::Small(10), LOWER)),
    word("x#s", |m| all_digits(m, Int::Small(16), LOWER)),
    word("X#s", |m| all_digits(m, Int::Small(16), UPPER)),
    word("b#s", |m| m.pop_int().and_then(|radix| all_digits(m, radix, LOWER))),
    word("B#s", |m| m.pop_int().and_then(|radix| all_digits(m, radix, UPPER))),
    word("base#s", |m| m.fetch_int(BoxId::RADIX).and_then(|radix| all_digits(m, radix, LOWER))),
    word("Base#s", |m| m.fetch_int(BoxId::RADIX).and_then(|radix| all_digits(m, radix, UPPER))),
    variable("base", BoxId::RADIX),
    word("binary", |m| set_radix(m, 2)),
    word("octal", |m| set_radix(m, 8)),
    word("decimal", |m| set_radix(m, 10)),
    word("hex", |m| set_radix(m, 16)),
    word("digit", |m| m.pop_int().and_then(|value| m.push_int(digit(&value, LOWER)))),
    word("Digit", |m| m.pop_int().and_then(|value| m.push_int(digit(&value, UPPER)))),
    word("sign", |m| if m.pop_int()?.sign() < 0 { append(m, b"-") } else { Ok(()) }),
];

pub(super) const TOO_SHORT: &str = "its operand is too short";

/// The digit for ten, which sets the case of the others.
const LOWER: u8 = b'a';
const UPPER: u8 = b'A';

/// Pops a string that will be looked at byte by byte.
pub(super) fn scan(m: &mut Machine<'_>) -> FiftResult<Bytes> {
    let text = m.pop_string()?;
    m.meter.spend(text.len()).map(|()| text)
}

/// Two strings or byte strings that will be copied or compared.
pub(super) fn pair<'a>(
    m: &mut Machine<'a>,
    pop: fn(&mut Machine<'a>) -> FiftResult<Bytes>,
) -> FiftResult<(Bytes, Bytes)> {
    let (second, first) = (pop(m)?, pop(m)?);
    m.meter.spend(cost::compare_bytes(first.len().min(second.len()))).map(|()| (first, second))
}

pub(super) fn concatenate(m: &mut Machine<'_>) -> FiftResult {
    let tail = m.pop_string()?;
    append(m, &tail)
}

fn append(m: &mut Machine<'_>, tail: &[u8]) -> FiftResult {
    let text = m.pop_string()?;
    m.push_string(&[&text, tail].concat())
}

fn is_continuation(byte: &u8) -> bool {
    byte & 0xC0 == 0x80
}

/// Strings need not be valid UTF-8, so any byte that does not continue a character starts one.
fn character_starts(text: &[u8]) -> impl Iterator<Item = usize> {
    (0..text.len()).filter(|&at| !is_continuation(&text[at]))
}

fn split(m: &mut Machine<'_>, text: &[u8], length: usize) -> FiftResult {
    let (head, tail) = text.split_at_checked(length).ok_or_else(|| FiftError::failed(TOO_SHORT))?;
    m.push_string(head)?;
    m.push_string(tail)
}

fn position(m: &mut Machine<'_>, measure: fn(&[u8]) -> usize) -> FiftResult {
    let (needle, text) = (m.pop_string()?, scan(m)?);
    m.meter.spend(text.len().saturating_mul(cost::compare_bytes(needle.len())))?;
    match (0..=text.len()).find(|&start| text[start..].starts_with(&needle)) {
        Some(start) => m.push_size(measure(&text[..start])),
        None => m.push_small(-1),
    }
}

fn reverse(m: &mut Machine<'_>) -> FiftResult {
    let mut text = scan(m)?.to_vec();
    // The bytes of each character are reversed first, so that reversing the whole restores them.
    for sequence in text.chunk_by_mut(|_, next| is_continuation(next)) {
        if sequence[0] >= 0xC0 {
            sequence.reverse();
        }
    }
    text.reverse();
    m.push_string(&text)
}

/// The code point of a string of one character.
pub(super) fn code_point(text: &[u8]) -> FiftResult<i64> {
    let character = text.get(..text.len().min(5)).and_then(|text| str::from_utf8(text).ok());
    let character = character.and_then(|text| text.parse::<char>().ok());
    Ok(u32::from(character.ok_or_else(|| FiftError::failed("it needs exactly one character"))?)
        .into())
}

/// Pops a code point, and gives its UTF-8. A negative one stands for a raw byte.
fn pop_character(m: &mut Machine<'_>) -> FiftResult<Vec<u8>> {
    let code = m.pop_within(-128, 0x10_FFFF)?;
    let tail = |shift: u32| 0x80 | (code >> shift & 0x3F) as u8;
    Ok(match code {
        ..0x80 => vec![code as u8],
        0x80..0x800 => vec![0xC0 | (code >> 6) as u8, tail(0)],
        0x800..0x1_0000 => vec![0xE0 | (code >> 12) as u8, tail(6), tail(0)],
        _ => vec![0xF0 | (code >> 18) as u8, tail(12), tail(6), tail(0)],
    })
}

fn strip(m: &mut Machine<'_>, unwanted: u8) -> FiftResult {
    let text = scan(m)?;
    m.push_string(&text[..text.iter().rposition(|&byte| byte != unwanted).map_or(0, |at| at + 1)])
}

fn print(m: &mut Machine<'_>, radix: u32, ten: u8, width: usize) -> FiftResult {
    let value = m.pop_int()?;
    let mut digits = value.big().magnitude().to_str_radix(radix);
    m.meter.spend(cost::print_int(digits.len().max(width)))?;
    if ten == UPPER {
        digits.make_ascii_uppercase();
    }
    let sign = if value.sign() < 0 { "-" } else { "" };
    let zeros = "0".repeat(width.saturating_sub(digits.len()));
    m.push_string([sign, &zeros, &digits].concat().as_bytes())
}

fn print_padded(m: &mut Machine<'_>, ten: u8) -> FiftResult {
    let width = m.pop_within(1, i32::MAX.into())? as usize;
    print(m, 16, ten, width)
}

fn set_radix(m: &mut Machine<'_>, radix: i64) -> FiftResult {
    m.store(BoxId::RADIX, FiftValue::small(radix));
    Ok(())
}

fn digit(value: &Int, ten: u8) -> Int {
    let zero = if value.compare(&Int::Small(10)).is_lt() { b'0' } else { ten - 10 };
    value.plus(&Int::Small(zero.into()))
}

/// `number text -- quotient text`. Says whether digits are left.
fn next_digit(m: &mut Machine<'_>, radix: &Int, ten: u8) -> FiftResult<bool> {
    let (text, value) = (m.pop_string()?, m.pop_int()?);
    let (quotient, remainder) = divide(m, &value, radix, Rounding::Floor)?;
    let digits_left = quotient.sign() > 0;
    m.push_int(quotient)?;
    m.push(FiftValue::String(text))?;
    m.push_int(digit(&remainder, ten))?;
    pop_character(m).and_then(|character| append(m, &character))?;
    m.meter.spend(cost::NEXT_DIGIT).map(|()| digits_left)
}

fn all_digits(m: &mut Machine<'_>, radix: Int, ten: u8) -> FiftResult {
    while next_digit(m, &radix, ten)? {}
    Ok(())
}
