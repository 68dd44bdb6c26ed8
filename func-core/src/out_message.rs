//! A message for a wallet to send.

use crate::{
    Address, Cell, CellBuilder, FriendlyAddress, StateInit,
    standard::block::IntMsgInfoRelaxed,
    tlb::{Error, ToCell},
};

/// Where a message can go: an `Address`, or a `FriendlyAddress` with its flags.
pub trait Recipient {
    /// The address with its flags. A plain one is bounceable, and for any network.
    fn with_flags(&self) -> FriendlyAddress;
}

impl Recipient for Address {
    fn with_flags(&self) -> FriendlyAddress {
        self.friendly()
    }
}

impl Recipient for FriendlyAddress {
    fn with_flags(&self) -> FriendlyAddress {
        *self
    }
}

impl<T: Recipient> Recipient for &T {
    fn with_flags(&self) -> FriendlyAddress {
        T::with_flags(self)
    }
}

/// A message for a wallet to send. As a cell, it is what `send_raw_message` takes.
///
/// ```
/// use func_runtime::{FriendlyAddress, OutMessage, ton};
///
/// let shop: FriendlyAddress = "UQAREREREREREREREREREREREREREREREREREREREREREbvW".parse()?;
/// let payment = OutMessage::new(shop, ton("2.5")).body("order 17");
/// assert!(!payment.bounces(), "the address asks for that");
/// # Ok::<(), func_runtime::ParseAddressError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a message does nothing until a wallet sends it"]
pub struct OutMessage {
    to: FriendlyAddress,
    value: u128,
    bounce: Option<bool>,
    mode: u8,
    /// A value that does not fit its schema is reported when the message is written.
    body: Result<Cell, Error>,
    state_init: Result<Option<StateInit>, Error>,
}

impl OutMessage {
    /// The mode in which the wallet pays the forward fee on top of the value. It is the default.
    pub const FEES_ON_TOP: u8 = 1;
    /// The mode in which the forward fee is taken from the value.
    pub const FEES_FROM_VALUE: u8 = 0;
    /// The mode that sends all that the wallet has, whatever the value.
    pub const WHOLE_BALANCE: u8 = 128;

    /// So many nanotons, with an empty body, to an `Address` or a `FriendlyAddress`.
    ///
    /// It bounces if it fails, unless it deploys or the `FriendlyAddress` says not to. So coins for an
    /// address without a contract come back, unless you say [`bounce(false)`](Self::bounce).
    pub fn new(to: impl Recipient, nanotons: u128) -> Self {
        Self {
            to: to.with_flags(),
            value: nanotons,
            bounce: None,
            mode: Self::FEES_ON_TOP,
            body: Ok(Cell::default()),
            state_init: Ok(None),
        }
    }

    /// Sets the body: a type of a schema, a `&str` for a text comment, or a `Cell`.
    pub fn body(self, body: impl ToCell) -> Self {
        Self { body: body.to_cell(), ..self }
    }

    /// Attaches code and storage, which deploy if the receiver's address is theirs.
    pub fn state_init(self, code: impl Into<Cell>, storage: impl ToCell) -> Self {
        Self { state_init: storage.to_cell().map(|it| Some(StateInit::new(code, it))), ..self }
    }

    /// Sets whether the coins come back if the message fails.
    pub fn bounce(self, bounce: bool) -> Self {
        Self { bounce: Some(bounce), ..self }
    }

    /// Sets the mode of `send_raw_message`, such as [`WHOLE_BALANCE`](Self::WHOLE_BALANCE).
    pub fn mode(self, mode: u8) -> Self {
        Self { mode, ..self }
    }

    /// The receiver.
    pub fn to(&self) -> FriendlyAddress {
        self.to
    }

    /// The nanotons.
    pub fn value(&self) -> u128 {
        self.value
    }

    /// The [mode](Self::mode).
    pub fn send_mode(&self) -> u8 {
        self.mode
    }

    /// Whether the coins come back if the message fails.
    pub fn bounces(&self) -> bool {
        self.bounce.unwrap_or(self.to.is_bounceable() && self.state_init == Ok(None))
    }

    /// The cell with this in its `created_lt`, a field that the network overwrites when it sends it.
    pub fn to_cell_with_nonce(&self, nonce: u64) -> Result<Cell, Error> {
        let header = IntMsgInfoRelaxed {
            ihr_disabled: true,
            bounce: self.bounces(),
            dest: self.to.address(),
            value: self.value.into(),
            created_lt: nonce,
            ..Default::default()
        };
        pack_message(&header.to_cell()?, self.state_init.clone()?, self.body.clone()?)
    }
}

/// A whole message. As in other libraries, the body goes into a reference only if it does not fit.
pub fn pack_message(
    header: &Cell,
    state_init: Option<StateInit>,
    body: Cell,
) -> Result<Cell, Error> {
    let mut message = CellBuilder::new();
    message.store_slice(header.as_slice()?)?;
    message.store_bit(state_init.is_some())?;
    if let Some(state_init) = state_init {
        message.store_bit(false)?;
        message.store_slice(state_init.to_cell()?.as_slice()?)?;
    }
    let fits =
        !body.is_exotic() && message.has_capacity(1 + body.bit_len(), body.reference_count());
    message.store_bit(!fits)?;
    match fits {
        true => message.store_slice(body.as_slice()?)?,
        false => message.store_reference(body)?,
    }
    Ok(message.build()?)
}

impl ToCell for OutMessage {
    fn to_cell(&self) -> Result<Cell, Error> {
        self.to_cell_with_nonce(0)
    }
}
