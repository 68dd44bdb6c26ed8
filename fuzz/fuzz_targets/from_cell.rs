//! Cells, read as each type of a schema. What is read must be written back as the same cell,
//! or as a smaller one with the same value if a number was padded.

#![no_main]

use func_runtime::{
    Cell, CellBuilder, library_cell,
    tlb::{FromCell, ToCell},
    tycho_types::cell::DynCell,
};

func_macros::include_tlb!("../tests/schemas/schemas/features.tlb");

/// Far fewer than the default, so that inputs which reach the limit are quick too.
const STEPS: usize = 2000;

/// Each cell is a header, a count of bytes, and those bytes. The header has the number of bits to
/// drop from the end (3 bits), the number of references (3), and how far apart their cells are (2).
fn last_cell(mut input: &[u8]) -> Option<Cell> {
    let mut cells = vec![library_cell([0; 32]), Cell::default()];
    while let [header, len, rest @ ..] = input {
        let (bytes, rest) = rest.split_at(usize::from(len & 127).min(rest.len()));
        let bits = (bytes.len() as u16 * 8).saturating_sub((header & 7).into());
        let mut builder = CellBuilder::from_raw_data(bytes, bits).ok()?;
        for index in 0..usize::from(header >> 3 & 7) % 5 {
            let back = index * usize::from(header >> 6) % cells.len();
            builder.store_reference(cells[cells.len() - 1 - back].clone()).ok()?;
        }
        cells.push(builder.build().ok()?);
        input = rest;
    }
    cells.pop()
}

/// Whether two cells are the same, but for bytes that `short` has left out.
fn is_unpadded(short: &DynCell, long: &DynCell) -> bool {
    let saved = long.bit_len().checked_sub(short.bit_len());
    short == long
        || saved.is_some_and(|bits| bits % 8 == 0)
            && short.reference_count() == long.reference_count()
            && (saved != Some(0) || short.data() == long.data())
            && short.references().zip(long.references()).all(|(a, b)| is_unpadded(a, b))
}

fn check<T: FromCell + ToCell + PartialEq>(cell: &Cell) {
    match T::from_cell_within(cell, STEPS) {
        Ok(value) => {
            let written = value.to_cell().expect("what was read can be written");
            assert!(is_unpadded(written.as_ref(), cell.as_ref()));
            assert!(T::from_cell(&written).is_ok_and(|again| again == value));
        }
        Err(error) => assert!(!error.path().is_empty(), "{error}"),
    }
}

macro_rules! checks {
    ($($ty:ident)*) => { [$(check::<features::$ty> as fn(&Cell)),*] };
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let checks = checks!(
        Order Numbers Strings Addresses Grouped Small Set Ledger Optional Sized Generic Swallowed
        Chain Tree Endless Many Command
    );
    if let [choice, cells @ ..] = input
        && let Some(cell) = last_cell(cells)
    {
        checks[usize::from(*choice) % checks.len()](&cell);
    }
});
