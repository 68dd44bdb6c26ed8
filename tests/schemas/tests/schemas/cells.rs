//! Which cell each value makes, and which values make none.

use crate::{cell, error};
use func_runtime::{
    Address, BigInt, Cell, CellBuilder, Either, Slice,
    tlb::{FromCell, ToCell},
};
use func_schemas_tests::features::{self, *};
use std::{collections::BTreeMap, fmt::Debug, option::Option::None};

#[track_caller]
fn check<T: ToCell + FromCell + PartialEq + Debug>(value: &T, expected: &Cell) {
    assert_eq!(Slice::from(value.to_cell().unwrap()), Slice::from(expected.clone()));
    assert_eq!(&T::from_cell(expected).unwrap(), value);
}

#[test]
fn a_message_is_its_struct_and_its_enum() {
    let payload = cell("101", &[]);
    let pay = Pay { amount: 256, payload: Either::Right(payload.clone()), ..Default::default() };
    let bits = format!("{:032b} {:064b} 0010 {:016b} 00 0 1", 0x0a0b0c0d, 0, 256);
    check(&pay, &cell(&bits, &[&payload]));
    check(&Order::from(pay), &cell(&bits, &[&payload]));
    assert_eq!(Order::from(Cancel {}).constructor().unwrap().op(), Some(0x0a0b0c0e));
    assert_eq!(
        error(Order::from_cell(&cell(&"1".repeat(40), &[]))),
        "in `Order`: expected `pay#0a0b0c0d` or `cancel#0a0b0c0e`, found `#ffffffff`"
    );
}

#[test]
fn integers_have_their_widths() {
    let numbers = Numbers {
        small: 5u8,
        signed: -256i16,
        wide: 1u8.into(),
        widest: BigInt::from(-2),
        nat: 3u32,
        fixed: 31u8,
        below: 5u8,
        up_to: 8u8,
        var: 255u8.into(),
        signed_var: 128i32,
    };
    let bits = format!(
        "101 100000000 {:0200b} {}0 {:032b} 11111 101 1000 00001 11111111 10 00000000 10000000",
        1,
        "1".repeat(256),
        3
    );
    check(&numbers, &cell(&bits, &[]));
    let wrong = |numbers: Numbers| error(numbers.to_cell());
    let with = || numbers.clone();
    assert_eq!(
        wrong(Numbers { small: 8, ..with() }),
        "in `Numbers.small`: 8 does not fit in 3 bits"
    );
    assert_eq!(
        wrong(Numbers { signed: 256, ..with() }),
        "in `Numbers.signed`: 256 does not fit in 9 signed bits"
    );
    assert_eq!(wrong(Numbers { below: 6, ..with() }), "in `Numbers.below`: 6 is more than 5");
    assert_eq!(
        error(Pay { amount: 1 << 120, ..Default::default() }.to_cell()),
        format!("in `Pay.amount`: {} does not fit in 15 bytes", 1u128 << 120)
    );
}

#[test]
fn defaults_can_be_written() {
    check(&Strings::default(), &cell(&"0".repeat(2 + 256 + 512 + 13), &[]));
    check(&Addresses::default(), &cell(&format!("100 {} 00 00", "0".repeat(264)), &[]));
}

#[test]
fn an_external_address_is_its_bits() {
    let value = Addresses { outside: Some(cell("11", &[]).into()), ..Default::default() };
    check(&value, &cell(&format!("100 {} 00 01 000000010 11", "0".repeat(264)), &[]));
}

#[test]
fn groups_add_their_fields() {
    let extra = Some(GroupedExtra { low: 1, high: 3u8.into() });
    let second = cell("00000101", &[&cell("00000110", &[])]);
    check(
        &Grouped { first: 2, second: 5, third: 6, last: 7, extra },
        &cell("00000010 00000111 1", &[&second, &cell("0001 11", &[])]),
    );
}

#[test]
fn conditions_and_counts_must_agree_with_the_value() {
    let value = Optional { flags: 1, low: Some(2), high: None, has: true, more: Some(-1) };
    check(&value, &cell("01 00000010 1 11111111", &[]));
    assert_eq!(
        error(Optional { flags: 3, ..value }.to_cell()),
        "in `Optional.high`: must be `Some`, as `flags.1` is not 0"
    );
    let text = cell("111100001", &[]).into();
    let sized = features::Sized { len: 1, text, items: vec![9], ..Default::default() };
    check(&sized, &cell("001 111100001 1001 00", &[]));
    assert_eq!(
        error(features::Sized { items: vec![], ..sized }.to_cell()),
        "in `Sized.items`: expected 1 item, found 0"
    );
    let broken = "in `Sized`: `len >= 1` does not hold, as 0 < 1";
    assert_eq!(error(features::Sized::default().to_cell()), broken);
    assert_eq!(error(features::Sized::from_cell(&cell("000 1 00", &[]))), broken);
}

#[test]
fn parameters_are_passed_down() {
    let vector = |items: &[i8]| {
        let more = |tail, &head| Vector::More(More { head, tail: Box::new(tail) });
        items.iter().rfold(Vector::End(End {}), more)
    };
    let pair = Pair { left: 7, right: Cell::default() };
    let value = Generic { pair, width: 2, word: Word { value: 9u32 }, three: vector(&[1, -1, 2]) };
    check(&value, &cell("111 0010 1001 0001 1111 0010", &[&Cell::default()]));
    assert_eq!(
        error(Generic { three: vector(&[1, 2]), ..value }.to_cell()),
        "in `Generic.three.tail.tail`: this constructor makes a `Vector 0 X`, but the argument is 1"
    );
    assert_eq!(
        error(Swallowed::default().to_cell()),
        "in `Swallowed.it.right`: it follows a bare `Cell`, which takes all the rest of its cell"
    );
}

#[test]
fn constructors_without_tags_differ_by_their_first_field() {
    check(&Command::from(Command2 { stop: Stop {} }), &cell(&"1".repeat(136), &[]));
    let cancel = Command::from(Command1 { order: Cancel {}.into() });
    check(&cancel, &cell(&format!("{:032b}", 0x0a0b0c0e), &[]));
}

#[test]
fn names_become_rusts() {
    let value = Self_ { r#type: 1, self_: 0, foo_bar: 1, value_3: 1 };
    check(&features::Option::Self_(value), &cell("0 1011", &[]));
    check(&features::Option::Option(OptionOption {}), &cell("1", &[]));
}

#[test]
fn dictionaries_hold_addresses_and_may_be_inline() {
    let by_owner = BTreeMap::from([(Address::new(-1, [1; 32]), 5), (Address::new(0, [2; 32]), 6)]);
    let inline = BTreeMap::from([(3, Cancel {}.into()), (30, Pay::default().into())]);
    let ledger = Ledger { by_owner, inline, after: 2 };
    assert_eq!(Ledger::from_cell(&ledger.to_cell().unwrap()), Ok(ledger));
    assert!(
        error(Ledger::default().to_cell()).starts_with("in `Ledger.inline`: a `Hashmap` cannot")
    );
    assert_eq!(
        error(Small { entries: [(7, 16)].into() }.to_cell()),
        "in `Small.entries[7]`: 16 does not fit in 4 bits"
    );
}

#[test]
fn a_full_cell_names_the_field() {
    let payload = Either::Left(cell(&"1".repeat(1000), &[]).into());
    assert_eq!(
        error(Pay { payload, ..Default::default() }.to_cell()),
        "in `Pay.payload`: the cell is full: it has room for 919 bits, not 1000"
    );
}

#[test]
fn types_mix_with_tychos() {
    let cell = CellBuilder::build_from((7u8, Cancel {}, true)).unwrap();
    assert_eq!(cell.parse::<(u8, Order, bool)>(), Ok((7, Cancel {}.into(), true)));
}

#[test]
fn serde_uses_the_forms_of_tons_apis() {
    let pay = Order::Pay(Pay { query_id: 1, amount: 2, ..Default::default() });
    let json = serde_json::to_value(&pay).unwrap();
    assert_eq!(json["Pay"]["amount"], "2");
    assert_eq!(json["Pay"]["payload"]["Left"], "te6ccgEBAQEAAgAAAA==");
    assert_eq!(serde_json::from_value::<Order>(json).unwrap(), pay);
    let strings = serde_json::to_string(&Strings::default()).unwrap();
    assert_eq!(serde_json::from_str::<Strings>(&strings).unwrap(), Strings::default());
}
