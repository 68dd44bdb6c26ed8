//! Addresses of contracts, in cells and as text.

use crate::{CellBuilder, CellSlice};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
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
/// user-friendly form.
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
        let digits: Option<Vec<u32>> = hash.chars().map(|digit| digit.to_digit(16)).collect();
        let digits = digits.filter(|digits| digits.len() == 64);
        let digits = digits.ok_or("the account is not 64 hexadecimal digits")?;
        let hash = std::array::from_fn(|i| (digits[2 * i] * 16 + digits[2 * i + 1]) as u8);
        Ok(Self { workchain, hash })
    }

    fn parse_friendly(text: &str) -> Result<Self, &'static str> {
        let bytes = URL_SAFE_NO_PAD.decode(text.replace('+', "-").replace('/', "_"));
        let bytes = bytes.ok().and_then(|bytes| <[u8; 36]>::try_from(bytes).ok());
        let [tag, workchain, hash @ .., high, low] =
            bytes.ok_or("it is neither `workchain:account` nor 48 characters of base64")?;
        if tag & !(NOT_BOUNCEABLE | TESTNET) != FRIENDLY_TAG {
            return Err("its tag is unknown");
        }
        let address = Self::new(workchain as i8, hash);
        if !address.friendly_bytes(tag).ends_with(&[high, low]) {
            return Err("its checksum is wrong");
        }
        Ok(address)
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
        write!(f, "{}:{}", self.workchain, HashBytes(self.hash))
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Address {
    type Err = ParseAddressError;

    fn from_str(text: &str) -> Result<Self, ParseAddressError> {
        match text.split_once(':') {
            Some((workchain, hash)) => Self::parse_raw(workchain, hash),
            None => Self::parse_friendly(text),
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

/// Displays an [`Address`] as 48 characters of URL-safe base64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FriendlyAddress {
    address: Address,
    bounceable: bool,
    testnet: bool,
}

impl FriendlyAddress {
    /// Whether wallets should let a failed transfer bounce back.
    #[must_use]
    pub const fn bounceable(self, bounceable: bool) -> Self {
        Self { bounceable, ..self }
    }

    /// Whether wallets should refuse the address on the main network.
    #[must_use]
    pub const fn testnet(self, testnet: bool) -> Self {
        Self { testnet, ..self }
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
