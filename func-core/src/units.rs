//! Amounts as people write them, such as `1.5`, and as contracts count them, in the smallest unit.

use std::fmt;

/// A TON is 10^9 nanotons.
const TON_DECIMALS: u8 = 9;

/// The nanotons in an amount of TON that is written out in the program.
///
/// ```
/// const FEE: u128 = func_runtime::ton("0.05");
/// assert_eq!(FEE, 50_000_000);
/// ```
///
/// # Panics
///
/// Where [`parse_units`] gives an error; in a constant, the build fails instead. For text that
/// comes from outside, use `parse_units(text, 9)`.
#[track_caller]
pub const fn ton(amount: &str) -> u128 {
    match parse_units(amount, TON_DECIMALS) {
        Ok(nanotons) => nanotons,
        Err(error) => panic!("{}", error.message()),
    }
}

/// The smallest units in an amount of a token that has this many `decimals`. It never rounds.
///
/// The amount is decimal digits with at most one point: no sign, exponent, space or separator.
///
/// ```
/// use func_runtime::{ParseUnitsError, parse_units};
///
/// assert_eq!(parse_units("12.5", 6), Ok(12_500_000));
/// assert_eq!(parse_units("0.0000001", 6), Err(ParseUnitsError::TooPrecise));
/// ```
pub const fn parse_units(amount: &str, decimals: u8) -> Result<u128, ParseUnitsError> {
    let mut rest = amount.as_bytes();
    if matches!(rest, [] | [b'.']) {
        return Err(ParseUnitsError::NotANumber);
    }
    let (mut units, mut after_point, mut free_decimals) = (Some(0), false, decimals);
    while let [character, tail @ ..] = rest {
        match *character {
            b'.' if !after_point => after_point = true,
            b'0' if after_point && free_decimals == 0 => {}
            b'1'..=b'9' if after_point && free_decimals == 0 => {
                return Err(ParseUnitsError::TooPrecise);
            }
            digit @ b'0'..=b'9' => {
                units = append_digit(units, digit - b'0');
                free_decimals -= after_point as u8;
            }
            _ => return Err(ParseUnitsError::NotANumber),
        }
        rest = tail;
    }
    while free_decimals > 0 {
        units = append_digit(units, 0);
        free_decimals -= 1;
    }
    match units {
        Some(units) => Ok(units),
        None => Err(ParseUnitsError::TooLarge),
    }
}

/// `None` is a number that has overflowed.
const fn append_digit(number: Option<u128>, digit: u8) -> Option<u128> {
    match number {
        Some(number) if number <= u128::MAX / 10 => (number * 10).checked_add(digit as u128),
        _ => None,
    }
}

/// The shortest text that [`parse_units`] reads as this many units.
///
/// ```
/// assert_eq!(func_runtime::format_units(50_000_000, 9), "0.05");
/// assert_eq!(func_runtime::format_units(3_000_000, 6), "3");
/// ```
pub fn format_units(units: u128, decimals: u8) -> String {
    let decimals = usize::from(decimals);
    let digits = format!("{units:0width$}", width = decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    match fraction.trim_end_matches('0') {
        "" => whole.to_owned(),
        fraction => format!("{whole}.{fraction}"),
    }
}

/// Why [`parse_units`] refused a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseUnitsError {
    /// It is not decimal digits with at most one point.
    NotANumber,
    /// It is no whole number of the smallest unit.
    TooPrecise,
    /// The number of units does not fit in `u128`.
    TooLarge,
}

impl ParseUnitsError {
    const fn message(self) -> &'static str {
        match self {
            Self::NotANumber => "an amount is digits with at most one point, such as 1.05",
            Self::TooPrecise => "the amount has more decimals than its currency",
            Self::TooLarge => "the amount is too large",
        }
    }
}

impl fmt::Display for ParseUnitsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}

impl std::error::Error for ParseUnitsError {}

#[cfg(test)]
mod tests {
    use super::{ParseUnitsError::*, *};

    #[test]
    fn amounts_are_exact_or_refused() {
        for (text, decimals, expected) in [
            ("1", 9, Ok(1_000_000_000)),
            (".5", 1, Ok(5)),
            ("007.", 1, Ok(70)),
            ("1.2500", 2, Ok(125)),
            ("0", 255, Ok(0)),
            ("1.251", 2, Err(TooPrecise)),
            ("0.1", 0, Err(TooPrecise)),
            ("1", 39, Err(TooLarge)),
            ("340282366920938463463374607431768211456", 0, Err(TooLarge)),
        ] {
            assert_eq!(parse_units(text, decimals), expected, "{text}");
        }
        for text in ["", ".", "1.2.3", "-1", "+1", "1e9", "1,5", " 1", "1_0", "٣"] {
            assert_eq!(parse_units(text, 9), Err(NotANumber), "{text}");
        }
    }

    #[test]
    fn formatted_amounts_parse_back() {
        for units in [0, 1, 10, 1_000_000_000, 1_230_000_001, u128::MAX] {
            for decimals in [0, 1, 9, 38, 39, 255] {
                assert_eq!(parse_units(&format_units(units, decimals), decimals), Ok(units));
            }
        }
        assert_eq!([format_units(0, 9), format_units(100, 0)], ["0", "100"]);
    }

    #[test]
    #[should_panic = "more decimals"]
    fn ton_does_not_round() {
        ton("0.0000000001");
    }
}
