//! What a transaction's code asked the network to do.

use super::Transaction;
use crate::{Cell, Message};
use func_core::format_units;
use std::{fmt, iter};
use tycho_types::{
    cell::{DynCell, Load},
    models::{LibRef, OutAction},
};

/// One entry in the list of actions. It displays as `send (mode 64)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Action {
    /// `send_raw_message`
    #[non_exhaustive]
    Send {
        /// The send mode with its flags, such as 64 + 2.
        mode: u8,
        /// The message as the code built it, before the network filled in its value and fees.
        queued: Cell,
        /// The message as it left, unless it was skipped or the actions failed.
        sent: Option<Message>,
    },
    /// `raw_reserve`
    #[non_exhaustive]
    Reserve {
        /// The mode with its flags.
        mode: u8,
        /// The nanotons as the code gave them.
        amount: u128,
    },
    /// `set_code`
    SetCode(Cell),
    /// `SETLIBCODE` or `CHANGELIB`
    #[non_exhaustive]
    ChangeLibrary {
        /// 0 removes the library, 1 adds it, and 2 publishes it.
        mode: u8,
        /// The hash of the library.
        hash: [u8; 32],
    },
    /// An entry that is no action.
    Malformed,
}

impl Action {
    /// Its mode, if its kind has one.
    pub fn mode(&self) -> Option<u8> {
        match *self {
            Self::Send { mode, .. }
            | Self::Reserve { mode, .. }
            | Self::ChangeLibrary { mode, .. } => Some(mode),
            Self::SetCode(_) | Self::Malformed => None,
        }
    }

    /// Reads a cell of the list, whose first reference leads to the earlier actions.
    fn read(cell: &DynCell) -> Option<Self> {
        let mut slice = cell.as_slice().ok()?;
        slice.skip_first(0, 1).ok()?;
        let action = match OutAction::load_from(&mut slice).ok()? {
            OutAction::SendMsg { mode, out_msg } => {
                Self::Send { mode: mode.bits(), queued: out_msg.into_inner(), sent: None }
            }
            OutAction::ReserveCurrency { mode, value } => {
                Self::Reserve { mode: mode.bits(), amount: value.tokens.into_inner() }
            }
            OutAction::SetCode { new_code } => Self::SetCode(new_code),
            OutAction::ChangeLibrary { mode, lib } => {
                let hash = match lib {
                    LibRef::Hash(hash) => hash.0,
                    LibRef::Cell(root) => root.repr_hash().0,
                };
                Self::ChangeLibrary { mode: mode.bits(), hash }
            }
        };
        slice.is_empty().then_some(action)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Send { .. } => f.write_str("send"),
            Self::Reserve { amount, .. } => write!(f, "reserve {} TON", format_units(*amount, 9)),
            Self::SetCode(_) => f.write_str("set_code"),
            Self::ChangeLibrary { .. } => f.write_str("change a library"),
            Self::Malformed => f.write_str("malformed"),
        }?;
        self.mode().map_or(Ok(()), |mode| write!(f, " (mode {mode})"))
    }
}

impl Transaction {
    /// The actions that the code queued, in order, whether or not they were carried out.
    ///
    /// Code that failed has none.
    pub fn actions(&self) -> Vec<Action> {
        let cells = iter::successors(self.actions.as_deref(), |cell| cell.reference(0));
        let entries = cells.filter(|cell| !cell.is_empty());
        let mut actions: Vec<_> =
            entries.map(|cell| Action::read(cell).unwrap_or(Action::Malformed)).collect();
        actions.reverse();
        let mut messages = self.sent.iter().filter(|_| self.action_code() == Some(0));
        for (index, action) in actions.iter_mut().enumerate() {
            if let Action::Send { sent, .. } = action
                && self.skipped_actions().iter().all(|it| it.index != index)
            {
                *sent = messages.next().cloned();
            }
        }
        actions
    }
}
