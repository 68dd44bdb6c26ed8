//! The formats of integers. Each suits any Rust integer, and refuses a value that does not fit.

use super::{Error, Nat, Result, formats::Format, reader::Reader, writer::Writer};
use crate::text::counted;
use crate::{BigInt, BigUint};
use std::fmt;
use tycho_types::error::Error as CellError;

/// Any integer. The work on a format is done on these, so that it is compiled once and not in each user.
pub enum Number {
    /// Nearly all numbers are such, and need no arithmetic on the heap.
    Small(i128),
    /// Any number, small ones included.
    Big(BigInt),
}

/// A Rust integer.
pub trait Integer: Sized {
    /// The same number.
    fn to_number(&self) -> Number;

    /// The same number, if this type can hold it.
    fn from_number(number: Number) -> Result<Self>;
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        // For some of the types, these conversions cannot fail.
        #[allow(clippy::unnecessary_fallible_conversions, clippy::useless_conversion)]
        impl Integer for $ty {
            fn to_number(&self) -> Number {
                match i128::try_from(self.clone()) {
                    Ok(small) => Number::Small(small),
                    Err(_) => Number::Big(self.clone().into()),
                }
            }

            fn from_number(number: Number) -> Result<Self> {
                let value = match number {
                    Number::Small(small) => Self::try_from(small).ok(),
                    Number::Big(big) => Self::try_from(big).ok(),
                };
                match value {
                    Some(value) => Ok(value),
                    None => Err(CellError::IntOverflow.into()),
                }
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 u128 BigUint i8 i16 i32 i64 i128 BigInt);

/// `uintN` and `## N`.
pub struct Uint(pub Nat);
/// `intN`.
pub struct Int(pub Nat);
/// `#< N`.
pub struct LessThan(pub Nat);
/// `#<= N`.
pub struct AtMost(pub Nat);
/// `VarUInteger N`: a number of bytes below N, and those bytes.
pub struct VarUint(pub Nat);
/// `VarInteger N`.
pub struct VarInt(pub Nat);

trait NumberFormat {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number>;
    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()>;
}

macro_rules! formats {
    ($($format:ty)*) => {$(
        impl<T: Integer> Format<T> for $format {
            fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
                T::from_number(self.read_number(reader)?)
            }

            fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
                self.write_number(&value.to_number(), writer)
            }
        }
    )*};
}

formats!(Uint Int LessThan AtMost VarUint VarInt);

/// The bits that hold any number up to `largest`.
pub(super) fn width_of(largest: Nat) -> Nat {
    (Nat::BITS - largest.leading_zeros()).into()
}

impl Number {
    fn is_negative(&self) -> bool {
        match self {
            Self::Small(value) => *value < 0,
            Self::Big(value) => *value < BigInt::ZERO,
        }
    }

    /// The fewest bits that hold it.
    fn bits(&self, signed: bool) -> Nat {
        let is_negative = self.is_negative();
        let digits = match self {
            Self::Small(value) => width_of(if is_negative { !*value } else { *value } as Nat),
            Self::Big(value) => if is_negative { (!value).bits() } else { value.bits() }.into(),
        };
        digits + Nat::from(signed && (is_negative || digits > 0))
    }

    fn is_above(&self, limit: Nat) -> bool {
        match self {
            Self::Small(value) => *value > 0 && *value as Nat > limit,
            Self::Big(value) => *value > BigInt::from(limit),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Small(value) => value.fmt(f),
            Self::Big(value) => value.fmt(f),
        }
    }
}

fn read(reader: &mut Reader<'_>, bits: Nat, signed: bool) -> Result<Number> {
    let bits = reader.need(bits)?;
    if bits <= 64 {
        let unsigned = i128::from(reader.slice.load_uint(bits)?);
        let is_negative = signed && bits > 0 && unsigned >> (bits - 1) == 1;
        return Ok(Number::Small(if is_negative { unsigned - (1 << bits) } else { unsigned }));
    }
    if bits > 128 {
        // Such a number keeps its digits on the heap.
        reader.charge(2)?;
    }
    Ok(Number::Big(reader.slice.load_bigint(bits, signed)?))
}

fn write(writer: &mut Writer<'_>, value: &Number, bits: Nat, signed: bool) -> Result<()> {
    let is_negative = value.is_negative();
    if value.bits(signed) > bits || is_negative && !signed {
        return Err(too_wide(value, &counted(bits, if signed { "signed bit" } else { "bit" })));
    }
    let bits = writer.need(bits, 0)?;
    // Two's complement, moved to the start of the bytes.
    let stored = match value {
        Number::Small(value) if bits <= 64 => writer.builder.store_uint(*value as u64, bits),
        Number::Small(value) => {
            let extension = bits.saturating_sub(128);
            match is_negative {
                true => writer.builder.store_ones(extension)?,
                false => writer.builder.store_zeros(extension)?,
            }
            let bits = bits - extension;
            writer.builder.store_raw(&(value << (128 - bits)).to_be_bytes(), bits)
        }
        Number::Big(value) => {
            let len = bits.div_ceil(8);
            let mut bytes = (value << (len * 8 - bits)).to_signed_bytes_le();
            bytes.resize(len.into(), if is_negative { 0xff } else { 0 });
            bytes.reverse();
            writer.builder.store_raw(&bytes, bits)
        }
    };
    Ok(stored?)
}

fn too_wide(value: &Number, room: &str) -> Error {
    Error::of(CellError::IntOverflow, format!("{value} does not fit in {room}"))
}

impl NumberFormat for Uint {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number> {
        read(reader, self.0, false)
    }

    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()> {
        write(writer, value, self.0, false)
    }
}

impl NumberFormat for Int {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number> {
        read(reader, self.0, true)
    }

    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()> {
        write(writer, value, self.0, true)
    }
}

impl AtMost {
    fn check(&self, value: &Number) -> Result<()> {
        if !value.is_above(self.0) {
            return Ok(());
        }
        Err(Error::of(CellError::IntOverflow, format!("{value} is more than {}", self.0)))
    }
}

impl NumberFormat for AtMost {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number> {
        let value = read(reader, width_of(self.0), false)?;
        self.check(&value)?;
        Ok(value)
    }

    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()> {
        self.check(value)?;
        write(writer, value, width_of(self.0), false)
    }
}

impl LessThan {
    fn at_most(&self) -> Result<AtMost> {
        self.0.checked_sub(1).map(AtMost).ok_or_else(|| Error::new("no number is less than 0"))
    }
}

impl NumberFormat for LessThan {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number> {
        self.at_most()?.read_number(reader)
    }

    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()> {
        self.at_most()?.write_number(value, writer)
    }
}

/// More bytes than the number needs are accepted, as by TVM. @ton/core writes -128 in two.
fn read_variable(reader: &mut Reader<'_>, limit: Nat, signed: bool) -> Result<Number> {
    let len: Nat = LessThan(limit).read(reader)?;
    read(reader, len.saturating_mul(8), signed)
}

fn write_variable(writer: &mut Writer<'_>, value: &Number, limit: Nat, signed: bool) -> Result<()> {
    let len = value.bits(signed).div_ceil(8);
    if len >= limit {
        return Err(too_wide(value, &counted(limit.saturating_sub(1), "byte")));
    }
    LessThan(limit).write(&len, writer)?;
    write(writer, value, len * 8, signed)
}

impl NumberFormat for VarUint {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number> {
        read_variable(reader, self.0, false)
    }

    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()> {
        write_variable(writer, value, self.0, false)
    }
}

impl NumberFormat for VarInt {
    fn read_number(&self, reader: &mut Reader<'_>) -> Result<Number> {
        read_variable(reader, self.0, true)
    }

    fn write_number(&self, value: &Number, writer: &mut Writer<'_>) -> Result<()> {
        write_variable(writer, value, self.0, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Cell, CellBuilder,
        tlb::{MAX_STEPS, reader::read_cell, writer::build_cell},
    };
    use tycho_types::cell::CellFamily;

    #[test]
    fn small_and_big_numbers_lie_as_tycho_stores_them() {
        let powers = (0..127).map(|power| 1 << power);
        let edges = powers.flat_map(|it: i128| [it - 1, it, -it, -it - 1]);
        for value in edges.chain([i128::MIN, i128::MAX]) {
            for bits in [1, 7, 8, 63, 64, 65, 100, 127, 128, 129, 257] {
                let big = BigInt::from(value);
                let signed = (true, &Int(bits.into()) as &dyn Format<BigInt>);
                for (is_signed, format) in [signed, (false, &Uint(bits.into()))] {
                    let [small, large] =
                        [Number::Small(value), Number::Big(big.clone())].map(|number| {
                            build_cell(&mut |it| write(it, &number, bits.into(), is_signed))
                        });
                    assert_eq!(small, large, "{value} in {bits} bits");

                    let end = BigInt::from(1) << (bits - u16::from(is_signed));
                    let fits = big < end && big >= if is_signed { -end } else { BigInt::ZERO };
                    assert_eq!(small.is_ok(), fits, "{value} in {bits} bits");
                    let Ok(cell) = small else { continue };
                    let mut expected = CellBuilder::new();
                    expected.store_bigint(&big, bits, is_signed).unwrap();
                    assert_eq!(cell, expected.build().unwrap(), "{value} in {bits} bits");
                    assert_eq!(read_cell(&cell, MAX_STEPS, &format), Ok(big.clone()));
                }
            }
        }
    }

    #[test]
    fn a_number_leaves_its_neighbours_alone_at_every_width_and_offset() {
        for (bits, is_signed) in (1..=257).flat_map(|bits: u16| [(bits, true), (bits, false)]) {
            let end = BigInt::from(1) << (bits - u16::from(is_signed));
            let least = if is_signed { -&end } else { BigInt::ZERO };
            let formats: [&dyn Format<BigInt>; 2] = [&Uint(bits.into()), &Int(bits.into())];
            let format = formats[usize::from(is_signed)];
            for outside in [&least - 1, end.clone()] {
                assert!(build_cell(&mut |it| format.write(&outside, it)).is_err(), "{outside}");
            }
            for value in [&least / 3, &end / 3, &end - 1, least] {
                for offset in 0..8 {
                    let (mut actual, mut expected) = (CellBuilder::new(), CellBuilder::new());
                    actual.store_zeros(offset).unwrap();
                    let mut writer = Writer::new(&mut actual, Cell::empty_context());
                    format.write(&value, &mut writer).unwrap();
                    expected.store_zeros(offset).unwrap();
                    for bit in (0..bits).rev() {
                        expected.store_bit(value.bit(bit.into())).unwrap();
                    }
                    assert_eq!(actual.size_bits(), offset + bits);
                    assert_eq!(actual.raw_data(), expected.raw_data(), "{value} in {bits} bits");

                    actual.store_ones(8).unwrap();
                    let mut slice = actual.as_data_slice();
                    slice.skip_first(offset, 0).unwrap();
                    assert_eq!(format.read(&mut Reader::new(slice, MAX_STEPS)), Ok(value.clone()));
                }
            }
        }
    }
}
