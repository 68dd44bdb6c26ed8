//! Strangers' message bodies.

use crate::{cell, error};
use func_runtime::{Cell, Either, library_cell, tlb::FromCell};
use shop::*;

func_macros::tlb! {
    mod shop = "
        buy#00000001 count:uint4 note:(Either Cell ^Cell) = Order;
        drop#00000002 count:uint4 extra:(Maybe ^Cell) = Order;
        deep#00000003 ^[ a:uint2 ^[ b:uint2 ] ] by_key:(HashmapE 2 uint2) = Order;
        wrap#00000004 inner:^Buy2 = Order;
        nested#00000005 side:Side = Order;
        many#00000006 count:# units:(count * True) = Order;
        left$0 = Side;  right$10 = Side;
        _#00000001 count:uint4 = Buy2;
        _ order:Order = Wrapped;
        _ extra:(Maybe ^Cell) = Extra;
        after#00000007 extra:Extra count:uint1 = After;
    ";
}

fn body(op: u32, bits: &str, references: &[&Cell]) -> Cell {
    cell(&format!("{op:032b}{bits}"), references)
}

#[test]
fn a_tag_of_32_bits_is_an_op() {
    assert_eq!([Buy::OP, Drop::OP, Buy2::OP], [1, 2, 1]);
}

#[test]
fn another_op_is_none() {
    for other in [body(9, "0001 0", &[]), cell("", &[]), cell("000", &[]), library_cell([0; 32])] {
        assert_eq!(Buy::read(&other), Ok(None));
        assert_eq!(Order::read(&other), Ok(None));
        assert_eq!(Wrapped::read(&other), Ok(None));
    }
    assert!(error(Extra::read(&library_cell([0; 32]))).contains("exotic"));
}

#[test]
fn a_malformed_body_is_an_error() {
    assert!(
        error(Order::read(&body(1, "01", &[]))).starts_with("in `Order.count`: expected 4 bits")
    );
    assert!(error(Order::read(&body(4, "", &[&body(9, "", &[])]))).contains("found `#00000009`"));
    assert!(error(Order::read(&body(5, "11", &[]))).contains("found `$11`"));
}

#[test]
fn left_overs_are_ignored_at_any_depth() {
    let junk = cell("1", &[]);
    let group = cell("01 111", &[&cell("10 1", &[&junk]), &junk]);
    // The label is in the long form, where TON writes the short one.
    let entries = cell("10 10 01  11 1", &[&junk]);
    let deep = body(3, "1 101", &[&group, &entries, &junk]);
    assert_eq!(Deep::read(&deep), Ok(Some(Deep { a: 1, b: 2, by_key: [(1, 3)].into() })));
    assert!(Deep::from_cell(&deep).is_err());
}

#[test]
fn a_last_payload_never_fails() {
    for broken in ["", "1", "1 0110"] {
        let buy = body(1, &format!("0011 {broken}"), &[]);
        let note = Either::Left(cell(broken, &[]).into());
        assert_eq!(Buy::read(&buy), Ok(Some(Buy { count: 3, note })));
        assert!(Buy::from_cell(&buy).is_err());
        let drop = body(2, &format!("0011 {broken}"), &[]);
        assert_eq!(Drop::read(&drop), Ok(Some(Drop { count: 3, extra: None })));
    }
    let library = library_cell([0; 32]);
    let read = Buy::read(&body(1, "0011 1 1", &[&library])).unwrap().unwrap();
    assert_eq!(read.note, library.into());
}

#[test]
fn a_broken_payload_in_the_middle_is_an_error() {
    assert!(error(After::read(&body(7, "1 1", &[]))).starts_with("in `After.count`"));
}

#[test]
fn work_is_bounded() {
    assert!(error(Order::read(&body(6, &"1".repeat(32), &[]))).contains("too large"));
    let few = body(6, &format!("{:032b}", 50), &[]);
    assert!(Order::read_within(&few, 20).is_err() && Order::read_within(&few, 200).is_ok());
}
