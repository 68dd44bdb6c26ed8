//! The standard `VmStack` cell, in which nodes and emulators take arguments and give results.
//!
//! Stacks are listed bottom first, which is the order of arguments and of results. Any cell can be
//! read safely: what is malformed, or has more than [`MAX_VALUES`](crate::MAX_VALUES), is an error.

use crate::{
    BigInt, Cell, CellBuilder, CellSlice, Continuation, Error, Slice, Value,
    tree::{self, Budget, Node},
    value::MAX_TUPLE_LEN,
};
use tycho_types::{cell::CellSliceRange, error::Error as CellError};

const NULL: u8 = 0;
const TINY_INT: u8 = 1;
const INT: u8 = 2;
const CELL: u8 = 3;
const SLICE: u8 = 4;
const BUILDER: u8 = 5;
const CONT: u8 = 6;
const TUPLE: u8 = 7;
/// Follows [`INT`] in place of a number.
const NAN: u8 = 0xff;

/// Writes values as a `VmStack` cell.
pub fn to_cell(values: &[Value]) -> Result<Cell, Error> {
    let entries = tree::convert(
        values.iter().collect(),
        |value| write_value(value).map_err(Error::stack),
        |entries| write_tuple(entries).map_err(Error::stack),
    )?;
    write_stack(entries).map_err(Error::stack)
}

/// Reads the values of a `VmStack` cell.
pub fn from_cell(cell: &Cell) -> Result<Vec<Value>, Error> {
    let malformed = |error| Error::stack(format_args!("it is no VmStack cell ({error})"));
    let mut top = open(cell.clone()).map_err(malformed)?;
    let depth = read(&mut top, |top| top.load_uint(24)).map_err(malformed)? as usize;
    Budget::default().spend(depth)?;
    tree::convert(
        read_entries(top, depth).map_err(malformed)?,
        |entry| read_value(&entry).map_err(malformed),
        |entries| Ok(entries.into()),
    )
}

fn write_stack(entries: Vec<CellBuilder>) -> Result<Cell, CellError> {
    let mut top = CellBuilder::new();
    top.store_uint(entries.len() as u64, 24)?;
    let mut list = CellBuilder::new();
    for entry in entries {
        let rest = std::mem::take(&mut list).build()?;
        list.store_reference(rest)?;
        list.store_builder(&entry)?;
    }
    top.store_builder(&list)?;
    top.build()
}

fn write_value(value: &Value) -> Result<Node<&Value, CellBuilder>, CellError> {
    let mut out = CellBuilder::new();
    match value {
        Value::Null => out.store_u8(NULL)?,
        Value::Int(int) => match i64::try_from(int) {
            Ok(tiny) => {
                out.store_u8(TINY_INT)?;
                out.store_u64(tiny as u64)?;
            }
            Err(_) => {
                out.store_u8(INT)?;
                out.store_zeros(7)?;
                out.store_bigint(int, 257, true)?;
            }
        },
        Value::NaN => out.store_raw(&[INT, NAN], 16)?,
        Value::Cell(cell) => {
            out.store_u8(CELL)?;
            out.store_reference(cell.clone())?;
        }
        Value::Slice(slice) => {
            out.store_u8(SLICE)?;
            out.store_reference(slice.to_cell())?;
            out.store_uint(slice.bit_len().into(), 10 + 10)?;
            out.store_uint(slice.ref_count().into(), 3 + 3)?;
        }
        Value::Builder(builder) => {
            out.store_u8(BUILDER)?;
            out.store_reference(CellBuilder::build_from(builder.as_full_slice())?)?;
        }
        Value::Cont(Continuation(cont)) => {
            out.store_u8(CONT)?;
            out.store_slice(cont.reader())?;
        }
        Value::Tuple(tuple) if tuple.len() > MAX_TUPLE_LEN => return Err(CellError::InvalidData),
        Value::Tuple(tuple) => return Ok(Node::Tuple(tuple.iter().collect())),
    }
    Ok(Node::Leaf(out))
}

/// A tuple refers to its last entry and to a cell with the others, unless that is only one.
fn write_tuple(entries: Vec<CellBuilder>) -> Result<CellBuilder, CellError> {
    let mut out = CellBuilder::new();
    out.store_u8(TUPLE)?;
    out.store_u16(entries.len() as u16)?;
    let mut references = CellBuilder::new();
    for entry in entries {
        if references.size_refs() == 2 {
            let head = std::mem::take(&mut references).build()?;
            references.store_reference(head)?;
        }
        references.store_reference(entry.build()?)?;
    }
    out.store_builder(&references)?;
    Ok(out)
}

fn open(cell: Cell) -> Result<Slice, CellError> {
    if cell.is_exotic() { Err(CellError::UnexpectedExoticCell) } else { Ok(cell.into()) }
}

/// Loads from a slice, and moves it past what was loaded.
fn read<T>(
    slice: &mut Slice,
    load: impl FnOnce(&mut CellSlice<'_>) -> Result<T, CellError>,
) -> Result<T, CellError> {
    let mut reader = slice.reader();
    let loaded = load(&mut reader)?;
    slice.range = reader.range();
    Ok(loaded)
}

fn read_entries(mut list: Slice, depth: usize) -> Result<Vec<Slice>, CellError> {
    let mut entries = Vec::new();
    for _ in 0..depth {
        let rest = open(read(&mut list, |list| list.load_reference_cloned())?)?;
        entries.push(std::mem::replace(&mut list, rest));
    }
    entries.reverse();
    finish(&list.reader(), entries)
}

fn read_value(entry: &Slice) -> Result<Node<Slice, Value>, CellError> {
    let mut reader = entry.reader();
    let value = match reader.load_u8()? {
        NULL => Value::Null,
        TINY_INT => Value::Int(BigInt::from(reader.load_u64()? as i64)),
        INT if reader.get_u8(0)? == NAN => reader.load_u8().map(|_| Value::NaN)?,
        INT if reader.load_small_uint(7)? == 0 => Value::Int(reader.load_bigint(257, true)?),
        CELL => Value::Cell(reader.load_reference_cloned()?),
        SLICE => Value::Slice(read_slice(&mut reader)?),
        BUILDER => {
            let mut builder = CellBuilder::new();
            builder.store_slice(reader.load_reference_as_slice()?)?;
            builder.into()
        }
        // A value is always the last thing in its cell.
        CONT => {
            let range = reader.load_remaining().range();
            Continuation(Slice { cell: entry.cell.clone(), range }).into()
        }
        TUPLE => return read_tuple(reader).map(Node::Tuple),
        _ => return Err(CellError::InvalidTag),
    };
    finish(&reader, Node::Leaf(value))
}

fn read_slice(reader: &mut CellSlice<'_>) -> Result<Slice, CellError> {
    let cell = reader.load_reference_cloned()?;
    let (first_bit, end_bit) = (reader.load_uint(10)? as u16, reader.load_uint(10)? as u16);
    let (first_ref, end_ref) = (reader.load_small_uint(3)?, reader.load_small_uint(3)?);
    let mut range = CellSliceRange::full(cell.as_ref());
    range.only_first(end_bit, end_ref)?;
    range.skip_first(first_bit, first_ref)?;
    Ok(Slice { cell, range })
}

fn read_tuple(mut reader: CellSlice<'_>) -> Result<Vec<Slice>, CellError> {
    let len = usize::from(reader.load_u16()?);
    if len > MAX_TUPLE_LEN {
        return Err(CellError::InvalidData);
    }
    let mut entries = Vec::with_capacity(len);
    for left in (1..=len).rev() {
        if left > 2 {
            let head = reader.load_reference_as_slice()?;
            entries.push(open(reader.load_reference_cloned()?)?);
            reader = finish(&reader, head)?;
        } else {
            entries.push(open(reader.get_reference_cloned(left as u8 - 1)?)?);
            reader.skip_last(0, 1)?;
        }
    }
    entries.reverse();
    finish(&reader, entries)
}

fn finish<T>(reader: &CellSlice<'_>, value: T) -> Result<T, CellError> {
    if reader.is_empty() { Ok(value) } else { Err(CellError::InvalidData) }
}
