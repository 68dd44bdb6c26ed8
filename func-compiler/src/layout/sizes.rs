//! The sizes that a slice is known to have on some paths, though it may be any slice on others.

use super::trace::{Encoding, Varying};

/// The bits of a standard address, and of none.
const ADDRESS_BITS: [u16; 2] = [267, 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sizes {
    least: u16,
    most: u16,
    /// Each of them is the size of an address.
    are_addresses: bool,
}

impl Sizes {
    /// Those of a slice that holds exactly this field.
    pub(super) fn of(form: Encoding) -> Self {
        let bits = if let Encoding::Bits(bits) = form { bits } else { ADDRESS_BITS[0] };
        Self { least: bits, most: bits, are_addresses: ADDRESS_BITS.contains(&bits) }
    }

    /// Those of a slice that is either of two.
    pub(super) fn either(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        let (Some(a), Some(b)) = (first, second) else { return first.or(second) };
        Some(Self {
            least: a.least.min(b.least),
            most: a.most.max(b.most),
            are_addresses: a.are_addresses && b.are_addresses,
        })
    }

    /// Whether a slice of each size could be this field.
    pub(super) fn fit(self, form: Encoding) -> bool {
        match form {
            Encoding::Varying(Varying::Address) => self.are_addresses,
            _ => form == Encoding::Bits(self.least) && self.least == self.most,
        }
    }
}
