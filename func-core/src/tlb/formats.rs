//! The formats of all but integers and dictionaries.

use super::{Error, Nat, Result, integers::Uint, reader::Reader, writer::Writer};
use crate::text::counted;
use crate::{Address, Cell, Slice};
use tycho_types::cell::{CellFamily, Load, Store};

/// The bits of a standard address.
pub(super) const ADDRESS_BITS: u16 = 267;
/// The bits that give the length of an external address.
const EXTERNAL_LENGTH: Uint = Uint(9);

/// One way in which values of the type `T` lie in cells.
pub trait Format<T> {
    /// Takes a value from the start of what is left.
    fn read(&self, reader: &mut Reader<'_>) -> Result<T>;

    /// Appends a value.
    fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()>;
}

/// A type's parameter is passed on as `&dyn Format`.
impl<T> Format<T> for &dyn Format<T> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
        (**self).read(reader)
    }

    fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
        (**self).write(value, writer)
    }
}

/// `True` and `Unit`, which take no room.
pub struct Unit;

impl Format<()> for Unit {
    fn read(&self, _: &mut Reader<'_>) -> Result<()> {
        Ok(())
    }

    fn write(&self, (): &(), _: &mut Writer<'_>) -> Result<()> {
        Ok(())
    }
}

/// `Bool` and `Bit`.
pub struct Bool;

impl Format<bool> for Bool {
    fn read(&self, reader: &mut Reader<'_>) -> Result<bool> {
        reader.bit()
    }

    fn write(&self, value: &bool, writer: &mut Writer<'_>) -> Result<()> {
        writer.bit(*value)
    }
}

/// `bitsN`, where that is whole bytes.
pub struct Bytes;

impl<const N: usize> Format<[u8; N]> for Bytes {
    fn read(&self, reader: &mut Reader<'_>) -> Result<[u8; N]> {
        let (mut bytes, bits) = ([0; N], reader.need(N as Nat * 8)?);
        reader.slice.load_raw(&mut bytes, bits)?;
        Ok(bytes)
    }

    fn write(&self, value: &[u8; N], writer: &mut Writer<'_>) -> Result<()> {
        writer.raw(value, N as Nat * 8)
    }
}

/// Any other `bitsN`.
pub struct Bits(pub Nat);

impl Format<Slice> for Bits {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Slice> {
        reader.take(reader.need(self.0)?, 0)
    }

    fn write(&self, value: &Slice, writer: &mut Writer<'_>) -> Result<()> {
        if Nat::from(value.bit_len()) != self.0 || value.ref_count() != 0 {
            let expected = counted(self.0, "bit");
            return Err(Error::new(format!("expected a slice of {expected}, found {value:?}")));
        }
        writer.contents(value)
    }
}

/// A bare `Cell`: all that is left.
pub struct Rest;

impl Format<Slice> for Rest {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Slice> {
        reader.is_cut |= reader.may_be_cut;
        reader.take(reader.slice.size_bits(), reader.slice.size_refs())
    }

    fn write(&self, value: &Slice, writer: &mut Writer<'_>) -> Result<()> {
        writer.contents(value)?;
        writer.is_closed = true;
        Ok(())
    }
}

/// `^Cell`. The cell is not opened, so it may be exotic.
pub struct AnyRef;

impl Format<Cell> for AnyRef {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Cell> {
        reader.owned_reference()
    }

    fn write(&self, value: &Cell, writer: &mut Writer<'_>) -> Result<()> {
        writer.reference(value.clone())
    }
}

/// `MsgAddressInt`.
pub struct MsgAddressInt;

impl Format<Address> for MsgAddressInt {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Address> {
        reader.need(2)?;
        let found = match reader.slice.get_small_uint(0, 2)? {
            0b00 => "`addr_none`, which only a `MsgAddress` may be",
            0b01 => "an external address",
            0b11 => "an address of variable length",
            _ if reader.slice.get_bit(2) == Ok(true) => "an anycast address",
            _ => {
                reader.need(ADDRESS_BITS.into())?;
                return Ok(Address::load_from(&mut reader.slice)?);
            }
        };
        Err(Error::new(format!("expected a standard address, found {found}")))
    }

    fn write(&self, value: &Address, writer: &mut Writer<'_>) -> Result<()> {
        writer.need(ADDRESS_BITS.into(), 0)?;
        Ok(value.store_into(writer.builder, Cell::empty_context())?)
    }
}

/// `MsgAddress`: a standard address, or `addr_none`.
pub struct MsgAddress;

impl Format<Option<Address>> for MsgAddress {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Option<Address>> {
        if reader.slice.get_small_uint(0, 2) == Ok(0) {
            reader.slice.skip_first(2, 0)?;
            return Ok(None);
        }
        MsgAddressInt.read(reader).map(Some)
    }

    fn write(&self, value: &Option<Address>, writer: &mut Writer<'_>) -> Result<()> {
        match value {
            Some(address) => MsgAddressInt.write(address, writer),
            None => writer.raw(&[0], 2),
        }
    }
}

/// `MsgAddressExt`: the bits of an external address, or `addr_none`.
pub struct MsgAddressExt;

impl Format<Option<Slice>> for MsgAddressExt {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Option<Slice>> {
        if reader.bit()? {
            return Err(Error::new("expected an external address, found an internal one"));
        }
        reader.bit()?.then(|| Bits(EXTERNAL_LENGTH.read(reader)?).read(reader)).transpose()
    }

    fn write(&self, value: &Option<Slice>, writer: &mut Writer<'_>) -> Result<()> {
        writer.bit(false)?;
        writer.bit(value.is_some())?;
        value.iter().try_for_each(|bits| {
            EXTERNAL_LENGTH.write(&bits.bit_len(), writer)?;
            Bits(bits.bit_len().into()).write(bits, writer)
        })
    }
}

/// `^X`.
pub struct Ref<F>(pub F);

impl<T, F: Format<T>> Format<T> for Ref<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<T> {
        reader.in_reference(|reader| self.0.read(reader))
    }

    fn write(&self, value: &T, writer: &mut Writer<'_>) -> Result<()> {
        writer.in_reference(&mut |writer| self.0.write(value, writer))
    }
}

/// A type that contains itself, and so is kept in a `Box`.
pub struct Boxed<F>(pub F);

impl<T, F: Format<T>> Format<Box<T>> for Boxed<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Box<T>> {
        reader.charge_for::<T>()?;
        self.0.read(reader).map(Box::new)
    }

    fn write(&self, value: &Box<T>, writer: &mut Writer<'_>) -> Result<()> {
        self.0.write(value, writer)
    }
}

/// `Maybe X`.
pub struct Maybe<F>(pub F);

impl<T, F: Format<T>> Format<Option<T>> for Maybe<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Option<T>> {
        if reader.bit()? { self.0.read(reader).map(Some) } else { Ok(None) }
    }

    fn write(&self, value: &Option<T>, writer: &mut Writer<'_>) -> Result<()> {
        writer.bit(value.is_some())?;
        value.as_ref().map_or(Ok(()), |value| self.0.write(value, writer))
    }
}

/// `Either X Y`.
pub struct Either<L, R>(pub L, pub R);

impl<X, Y, L: Format<X>, R: Format<Y>> Format<super::Either<X, Y>> for Either<L, R> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<super::Either<X, Y>> {
        match reader.bit()? {
            false => self.0.read(reader).map(super::Either::Left),
            true => self.1.read(reader).map(super::Either::Right),
        }
    }

    fn write(&self, value: &super::Either<X, Y>, writer: &mut Writer<'_>) -> Result<()> {
        writer.bit(matches!(value, super::Either::Right(_)))?;
        match value {
            super::Either::Left(value) => self.0.write(value, writer),
            super::Either::Right(value) => self.1.write(value, writer),
        }
    }
}

/// `condition?X`: whether the condition holds, how it is written, and the format of `X`.
pub struct If<F>(pub bool, pub &'static str, pub F);

impl<T, F: Format<T>> Format<Option<T>> for If<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Option<T>> {
        if self.0 { self.2.read(reader).map(Some) } else { Ok(None) }
    }

    fn write(&self, value: &Option<T>, writer: &mut Writer<'_>) -> Result<()> {
        match (value, self) {
            (Some(value), Self(true, _, format)) => format.write(value, writer),
            (None, Self(false, ..)) => Ok(()),
            (Some(_), Self(_, it, _)) => Err(Error::new(format!("must be `None`, as `{it}` is 0"))),
            (None, Self(_, it, _)) => {
                Err(Error::new(format!("must be `Some`, as `{it}` is not 0")))
            }
        }
    }
}

/// An optional tail: `X` if so many bits and references are left of the cell, and at least one of
/// either. Every `X` must be that large.
pub struct IfLeft<F>(pub u16, pub u8, pub F);

impl<T, F: Format<T>> Format<Option<T>> for IfLeft<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Option<T>> {
        if !reader.slice.is_empty() && reader.slice.has_remaining(self.0, self.1) {
            return self.2.read(reader).map(Some);
        }
        reader.is_cut |= reader.may_be_cut;
        Ok(None)
    }

    fn write(&self, value: &Option<T>, writer: &mut Writer<'_>) -> Result<()> {
        value.as_ref().map_or(Ok(()), |value| self.2.write(value, writer))
    }
}

/// `N * X`.
pub struct Repeat<F>(pub Nat, pub F);

impl<T, F: Format<T>> Format<Vec<T>> for Repeat<F> {
    fn read(&self, reader: &mut Reader<'_>) -> Result<Vec<T>> {
        // The count comes from the cell, so it must not size an allocation.
        let mut items = Vec::new();
        for index in 0..self.0 {
            reader.charge_for::<T>()?;
            items.push(self.1.read(reader).map_err(|error| error.in_item(&index))?);
        }
        Ok(items)
    }

    fn write(&self, items: &Vec<T>, writer: &mut Writer<'_>) -> Result<()> {
        if items.len() as Nat != self.0 {
            let expected = counted(self.0, "item");
            return Err(Error::new(format!("expected {expected}, found {}", items.len())));
        }
        items.iter().enumerate().try_for_each(|(index, item)| {
            self.1.write(item, writer).map_err(|error| error.in_item(&index))
        })
    }
}
