//! Parameter 43: the limits on sizes.

use tycho_types::{
    cell::{CellSlice, Load},
    error::Error as CellError,
};

/// Parameter 43. A field that the parameter is too old to have takes TON's default.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The bits of a message, without its root cell.
    pub message_bits: u32,
    /// The cells of a message, without its root.
    pub message_cells: u32,
    /// The cells of a library.
    pub library_cells: u32,
    /// The depth of the storage and of the list of actions.
    pub data_depth: u16,
    /// The bytes of an external message's bag of cells.
    pub external_bytes: u32,
    /// The depth of an external message.
    pub external_depth: u16,
    /// The cells of a basechain account's code, data and libraries.
    pub basechain_account_cells: u32,
    /// The same in the masterchain.
    pub masterchain_account_cells: u32,
    /// The libraries that one account may publish.
    pub public_libraries: u32,
    /// The extra currencies in a message.
    pub currencies_in_message: u32,
    /// The bits at the start of its address that a contract may leave free.
    pub fixed_prefix_bits: u8,
    /// From this many cells on, a basechain account records the hash of its storage dictionary.
    pub cells_for_storage_dictionary: u32,
    /// The different libraries that one transaction may ask for.
    pub libraries_in_transaction: Option<u32>,
    /// The bits of all messages of one transaction.
    pub total_message_bits: u32,
    /// The cells of all messages of one transaction.
    pub total_message_cells: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            message_bits: 1 << 21,
            message_cells: 1 << 13,
            library_cells: 1000,
            data_depth: 512,
            external_bytes: 65_535,
            external_depth: 512,
            basechain_account_cells: 1 << 16,
            masterchain_account_cells: 1 << 11,
            public_libraries: 256,
            currencies_in_message: 2,
            fixed_prefix_bits: 8,
            cells_for_storage_dictionary: 26,
            libraries_in_transaction: None,
            total_message_bits: 5_242_880,
            total_message_cells: 20_480,
        }
    }
}

impl Load<'_> for Limits {
    fn load_from(slice: &mut CellSlice<'_>) -> Result<Self, CellError> {
        let tag @ 1..=3 = slice.load_u8()? else { return Err(CellError::InvalidTag) };
        let mut it = Self::default();
        (it.message_bits, it.message_cells, it.library_cells) = Load::load_from(slice)?;
        (it.data_depth, it.external_bytes, it.external_depth) = Load::load_from(slice)?;
        if tag >= 2 {
            (it.basechain_account_cells, it.masterchain_account_cells) = Load::load_from(slice)?;
            let _queue_length_for_deferring: u32;
            (it.public_libraries, _queue_length_for_deferring) = Load::load_from(slice)?;
            // Tag 2 has grown at its end, a field at a time.
            let may_end = tag == 2;
            load_unless_ended(&mut it.currencies_in_message, slice, may_end)?;
            load_unless_ended(&mut it.fixed_prefix_bits, slice, may_end)?;
            load_unless_ended(&mut it.cells_for_storage_dictionary, slice, may_end)?;
            load_unless_ended(&mut it.libraries_in_transaction, slice, may_end)?;
        }
        if tag == 3 {
            (it.total_message_bits, it.total_message_cells) = Load::load_from(slice)?;
        }
        // More would be a limit that we do not know, and so would not keep.
        if slice.is_empty() { Ok(it) } else { Err(CellError::InvalidData) }
    }
}

fn load_unless_ended<'a, T: Load<'a>>(
    field: &mut T,
    slice: &mut CellSlice<'a>,
    may_end: bool,
) -> Result<(), CellError> {
    if !(may_end && slice.is_empty()) {
        *field = T::load_from(slice)?;
    }
    Ok(())
}
