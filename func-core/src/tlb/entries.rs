//! `BTreeMap<K, V>` as a get-method's dictionary, where no schema says how the entries lie.

use super::{
    MAX_STEPS, Result,
    dictionary::Hashmap,
    formats::{ADDRESS_BITS, AnyRef, Bool, Bytes, Format, MsgAddress, MsgAddressInt, Rest, Unit},
    generated::{Own, Plain},
    integers::{Int, Uint},
    reader::{Reader, read_cell},
    writer::{Writer, write_cell},
};
use crate::{Address, BigInt, BigUint, Cell, FromValue, IntoValue, Slice, Value, ValueError};
use std::{collections::BTreeMap, fmt::Debug};

/// A type that can be the value of a `BTreeMap` in a get-method's signature.
///
/// | Type | In the dictionary |
/// |---|---|
/// | a schema's type, a [`DictKey`] | that value |
/// | `bool`, `Option<Address>`, `()` | a `Bool`, a `MsgAddress`, nothing |
/// | `Cell` | a reference, as `udict_set_ref` stores it |
/// | `Slice` | anything |
///
/// `u128` is left out, since it could mean either `Coins` or `uint128`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not say how the values of a dictionary lie",
    note = "declare them in a schema, as in `_ amount:Coins = Balance;`, or use `Slice`"
)]
pub trait DictValue: Plain {}

/// A type that can be the key of a `BTreeMap` in a get-method's signature. It fixes the key's width.
///
/// These are the primitive integers, `[u8; N]`, `Address` (267 bits), `BigUint` (256) and `BigInt` (257).
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the key of a dictionary",
    note = "use an integer, `[u8; N]` or `Address`, or declare the dictionary in a schema"
)]
pub trait DictKey: Plain + Ord + Debug {
    /// The width of the key.
    const BITS: u16;
}

macro_rules! plain {
    ($($ty:ty $(, const $n:ident)? => $format:expr;)*) => {$(
        impl $(<const $n: usize>)? Plain for $ty {
            fn read(reader: &mut Reader<'_>) -> Result<Self> {
                $format.read(reader)
            }

            fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
                $format.write(self, writer)
            }
        }
    )*};
}

macro_rules! integer_keys {
    ($format:ident: $($ty:ty = $bits:literal),*) => {$(
        plain!($ty => $format($bits););

        impl DictKey for $ty {
            const BITS: u16 = $bits;
        }
    )*};
}

macro_rules! values {
    ($($ty:ty),*) => { $(impl DictValue for $ty {})* };
}

integer_keys!(Uint: u8 = 8, u16 = 16, u32 = 32, u64 = 64, u128 = 128, BigUint = 256);
integer_keys!(Int: i8 = 8, i16 = 16, i32 = 32, i64 = 64, i128 = 128, BigInt = 257);
plain! {
    [u8; N], const N => Bytes;
    Address => MsgAddressInt;
    Option<Address> => MsgAddress;
    bool => Bool;
    () => Unit;
    Cell => AnyRef;
    Slice => Rest;
}
values!(u8, u16, u32, u64, BigUint, i8, i16, i32, i64, i128, BigInt);
values!(Address, Option<Address>, bool, (), Cell, Slice);

impl<const N: usize> DictValue for [u8; N] {}

impl<const N: usize> DictKey for [u8; N] {
    const BITS: u16 = {
        assert!(N < 128, "a key has at most 1,023 bits");
        N as u16 * 8
    };
}

impl DictKey for Address {
    const BITS: u16 = ADDRESS_BITS;
}

/// A dictionary's root cell. Null is the empty dictionary.
impl<K: DictKey, V: DictValue> FromValue for BTreeMap<K, V> {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        let Some(root) = Option::<Cell>::from_value(value)? else { return Ok(Self::new()) };
        Ok(read_cell(&root, MAX_STEPS, &Hashmap(K::BITS.into(), Own, Own))?)
    }
}

impl<K: DictKey, V: DictValue> IntoValue for BTreeMap<K, V> {
    fn into_value(self) -> Result<Value, ValueError> {
        if self.is_empty() {
            return Ok(Value::Null);
        }
        Ok(write_cell(&self, &Hashmap(K::BITS.into(), Own, Own))?.into())
    }
}
