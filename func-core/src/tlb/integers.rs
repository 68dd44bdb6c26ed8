//! The formats of integers. Each suits any Rust integer, and refuses a value that does not fit.

use super::{Error, Nat, Result, formats::Format, reader::Reader, writer::Writer};
use crate::text::counted;
use crate::{BigInt, BigUint};
use tycho_types::error::Error as CellError;

/// A Rust integer.
pub trait Integer: Clone + Into<BigInt> + TryFrom<BigInt> {}

macro_rules! integers {
    ($($ty:ty)*) => { $(impl Integer for $ty {})* };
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

/// The work on one format is done on `BigInt`s, so that it is compiled once and not in each user.
trait BigFormat {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt>;
    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()>;
}

macro_rules! formats {
    ($($format:ty)*) => {$(
        impl<T: Integer> Format<T> for $format {
            fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
                T::try_from(self.read_big(reader)?).map_err(|_| CellError::IntOverflow.into())
            }

            fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
                self.write_big(&value.clone().into(), writer)
            }
        }
    )*};
}

formats!(Uint Int LessThan AtMost VarUint VarInt);

/// The bits that hold any number up to `largest`.
pub(super) fn width_of(largest: Nat) -> Nat {
    (Nat::BITS - largest.leading_zeros()).into()
}

/// The fewest bits that hold a value.
fn bits_for(value: &BigInt, signed: bool) -> Nat {
    let is_negative = *value < BigInt::ZERO;
    let digits = if is_negative { (!value).bits() } else { value.bits() };
    Nat::from(digits) + Nat::from(signed && *value != BigInt::ZERO)
}

fn read(reader: &mut Reader<'_>, bits: Nat, signed: bool) -> Result<BigInt> {
    let bits = reader.need(bits)?;
    if bits > 128 {
        // Such a number keeps its digits on the heap.
        reader.charge(2)?;
    }
    Ok(reader.slice.load_bigint(bits, signed)?)
}

fn write(writer: &mut Writer<'_>, value: &BigInt, bits: Nat, signed: bool) -> Result<()> {
    if bits_for(value, signed) > bits || !signed && *value < BigInt::ZERO {
        return Err(too_wide(value, &counted(bits, if signed { "signed bit" } else { "bit" })));
    }
    let len = usize::from(writer.need(bits, 0)?).div_ceil(8);
    // Two's complement, moved to the start of `len` bytes.
    let mut bytes = (value << (len as Nat * 8 - bits)).to_signed_bytes_le();
    bytes.resize(len, if *value < BigInt::ZERO { 0xff } else { 0 });
    bytes.reverse();
    writer.raw(&bytes, bits)
}

fn too_wide(value: &BigInt, room: &str) -> Error {
    Error::of(CellError::IntOverflow, format!("{value} does not fit in {room}"))
}

impl BigFormat for Uint {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt> {
        read(reader, self.0, false)
    }

    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()> {
        write(writer, value, self.0, false)
    }
}

impl BigFormat for Int {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt> {
        read(reader, self.0, true)
    }

    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()> {
        write(writer, value, self.0, true)
    }
}

impl AtMost {
    fn check(&self, value: &BigInt) -> Result<()> {
        if *value <= BigInt::from(self.0) {
            return Ok(());
        }
        Err(Error::of(CellError::IntOverflow, format!("{value} is more than {}", self.0)))
    }
}

impl BigFormat for AtMost {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt> {
        let value = read(reader, width_of(self.0), false)?;
        self.check(&value).map(|()| value)
    }

    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()> {
        self.check(value)?;
        write(writer, value, width_of(self.0), false)
    }
}

impl LessThan {
    fn at_most(&self) -> Result<AtMost> {
        self.0.checked_sub(1).map(AtMost).ok_or_else(|| Error::new("no number is less than 0"))
    }
}

impl BigFormat for LessThan {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt> {
        self.at_most()?.read_big(reader)
    }

    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()> {
        self.at_most()?.write_big(value, writer)
    }
}

/// More bytes than the number needs are accepted, as by TVM. @ton/core writes -128 in two.
fn read_variable(reader: &mut Reader<'_>, limit: Nat, signed: bool) -> Result<BigInt> {
    let len: Nat = LessThan(limit).read(reader)?;
    read(reader, len.saturating_mul(8), signed)
}

fn write_variable(writer: &mut Writer<'_>, value: &BigInt, limit: Nat, signed: bool) -> Result<()> {
    let len = bits_for(value, signed).div_ceil(8);
    if len >= limit {
        return Err(too_wide(value, &counted(limit.saturating_sub(1), "byte")));
    }
    LessThan(limit).write(&len, writer)?;
    write(writer, value, len * 8, signed)
}

impl BigFormat for VarUint {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt> {
        read_variable(reader, self.0, false)
    }

    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()> {
        write_variable(writer, value, self.0, false)
    }
}

impl BigFormat for VarInt {
    fn read_big(&self, reader: &mut Reader<'_>) -> Result<BigInt> {
        read_variable(reader, self.0, true)
    }

    fn write_big(&self, value: &BigInt, writer: &mut Writer<'_>) -> Result<()> {
        write_variable(writer, value, self.0, true)
    }
}
