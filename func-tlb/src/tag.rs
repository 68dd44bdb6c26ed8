//! Strings of bits.

use std::fmt;

/// The bits with which a constructor starts. It displays as TL-B: `#0f`, `$101` or `$_`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tag(pub Vec<bool>);

impl Tag {
    /// Reads `#0f`, `$101`, or either with a final `_`. After hexadecimal digits, that drops the
    /// final zeros and one more bit, so `#a_` is `$10`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (sign, digits) = text.split_at_checked(1).filter(|(_, digits)| !digits.is_empty())?;
        let width = if sign == "#" { 4 } else { 1 };
        let mut bits = Vec::new();
        for digit in digits.strip_suffix('_').unwrap_or(digits).chars() {
            let digit = digit.to_digit(1 << width)?;
            bits.extend((0..width).rev().map(|at| digit >> at & 1 == 1));
        }
        if sign == "#" && digits.ends_with('_') {
            while bits.pop() == Some(false) {}
        }
        Some(Self(bits))
    }

    /// The last `len` bits of a number.
    pub(crate) fn of(value: u128, len: usize) -> Self {
        Self((0..len).rev().map(|at| at < 128 && value >> at & 1 == 1).collect())
    }

    /// The bits as a number, if they are few enough.
    pub fn value(&self) -> Option<u128> {
        (self.0.len() <= 128).then(|| number(&self.0))
    }

    /// The bits as a message's op code, if they are 32.
    pub fn op(&self) -> Option<u32> {
        (self.0.len() == 32).then(|| number(&self.0) as u32)
    }

    /// Whether some cell starts with both tags.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.0.starts_with(&other.0) || other.0.starts_with(&self.0)
    }

    /// The bits, padded with zeros to whole bytes.
    pub fn bytes(&self) -> Vec<u8> {
        self.0.chunks(8).map(|bits| (number(bits) << (8 - bits.len())) as u8).collect()
    }
}

fn number(bits: &[bool]) -> u128 {
    bits.iter().fold(0, |value, &bit| value << 1 | u128::from(bit))
}

impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, width) = match self.0.len() {
            0 => ("$_", 1),
            len if len % 4 == 0 => ("#", 4),
            _ => ("$", 1),
        };
        f.write_str(sign)?;
        self.0.chunks(width).try_for_each(|digit| write!(f, "{:x}", number(digit)))
    }
}
