//! A signed order, and its saved form.

use super::Version;
use crate::{Cursor, Message, Network, ParseSavedError, TransactionId, record::serde_as_text};
use func_core::{Address, Boc, Cell, CellBuilder, tycho_types::cell::HashBytes};
use std::{fmt, str::FromStr};

/// A signed order to a wallet. However often it is [submitted](Self::submit), it runs at most once.
///
/// To save it, keep the text of `to_string()`, and `parse` that later. Every later release reads it.
/// It holds no secret, but whoever has it can send it until it expires.
#[derive(Clone)]
#[must_use = "an order does nothing until `submit`"]
pub struct Order {
    pub(super) message: Message,
    pub(super) wallet: Address,
    pub(super) version: Version,
    pub(super) network: Network,
    pub(super) seqno: u32,
    pub(super) valid_until: u32,
    pub(super) message_count: u8,
    /// The place in the wallet's history after which it can have run.
    pub(super) signed_after: Cursor,
}

/// The cell of a saved order: the version, network, seqno, expiry and number of messages, then the
/// cursor's logical time, hash and time, and the external message.
type Saved = ((u8, i32, u32, u32, u8), (u64, HashBytes, u32), Cell);

impl Order {
    const FORMAT: &str = "order-v1";

    /// The wallet's address.
    pub fn wallet(&self) -> Address {
        self.wallet
    }

    /// The network that it is for.
    pub fn network(&self) -> Network {
        self.network
    }

    /// The wallet's turn for which it is signed.
    pub fn seqno(&self) -> u32 {
        self.seqno
    }

    /// The Unix time from which it can no longer run.
    pub fn valid_until(&self) -> u32 {
        self.valid_until
    }

    /// The external message.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The [normalised hash](Message::normalised_hash) of that message, by which explorers find it.
    pub fn hash(&self) -> [u8; 32] {
        self.message.normalised_hash().expect("an order is an external message to an account")
    }

    fn from_saved(cell: &Cell) -> Option<Self> {
        let ((version, network, seqno, valid_until, message_count), (lt, hash, time), message): Saved =
            cell.parse().ok()?;
        let message =
            Message::from_cell(message).ok().filter(|it| it.normalised_hash().is_some())?;
        Some(Self {
            wallet: message.to?,
            message,
            version: Version::from_number(version)?,
            network: Network::from_global_id(network),
            seqno,
            valid_until,
            message_count,
            signed_after: Cursor { last: TransactionId::new(lt, hash.0), time },
        })
    }
}

/// The format's version, the hash of a cell, and that cell in base64, with colons between.
impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { version, network, seqno, valid_until, message_count, .. } = *self;
        let (lt, hash) = self.signed_after.last.map_or((0, [0; 32]), |it| (it.lt, it.hash));
        let saved: Saved = (
            (version as u8, network.global_id(), seqno, valid_until, message_count),
            (lt, HashBytes(hash), self.signed_after.time),
            self.message.cell.clone(),
        );
        let cell = CellBuilder::build_from(saved).expect("an order fits in a cell");
        write!(f, "{}:{}:{}", Self::FORMAT, cell.repr_hash(), Boc::encode_base64(&cell))
    }
}

impl FromStr for Order {
    type Err = ParseSavedError;

    fn from_str(text: &str) -> Result<Self, ParseSavedError> {
        let [hash, boc] = ParseSavedError::fields_of("order", Self::FORMAT, text)?;
        // A damaged order would never be found on the chain, and would pass for one that did not run.
        let cell = Boc::decode_base64(boc).ok().filter(|cell| cell.repr_hash().to_string() == hash);
        cell.as_ref().and_then(Self::from_saved).ok_or(ParseSavedError::damaged("order"))
    }
}

serde_as_text!(Order);

impl PartialEq for Order {
    fn eq(&self, other: &Self) -> bool {
        (self.network, self.hash()) == (other.network, other.hash())
    }
}

impl Eq for Order {}

impl fmt::Debug for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Order")
            .field("wallet", &self.wallet)
            .field("seqno", &self.seqno)
            .field("valid_until", &self.valid_until)
            .field("hash", &HashBytes(self.hash()))
            .finish_non_exhaustive()
    }
}
