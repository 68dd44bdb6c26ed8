//! The types that handlers give, and a schema's messages against those handlers.

use crate::{cell, error};
use func_build::Build;
use func_runtime::{Cell, Slice};
use std::fs;

func_macros::func! {
    #[func(derive(serde::Serialize, Copy))]
    mod shop {
        #include "stdlib.fc";

        const op::buy = 0xf0000001;

        () restock(slice body) impure {
            int count = body~load_uint(2);
            int price = 1;
            if (body.slice_bits()) { price = body~load_uint(3); }
            body.end_parse();
            raw_reserve(count * price, 0);
        }

        () recv_internal(slice body) impure {
            int op = body~load_uint(32);
            if (op == op::buy) {
                int limit = body~load_uint(1) ? body~load_uint(2) : 0;
                raw_reserve(limit, 0);
            } elseif (op == 2) {
                restock(body);
            }
        }

        () recv_external(slice body) impure {
            throw_unless(9, body~load_uint(8) == 7);
        }
    }
}

func_macros::func! {
    mod lease {
        #include "stdlib.fc";

        int get_end() method_id {
            slice data = get_data().begin_parse();
            int signed = data~load_int(1);
            ifnot (signed) { data.end_parse(); return 0; }
            int end = data~load_uint(3);
            return end;
        }

        () recv_internal() { }
    }
}

#[test]
fn handlers_give_structs_and_an_enum_for_each_receiver() {
    use shop::messages::{Buy, ExternalMessage, Message, Op7, Restock, RestockTail};
    let body = |op: u32, bits: &str| cell(&format!("{op:032b} {bits}"), &[]);
    let buy = Buy { limit: Some(2), rest: cell("1", &[]).into() };
    let short = Restock { count: 3, tail: None };
    let long = Restock { count: 3, tail: Some(RestockTail { price: 5 }) };
    for (message, cell) in [
        (Message::Buy(buy), body(0xf0000001, "1 10 1")),
        (Buy::default().into(), body(Buy::OP, "0")),
        (short.into(), body(2, "11")),
        (long.clone().into(), body(2, "11 101")),
    ] {
        assert_eq!(message.to_cell().unwrap(), cell);
        assert_eq!(Message::read(&cell).unwrap(), Some(message));
    }
    assert_eq!(Message::read(&body(3, "")).unwrap(), None);
    assert_eq!(serde_json::to_string(&long).unwrap(), r#"{"count":3,"tail":{"price":5}}"#);

    let external = ExternalMessage::from_cell(&cell("00000111", &[])).unwrap();
    assert_eq!(external, ExternalMessage::Op7(Op7 { rest: Slice::from(Cell::default()) }));
}

func_macros::func! {
    mod tails {
        #include "stdlib.fc";

        () recv_internal(slice body) impure {
            int op = body~load_uint(32);
            if (op == 1) { if (body.slice_refs()) { set_code(body~load_ref()); } }
            if (op == 2) { if (body.slice_bits() >= 8) { raw_reserve(body~load_uint(8), 0); } }
            if (op == 3) { ifnot (body.slice_empty?()) { raw_reserve(body~load_uint(8), 0); } }
        }
    }
}

#[test]
fn a_tail_is_read_if_the_handlers_test_finds_it() {
    use tails::messages::{Op1, Op2, Op3};
    let body = |op: u32, bits: &str, references| cell(&format!("{op:032b} {bits}"), references);
    let spare = [&Cell::default()];
    assert_eq!(Op1::read(&body(1, "1111", &[])), Ok(Some(Op1 { tail: None })));
    assert!(Op1::read(&body(1, "1111", &spare)).unwrap().unwrap().tail.is_some());
    assert_eq!(Op2::read(&body(2, "1111111", &spare)), Ok(Some(Op2 { tail: None })));
    assert!(Op2::read(&body(2, "11111111", &[])).unwrap().unwrap().tail.is_some());
    assert!(error(Op2::from_cell(&body(2, "1111111", &[]))).contains("left over"));
    // This handler throws on such a body.
    assert!(Op3::read(&body(3, "", &spare)).is_err());
}

#[test]
fn a_tail_that_a_bounce_may_have_cut_off_is_missing() {
    let bounced = func_runtime::Bounced::read(&cell(&format!("{:032b} {:032b}", u32::MAX, 1), &[]));
    let original = bounced.unwrap().unwrap().original::<tails::messages::Op1>().unwrap().unwrap();
    assert_eq!((original.value.tail, original.missing), (None, vec!["tail"]));
}

#[test]
fn a_flag_must_match_its_tail() {
    let tail = Some(lease::StorageTail { end: 5 });
    let storage = lease::Storage { signed: 1, tail };
    assert_eq!(storage.to_cell().unwrap(), cell("1 101", &[]));
    assert_eq!(lease::Storage::default().to_cell().unwrap(), cell("0", &[]));
    assert!(error(lease::Storage { signed: 0, ..storage }.to_cell()).contains("must be `None`"));
}

/// The generated module for a handler of the op 1 and a schema's message, or else the rendered error.
fn build(loads: &str, fields: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let (contract, schema) = (folder.path().join("a.fc"), folder.path().join("a.tlb"));
    let source = format!(
        "#include \"stdlib.fc\"; forall X -> () use(X x) impure asm \"DROP\";
         () recv_internal(slice s) impure {{ if (s~load_uint(32) == 1) {{ {loads} }} }}"
    );
    fs::write(&contract, source).unwrap();
    let types = "_ price:Coins = Order; a$0 = Kind; b$1 n:uint8 = Kind;";
    fs::write(&schema, format!("{types} buy#00000001 {fields} = Body;")).unwrap();
    let mut build = Build::new();
    build.file(contract).tlb(schema).allow("stdlib_nearby").out_dir(folder.path());
    build.try_compile("a").map_err(|error| error.to_string())?;
    Ok(fs::read_to_string(folder.path().join("a.rs")).unwrap())
}

const OPENS: &str =
    "cell order = s~load_ref(); slice o = order.begin_parse(); use(o~load_coins());";

const OPENS_IF_THERE: &str = "cell c = s~load_maybe_ref(); ifnot (c.null?()) { slice o = c.begin_parse(); use(o~load_coins()); }";
const LOOKS_UP: &str = "cell d = s~load_dict(); (_, int found) = d.udict_get?(64, 1); use(found);";
const TWO_AMOUNTS: &str = "use(s~load_coins()); use(s~load_coins());";

#[test]
fn a_field_that_differs_is_an_error_with_both_places() {
    let addresses =
        "slice from = s~load_msg_addr(); slice to = s~load_msg_addr(); use(from); use(to);";
    for (loads, fields, words) in [
        ("use(s~load_coins());", "amount:uint64", "`amount` should be `Coins`"),
        ("use(s~load_uint(8)); use(s~load_uint(8));", "a:uint8", "it lacks the field"),
        ("use(s~load_uint(8)); s.end_parse();", "a:uint8 b:uint8", "the contract has no `b`"),
        (OPENS, "order:Order", "it has `order.price`, and not the reference"),
        (OPENS, "order:Kind", "it has `order`, and not the reference"),
        (OPENS, "order:Cell", "`order` should be `^["),
        (OPENS, "^[ price:uint64 ]", "`price` should be `Coins`"),
        (
            "use(s~load_uint(1) ? s~load_uint(8) : 0);",
            "a:(Maybe uint16)",
            "`a` should be `(Maybe uint8)`",
        ),
        (addresses, "to:MsgAddress from:MsgAddress", "`to` stands where"),
        (
            "int n = s~load_uint(8); repeat (n) { use(s~load_ref()); }",
            "n:uint16",
            "`n` should be `uint8`",
        ),
        (
            "use(s~load_ref()); use(s~load_coins());",
            "init:StateInit amount:Coins",
            "`init.fixed_prefix_length` should be `Coins`",
        ),
        (TWO_AMOUNTS, "value:CurrencyCollection amount:Coins", "`value.other` should be `Coins`"),
        (
            "use(s~load_coins()); use(s~load_dict()); use(s~load_coins());",
            "value:CurrencyCollection amount:uint64",
            "`amount` should be `Coins`",
        ),
        (
            "use(s~load_coins());",
            "special:TickTock amount:Coins",
            "`special.tick` should be `Coins`",
        ),
        ("use(s~load_dict());", "d:(Hashmap 32 Coins)", "`d` should be `(Maybe ^Cell)`"),
        ("use(s~load_coins());", "amount:(VarInteger 16)", "`amount` should be `Coins`"),
        ("use(s~load_coins());", "out:(MessageRelaxed Any)", "`out` should be `Coins`"),
        (TWO_AMOUNTS, "tip:(Maybe Coins) amount:Coins", "`tip` should be `Coins`"),
        ("use(s~load_msg_addr());", "to:(Maybe MsgAddress)", "`to` should be `MsgAddress`"),
        ("use(s~load_uint(64));", "id:(Maybe uint64)", "`id` should be `uint64`"),
        ("use(s~load_maybe_ref());", "tip:(Maybe Coins)", "`tip` should be `(Maybe ^Cell)`"),
        ("use(s~load_uint(32));", "payload:(Either Cell ^Cell)", "`payload` should be `uint32`"),
        ("use(s~load_coins());", "kind:Kind amount:Coins", "`kind` should be `Coins`"),
        (
            "use(s~load_uint(1)); use(s~load_uint(8)); use(s~load_coins());",
            "kind:Kind amount:uint64",
            "`amount` should be `Coins`",
        ),
        (OPENS_IF_THERE, "price:(Maybe ^uint64)", "`price` should be `Coins`"),
        (LOOKS_UP, "d:(HashmapE 32 Coins)", "should have 64 bits, not 32"),
    ] {
        let error = build(loads, fields).expect_err(fields);
        for part in ["message_mismatch", "a.tlb:1", "a.fc:2", words] {
            assert!(error.contains(part), "{part}\n{error}");
        }
    }
}

#[test]
fn a_schema_may_say_more_than_its_handler_reads() {
    for (loads, fields) in [
        ("use(s~load_uint(8));", "a:uint8 b:Coins c:^Cell"),
        ("s~skip_bits(16); use(s~load_coins());", "a:uint8 b:int8 c:Coins"),
        ("s~load_int(1); use(s~load_coins());", "custom:(Maybe ^Cell) amount:Coins"),
        ("use(s~load_uint(1)); use(s~load_ref());", "payload:(Either Cell ^Cell)"),
        ("use(s~load_maybe_ref());", "payload:(Either Cell ^Cell)"),
        ("use(s~load_uint(3)); use(s~load_int(8)); use(s~load_uint(256));", "to:MsgAddressInt"),
        (
            "use(s~load_uint(1) ? s~load_uint(8) : 0); use(s~load_coins());",
            "a:(Maybe uint8) b:Coins",
        ),
        (OPENS, "order:^Order"),
        ("int unused = s~load_uint(64);", ""),
        (OPENS, "kind:Kind order:^[ price:Coins note:^Cell ]"),
        (OPENS_IF_THERE, "order:(Maybe ^[ price:Coins note:uint8 ])"),
        (LOOKS_UP, "d:(HashmapE 64 Coins)"),
        (
            "use(s~load_coins()); use(s~load_dict()); use(s~load_coins());",
            "value:CurrencyCollection amount:Coins",
        ),
        (
            "use(s~load_coins()); s~skip_bits(1); use(s~load_coins());",
            "value:CurrencyCollection amount:Coins",
        ),
        ("s~skip_bits(2); use(s~load_maybe_ref()); use(s~load_maybe_ref());", "init:StateInit"),
        (
            "use(s~load_uint(5)); use(s~load_ref()); use(s~load_ref()); use(s~load_coins());",
            "init:StateInit amount:Coins",
        ),
        ("use(s~load_uint(6)); use(s~load_msg_addr());", "out:(MessageRelaxed Any)"),
        ("use(s~load_uint(4)); use(s~load_int(8));", "amount:(VarInteger 16)"),
        (
            "throw_unless(9, s~load_uint(1)); use(s~load_coins()); use(s~load_uint(8));",
            "tip:(Maybe Coins) n:uint8",
        ),
        (
            "throw_if(9, s~load_uint(1)); use(s~load_uint(8)); s.end_parse();",
            "tip:(Maybe Coins) n:uint8",
        ),
        (
            "use(s~load_uint(1) ? s~load_coins() : 0); use(s~load_ref());",
            "tip:(Maybe Coins) note:^Cell",
        ),
        (
            "use(s~load_uint(1) ? s~load_uint(8) : 0); use(s~load_coins());",
            "kind:Kind amount:Coins",
        ),
        ("use(s~load_uint(1)); use(s~load_ref()); s.end_parse();", "order:(Either Order ^Order)"),
        ("use(s~load_int(1)); s.end_parse();", "has:Bool more:has?Coins"),
    ] {
        assert_eq!(build(loads, fields).err(), None, "{fields}");
    }
}

#[test]
fn the_rustdoc_says_what_has_no_type_and_what_is_read_from_a_cell() {
    let rust = build("while (s.slice_refs()) { use(s~load_ref()); }", "").unwrap();
    assert!(rust.contains("- `op_1#00000001`: which fields"), "{rust}");
    let rust = build(
        "cell c = s~load_ref(); int kind = c.begin_parse().preload_uint(8); use(kind); set_data(c);",
        "c:^Cell",
    );
    assert!(
        rust.unwrap().contains("The code reads this from the start of the cell: `kind:uint8`.")
    );
}

#[test]
fn a_short_tag_with_the_value_of_a_handlers_op_is_reported() {
    let with = |declarations: &str| {
        let folder = tempfile::tempdir().unwrap();
        let schema = folder.path().join("a.tlb");
        fs::write(&schema, declarations).unwrap();
        let mut build = Build::new();
        build.file("contracts/vault.fc").tlb(schema).deny("short_tag").out_dir(folder.path());
        build.try_compile("a").map(drop).map_err(|error| error.to_string())
    };
    assert!(with("pay#1d amount:Coins = M;").unwrap_err().contains("the contract reads 32"));
    assert_eq!(with("pay#1e amount:Coins = M;"), Ok(()));
    assert_eq!(with("pay#1d amount:Coins = M; _ part:M = Whole;"), Ok(()));
}
