//! A transaction of the network, and a place in an account's history.

use super::{Compute, Message, Phases, load_currencies, serde_as_text, trim_saved};
use func_core::{
    Address, Cell, format_units,
    tycho_types::{
        cell::{HashBytes, Load},
        dict::Dict,
        error::Error as CellError,
        num::Uint15,
    },
};
use std::{fmt, str::FromStr};

/// What names a transaction among those of its account.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TransactionId {
    /// Its logical time, which grows from each transaction of an account to the next.
    pub lt: u64,
    /// The hash of its cell.
    pub hash: [u8; 32],
}

impl TransactionId {
    /// The id as the chain writes it, where a logical time of 0 stands for none.
    pub fn new(lt: u64, hash: [u8; 32]) -> Option<Self> {
        (lt != 0).then_some(Self { lt, hash })
    }
}

/// The logical time, a colon, and the hash in hexadecimal.
impl fmt::Display for TransactionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.lt, HashBytes(self.hash))
    }
}

impl fmt::Debug for TransactionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What one message, or one tick or tock, did to one account of the network. It prints as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transaction {
    /// The account.
    pub address: Address,
    /// Its logical time and hash.
    pub id: TransactionId,
    /// The account's transaction before this one, unless the account did not exist then.
    pub previous: Option<TransactionId>,
    /// The Unix time.
    pub time: u32,
    /// The message that it received. A tick or tock has none.
    pub message: Option<Message>,
    /// The messages that it sent, in order. A bounce is among them.
    pub sent: Vec<Message>,
    /// How its phases ended.
    pub phases: Phases,
    /// Whether the account has a contract that can run afterwards.
    pub leaves_contract: bool,
    /// The nanotons that it paid in fees, with the forward fees of all that it sent.
    pub fees: u128,
    /// The whole transaction.
    pub cell: Cell,
}

impl Transaction {
    /// Reads the cell of a transaction, which does not say in which workchain it ran.
    pub fn from_cell(workchain: i8, cell: Cell) -> Result<Self, CellError> {
        const TAG: u8 = 0b0111;
        const FROZEN: u8 = 0b01;
        const ACTIVE: u8 = 0b10;
        let slice = &mut cell.as_slice()?;
        if slice.load_small_uint(4)? != TAG {
            return Err(CellError::InvalidTag);
        }
        let address = Address::new(workchain, slice.load_u256()?.0);
        let id = TransactionId { lt: slice.load_u64()?, hash: cell.repr_hash().0 };
        let (previous_hash, previous_lt, time): (HashBytes, u64, u32) = Load::load_from(slice)?;
        let _sent_count = Uint15::load_from(slice)?;
        let (before, after) = (slice.load_small_uint(2)?, slice.load_small_uint(2)?);
        let (message, sent): (Option<Cell>, Dict<Uint15, Cell>) =
            slice.load_reference()?.parse()?;
        let collected_fees = load_currencies(slice)?;
        let _state_update = slice.load_reference()?;
        let mut phases = Phases::load(&mut slice.load_reference_as_slice()?)?;
        (phases.was_active, phases.found_contract) =
            (before == ACTIVE, matches!(before, ACTIVE | FROZEN));

        let sent = sent.values().map(|cell| Message::from_cell(cell?));
        let sent = sent.collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            address,
            id,
            previous: TransactionId::new(previous_lt, previous_hash.0),
            time,
            message: message.map(Message::from_cell).transpose()?,
            fees: sent.iter().fold(collected_fees, |sum, it| sum.saturating_add(it.forward_fee)),
            sent,
            phases,
            leaves_contract: after == ACTIVE,
            cell,
        })
    }

    /// Whether it [succeeded](Phases::succeeded).
    ///
    /// Exit code 1 is no success here. TVM takes it for one, but the chain does not record whether it
    /// came from `throw(1)`.
    pub fn is_ok(&self) -> bool {
        self.phases.succeeded(self.message.as_ref())
    }

    /// Whether its message was sent back, so that the account did not keep the coins.
    pub fn bounced(&self) -> bool {
        self.phases.bounced
    }

    /// The exit code, unless no code ran.
    pub fn exit_code(&self) -> Option<i32> {
        match self.phases.compute {
            Compute::Exited(code) => Some(code),
            Compute::Skipped(_) => None,
        }
    }

    /// The place in the account's history right after this transaction.
    pub fn cursor(&self) -> Cursor {
        Cursor { last: Some(self.id), time: self.time }
    }
}

impl fmt::Display for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.message.as_ref().map(|it| (it.from, it.value)) {
            Some((Some(from), value)) => {
                write!(f, "{} TON from {} to", format_units(value, 9), from.friendly())
            }
            Some((None, _)) => f.write_str("an external message to"),
            None => f.write_str("a tick or tock of"),
        }?;
        write!(f, " {}: {}", self.address.friendly(), self.phases)?;
        if self.phases.ignored_state_init(self.message.as_ref()) {
            f.write_str(", and its state-init was not deployed")?;
        }
        write!(f, " (transaction {})", HashBytes(self.id.hash))
    }
}

/// A place in one account's [history](crate::Node::history).
///
/// To save it, keep the text of `to_string()`, and `parse` that later. Every later release reads it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cursor {
    /// The newest transaction before the place.
    pub(crate) last: Option<TransactionId>,
    /// A time at which the chain had that transaction. It tells a node that lags from one that has lost it.
    pub(crate) time: u32,
}

impl Cursor {
    /// The place before an account's first transaction.
    pub const START: Self = Self { last: None, time: 0 };

    const VERSION: &str = "cursor-v1";

    /// The place after all that this account has done, for a history of only what comes later.
    ///
    /// If the account does not exist, that is the start of the second in which it was looked at.
    pub fn after(account: &super::Account) -> Self {
        Self { last: account.last_transaction, time: account.time }
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = self.last.unwrap_or(TransactionId { lt: 0, hash: [0; 32] });
        write!(f, "{}:{}:{last}", Self::VERSION, self.time)
    }
}

impl FromStr for Cursor {
    type Err = ParseSavedError;

    fn from_str(text: &str) -> Result<Self, ParseSavedError> {
        let fields = ParseSavedError::fields_of("cursor", Self::VERSION, text)?;
        let read = |[time, lt, hash]: [&str; 3]| {
            let hash = Some(hash).filter(|it| it.len() == 64)?.parse::<HashBytes>().ok()?.0;
            let last = TransactionId::new(lt.parse().ok()?, hash);
            // A damaged logical time must not turn into the start of the history.
            (last.is_some() || hash == [0; 32]).then_some(Self { last, time: time.parse().ok()? })
        };
        read(fields).ok_or(ParseSavedError::damaged("cursor"))
    }
}

serde_as_text!(Cursor);

/// The error for text that is no saved cursor or order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseSavedError {
    what: &'static str,
    why: &'static str,
}

impl ParseSavedError {
    pub(crate) fn damaged(what: &'static str) -> Self {
        Self { what, why: "it is damaged or cut short" }
    }

    /// What stands between the colons after the version.
    pub(crate) fn fields_of<'a, const N: usize>(
        what: &'static str,
        version: &str,
        text: &'a str,
    ) -> Result<[&'a str; N], Self> {
        let (found, rest) = trim_saved(text).split_once(':').unwrap_or_default();
        if found != version {
            let why = match found.strip_prefix(what).is_some_and(|it| it.starts_with("-v")) {
                true => "a later release wrote it",
                false => "it does not start as one",
            };
            return Err(Self { what, why });
        }
        Vec::from_iter(rest.splitn(N, ':')).try_into().map_err(|_| Self::damaged(what))
    }
}

impl fmt::Display for ParseSavedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot read the saved {}: {}", self.what, self.why)
    }
}

impl std::error::Error for ParseSavedError {}
