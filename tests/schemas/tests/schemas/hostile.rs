//! Cells that are made to crash a reader, to exhaust it, or to be written back differently.

use crate::{cell, error};
use func_runtime::{
    Cell, CellBuilder, Either, FromValue, Slice, library_cell,
    tlb::{FromCell, ToCell},
};
use func_schemas_tests::features::{Chain, Endless, Many, Pay, Set, Small, Tree};

const TOO_LARGE: &str = "the value is too large to read";

fn stacked(depth: usize, bottom: Cell, bits: &str, children: usize) -> Cell {
    (0..depth).fold(bottom, |child, _| cell(bits, &vec![&child; children]))
}

#[test]
fn shared_cells_do_not_multiply_without_limit() {
    let tree = stacked(100, cell("0", &[]), "1", 2);
    assert!(error(Tree::from_cell(&tree)).contains(TOO_LARGE));
    let every_key = cell("1", &[&stacked(256, cell("00", &[]), "00", 2)]);
    assert!(error(Set::from_cell_within(&every_key, 5000)).contains(TOO_LARGE));
    assert!(error(Many::from_cell(&cell(&"1".repeat(32), &[]))).contains(TOO_LARGE));
}

#[test]
fn depth_is_bounded_and_a_long_list_is_not_too_deep() {
    let chain = |depth| stacked(depth, cell("0", &[]), "1 00000000", 1);
    assert_eq!(Chain::from_cell(&chain(255)).unwrap().to_cell(), Ok(chain(255)));
    let message = error(Chain::from_cell(&chain(20_000)));
    assert!(message.ends_with(".next`: the value is nested too deeply") && message.len() < 200);
    // The deepest list that can be read must not overflow the stack when it is written.
    let deepest =
        (4..=16).map(|it| chain(it * 64)).map_while(|it| Chain::from_cell(&it).ok()).last();
    assert!(deepest.unwrap().to_cell().is_ok());
    assert!(error(Endless::from_cell(&Cell::default())).ends_with("nested too deeply"));
}

#[test]
fn no_value_is_written_deeper_than_tons_cells() {
    let pay =
        |depth| Pay { payload: stacked(depth, Cell::default(), "", 1).into(), ..Pay::default() };
    assert_eq!(pay(1023).to_cell().unwrap().repr_depth(), 1024);
    assert_eq!(
        error(pay(1024).to_cell()),
        "in `Pay`: its cells nest 1025 deep, and TON allows 1024"
    );
}

#[test]
fn what_would_be_written_back_differently_is_refused() {
    let pay = |rest: &str| cell(&format!("{:032b} {:064b} {rest}", 0x0a0b0c0d, 0), &[]);
    assert!(Pay::from_cell(&pay("0001 00000001 00 0 0")).is_ok());
    assert_eq!(
        error(Pay::from_cell(&pay("0000 01 000000000 0 0"))),
        "in `Pay.to`: expected a standard address, found an external address"
    );
    assert_eq!(
        error(Chain::from_cell(&cell("1 00000000", &[&cell("0 1", &[])]))),
        "in `Chain.next`: 1 bit and 0 references are left over at the end of the cell"
    );
    let small = |label: &str| Small::from_cell(&cell("1", &[&cell(&format!("{label} 0101"), &[])]));
    assert_eq!(small("11 0 1000").unwrap().entries, [(0, 5)].into());
    assert!(error(small("10 1000 00000000")).ends_with("it could be shorter"));
}

#[test]
fn an_exotic_cell_has_no_fields() {
    let error = error(Chain::from_cell(&cell("1 00000000", &[&library_cell([0; 32])])));
    assert!(error.starts_with("in `Chain.next`: the cell is exotic"), "{error}");
}

func_macros::tlb! { mod loose = "
    _ delta:(VarInteger 16) = Delta;
    _ amount:Coins = Amount;
    _ {X:Type} body:(Either X ^X) = Envelope X;
    _ it:(Envelope Any) = Letter;
"; }

#[test]
fn a_padded_number_is_read() {
    // @ton/core writes -128 in two bytes.
    let delta = loose::Delta::from_cell(&cell("0010 11111111 10000000", &[])).unwrap();
    assert_eq!((delta.delta, delta.to_cell()), (-128, Ok(cell("0001 10000000", &[]))));
    let amount = |bits| loose::Amount::from_cell(&cell(bits, &[])).unwrap().amount;
    assert_eq!((amount("0010 00000000 00000001"), amount("0001 00000000")), (1, 0));
}

#[test]
fn an_exotic_cell_is_not_written_as_an_ordinary_one() {
    let library = library_cell([7; 32]);
    let slice = Slice::from(library.clone());
    for body in [Either::Left(slice.clone()), Either::Right(slice.clone())] {
        let message = error(loose::Letter { it: loose::Envelope { body } }.to_cell());
        assert!(message.contains("the slice is an exotic cell"), "{message}");
    }
    assert_eq!(ToCell::to_cell(&slice), Ok(library.clone()));
    assert_eq!(Either::<_, Cell>::Left(slice.clone()).into_cell(), library);
    assert!(CellBuilder::build_from(&slice).is_err());
    assert!(Vec::<u8>::from_value(slice.clone().into()).is_err());
    assert_ne!(slice, Slice::from(CellBuilder::build_from(slice.reader()).unwrap()));
}
