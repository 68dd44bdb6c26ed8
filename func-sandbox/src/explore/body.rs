//! The fields of a body, as code reads them, and edits to its cells.

use crate::{Address, Cell};
use func_core::{BigInt, CellBuilder, CellSlice, num_bigint::Sign};
use std::ops::Range;
use tycho_types::models::AnyAddr;

/// The references that lead from a body to one of its cells.
pub(super) type Path = Vec<u8>;

/// How a value lies in bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Format {
    Int {
        bits: u16,
        is_signed: bool,
    },
    /// A count of bytes and then those bytes, as coins are.
    VarInt {
        count_bits: u16,
        is_signed: bool,
    },
    Address,
    /// Bits that are skipped, or taken as a slice.
    Bits(u16),
}

impl Format {
    pub(super) const COINS: Self = Self::VarInt { count_bits: 4, is_signed: false };

    /// How many bits the largest value has.
    pub(super) fn width(self) -> u16 {
        match self {
            Self::Int { bits, is_signed } => bits.saturating_sub(is_signed.into()),
            Self::VarInt { count_bits, is_signed } => {
                8 * ((1 << count_bits) - 1) - u16::from(is_signed)
            }
            Self::Address => 256,
            Self::Bits(bits) => bits,
        }
    }

    pub(super) fn largest(self) -> BigInt {
        (BigInt::from(1) << self.width()) - 1
    }

    /// Gives nothing if the slice does not start with such a value.
    pub(super) fn read(self, slice: &mut CellSlice<'_>) -> Option<Content> {
        Some(match self {
            Self::Int { bits, is_signed } => {
                Content::Number(slice.load_bigint(bits, is_signed).ok()?)
            }
            Self::VarInt { count_bits, is_signed } => {
                Content::Number(slice.load_var_bigint(count_bits, is_signed).ok()?)
            }
            Self::Address => match tycho_types::cell::Load::load_from(slice).ok()? {
                AnyAddr::None => Content::Address(None),
                AnyAddr::Std(address) if address.anycast.is_none() => {
                    Content::Address(Some(Address::new(address.workchain, address.address.0)))
                }
                _ => Content::OddAddress,
            },
            Self::Bits(bits) => slice.skip_first(bits, 0).ok().map(|()| Content::Bits)?,
        })
    }

    /// Gives nothing if the number does not fit, or if this is no format of numbers.
    pub(super) fn write(self, number: &BigInt) -> Option<CellBuilder> {
        let mut bits = CellBuilder::new();
        let is_negative = number.sign() == Sign::Minus;
        match self {
            Self::Int { is_signed: false, .. } | Self::VarInt { is_signed: false, .. }
                if is_negative =>
            {
                return None;
            }
            Self::Int { bits: width, is_signed } => bits.store_bigint(number, width, is_signed),
            Self::VarInt { count_bits, is_signed } => {
                bits.store_var_bigint(number, count_bits, is_signed)
            }
            Self::Address | Self::Bits(_) => return None,
        }
        .ok()?;
        Some(bits)
    }
}

/// What a field holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Number(BigInt),
    /// A standard address, or `addr_none`.
    Address(Option<Address>),
    /// An address of another kind, which no account has.
    OddAddress,
    Bits,
}

/// Some bits of one of a body's cells.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Span {
    pub(super) path: Path,
    pub(super) bits: Range<u16>,
}

impl Span {
    /// Whether the body starts with these bits.
    pub(super) fn is_first(&self) -> bool {
        self.path.is_empty() && self.bits.start == 0
    }

    pub(super) fn replaced_by(&self, with: CellBuilder) -> Splice {
        Splice { path: self.path.clone(), bits: self.bits.clone(), references: 0..0, with }
    }
}

/// Puts other bits and references in place of some. A range may reach past the end of the cell.
#[derive(Clone, Debug)]
pub(super) struct Splice {
    pub(super) path: Path,
    pub(super) bits: Range<u16>,
    pub(super) references: Range<u8>,
    pub(super) with: CellBuilder,
}

impl Splice {
    /// Replaces a cell's bits and references from these on.
    pub(super) fn tail(path: Path, bit: u16, reference: u8, with: CellBuilder) -> Self {
        Self { path, bits: bit..u16::MAX, references: reference..u8::MAX, with }
    }

    pub(super) fn append(path: Path, with: CellBuilder) -> Self {
        Self::tail(path, u16::MAX, u8::MAX, with)
    }

    /// Gives nothing if the cell is not there, or the result does not fit in it.
    pub(super) fn apply(&self, body: &Cell) -> Option<Cell> {
        self.apply_below(body, &self.path)
    }

    fn apply_below(&self, cell: &Cell, path: &[u8]) -> Option<Cell> {
        let whole = cell.as_slice().ok()?;
        let mut references = Vec::from_iter(cell.references().cloned());
        let mut edited = CellBuilder::new();
        if let [first, rest @ ..] = path {
            let child = references.get_mut(usize::from(*first))?;
            *child = self.apply_below(child, rest)?;
            edited.store_slice_data(whole).ok()?;
        } else {
            let mut after = whole;
            after.skip_first(self.bits.end.min(whole.size_bits()), 0).ok()?;
            edited.store_slice_data(whole.get_prefix(self.bits.start, 0)).ok()?;
            edited.store_slice_data(self.with.as_data_slice()).ok()?;
            edited.store_slice_data(after).ok()?;
            let [start, end] = [self.references.start, self.references.end]
                .map(|index| references.len().min(index.into()));
            references.splice(start..end, self.with.references().iter().cloned());
        }
        references.into_iter().try_for_each(|child| edited.store_reference(child)).ok()?;
        edited.build().ok()
    }
}

/// Bits and references that are known to fit in a cell.
pub(super) fn written(value: impl tycho_types::cell::Store) -> CellBuilder {
    use tycho_types::cell::CellFamily;
    let mut builder = CellBuilder::new();
    value.store_into(&mut builder, Cell::empty_context()).expect("it fits in a cell");
    builder
}

/// A standard address, or `addr_none`.
pub(super) fn address_bits(address: Option<Address>) -> CellBuilder {
    address.map_or_else(|| zeros(2), written)
}

/// As many zeros, or else a full cell of them.
pub(super) fn zeros(count: u16) -> CellBuilder {
    let mut builder = CellBuilder::new();
    builder.store_zeros(count.min(tycho_types::cell::MAX_BIT_LEN)).expect("they fit");
    builder
}

/// A cell in an allocation of its own, by which a watcher can tell it from equal ones.
pub(super) fn fresh_cell(content: CellBuilder) -> Cell {
    content.build().expect("its references are shallow")
}

pub(super) fn number_of(hash: &[u8; 32]) -> BigInt {
    BigInt::from_bytes_be(Sign::Plus, hash)
}

/// The 32 bytes of a number, if it looks like a hash. A real one does not start with many zeros.
pub(super) fn hash_of(number: &BigInt) -> Option<[u8; 32]> {
    const FEWEST_BITS: u64 = 192;
    if number.bits() < FEWEST_BITS {
        return None;
    }
    tycho_types::cell::HashBytes::from_bigint(number).map(|hash| hash.0)
}
