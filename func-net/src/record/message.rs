//! A message that was sent.

use super::{load_coins, load_currencies};
use func_core::{
    Address, Cell, CellBuilder, CellSlice, Comment, Slice, deploys_at,
    tlb::{self, FromCell},
    tycho_types::{
        cell::{CellSliceParts, CellSliceRange, Load},
        error::Error as CellError,
    },
};
use std::fmt;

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
    /// The forward fee in its header, in nanotons. That is the part which travels with an internal
    /// message: two thirds of what the sender paid.
    pub forward_fee: u128,
    /// The logical time at which it was sent, or 0 for an external message to a contract.
    pub created_lt: u64,
    /// The whole message.
    pub cell: Cell,
    is_internal: bool,
    state_init: Option<CellSliceParts>,
    body: CellSliceParts,
}

impl Message {
    /// Reads the cell of a whole message.
    pub fn from_cell(cell: Cell) -> Result<Self, CellError> {
        let slice = &mut cell.as_slice()?;
        let is_internal = !slice.load_bit()?;
        // In an internal message, this bit is about a way of routing that TON never built.
        let is_outbound = slice.load_bit()?;
        let (bounce, bounced) =
            if is_internal { (slice.load_bit()?, slice.load_bit()?) } else { (false, false) };
        let (from, to) = (load_address(slice)?, load_address(slice)?);
        let (mut value, mut forward_fee, mut created_lt) = (0, 0, 0);
        if is_internal {
            value = load_currencies(slice)?;
            let _extra_flags = load_coins(slice)?;
            forward_fee = load_coins(slice)?;
        }
        if is_internal || is_outbound {
            created_lt = slice.load_u64()?;
            let _created_at = slice.load_u32()?;
        } else {
            let _import_fee = load_coins(slice)?;
        }
        let state_init = match slice.load_bit()? {
            true => Some(load_either(&cell, slice, |it| load_state_init(it).map(drop))?),
            false => None,
        };
        let body = load_either(&cell, slice, |it| it.skip_first(it.size_bits(), it.size_refs()))?;
        let has_state_init = state_init.is_some();
        Ok(Self {
            from,
            to,
            value,
            bounce,
            bounced,
            has_state_init,
            forward_fee,
            created_lt,
            is_internal,
            state_init,
            body,
            cell,
        })
    }

    /// Whether it goes from one account to another.
    pub fn is_internal(&self) -> bool {
        self.is_internal
    }

    /// The hash of the whole message.
    pub fn hash(&self) -> [u8; 32] {
        self.cell.repr_hash().0
    }

    /// The hash by which explorers find an external message to a contract (TEP-467).
    ///
    /// It covers only the receiver and the body, so it stays the same if a relay packs the message
    /// anew. Other messages have none.
    pub fn normalised_hash(&self) -> Option<[u8; 32]> {
        let to = self.to.filter(|_| !self.is_internal)?;
        // ext_in_msg_info$10, no source, the receiver, no fee, no state-init, and a reference.
        let fields = ((true, false, false, false), to, (false, false, false, false), false, true);
        Some(CellBuilder::build_from((fields, self.body())).ok()?.repr_hash().0)
    }

    /// The body.
    pub fn body(&self) -> Cell {
        cell_of(&self.body)
    }

    /// The body, to be read in place.
    pub fn body_reader(&self) -> CellSlice<'_> {
        self.body.0.apply_allow_exotic(&self.body.1)
    }

    /// The body as a type of a schema. It must be exactly that.
    pub fn parse<T: FromCell>(&self) -> Result<T, tlb::Error> {
        T::from_cell(&self.body())
    }

    /// A stranger's body [as a contract would take it](FromCell::read). Another op gives `None`.
    pub fn read<T: FromCell>(&self) -> Result<Option<T>, tlb::Error> {
        T::read(&self.body())
    }

    /// The text of the body, if that is a well-formed [`Comment`].
    pub fn comment(&self) -> Option<String> {
        Comment::read(&self.body()).ok().flatten().map(|Comment(text)| text)
    }

    /// The first 32 bits of the body, which by custom say what the message is for.
    pub fn op(&self) -> Option<u32> {
        self.body_reader().load_u32().ok()
    }

    /// The code in its state-init.
    pub fn attached_code(&self) -> Option<Cell> {
        let (range, cell) = self.state_init.as_ref()?;
        load_state_init(&mut range.apply(cell).ok()?).ok()?.1
    }

    /// Whether it brings a state-init that deploys at this address.
    pub fn has_state_init_of(&self, address: Address) -> bool {
        let Some(state_init) = self.state_init.as_ref().map(cell_of) else { return false };
        let read = state_init.as_slice().and_then(|mut slice| load_state_init(&mut slice));
        let Ok((free_bits, _)) = read else { return false };
        deploys_at(&state_init.repr_hash().0, free_bits.into(), &address.hash)
    }
}

fn cell_of((range, cell): &CellSliceParts) -> Cell {
    if range.is_full(cell.as_ref()) {
        return cell.clone();
    }
    CellBuilder::build_from(range.apply_allow_exotic(cell)).expect("part of a cell fits in a cell")
}

/// An `Either X ^X` in `cell`, where `skip` passes over an `X`.
fn load_either<'a>(
    cell: &Cell,
    slice: &mut CellSlice<'a>,
    skip: impl Fn(&mut CellSlice<'a>) -> Result<(), CellError>,
) -> Result<CellSliceParts, CellError> {
    if slice.load_bit()? {
        let own = slice.load_reference_cloned()?;
        return Ok((CellSliceRange::full(own.as_ref()), own));
    }
    let start = *slice;
    skip(slice)?;
    let (bits, refs) =
        (start.size_bits() - slice.size_bits(), start.size_refs() - slice.size_refs());
    Ok((start.get_prefix(bits, refs).range(), cell.clone()))
}

/// How many first bits of the address may differ from the hash, and the code.
fn load_state_init(slice: &mut CellSlice<'_>) -> Result<(u8, Option<Cell>), CellError> {
    let free_bits = if slice.load_bit()? { slice.load_small_uint(5)? } else { 0 };
    let _tick_tock = Option::<(bool, bool)>::load_from(slice)?;
    let (code, _data, _libraries): (_, Option<Cell>, Option<Cell>) = Load::load_from(slice)?;
    Ok((free_bits, code))
}

/// Any `MsgAddress`. Only a standard one without anycast gives an address.
fn load_address(slice: &mut CellSlice<'_>) -> Result<Option<Address>, CellError> {
    const STANDARD: u8 = 0b100;
    if slice.get_small_uint(0, 3) == Ok(STANDARD) {
        return Address::load_from(slice).map(Some);
    }
    let tag = slice.load_small_uint(2)?;
    if tag >= 0b10 && slice.load_bit()? {
        let anycast_bits = slice.load_small_uint(5)?;
        slice.skip_first(anycast_bits.into(), 0)?;
    }
    let bits = match tag {
        0b00 => 0,
        0b01 => slice.load_uint(9)? as u16,
        0b10 => 8 + 256,
        _ => slice.load_uint(9)? as u16 + 32,
    };
    slice.skip_first(bits, 0).map(|()| None)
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
            .field("body", &Slice::from(self.body()))
            .finish_non_exhaustive()
    }
}
