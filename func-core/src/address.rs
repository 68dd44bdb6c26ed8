//! Addresses of contracts, in cells and as text.

use crate::{CellBuilder, CellSlice};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hex::FromHex;
use std::{fmt, str::FromStr};
use tycho_types::{
    cell::{CellContext, HashBytes, Load, Store},
    crc::crc_16,
    error::Error as CellError,
};

/// `addr_std$10`, with no anycast.
const STANDARD_TAG: u8 = 0b100;
const FRIENDLY_TAG: u8 = 0x11;
const NOT_BOUNCEABLE: u8 = 0x40;
const TESTNET: u8 = 0x80;

/// A standard internal address.
///
/// It displays in the raw form, `0:` and 64 hexadecimal digits, and parses from that or from the
/// user-friendly form. That drops the form's flags: to heed them, parse a [`FriendlyAddress`].
///
/// ```
/// let text = "Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzM0vF";
/// let elector: func_runtime::Address = text.parse()?;
/// assert_eq!(elector.to_string(), format!("-1:{}", "33".repeat(32)));
/// assert_eq!(elector.friendly().to_string(), text);
/// # Ok::<(), func_runtime::ParseAddressError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Address {
    /// 0 for the basechain, -1 for the masterchain.
    pub workchain: i8,
    /// The account: the hash of the contract's initial state.
    pub hash: [u8; 32],
}

impl Address {
    /// The address of an account in a workchain.
    pub const fn new(workchain: i8, hash: [u8; 32]) -> Self {
        Self { workchain, hash }
    }

    /// Displays the address in the user-friendly form: bounceable and for the main network.
    pub const fn friendly(self) -> FriendlyAddress {
        FriendlyAddress { address: self, bounceable: true, testnet: false }
    }

    fn parse_raw(workchain: &str, hash: &str) -> Result<Self, &'static str> {
        let workchain = workchain.parse().map_err(|_| "the workchain is not from -128 to 127")?;
        let hash =
            FromHex::from_hex(hash).map_err(|_| "the account is not 64 hexadecimal digits")?;
        Ok(Self { workchain, hash })
    }

    fn friendly_bytes(&self, tag: u8) -> Vec<u8> {
        let mut bytes = vec![tag, self.workchain as u8];
        bytes.extend(self.hash);
        bytes.extend(crc_16(&bytes).to_be_bytes());
        bytes
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}:{}", self.workchain, HashBytes(self.hash)))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl FromStr for Address {
    type Err = ParseAddressError;

    fn from_str(text: &str) -> Result<Self, ParseAddressError> {
        match text.split_once(':') {
            Some((workchain, hash)) => Self::parse_raw(workchain, hash),
            None => FriendlyAddress::parse(text).map(FriendlyAddress::address),
        }
        .map_err(ParseAddressError)
    }
}

impl Store for Address {
    fn store_into(&self, builder: &mut CellBuilder, _: &dyn CellContext) -> Result<(), CellError> {
        builder.store_small_uint(STANDARD_TAG, 3)?;
        builder.store_u8(self.workchain as u8)?;
        builder.store_u256(&HashBytes(self.hash))
    }
}

impl Load<'_> for Address {
    fn load_from(slice: &mut CellSlice<'_>) -> Result<Self, CellError> {
        if slice.load_small_uint(3)? != STANDARD_TAG {
            return Err(CellError::InvalidTag);
        }
        Ok(Self::new(slice.load_u8()? as i8, slice.load_u256()?.0))
    }
}

/// An [`Address`] in the user-friendly form: 48 characters of base64, which also hold two flags.
///
/// It displays with the URL-safe alphabet, and parses from either one. The raw form has no flags,
/// so it does not parse as this type.
///
/// ```
/// use func_runtime::FriendlyAddress;
///
/// let recipient: FriendlyAddress = "0f9WiSy9rmSWav73FgvE6J5-Wo87LJUIgf2fob6ZhhWK51WS".parse()?;
/// assert!(recipient.is_testnet() && !recipient.is_bounceable());
/// assert_eq!(recipient.address().workchain, -1);
/// # Ok::<(), func_runtime::ParseAddressError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FriendlyAddress {
    address: Address,
    bounceable: bool,
    testnet: bool,
}

impl FriendlyAddress {
    /// The address, without the flags.
    pub const fn address(self) -> Address {
        self.address
    }

    /// Whether a transfer to this address should bounce back if it fails.
    pub const fn is_bounceable(self) -> bool {
        self.bounceable
    }

    /// Whether the address is for the test network only.
    pub const fn is_testnet(self) -> bool {
        self.testnet
    }

    /// Sets whether wallets should let a failed transfer bounce back.
    #[must_use]
    pub const fn bounceable(self, bounceable: bool) -> Self {
        Self { bounceable, ..self }
    }

    /// Sets whether wallets should refuse the address on the main network.
    #[must_use]
    pub const fn testnet(self, testnet: bool) -> Self {
        Self { testnet, ..self }
    }

    fn parse(text: &str) -> Result<Self, &'static str> {
        let bytes = URL_SAFE_NO_PAD.decode(text.replace('+', "-").replace('/', "_"));
        let bytes = bytes.ok().and_then(|bytes| <[u8; 36]>::try_from(bytes).ok());
        let [tag, workchain, hash @ .., high, low] =
            bytes.ok_or("it is neither `workchain:account` nor 48 characters of base64")?;
        if tag & !(NOT_BOUNCEABLE | TESTNET) != FRIENDLY_TAG {
            return Err("its tag is unknown");
        }
        let address = Address::new(workchain as i8, hash);
        if !address.friendly_bytes(tag).ends_with(&[high, low]) {
            return Err("its checksum is wrong");
        }
        Ok(Self { address, bounceable: tag & NOT_BOUNCEABLE == 0, testnet: tag & TESTNET != 0 })
    }
}

impl FromStr for FriendlyAddress {
    type Err = ParseAddressError;

    fn from_str(text: &str) -> Result<Self, ParseAddressError> {
        if text.contains(':') {
            return Err(ParseAddressError("the user-friendly form is needed, not the raw one"));
        }
        Self::parse(text).map_err(ParseAddressError)
    }
}

impl From<FriendlyAddress> for Address {
    fn from(friendly: FriendlyAddress) -> Self {
        friendly.address
    }
}

impl fmt::Display for FriendlyAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bounce = if self.bounceable { 0 } else { NOT_BOUNCEABLE };
        let network = if self.testnet { TESTNET } else { 0 };
        f.pad(&URL_SAFE_NO_PAD.encode(self.address.friendly_bytes(FRIENDLY_TAG | bounce | network)))
    }
}

/// The error for text that is no [`Address`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseAddressError(&'static str);

impl fmt::Display for ParseAddressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "not an address: {}", self.0)
    }
}

impl std::error::Error for ParseAddressError {}
