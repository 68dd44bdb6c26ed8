//! What FunC's `cell`, `slice` and `builder` convert to.

use super::{FromValue, IntoValue, ValueError};
use crate::{Address, Builder, Cell, CellBuilder, CellSlice, Slice, Value};
use tycho_types::error::Error as CellError;

/// The whole bytes that a cell holds.
pub(crate) const CELL_BYTES: usize = 127;
/// The depth of the deepest cell that TON builds or reads. tycho's libraries allow more.
pub const MAX_CELL_DEPTH: u16 = 1024;
/// As many cells as TON lets a chain have.
pub(crate) const MAX_CHAIN: usize = MAX_CELL_DEPTH as usize;

macro_rules! plain {
    ($($ty:ident, $expected:literal, $pattern:pat => $inner:expr;)*) => {$(
        impl FromValue for $ty {
            fn from_value(value: Value) -> Result<Self, ValueError> {
                match value {
                    $pattern => Ok($inner),
                    other => Err(ValueError::mismatch($expected, &other)),
                }
            }
        }

        impl IntoValue for $ty {
            fn into_value(self) -> Result<Value, ValueError> {
                Ok(self.into())
            }
        }
    )*};
}

plain! {
    Cell, "a cell", Value::Cell(cell) => cell;
    Slice, "a slice", Value::Slice(slice) => slice;
    Builder, "a builder", Value::Builder(builder) => *builder;
}

impl FromValue for Address {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        let slice = Slice::from_value(value)?;
        match slice.to_address() {
            Some(address) => Ok(address),
            _ if is_addr_none(&slice) => Err(ValueError::new(
                "expected an address, found addr_none; declare it as `Option<Address>`",
            )),
            _ => Err(ValueError::new(format!(
                "expected a standard address, found the slice {slice:?}; declare it as `Slice`"
            ))),
        }
    }

    fn __is_none(value: &Value) -> bool {
        match value {
            Value::Slice(slice) => is_addr_none(slice),
            other => matches!(other, Value::Null),
        }
    }
}

impl IntoValue for Address {
    fn into_value(self) -> Result<Value, ValueError> {
        Ok(self.into())
    }

    fn __none() -> Value {
        Slice::from(CellBuilder::build_from((false, false)).expect("two bits fit")).into()
    }
}

fn is_addr_none(slice: &Slice) -> bool {
    (slice.bit_len(), slice.ref_count()) == (2, 0) && slice.reader().test_uniform() == Some(false)
}

/// UTF-8 text, which may go on through a chain of references (the "snake" format).
impl FromValue for String {
    fn from_value(value: Value) -> Result<Self, ValueError> {
        Self::from_utf8(read_bytes(&Slice::from_value(value)?)?)
            .map_err(|_| ValueError::new("the slice is not UTF-8 text; declare it as `Vec<u8>`"))
    }
}

impl IntoValue for String {
    fn into_value(self) -> Result<Value, ValueError> {
        write_bytes(self.as_bytes())
    }
}

impl IntoValue for &str {
    fn into_value(self) -> Result<Value, ValueError> {
        write_bytes(self.as_bytes())
    }
}

/// Reads a slice and the chain of cells that hangs from it.
pub(super) fn read_bytes(slice: &Slice) -> Result<Vec<u8>, ValueError> {
    let not_bytes = || {
        ValueError::new(format!(
            "expected whole bytes in one chain of cells, found the slice {slice:?}; \
             declare it as `Slice`"
        ))
    };
    if slice.is_exotic() {
        return Err(not_bytes());
    }
    let (mut bytes, mut reader) = (Vec::new(), slice.reader());
    for _ in 0..MAX_CHAIN {
        let bits = reader.size_bits();
        if !bits.is_multiple_of(8) || reader.size_refs() > 1 {
            break;
        }
        bytes.extend_from_slice(reader.load_raw(&mut [0; 128], bits).map_err(|_| not_bytes())?);
        if reader.is_refs_empty() {
            return Ok(bytes);
        }
        reader = reader.load_reference_as_slice().map_err(|_| not_bytes())?;
    }
    Err(not_bytes())
}

pub(super) fn write_bytes(bytes: &[u8]) -> Result<Value, ValueError> {
    if bytes.len() > CELL_BYTES * MAX_CHAIN {
        let len = bytes.len();
        return Err(ValueError::new(format!("{len} bytes do not fit in a chain of cells")));
    }
    let chain = snake(bytes).map_err(|error| ValueError::new(error.to_string()))?;
    Ok(Value::Slice(chain.into()))
}

/// A chain of cells with these bytes, each cell but the last as full as whole bytes allow.
pub(crate) fn snake(bytes: &[u8]) -> Result<Cell, CellError> {
    let link = |tail: Option<Cell>, chunk: &[u8]| {
        let mut builder = CellBuilder::from_raw_data(chunk, chunk.len() as u16 * 8)?;
        tail.map(|tail| builder.store_reference(tail)).transpose()?;
        builder.build().map(Some)
    };
    Ok(bytes.chunks(CELL_BYTES).try_rfold(None, link)?.unwrap_or_default())
}

/// The bits of several cells, each of which may end in the middle of a byte.
#[derive(Default)]
pub(crate) struct JoinedBits {
    bytes: Vec<u8>,
    /// How many bits of the last byte are not filled yet.
    free_bits: u16,
}

impl JoinedBits {
    /// Takes all the bits of a slice.
    pub(crate) fn append(&mut self, bits: &mut CellSlice<'_>) -> Result<(), CellError> {
        let filling = self.free_bits.min(bits.size_bits());
        if let (Some(last), 1..) = (self.bytes.last_mut(), filling) {
            self.free_bits -= filling;
            *last |= bits.load_small_uint(filling)? << self.free_bits;
        }
        if let len @ 1.. = bits.size_bits() {
            self.bytes.extend_from_slice(bits.load_raw(&mut [0; 128], len)?);
            self.free_bits = len.next_multiple_of(8) - len;
        }
        Ok(())
    }

    /// The bytes. If some bits are left over, the error has the whole bytes before those.
    pub(crate) fn into_bytes(mut self) -> Result<Vec<u8>, Vec<u8>> {
        if self.free_bits == 0 {
            return Ok(self.bytes);
        }
        self.bytes.pop();
        Err(self.bytes)
    }
}
