//! Cells, read as strangers' bodies and as bounces. `read` must agree with `from_cell` where that
//! succeeds, give `None` exactly for other ops, and never lose a jetton deposit to its payload.

#![no_main]

use func_fuzz::cells::{STEPS, last_cell};
use func_runtime::{
    Bounced, Cell, CellBuilder, Comment,
    standard::{jetton, nft},
    tlb::{FromCell, ToCell},
};
use std::fmt::Debug;

func_macros::include_tlb!("../tests/schemas/schemas/features.tlb");

/// `rest` after a start, if both fit in a cell.
fn joined(start: &Cell, start_bits: u16, rest: &Cell) -> Option<Cell> {
    CellBuilder::build_from((
        start.as_slice().ok()?.get_prefix(start_bits, 0),
        rest.as_slice().ok()?,
    ))
    .ok()
}

/// The cell after one of the type's ops, which chance would seldom find, or else as it is.
fn with_op<T: FromCell>(cell: &Cell, choice: usize) -> Cell {
    let op = T::CONSTRUCTORS.get(choice % (T::CONSTRUCTORS.len() + 1)).and_then(|it| it.op());
    let body = op.and_then(|op| joined(&CellBuilder::build_from(op).ok()?, 32, cell));
    body.unwrap_or_else(|| cell.clone())
}

fn check<T: FromCell + ToCell + PartialEq + Debug>(cell: &Cell, choice: usize) {
    let body = with_op::<T>(cell, choice);
    let read = T::read_within(&body, STEPS);
    if T::CONSTRUCTORS.iter().all(|it| it.op().is_some()) {
        let has_op =
            body.as_slice().is_ok_and(|it| T::CONSTRUCTORS.iter().any(|own| own.starts(&it)));
        assert_eq!(read == Ok(None), !has_op);
    }
    if let Ok(exact) = T::from_cell_within(&body, STEPS) {
        assert_eq!(read, Ok(Some(exact)));
    }
    match read {
        // A salvaged payload gains a bit, for which a full cell has no room.
        Ok(Some(value)) => match value.to_cell() {
            Ok(written) => assert_eq!(T::from_cell(&written), Ok(value)),
            Err(error) => assert!(error.message().contains("the cell is full"), "{error}"),
        },
        Ok(None) => {}
        Err(error) => assert!(!error.path().is_empty(), "{error}"),
    }
}

fn check_deposit(payload: &Cell, _: usize) {
    let sent = jetton::TransferNotification { amount: 30, ..Default::default() };
    let start = sent.to_cell().expect("it fits");
    if let Some(body) = joined(&start, start.bit_len() - 1, payload) {
        let read = jetton::TransferNotification::read(&body).expect("any payload will do");
        assert_eq!(read.map(|it| it.amount), Some(30));
    }
}

fn check_bounce(cell: &Cell, choice: usize) {
    let body = with_op::<jetton::Message>(cell, choice);
    let start = CellBuilder::build_from(u32::MAX - u32::from(choice >= 128)).expect("it fits");
    let Some(bounce) = joined(&start, 32, if choice >= 128 { cell } else { &body }) else { return };
    if let Ok(Some(bounced)) = Bounced::read(&bounce) {
        let original = bounced.original::<jetton::Message>().expect("each field has a default");
        if let Some(whole) = original.filter(|it| it.missing.is_empty()) {
            assert_eq!(jetton::Message::read(&bounced.body), Ok(Some(whole.value)));
        }
    }
}

macro_rules! checks {
    ($($ty:ty),*) => { [check_deposit, check_bounce, $(check::<$ty> as fn(&Cell, usize)),*] };
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    use features::*;
    let checks = checks!(
        jetton::Message,
        nft::Message,
        Comment,
        Order,
        Post,
        Builtin,
        Grouped,
        Small,
        Ledger,
        Optional,
        Generic,
        Chain,
        Tree,
        Endless,
        Many,
        Command
    );
    if let [check, choice, cells @ ..] = input
        && let Some(cell) = last_cell(cells)
    {
        checks[usize::from(*check) % checks.len()](&cell, usize::from(*choice));
    }
});
