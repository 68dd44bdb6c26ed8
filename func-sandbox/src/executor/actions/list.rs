//! Reading the list of actions, which TON checks as a whole before it carries out any.

use super::{BOUNCE_ON_FAILURE, IGNORE_ERRORS, ResultCode};
use func_vm::{Outbound, Part, Route};
use tycho_types::{
    cell::{Cell, CellSlice, DynCell, Load},
    dict::{Dict, DictKey},
    error::Error as CellError,
    models::{CurrencyCollection, LibRef, OutAction, StateInit},
};

pub(crate) const MOST_ACTIONS: usize = 255;

pub(super) enum Action<'a> {
    Send {
        mode: u8,
        message: Box<Outbound<'a>>,
    },
    /// A send whose message is malformed, and whose mode ignores that.
    IgnoredSend,
    Reserve {
        mode: u8,
        amount: CurrencyCollection,
    },
    SetCode(Cell),
    ChangeLibrary {
        mode: u8,
        library: LibRef,
    },
}

impl Action<'_> {
    pub(super) fn mode(&self) -> u8 {
        match *self {
            Self::Send { mode, .. }
            | Self::Reserve { mode, .. }
            | Self::ChangeLibrary { mode, .. } => mode,
            Self::IgnoredSend | Self::SetCode(_) => 0,
        }
    }
}

/// The action, or the place in the list, at which the phase stops.
pub(super) struct Failure {
    pub(super) code: ResultCode,
    pub(super) index: usize,
    /// Whether the inbound message is to bounce.
    pub(super) bounces: bool,
}

/// Each action without its reference to the one before, oldest first.
pub(super) fn unchain(mut cell: &DynCell) -> Result<Vec<CellSlice<'_>>, Failure> {
    let mut list = Vec::new();
    loop {
        let failure = |code, index| Failure { code, index, bounces: false };
        let mut action =
            cell.as_slice().map_err(|_| failure(ResultCode::MalformedList, list.len()))?;
        if action.is_empty() {
            list.reverse();
            return Ok(list);
        }
        cell =
            action.load_reference().map_err(|_| failure(ResultCode::MalformedList, list.len()))?;
        list.push(action);
        if list.len() > MOST_ACTIONS {
            return Err(failure(ResultCode::TooManyActions, list.len()));
        }
    }
}

/// Reads the action that has this index in its list.
pub(super) fn read(slice: CellSlice<'_>, index: usize) -> Result<Action<'_>, Failure> {
    read_well_formed(slice).or_else(|_| {
        let mode = match <(u32, u8)>::load_from(&mut { slice }) {
            Ok((OutAction::TAG_SEND_MSG, mode)) => mode,
            _ => 0,
        };
        if mode & IGNORE_ERRORS != 0 {
            return Ok(Action::IgnoredSend);
        }
        Err(Failure {
            code: ResultCode::InvalidAction,
            index,
            bounces: mode & BOUNCE_ON_FAILURE != 0,
        })
    })
}

fn read_well_formed(mut slice: CellSlice<'_>) -> Result<Action<'_>, CellError> {
    let action = match slice.load_u32()? {
        OutAction::TAG_SEND_MSG => {
            let (mode, message) = (slice.load_u8()?, Outbound::read(slice.load_reference()?)?);
            if let Some(Part::Referenced(init)) = &message.init {
                let mut init = init.as_slice()?;
                StateInit::load_from(&mut init)?;
                require_end(init)?;
            }
            let has_valid_route = match &message.route {
                Route::Internal { value, .. } => is_well_formed(value.other.as_dict()),
                // The addresses of accounts start with a 1.
                Route::External { to } => !to.get_bit(0)?,
            };
            if !has_valid_route {
                return Err(CellError::InvalidData);
            }
            Action::Send { mode, message: message.into() }
        }
        OutAction::TAG_RESERVE => {
            Action::Reserve { mode: slice.load_u8()?, amount: Load::load_from(&mut slice)? }
        }
        OutAction::TAG_SET_CODE => Action::SetCode(slice.load_reference_cloned()?),
        OutAction::TAG_CHANGE_LIB => Action::ChangeLibrary {
            mode: slice.load_small_uint(7)?,
            library: match slice.load_bit()? {
                true => LibRef::Cell(slice.load_reference_cloned()?),
                false => LibRef::Hash(slice.load_u256()?),
            },
        },
        _ => return Err(CellError::InvalidTag),
    };
    require_end(slice).map(|()| action)
}

/// Whether each entry is exactly a `V`.
pub(super) fn is_well_formed<K: DictKey, V: for<'a> Load<'a>>(dictionary: &Dict<K, V>) -> bool {
    // A few cells that share their children can spell countless entries. So many count as malformed.
    const MOST_ENTRIES: usize = 512;
    let mut values = dictionary.raw_values();
    let is_entry = |mut value: CellSlice<'_>| V::load_from(&mut value).is_ok() && value.is_empty();
    values.by_ref().take(MOST_ENTRIES).all(|value| value.is_ok_and(is_entry))
        && values.next().is_none()
}

fn require_end(slice: CellSlice<'_>) -> Result<(), CellError> {
    if slice.is_empty() { Ok(()) } else { Err(CellError::InvalidData) }
}
