//! Cells, read as each type of a schema. What is read must be written back as the same cell,
//! or as a smaller one with the same value if a number was padded.

#![no_main]

use func_fuzz::cells::{STEPS, last_cell};
use func_runtime::{
    Cell,
    tlb::{FromCell, ToCell},
    tycho_types::cell::DynCell,
};

func_macros::include_tlb!("../tests/schemas/schemas/features.tlb");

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
        Chain Tree Endless Many Command Builtin
    );
    if let [choice, cells @ ..] = input
        && let Some(cell) = last_cell(cells)
    {
        checks[usize::from(*choice) % checks.len()](&cell);
    }
});
