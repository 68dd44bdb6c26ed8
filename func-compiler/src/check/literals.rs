//! The values of numbers and strings.

use super::{ConstantValue, checker::Checker};
use crate::{
    checksum::CRC_16,
    diagnostic::{Diagnostic, Fallible, codes::reading::*},
    limits::NUMBER_LENGTH,
    number::{MAX_DIGITS, Number, fits_tvm, standard_digits},
    release::Behaviour,
    source::Span,
    syntax::{ParsedFile, Token, word_text},
};
use base64::Engine;
use num_bigint::{BigInt, Sign};
use sha2::{Digest, Sha256};

/// The method id that a name stands for.
pub(super) fn method_id_of(name: &str) -> Number {
    Number::Small(i32::from(CRC_16.checksum(name.as_bytes())) | 0x10000)
}

impl Checker<'_> {
    /// The value of a number token. A `wide` one may exceed 257 bits by a little.
    pub(super) fn number(
        &mut self,
        source: &ParsedFile,
        span: Span,
        wide: bool,
    ) -> Fallible<Number> {
        let word = word_text(source.text(span)).as_bytes();
        let (is_negative, magnitude) =
            if let [b'-', rest @ ..] = word { (true, rest) } else { (false, word) };
        let (digits, radix) =
            if let [b'0', b'x', rest @ ..] = magnitude { (rest, 16) } else { (magnitude, 10) };
        // The quick way for short literals. Twelve digits stay below 2^51, and only from there on
        // does a negative hexadecimal literal need the special care that `number` explains.
        if digits.len() <= 12 {
            let (mut value, mut rest) = (0, digits);
            while let [digit, others @ ..] = rest {
                let digit =
                    if *digit <= b'9' { *digit - b'0' } else { (*digit | 0x20) - b'a' + 10 };
                (value, rest) = (value * radix as i64 + digit as i64, others);
            }
            return Ok(self.program.numbers.intern_i64(if is_negative { -value } else { value }));
        }
        if (if radix == 16 { digits } else { word }).len() > NUMBER_LENGTH {
            let message = format!("this number is longer than {NUMBER_LENGTH} digits");
            return Err(Diagnostic::error(LITERAL_TOO_LONG, span, message).into());
        }
        let magnitude = BigInt::parse_bytes(digits, radix).unwrap_or_default();
        let value = if is_negative { -&magnitude } else { magnitude.clone() };
        let wide = wide || self.release.has(Behaviour::WideLiterals);
        if !(fits_tvm(&value) || (wide && standard_digits(&value).len() <= MAX_DIGITS)) {
            let error = Diagnostic::error(NUMBER_OUT_OF_RANGE, span, "this number is too large");
            return Err(error.with_note("an `int` lies between -2^256 and 2^256 - 1").into());
        }
        Ok(match is_negative && radix == 16 {
            true => self.program.numbers.intern_negative_hex(magnitude),
            false => self.program.numbers.intern(value),
        })
    }

    pub(super) fn string_value(
        &mut self,
        source: &ParsedFile,
        token: Token,
    ) -> Fallible<ConstantValue> {
        let (text, suffix) = source.string(token)?;
        let (bytes, span) = (text.as_bytes(), token.span);
        let invalid = |message: &str, note: &str| {
            Box::new(Diagnostic::error(INVALID_STRING, span, message).with_note(note))
        };
        let (numbers, texts) = (&mut self.program.numbers, &mut self.program.texts);
        let mut int =
            |bytes| ConstantValue::Int(numbers.intern(BigInt::from_bytes_be(Sign::Plus, bytes)));
        let mut slice = |digits: &str| ConstantValue::Slice(texts.add(digits, span));
        match suffix {
            None => Ok(slice(&hex::encode(bytes))),
            Some(b's') if is_bit_string(&text) => Ok(slice(&text)),
            Some(b's') => Err(invalid(
                "this is not a string of hexadecimal digits",
                "the suffix `s` takes up to 256 digits, without `0x`, and an optional final `_`",
            )),
            Some(b'a') => match address(&text) {
                Ok(digits) => Ok(slice(&digits)),
                Err(reason) => Err(invalid("this is not an address", reason)),
            },
            // Up to three bits too many are let through, and fail only if the number is pushed.
            Some(b'u') if !bytes.is_empty() && significant_bits(bytes) <= 259 => Ok(int(bytes)),
            Some(b'u') => {
                Err(invalid("this string makes no integer", "the suffix `u` takes 1 to 32 bytes"))
            }
            Some(b'h') => Ok(int(&Sha256::digest(bytes)[..4])),
            Some(b'H') => Ok(int(&Sha256::digest(bytes))),
            Some(b'c') => Ok(int(&crc32fast::hash(bytes).to_be_bytes())),
            Some(other) => Err(invalid(
                &format!("unknown string suffix `{}`", char::from(other)),
                "the suffixes are `s`, `a`, `u`, `h`, `H` and `c`, and strings have no escapes",
            )),
        }
    }
}

fn significant_bits(bytes: &[u8]) -> usize {
    let Some(first) = bytes.iter().position(|&byte| byte != 0) else { return 0 };
    (bytes.len() - first) * 8 - bytes[first].leading_zeros() as usize
}

fn is_bit_string(text: &str) -> bool {
    let text = text.replace([' ', '\t'], "");
    let digits = text.strip_suffix('_').unwrap_or(&text);
    digits.len() <= 256 && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The hexadecimal text of a serialised address, or what is wrong with it.
fn address(text: &str) -> Result<String, &'static str> {
    let (workchain, account) = if text.len() == 48 { friendly(text)? } else { raw(text)? };
    let account = BigInt::from_bytes_be(Sign::Plus, &account);
    Ok(match i8::try_from(workchain) {
        // 267 bits, completed to whole digits by a one bit.
        Ok(short) => {
            let bits = (BigInt::from(0b100 << 8 | u32::from(short as u8)) << 256) | account;
            format!("{:067X}_", bits << 1 | BigInt::from(1))
        }
        Err(_) => format!("D00{:08X}{account:064X}", workchain as u32),
    })
}

const ADDRESS_FORMS: &str =
    "an address is 48 base64 characters, or a workchain, `:` and 64 hexadecimal digits";

fn friendly(text: &str) -> Result<(i32, Vec<u8>), &'static str> {
    // The official decoder reads `=` as the digit `B`.
    let standard = text.replace('-', "+").replace('_', "/").replace('=', "B");
    let bytes = base64::engine::general_purpose::STANDARD.decode(standard);
    let bytes = bytes.ok().filter(|_| !text.ends_with('=')).ok_or(ADDRESS_FORMS)?;
    if CRC_16.checksum(&bytes[..34]).to_be_bytes() != bytes[34..] {
        return Err("its checksum is wrong, so a character is mistyped");
    }
    if bytes[0] & 0x3f != 0x11 {
        return Err("its first byte is not the tag of an address");
    }
    Ok((i32::from(bytes[1] as i8), bytes[2..34].to_vec()))
}

fn raw(text: &str) -> Result<(i32, Vec<u8>), &'static str> {
    let (workchain, digits) = match text.split_once(':') {
        Some((written, digits)) => {
            let is_canonical = |number: &i32| written.len() <= 10 && number.to_string() == written;
            (written.parse().ok().filter(is_canonical).ok_or(ADDRESS_FORMS)?, digits)
        }
        // Without a workchain, the official compiler uses its marker for an invalid one.
        None => (i32::MIN, text),
    };
    if digits.len() != 64 || !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(ADDRESS_FORMS);
    }
    let account = BigInt::parse_bytes(digits.as_bytes(), 16).unwrap_or_default();
    Ok((workchain, account.to_bytes_be().1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_spellings_of_an_address_agree() {
        let raw = address(&format!("-1:{}", "3".repeat(64)));
        assert_eq!(raw, Ok(format!("9FE{}7_", "6".repeat(63))));
        assert_eq!(address("Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzM0vF"), raw);
        assert!(address("Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzM0vG").is_err());
        assert_eq!(address(&"3".repeat(64)), Ok(format!("D0080000000{}", "3".repeat(64))));
    }

    #[test]
    fn a_method_id_is_the_checksum_of_its_name() {
        assert_eq!(method_id_of("seqno"), Number::Small(85143));
    }
}
