//! The forms that the feature `serde` writes and reads.

use func_core::{serde_ton::*, *};
use serde_json::{Value as Json, json};
use std::{collections::BTreeMap, fmt::Debug};

const ADDRESS: Address = Address::new(-1, [0x33; 32]);
const FRIENDLY: &str = "Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzM0vF";
const BOC: &str = "te6ccgEBAQEAAwAAAio=";

fn cell() -> Cell {
    CellBuilder::build_from(42u8).unwrap()
}

fn read<T: DeserializeTon>(json: Json) -> Result<T, String> {
    let read = serde_json::from_str::<Ton<T>>(&json.to_string());
    read.map(|read| read.0).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_form<T: SerializeTon + DeserializeTon + PartialEq + Debug>(value: T, form: Json) {
    assert_eq!(serde_json::to_value(Ton(&value)).unwrap(), form);
    assert_eq!(read(form), Ok(value));
}

#[track_caller]
fn assert_refused<T: DeserializeTon + Debug>(json: Json, reason: &str) {
    let error = read::<T>(json).unwrap_err();
    assert!(error.contains(reason), "{error}");
}

#[test]
fn wide_integers_are_strings() {
    assert_form((7u32, -7i64, u128::MAX), json!([7, "-7", u128::MAX.to_string()]));
    let widest: BigUint = (BigUint::from(1u8) << 1023) - 1u8;
    assert_form(widest.clone(), json!(widest.to_string()));
    assert_eq!(read(json!([42, "0x2a", "-0x2a"])), Ok((42u128, 42u64, BigInt::from(-42))));

    assert_refused::<BigUint>(json!(-1), "-1 does not fit in `BigUint`");
    assert_refused::<u64>(json!("0x10000000000000000"), "does not fit in `u64`");
    assert_refused::<u128>(json!(1e30), "in a string if it is large");
    for text in ["", "1.0", "1_0", "--1", &"9".repeat(100_000)] {
        assert_refused::<BigInt>(json!(text), "decimal or `0x`");
    }
}

#[test]
fn addresses_cells_and_bytes_are_text() {
    assert_form(ADDRESS, json!(ADDRESS.to_string()));
    assert_form(ADDRESS.friendly(), json!(FRIENDLY));
    assert_eq!(read(json!(FRIENDLY)), Ok(ADDRESS));
    assert_form((cell(), Slice::from(cell())), json!([BOC, BOC]));
    assert_eq!(read(json!(Boc::encode_hex(cell()))), Ok(cell()));
    assert_form([0xab, 1], json!("ab01"));

    assert_refused::<Address>(json!("0:1"), "not an address");
    assert_refused::<Cell>(json!("ééééé"), "a bag of cells");
    assert_refused::<Slice>(json!(Boc::encode_base64(library_cell([0; 32]))), "ordinary");
    assert_refused::<[u8; 2]>(json!("ab"), "4 hexadecimal digits");
}

#[test]
fn containers_and_own_types_pass_the_form_on() {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    #[serde(bound(serialize = "S: SerializeTon", deserialize = "S: DeserializeTon"))]
    struct Wrapper<S> {
        #[serde(with = "func_core::serde_ton")]
        inner: S,
    }
    by_serialize!(Wrapper<S>);
    by_deserialize!(Wrapper<S>);

    let nested = List(vec![None, Some(Box::new(Wrapper { inner: cell() }))]);
    assert_form(BTreeMap::from([(5u64, nested)]), json!({ "5": [null, { "inner": BOC }] }));
    assert_form(BTreeMap::from([(5u8, ())]), json!({ "5": null }));
    assert_form(BTreeMap::from([(ADDRESS, true)]), json!({ ADDRESS.to_string(): true }));
}

#[test]
fn values_are_as_in_toncenter_v3() {
    let entry = |kind: &str, value: Json| json!({ "type": kind, "value": value });
    let mut builder = Builder::new();
    builder.store_u8(42).unwrap();
    let list = List(vec![1]).into_value().unwrap();
    let values = vec![
        (-42).into(),
        Value::NaN,
        cell().into(),
        Slice::from(cell()).into(),
        builder.into(),
        Value::Null,
        list,
    ];
    let entries = json!([
        entry("num", json!("-0x2a")),
        entry("num", json!("NaN")),
        entry("cell", json!(BOC)),
        entry("slice", json!(BOC)),
        entry("builder", json!(BOC)),
        entry("list", json!([])),
        entry("list", json!([entry("num", json!("0x1"))])),
    ]);
    assert_form(Tuple::from(values), entry("tuple", entries));

    assert_refused::<Value>(entry("num", json!("9".repeat(80))), "outside TVM's range");
    assert_refused::<Value>(entry("tuple", json!(vec![entry("list", json!([])); 256])), "255");
}

#[test]
fn whatever_value_is_written_can_be_read() {
    let nested = |depth| (0..depth).fold(Value::from(1), |inner, _| vec![inner].into());
    for value in [nested(50), (0..20_000).collect::<List<u32>>().into_value().unwrap()] {
        let json = serde_json::to_string(&value).unwrap();
        assert_eq!(serde_json::from_str::<Value>(&json).unwrap(), value);
    }
    let error = |value: Value| serde_json::to_string(&value).unwrap_err().to_string();
    assert!(error(nested(100_000)).contains("50 deep"));
    let shared = (0..40).fold(Value::from(1), |inner, _| vec![inner; 3].into());
    assert!(error(shared).contains("more than 262144 values"));
}

#[test]
fn token_content_loses_nothing() {
    assert_form(TokenContent::off_chain("a"), json!({ "type": "offchain", "data": "a" }));

    let key = |name| hex::encode(TokenContent::key(name));
    assert_form(
        TokenContent::on_chain([
            ("name", *b"N"),
            ("image_data", *b"I"),
            ("symbol", [0xff]),
            ("own", *b"O"),
        ]),
        json!({
            "type": "onchain",
            "data": { "name": "N", "image_data": "SQ==", key("symbol"): "/w==", key("own"): "Tw==" },
        }),
    );
    let by_name = json!({ "type": "onchain", "data": { "own": "O" } });
    assert_eq!(read(by_name), Ok(TokenContent::on_chain([("own", "O")])));
}
