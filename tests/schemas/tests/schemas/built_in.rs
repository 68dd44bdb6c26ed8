//! The types of TON's own schema, texts, lists of actions, and signed keys.

use crate::{cell, error};
use func_runtime::{
    Address, Cell, Comment, Either, Slice, StateInit,
    standard::block::{self, MessageRelaxed, OutAction, SendMsg, SetCode},
};

func_macros::include_tlb! {
    mod pasted = ["../../func-core/src/standard/block.tlb", "schemas/pasted.tlb"];
}

func_macros::tlb! {
    mod own = "
        _ count:uint2 actions:^(OutList count) = Counted;
        _ {n:#} actions:^(OutList n) = List n;  _ list:(List 1) = One;
        _ bytes:(SnakeData ~0) = Short;
        _ title:Text = Title;
        _ actions:^(OutList n) bytes:(SnakeData ~m) = Undeclared;
        _ by_key:(HashmapE int4 Bool) = Signed;  _ by_key:(HashmapE 4 Bool) = Unsigned;
        _ again:(Maybe ^(Message Nested)) = Nested;
        _ action:OutAction = Extended;  add#02 = Extended;
    ";
}

func_macros::tlb! { mod wallet = "nop#01 = OutAction;  _ actions:^OutList = Request;"; }

fn bits(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:08b}")).collect()
}

#[test]
fn pasted_definitions_give_the_built_in_types() {
    let out_msg = MessageRelaxed::internal(Address::default(), 1, Slice::default());
    let everything = pasted::Everything {
        init: StateInit::default(),
        value: block::CurrencyCollection { grams: 1, other: [(2, 3u8.into())].into() },
        message: block::Message { body: Either::Left(7), ..Default::default() },
        actions: vec![SendMsg { mode: 3, out_msg }.into()],
        chunks: [(0, b"ab".to_vec())].into(),
        title: "né".into(),
    };
    assert_eq!(pasted::Everything::from_cell(&everything.to_cell().unwrap()), Ok(everything));
}

#[test]
fn a_state_init_gives_the_address() {
    let (code, data) = (cell("1", &[]), cell("0", &[]));
    let address = Address::of_contract(-1, code.clone(), data.clone());
    assert_eq!(StateInit::new(code, data).address(-1), Ok(address));
}

#[test]
fn a_fixed_count_is_checked() {
    let action = OutAction::from(SetCode { new_code: Cell::default() });
    let two = vec![action.clone(), action];
    let counted = own::Counted { count: 2, actions: two.clone() }.to_cell().unwrap();
    let list = counted.reference_cloned(0).unwrap();
    assert!(
        error(own::Counted::from_cell(&cell("01", &[&list])))
            .contains("expected 1 action, found 2")
    );
    let one = own::One { list: own::List { actions: two } };
    assert!(error(one.to_cell()).contains("expected 1 action, found 2"));
    assert!(error(own::Counted::read(&cell("00", &[&cell("1", &[])]))).contains("an empty cell"));
    assert!(own::Short { bytes: vec![0; 127] }.to_cell().is_ok());
    assert!(error(own::Short { bytes: vec![0; 128] }.to_cell()).contains("0 further cells"));
}

#[test]
fn a_list_holds_the_schema_s_own_actions() {
    let request = wallet::Request { actions: vec![wallet::Nop {}] };
    assert_eq!(request.to_cell(), Ok(cell("", &[&cell("00000001", &[&Cell::default()])])));
}

#[test]
fn a_text_may_be_split_anywhere() {
    let all = bits("né".as_bytes());
    let split = cell(&all[..3], &[&cell("", &[&cell(&all[3..], &[])])]);
    assert_eq!(own::Title::from_cell(&split).unwrap().title, "né");

    let untidy = cell(&all[..8], &[&cell(&all[8..], &[]), &split]);
    assert!(error(own::Title::from_cell(&untidy)).contains("left over"));
    assert_eq!(own::Title::read(&untidy).unwrap().unwrap().title, "né");
    assert!(error(own::Title::from_cell(&cell("101", &[]))).contains("middle of a byte"));
    // Without the bit of its `Either`, the payload "12345" would be the text "bdfh".
    let shifted = cell(&bits(b"\0\0\0\x0012345")[1..], &[]);
    assert!(error(Comment::read(&shifted)).contains("middle of a byte"));
}

#[test]
fn a_comment_is_the_op_0_and_text() {
    assert_eq!(Comment::read(&cell(&bits(b"\0\0\0\0"), &[])), Ok(Some("".into())));
    assert_eq!(Comment::read(&cell(&bits(b"\0\0\0\x01a"), &[])), Ok(None));
    assert_eq!(Comment::read(&Cell::default()), Ok(None));
    assert!(error(Comment::read(&cell(&bits(b"\0\0\0\0\xff"), &[]))).contains("not UTF-8"));
    let long = Comment("x".repeat(123 + 127 * 1024));
    assert_eq!(long.to_cell().unwrap().repr_depth(), 1024);
    assert!(error(Comment(format!("{}x", long.0)).to_cell()).contains("TON allows 1024"));
    assert_eq!(Comment::from_cell(&long.to_cell().unwrap()), Ok(long));
}

#[test]
fn signed_keys_are_two_s_complement() {
    let signed = own::Signed { by_key: [(-8, true), (-1, false), (7, true)].into() };
    let unsigned = own::Unsigned { by_key: [(8, true), (15, false), (7, true)].into() };
    assert_eq!(signed.to_cell(), unsigned.to_cell());
    assert_eq!(own::Signed::from_cell(&unsigned.to_cell().unwrap()), Ok(signed));
    assert!(error(own::Signed { by_key: [(8, true)].into() }.to_cell()).contains("4 signed bits"));
}
