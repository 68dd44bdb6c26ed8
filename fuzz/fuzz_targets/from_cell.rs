//! Cells, read as each type of a schema. What is read must be written back as the same cell.

#![no_main]

use func_runtime::{
    Cell, CellBuilder, library_cell,
    tlb::{FromCell, ToCell},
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

fn check<T: FromCell + ToCell>(cell: &Cell) {
    match T::from_cell_within(cell, STEPS) {
        Ok(value) => assert_eq!(value.to_cell().as_ref(), Ok(cell)),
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
