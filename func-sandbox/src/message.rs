//! A message, as a trace shows it.

use crate::{Address, Cell, executor::is_address_of};
use func_core::{
    CellBuilder, CellSlice, Comment,
    tlb::{self, FromCell},
};
use std::fmt;
use tycho_types::{
    cell::CellSliceParts,
    error::Error as CellError,
    models::{IntAddr, MsgInfo, OwnedMessage, StateInit},
};

/// A message that was sent: internal, or external in either direction.
#[derive(Clone)]
#[non_exhaustive]
pub struct Message {
    /// The sender. An external message to a contract has none.
    pub from: Option<Address>,
    /// The receiver. An external message from a contract, which is a log entry, has none.
    pub to: Option<Address>,
    /// The nanotons that it carries.
    pub value: u128,
    /// Whether it comes back if it fails.
    pub bounce: bool,
    /// Whether it is one that came back.
    pub bounced: bool,
    /// Whether it brings code and data to deploy.
    pub has_state_init: bool,
    /// The whole message.
    pub cell: Cell,
    body: CellSliceParts,
    /// The part of the forward fee that is not collected yet.
    pub(crate) travelling_fee: u128,
}

impl Message {
    pub(crate) fn read(cell: Cell) -> Result<Self, CellError> {
        let OwnedMessage { info, init, body, .. } = cell.parse()?;
        let standard = |address: IntAddr| Address::try_from(address).ok();
        let travelling_fee =
            if let MsgInfo::Int(info) = &info { info.fwd_fee.into_inner() } else { 0 };
        let (from, to, value, bounce, bounced) = match info {
            MsgInfo::Int(info) => {
                let value = info.value.tokens.into_inner();
                (standard(info.src), standard(info.dst), value, info.bounce, info.bounced)
            }
            MsgInfo::ExtIn(info) => (None, standard(info.dst), 0, false, false),
            MsgInfo::ExtOut(info) => (standard(info.src), None, 0, false, false),
        };
        Ok(Self {
            from,
            to,
            value,
            bounce,
            bounced,
            has_state_init: init.is_some(),
            cell,
            body,
            travelling_fee,
        })
    }

    /// The body.
    pub fn body(&self) -> Cell {
        let (range, cell) = &self.body;
        if range.is_full(cell.as_ref()) {
            return cell.clone();
        }
        CellBuilder::build_from(self.body_reader()).expect("part of a cell fits in a cell")
    }

    /// The body as a type of a schema.
    pub fn parse<T: FromCell>(&self) -> Result<T, tlb::Error> {
        T::from_cell(&self.body())
    }

    /// The text of the body, if that is a well-formed [`Comment`].
    pub fn comment(&self) -> Option<String> {
        Comment::read(&self.body()).ok().flatten().map(|Comment(text)| text)
    }

    /// The first 32 bits of the body, which by custom say what the message is for.
    pub fn op(&self) -> Option<u32> {
        self.body_reader().load_u32().ok()
    }

    pub(crate) fn attached_code(&self) -> Option<Cell> {
        self.state_init()?.code
    }

    pub(crate) fn has_state_init_of(&self, address: Address) -> bool {
        self.state_init().is_some_and(|init| {
            let cell = CellBuilder::build_from(&init).expect("it was read from one cell");
            is_address_of(&init, cell.repr_hash(), &address.hash.into())
        })
    }

    fn state_init(&self) -> Option<StateInit> {
        self.cell.parse::<OwnedMessage>().expect("it was read before").init
    }

    pub(crate) fn body_reader(&self) -> CellSlice<'_> {
        self.body.0.apply_allow_exotic(&self.body.1)
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { from, to, value, bounce, bounced, .. } = self;
        f.debug_struct("Message")
            .field("from", from)
            .field("to", to)
            .field("value", value)
            .field("bounce", bounce)
            .field("bounced", bounced)
            .field("body", &func_core::Slice::from(self.body()))
            .finish_non_exhaustive()
    }
}
