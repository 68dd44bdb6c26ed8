//! Conversions to the address types in `tycho_types::models`.

use crate::{Address, ValueError};
use tycho_types::{
    cell::HashBytes,
    models::{IntAddr, StdAddr},
};

impl From<Address> for StdAddr {
    fn from(address: Address) -> Self {
        Self::new(address.workchain, HashBytes(address.hash))
    }
}

impl From<Address> for IntAddr {
    fn from(address: Address) -> Self {
        Self::Std(address.into())
    }
}

/// Fails for an address with anycast, which rewrites the first bits of the account.
impl TryFrom<StdAddr> for Address {
    type Error = ValueError;

    fn try_from(address: StdAddr) -> Result<Self, ValueError> {
        match address.anycast {
            None => Ok(Self::new(address.workchain, address.address.0)),
            Some(_) => Err(ValueError::new("expected a standard address, found one with anycast")),
        }
    }
}

/// Fails for an address with anycast or of variable length.
impl TryFrom<IntAddr> for Address {
    type Error = ValueError;

    fn try_from(address: IntAddr) -> Result<Self, ValueError> {
        match address {
            IntAddr::Std(address) => address.try_into(),
            IntAddr::Var(_) => Err(ValueError::new("expected a standard address, found addr_var")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tycho_types::{models::Anycast, num::SplitDepth};

    #[test]
    fn addresses_convert_unless_they_have_anycast() {
        let address = Address::new(-1, [0x33; 32]);
        let mut theirs = StdAddr::from(address);
        assert_eq!(theirs.to_string(), address.to_string());
        assert_eq!(Address::try_from(IntAddr::from(address)), Ok(address));

        let anycast = Anycast { depth: SplitDepth::new(8).unwrap(), rewrite_prefix: vec![1] };
        theirs.anycast = Some(anycast.into());
        assert!(Address::try_from(theirs).unwrap_err().to_string().contains("anycast"));
    }
}
