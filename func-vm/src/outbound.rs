//! A message as a contract writes it, which TL-B calls `MessageRelaxed`.

use tycho_types::{
    cell::{Cell, CellSlice, DynCell, Load},
    error::Error as CellError,
    models::{AnyAddr, CurrencyCollection, IntAddr, StateInit},
    num::Tokens,
};

/// The root cell of a message that a contract wants to send. No reference has been looked into.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outbound<'a> {
    /// The source, which contracts usually leave empty.
    pub source: AnyAddr,
    /// What an internal and an external message do not have in common.
    pub route: Route<'a>,
    /// The state-init.
    pub init: Option<Part<'a>>,
    /// The body.
    pub body: Part<'a>,
}

/// Where a message goes, and with what.
#[derive(Clone, Debug)]
pub enum Route<'a> {
    /// To another account.
    Internal {
        /// Whether it comes back if it fails.
        bounce: bool,
        /// The receiver.
        to: IntAddr,
        /// The coins and extra currencies.
        value: CurrencyCollection,
        /// Whether the coins are written with a leading zero byte, which TON does not accept.
        is_value_padded: bool,
        /// The flags that choose the format of a bounce, as they are written.
        extra_flags: CellSlice<'a>,
        /// What the contract wrote in place of the forward fee.
        written_fee: Tokens,
    },
    /// Out of the chain, as a log entry.
    External {
        /// The bits of the address. Only an external one, or none, can be sent to.
        to: CellSlice<'a>,
    },
}

/// A state-init or a body.
#[derive(Clone, Debug)]
pub enum Part<'a> {
    /// It lies in the message's root cell.
    Inline(CellSlice<'a>),
    /// It is a cell of its own.
    Referenced(Cell),
}

impl Part<'_> {
    /// The bits and the references that it takes in the root cell, with the bit that tells its kind.
    pub fn size_in_root(&self) -> (u16, u8) {
        match self {
            Self::Inline(slice) => (1 + slice.size_bits(), slice.size_refs()),
            Self::Referenced(_) => (1, 1),
        }
    }

    /// The cells that the root refers to for it.
    pub fn references(&self) -> Vec<&DynCell> {
        match self {
            Self::Inline(slice) => slice.references().collect(),
            Self::Referenced(cell) => vec![cell.as_ref()],
        }
    }
}

impl<'a> Outbound<'a> {
    /// The state-init, if there is one, and then the body.
    pub fn parts(&self) -> impl Iterator<Item = &Part<'a>> {
        self.init.iter().chain([&self.body])
    }

    /// Reads all of a message's root.
    pub fn read(root: &'a DynCell) -> Result<Self, CellError> {
        let slice = &mut root.as_slice()?;
        let (source, route) = if !slice.load_bit()? {
            let (_ihr_disabled, bounce, _bounced): (bool, bool, bool) = Load::load_from(slice)?;
            let (source, to) = Load::load_from(slice)?;
            let (coins, coin_bits) = with_bits::<Tokens>(slice)?;
            let value = CurrencyCollection { tokens: coins, other: Load::load_from(slice)? };
            let is_value_padded = coins.bit_len() != Some(coin_bits.size_bits());
            let (extra_flags, written_fee) =
                (with_bits::<Tokens>(slice)?.1, Load::load_from(slice)?);
            (
                source,
                Route::Internal { bounce, to, value, is_value_padded, extra_flags, written_fee },
            )
        } else if slice.load_bit()? {
            let source = AnyAddr::load_from(slice)?;
            // `SENDMSG` reads any address but the empty one as an external one, whatever its tag.
            let bits =
                if slice.get_small_uint(0, 2)? == 0 { 2 } else { 11 + slice.get_uint(2, 9)? };
            (source, Route::External { to: slice.load_prefix(bits as u16, 0)? })
        } else {
            return Err(CellError::InvalidTag);
        };
        let _times: (u64, u32) = Load::load_from(slice)?;
        let init = match slice.load_bit()? {
            false => None,
            true if slice.load_bit()? => Some(Part::Referenced(slice.load_reference_cloned()?)),
            true => Some(Part::Inline(with_bits::<StateInit>(slice)?.1)),
        };
        let body = match slice.load_bit()? {
            true => Part::Referenced(slice.load_reference_cloned()?),
            false => Part::Inline(slice.load_remaining()),
        };
        if slice.is_empty() {
            Ok(Self { source, route, init, body })
        } else {
            Err(CellError::InvalidData)
        }
    }
}

/// Loads a value, and also gives the part of the slice that it took.
fn with_bits<'a, T: Load<'a>>(slice: &mut CellSlice<'a>) -> Result<(T, CellSlice<'a>), CellError> {
    let mut taken = *slice;
    let value = T::load_from(slice)?;
    taken.skip_last(slice.size_bits(), slice.size_refs())?;
    Ok((value, taken))
}
