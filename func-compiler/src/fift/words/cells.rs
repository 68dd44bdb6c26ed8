//! Builders, slices, cells and bags of cells.

use super::prelude::*;
use crate::cell::{
    Builder, Cell, CellError, MAX_BITS, MAX_REFS, Slice,
    boc::{self, Bag, Extras},
};
use std::rc::Rc;

pub(in crate::fift) static WORDS: &[Predefined] = &[
    word("<b", |m| m.push_builder(Builder::new())),
    word("b>", finish),
    word("b>spec", |m| {
        m.meter.make_cells(4)?;
        let cell = Cell::new(Rc::unwrap_or_clone(m.pop_builder()?), true)?;
        if cell.mask() != 0 {
            m.meter.expect_pruned_cells();
        }
        m.push(FiftValue::Cell(cell))
    }),
    word("u,", |m| pop_and_store_int(m, false)),
    word("i,", |m| pop_and_store_int(m, true)),
    word("s,", |m| m.pop_slice().and_then(|slice| write(m, |b| b.store_slice(&slice)))),
    word("b+", |m| m.pop_builder().and_then(|other| write(m, |b| b.store_builder(&other)))),
    word("$,", |m| m.pop_string().and_then(|text| write(m, |b| b.store_bytes(&text)))),
    word("B,", |m| m.pop_bytes().and_then(|bytes| write(m, |b| b.store_bytes(&bytes)))),
    word("ref,", |m| m.pop_cell().and_then(|cell| write(m, |b| b.store_ref(cell)))),
    word("sr,", |m| pop_as_cell(m).and_then(|cell| write(m, |b| b.store_ref(cell)))),
    word("bbits", |m| m.pop_builder().and_then(|b| m.push_size(b.bit_len()))),
    word("brefs", |m| m.pop_builder().and_then(|b| m.push_size(b.ref_len()))),
    word("bbitrefs", |m| m.pop_builder().and_then(|b| push_sizes(m, &[b.bit_len(), b.ref_len()]))),
    word("brembits", |m| m.pop_builder().and_then(|b| m.push_size(MAX_BITS - b.bit_len()))),
    word("bremrefs", |m| m.pop_builder().and_then(|b| m.push_size(MAX_REFS - b.ref_len()))),
    word("brembitrefs", |m| {
        let builder = m.pop_builder()?;
        push_sizes(m, &[MAX_BITS - builder.bit_len(), MAX_REFS - builder.ref_len()])
    }),
    word("s-fits?", |m| slice_fits(m, 0)),
    word("s-fits-with?", |m| m.pop_clamped().and_then(|extra| slice_fits(m, extra))),
    word("<s", |m| m.pop_cell().and_then(|cell| m.push_slice(Slice::new(cell)?))),
    word("s>c", |m| pop_as_cell(m).and_then(|cell| m.push(FiftValue::Cell(cell)))),
    word("$>s", |m| {
        let mut content = Builder::new();
        content.store_bytes(&m.pop_string()?)?;
        m.make_slice(content).and_then(|slice| m.push_slice(slice))
    }),
    word("|+", |m| m.pop_slice().and_then(|tail| extend_slice(m, |b| b.store_slice(&tail)))),
    word("|_", |m| pop_as_cell(m).and_then(|cell| extend_slice(m, |b| b.store_ref(cell)))),
    word("sbits", |m| m.pop_slice().and_then(|slice| m.push_size(slice.bit_len()))),
    word("srefs", |m| m.pop_slice().and_then(|slice| m.push_size(slice.ref_len()))),
    word("sbitrefs", slice_sizes),
    word("remaining", slice_sizes),
    word("empty?", |m| m.pop_slice().and_then(|slice| m.push_flag(slice.is_empty()))),
    word("s>", |m| require(m.pop_slice()?.is_empty(), "its slice is not empty")),
    word("u@", |m| read(m, Readable::Unsigned, 0)),
    word("u@+", |m| read(m, Readable::Unsigned, REST)),
    word("u@?", |m| read(m, Readable::Unsigned, QUIET)),
    word("u@?+", |m| read(m, Readable::Unsigned, QUIET | REST)),
    word("i@", |m| read(m, Readable::Signed, 0)),
    word("i@+", |m| read(m, Readable::Signed, REST)),
    word("i@?", |m| read(m, Readable::Signed, QUIET)),
    word("i@?+", |m| read(m, Readable::Signed, QUIET | REST)),
    word("$@", |m| read(m, Readable::String, 0)),
    word("$@+", |m| read(m, Readable::String, REST)),
    word("$@?", |m| read(m, Readable::String, QUIET)),
    word("$@?+", |m| read(m, Readable::String, QUIET | REST)),
    word("B@", |m| read(m, Readable::Bytes, 0)),
    word("B@+", |m| read(m, Readable::Bytes, REST)),
    word("B@?", |m| read(m, Readable::Bytes, QUIET)),
    word("B@?+", |m| read(m, Readable::Bytes, QUIET | REST)),
    word("s@", |m| read(m, Readable::Bits, 0)).since(V0_4_3),
    word("s@+", |m| read(m, Readable::Bits, REST)).since(V0_4_3),
    word("s@?", |m| read(m, Readable::Bits, QUIET)).since(V0_4_3),
    word("s@?+", |m| read(m, Readable::Bits, QUIET | REST)).since(V0_4_3),
    word("sr@", |m| read(m, Readable::BitsAndRefs, 0)).since(V0_4_3),
    word("sr@+", |m| read(m, Readable::BitsAndRefs, REST)).since(V0_4_3),
    word("sr@?", |m| read(m, Readable::BitsAndRefs, QUIET)).since(V0_4_3),
    word("sr@?+", |m| read(m, Readable::BitsAndRefs, QUIET | REST)).since(V0_4_3),
    word("ref@", |m| read(m, Readable::Ref, 0)),
    word("ref@+", |m| read(m, Readable::Ref, REST)),
    word("ref@?", |m| read(m, Readable::Ref, QUIET)),
    word("ref@?+", |m| read(m, Readable::Ref, QUIET | REST)),
    word("hash", hash_as_int),
    word("hashu", hash_as_int),
    word("hashB", |m| m.pop_cell().and_then(|cell| m.push_bytes(cell.hash()))),
    word("shash", |m| pop_as_cell(m).and_then(|cell| m.push_bytes(cell.hash()))),
    word("totalcsize", |m| match m.pop_optional_cell()? {
        Some(root) => total_size(m, &root, 0),
        None => push_sizes(m, &[0, 0, 0]),
    }),
    word("totalssize", |m| pop_as_cell(m).and_then(|cell| total_size(m, &cell, 1))),
    word("B>boc", |m| {
        let bytes = m.pop_bytes()?;
        m.meter.spend(bytes.len())?;
        let file = boc::read(&bytes)?;
        if file.has_pruned_cells() {
            m.meter.expect_pruned_cells();
        }
        m.meter.make_cells(file.cell_count())?;
        m.push(FiftValue::Cell(file.root()?))
    }),
    word("boc>B", |m| write_boc(m, 0)),
    word("boc+>B", |m| m.pop_size(3).and_then(|mode| write_boc(m, mode))),
];

fn finish(m: &mut Machine<'_>) -> FiftResult {
    let cell = m.pop_builder().and_then(|content| m.make_cell(content))?;
    m.push(FiftValue::Cell(cell))
}

fn pop_as_cell(m: &mut Machine<'_>) -> FiftResult<Cell> {
    let slice = m.pop_slice()?;
    m.slice_to_cell(&slice)
}

/// Writes straight into the builder on top, which never spills.
fn write(
    m: &mut Machine<'_>,
    store: impl FnOnce(&mut Builder) -> Result<(), CellError>,
) -> FiftResult {
    m.meter.spend(cost::WRITE_TO_BUILDER)?;
    Ok(store(m.builder_mut()?)?)
}

fn extend_slice(
    m: &mut Machine<'_>,
    store: impl FnOnce(&mut Builder) -> Result<(), CellError>,
) -> FiftResult {
    let mut content = m.pop_slice()?.to_builder()?;
    store(&mut content)?;
    m.make_slice(content).and_then(|slice| m.push_slice(slice))
}

pub(super) fn expect_fits(value: &Int, width: usize, signed: bool) -> FiftResult {
    if value.fits(width, signed) {
        return Ok(());
    }
    let kind = if signed { "a signed" } else { "an unsigned" };
    Err(FiftError::range(value, format!("{kind} integer of {width} bits")))
}

fn pop_and_store_int(m: &mut Machine<'_>, signed: bool) -> FiftResult {
    let (width, value) = (m.pop_size(MAX_BITS)?, m.pop_int()?);
    expect_fits(&value, width, signed)?;
    write(m, |builder| builder.reserve(width).map(|bits| value.write(bits, width)))
}

fn push_sizes(m: &mut Machine<'_>, sizes: &[usize]) -> FiftResult {
    sizes.iter().try_for_each(|&size| m.push_size(size))
}

fn slice_sizes(m: &mut Machine<'_>) -> FiftResult {
    let slice = m.pop_slice()?;
    push_sizes(m, &[slice.bit_len(), slice.ref_len()])
}

fn slice_fits(m: &mut Machine<'_>, extra_bits: i64) -> FiftResult {
    let (slice, builder) = (m.pop_slice()?, m.pop_builder()?);
    let bits = (builder.bit_len() + slice.bit_len()) as i64 + extra_bits;
    m.push_flag(bits <= MAX_BITS as i64 && builder.fits(0, slice.ref_len()))
}

/// What is read from the front of a slice.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Readable {
    Unsigned,
    Signed,
    String,
    Bytes,
    Bits,
    BitsAndRefs,
    Ref,
}

/// Push what is left of the slice too.
const REST: u8 = 1;
/// Push a flag instead of failing.
const QUIET: u8 = 2;

fn read(m: &mut Machine<'_>, part: Readable, mode: u8) -> FiftResult {
    m.meter.spend(cost::READ_FROM_SLICE)?;
    let refs = match part {
        Readable::BitsAndRefs => m.pop_size(MAX_REFS)?,
        _ => usize::from(part == Readable::Ref),
    };
    let bits = match part {
        Readable::Unsigned => m.pop_size(256)?,
        Readable::Signed => m.pop_size(257)?,
        Readable::String | Readable::Bytes => m.pop_size(127)? * 8,
        Readable::Bits | Readable::BitsAndRefs => m.pop_size(MAX_BITS)?,
        Readable::Ref => 0,
    };
    let mut rest = m.pop_slice()?;
    let front = rest.load_slice(bits, refs);
    let found = front.is_ok();
    match front {
        Err(error) if mode & QUIET == 0 => return Err(error.into()),
        Err(_) => {}
        Ok(front) => match part {
            Readable::Unsigned | Readable::Signed => {
                m.meter.spend(cost::int_from_bits(bits))?;
                m.push_int(Int::from_bits(&front.bits(), part == Readable::Signed))?;
            }
            Readable::String => m.push_string(&front.bits().to_padded_bytes())?,
            Readable::Bytes => m.push_bytes(&front.bits().to_padded_bytes())?,
            Readable::Bits | Readable::BitsAndRefs => m.push_slice(front)?,
            Readable::Ref => m.push(FiftValue::Cell(front.refs()[0].clone()))?,
        },
    }
    if mode & REST != 0 {
        m.push_slice(rest)?;
        // Unlike every other value, a reference goes above the rest.
        if found && part == Readable::Ref {
            m.stack.exchange(0, 1)?;
        }
    }
    if mode & QUIET == 0 { Ok(()) } else { m.push_flag(found) }
}

fn hash_as_int(m: &mut Machine<'_>) -> FiftResult {
    let cell = m.pop_cell()?;
    m.push_int(Int::from_unsigned_bytes(cell.hash()))
}

fn total_size(m: &mut Machine<'_>, root: &Cell, uncounted: usize) -> FiftResult {
    let bag = Bag::new(root);
    m.meter.spend(cost::measure_tree(bag.len()))?;
    let bits = bag.cells().map(|cell| cell.bits().len()).sum();
    let refs = bag.cells().map(|cell| cell.refs().len()).sum();
    push_sizes(m, &[bag.len() - uncounted, bits, refs])
}

fn write_boc(m: &mut Machine<'_>, mode: usize) -> FiftResult {
    let root = m.pop_cell()?;
    let bag = Bag::new(&root);
    m.meter.make_cells(bag.len())?;
    let bytes = bag.write(Extras { index: mode & 1 != 0, checksum: mode & 2 != 0 });
    m.meter.spend(cost::write_boc(bytes.len()))?;
    m.push_bytes(&bytes)
}
