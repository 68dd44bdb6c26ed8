//! The types of FunC constants that no Rust primitive can hold.

use crate::{Address, BigInt, CellBuilder, FromValue, IntoValue, Slice, Value, ValueError};
use std::fmt;

/// An integer constant beyond 128 bits. It converts into a [`BigInt`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct IntConst(&'static [u8]);

impl IntConst {
    /// For generated code, which passes the shortest big-endian two's complement.
    #[doc(hidden)]
    pub const fn __new(bytes: &'static [u8]) -> Self {
        Self(bytes)
    }

    /// The value.
    pub fn to_bigint(self) -> BigInt {
        BigInt::from_signed_bytes_be(self.0)
    }

    /// The value as 32 big-endian bytes, the form of a hash, unless it is negative.
    pub fn to_bytes(self) -> Option<[u8; 32]> {
        FromValue::from_value(self.to_bigint().into()).ok()
    }
}

impl From<IntConst> for BigInt {
    fn from(constant: IntConst) -> Self {
        constant.to_bigint()
    }
}

impl IntoValue for IntConst {
    fn into_value(self) -> Result<Value, ValueError> {
        self.to_bigint().into_value()
    }
}

impl fmt::Display for IntConst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.to_bigint(), f)
    }
}

impl fmt::Debug for IntConst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_bigint(), f)
    }
}

/// A slice constant. It converts into a [`Slice`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SliceConst {
    bytes: &'static [u8],
    bit_len: u16,
}

impl SliceConst {
    /// For generated code, which passes at most 1023 bits.
    #[doc(hidden)]
    pub const fn __new(bytes: &'static [u8], bit_len: u16) -> Self {
        Self { bytes, bit_len }
    }

    /// The bits, padded with zeros to whole bytes. For a plain string this is its text.
    pub const fn bytes(self) -> &'static [u8] {
        self.bytes
    }

    /// The number of bits.
    pub const fn bit_len(self) -> u16 {
        self.bit_len
    }

    /// The slice.
    pub fn to_slice(self) -> Slice {
        let cell =
            CellBuilder::from_raw_data(self.bytes, self.bit_len).and_then(CellBuilder::build);
        cell.expect("a generated constant fits in a cell").into()
    }

    /// The address, if the constant is a standard one, as from `"..."a`.
    pub fn to_address(self) -> Option<Address> {
        self.to_slice().to_address()
    }
}

impl From<SliceConst> for Slice {
    fn from(constant: SliceConst) -> Self {
        constant.to_slice()
    }
}

impl IntoValue for SliceConst {
    fn into_value(self) -> Result<Value, ValueError> {
        Ok(self.to_slice().into())
    }
}

impl fmt::Debug for SliceConst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_slice().fmt(f)
    }
}
