//! [`TokenContent`] in cells.
//!
//! Bytes are stored in one of two ways. A *snake* is a chain of cells, each with some of the bits
//! and a reference to the next. *Chunks* are the values of a dictionary, in the order of their keys.

use super::{TokenAttributes, TokenContent};
use crate::{
    Cell, CellBuilder, CellSlice, Slice, ValueError,
    convert::{CELL_BYTES, JoinedBits, snake},
};
use tycho_types::{
    cell::{CellContext, HashBytes, Load, Store},
    dict::{Dict, RawDict},
    error::Error as CellError,
};

const ON_CHAIN: u8 = 0;
const OFF_CHAIN: u8 = 1;
const SNAKE: u8 = 0;
const CHUNKS: u8 = 1;
/// As many cells as an account may hold. A shared cell counts each time that it is read, since a
/// few dozen of them can describe a dictionary with billions of entries.
const MAX_DATA_CELLS: usize = 1 << 16;
/// Longer values are written as chunks, because a contract's data may be only 512 cells deep.
const MAX_SNAKE_BYTES: usize = 256 * CELL_BYTES - 1;

impl TokenContent {
    /// Reads a content cell. Any cell can be read safely.
    ///
    /// An attribute in no format of the standard is kept as it is; see [`raw`](Self::raw).
    /// It is an error if the attributes fill more than 65,536 cells, about 8 MB.
    pub fn from_cell(cell: &Cell) -> Result<Self, ValueError> {
        let content = cell.as_slice().map_err(Flaw::from).and_then(read_content);
        content.map_err(|Flaw(flaw)| ValueError::new(format!("malformed token content: {flaw}")))
    }

    /// Writes the content cell.
    ///
    /// The same bytes can be spread over cells in many ways, so this need not be the cell that was
    /// read. To derive an address from existing content, keep that cell.
    pub fn to_cell(&self) -> Result<Cell, ValueError> {
        let cell = self.write().ok().filter(|cell| Self::from_cell(cell).is_ok());
        cell.ok_or_else(|| ValueError::new("the token content is too large for a contract"))
    }

    fn write(&self) -> Result<Cell, CellError> {
        match self {
            Self::OffChain(uri) => snake(&[&[OFF_CHAIN], uri.as_bytes()].concat()),
            Self::OnChain(attributes) => {
                let mut dictionary = Dict::<HashBytes, Slice>::new();
                for (key, value) in &attributes.raw {
                    dictionary.set(HashBytes(*key), value)?;
                }
                for (key, value) in attributes {
                    let reference = CellBuilder::build_from(write_value(value)?)?;
                    dictionary.set(HashBytes(*key), Slice::from(reference))?;
                }
                CellBuilder::build_from((ON_CHAIN, dictionary))
            }
        }
    }
}

fn write_value(bytes: &[u8]) -> Result<Cell, CellError> {
    if bytes.len() <= MAX_SNAKE_BYTES {
        return snake(&[&[SNAKE], bytes].concat());
    }
    let chunks =
        (0u32..).zip(bytes.chunks(CELL_BYTES)).map(|(key, chunk)| Ok((key, snake(chunk)?)));
    let chunks = chunks.collect::<Result<Vec<_>, CellError>>()?;
    CellBuilder::build_from((CHUNKS, Dict::<u32, Cell>::try_from_sorted_slice(&chunks)?))
}

/// Takes all the rest of the slice.
impl Load<'_> for TokenContent {
    fn load_from(slice: &mut CellSlice<'_>) -> Result<Self, CellError> {
        read_content(slice.load_remaining()).map_err(|_| CellError::InvalidData)
    }
}

impl Store for TokenContent {
    fn store_into(&self, builder: &mut CellBuilder, _: &dyn CellContext) -> Result<(), CellError> {
        builder.store_slice(self.to_cell().map_err(|_| CellError::CellOverflow)?.as_slice()?)
    }
}

/// What is wrong with a content cell.
struct Flaw(String);

impl From<CellError> for Flaw {
    fn from(error: CellError) -> Self {
        Self(error.to_string())
    }
}

impl From<&str> for Flaw {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

fn read_content(mut slice: CellSlice<'_>) -> Result<TokenContent, Flaw> {
    let mut reader = Reader::default();
    match slice.load_u8() {
        Ok(OFF_CHAIN) => {
            reader.append_snake(slice)?;
            let uri = String::from_utf8(reader.take_bytes()?);
            Ok(TokenContent::OffChain(uri.map_err(|_| "the URI is not UTF-8 text")?))
        }
        Ok(ON_CHAIN) => {
            let mut attributes = TokenAttributes::default();
            for entry in dictionary::<256>(slice)?.iter() {
                let (key, value) = entry?;
                let key = key.as_data_slice().load_u256()?.0;
                match reader.read_attribute(value)? {
                    Some(bytes) => _ = attributes.insert(key, bytes),
                    None => _ = attributes.raw.insert(key, CellBuilder::build_from(value)?.into()),
                }
            }
            Ok(TokenContent::OnChain(attributes))
        }
        _ => Err("it starts with neither the byte 0 nor 1. If it is an NFT item's own content, \
                  declare it as `Cell` and pass it to the collection's `get_nft_content`"
            .into()),
    }
}

fn dictionary<const KEY_BITS: u16>(mut slice: CellSlice<'_>) -> Result<RawDict<KEY_BITS>, Flaw> {
    let dictionary = RawDict::load_from(&mut slice)?;
    if slice.is_empty() { Ok(dictionary) } else { Err("something follows the dictionary".into()) }
}

/// Collects the bytes of one value at a time.
#[derive(Default)]
struct Reader {
    bits: JoinedBits,
    cells_read: usize,
}

impl Reader {
    /// The bytes of an attribute, if it has any format of the standard. Only the limit is an error.
    fn read_attribute(&mut self, value: CellSlice<'_>) -> Result<Option<Vec<u8>>, Flaw> {
        let bytes = self.read_value(value).ok();
        if bytes.is_none() {
            *self = Self { cells_read: self.cells_read, ..Self::default() };
            self.count_cell()?;
        }
        Ok(bytes)
    }

    fn read_value(&mut self, mut value: CellSlice<'_>) -> Result<Vec<u8>, Flaw> {
        // The standard puts a reference here, but some deployed jettons have the value in place.
        if value.is_data_empty() && value.size_refs() == 1 {
            value = value.load_reference_as_slice()?;
        }
        match value.load_u8() {
            Ok(SNAKE) => self.append_snake(value)?,
            Ok(CHUNKS) => {
                self.count_cell()?;
                // A chunk is a reference with no bits before it, and so a snake too.
                dictionary::<32>(value)?
                    .values()
                    .try_for_each(|chunk| self.append_snake(chunk?))?;
            }
            _ => return Err("it starts with neither the byte 0 nor 1".into()),
        }
        self.take_bytes()
    }

    fn append_snake(&mut self, mut link: CellSlice<'_>) -> Result<(), Flaw> {
        loop {
            self.count_cell()?;
            self.bits.append(&mut link)?;
            link = match link.size_refs() {
                0 => return Ok(()),
                1 => link.load_reference_as_slice()?,
                _ => return Err("a cell of its chain has several references".into()),
            };
        }
    }

    fn take_bytes(&mut self) -> Result<Vec<u8>, Flaw> {
        std::mem::take(&mut self.bits)
            .into_bytes()
            .map_err(|_| "it ends in the middle of a byte".into())
    }

    fn count_cell(&mut self) -> Result<(), Flaw> {
        self.cells_read += 1;
        if self.cells_read > MAX_DATA_CELLS {
            return Err(Flaw(format!("the content fills more than {MAX_DATA_CELLS} cells")));
        }
        Ok(())
    }
}
