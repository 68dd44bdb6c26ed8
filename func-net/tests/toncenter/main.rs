//! The JSON that goes to toncenter and comes back. `clients` and `node` send it to a mock server.

mod clients;
mod mock;
mod node;

use func_runtime::{__private, toncenter::parse_response, *};
use mock::{Reply, chain, number, success};
use serde_json::{Value as Json, json};

const ADDRESS: Address = Address::new(-1, [0x33; 32]);

fn seqno() -> Call<Vec<Value>> {
    Call::named("seqno", [])
}

/// Reads a reply to a generated method with one result.
fn read<T: FromValue>((status, body): Reply) -> Result<Outcome<T>, Error> {
    let call = __private::call("get", 1, 1, |_| {}, |results| results.take(""));
    parse_response(&call, status, body.as_bytes())
}

#[test]
fn a_list_is_also_the_pair_that_it_was() {
    let reply = success(0, json!([["list", { "elements": [number("7")] }]]));
    assert_eq!(read::<(u8, Option<Cell>)>(reply).unwrap().value, (7, None));
}

#[test]
fn exit_codes_are_explained_or_reported() {
    let error = read::<u32>(success(-13, json!([["num", "0x14c97"]]))).unwrap_err();
    assert_eq!(error.exit_code(), Some(-13));
    assert!(error.to_string().contains("not deployed"));
    assert_eq!(read::<u32>(success(1, json!([["num", "0x0"]]))).unwrap().exit_code, 1);
}

#[test]
fn a_long_chain_of_cells_is_read_despite_its_object_tree() {
    let text = "a".repeat(127 * 1000);
    let cell = Slice::from_value(text.as_str().into_value().unwrap()).unwrap().to_cell();
    assert_eq!(read::<String>(success(0, format!("[{}]", chain(&cell)))).unwrap().value, text);
}

#[test]
fn a_cell_that_might_be_a_slice_is_faulted_for_its_content() {
    let reply = || success(0, format!("[{}]", chain(&CellBuilder::build_from(7u8).unwrap())));
    assert!(read::<TokenContent>(reply()).unwrap_err().to_string().contains("malformed token"));
    assert!(read::<Address>(reply()).unwrap_err().to_string().contains("the slice x{07}"));
}

#[test]
fn a_method_goes_by_its_name_if_that_gives_its_id() {
    let method = |call| {
        let body: Json = toncenter::request_body(&ADDRESS, &call).unwrap().parse().unwrap();
        body["method"].clone()
    };
    assert_eq!(method(seqno()), "seqno");
    assert_eq!(method(Call::with_id(seqno().id(), [])), 85143);
}

#[test]
fn the_python_servers_silent_refusal_is_explained() {
    let error = |argument, body: &str| {
        let call = Call::named("get", [argument]);
        parse_response(&call, 503, body.as_bytes()).unwrap_err().to_string()
    };
    for body in [r#"{"ok":false,"error":"","code":503}"#, r#"{"ok":false,"code":503}"#, ""] {
        assert_eq!(error(1.into(), body), "the server answered 503: no reason given");
        for argument in [Value::Null, vec![1.into()].into()] {
            assert!(error(argument, body).contains("a null, tuple or list argument"));
        }
    }
}

#[test]
fn malformed_replies_are_errors() {
    let deep = r#"{"@type":"tvm.stackEntryTuple","tuple":{"elements":["#.repeat(100_000);
    let stacks = [
        json!(null),
        json!([7]),
        json!([["num", "0x"]]),
        json!([["num", "--1"]]),
        json!([["num", "9".repeat(1_000_000)]]),
        json!([["num", format!("0x1{}", "0".repeat(64))]]),
        json!([["cell", { "bytes": "AAAA" }]]),
        json!([["tuple", { "elements": [{}] }]]),
        json!([["unsupported", ""]]),
    ];
    let bodies = ["", "[]", r#"{"ok":true}"#, r#"{"ok":true,"result":{"exit_code":1e99}}"#, &deep];
    for body in bodies.map(String::from).into_iter().chain(stacks.map(|stack| success(0, stack).1))
    {
        assert!(parse_response(&seqno(), 200, body.as_bytes()).is_err(), "{body:.80}");
    }
}

#[test]
fn what_the_api_cannot_carry_is_refused_before_sending() {
    let body = |value| toncenter::request_body(&ADDRESS, &Call::named("f", [value]));
    assert!(body(Builder::new().into()).unwrap_err().to_string().contains("builder"));
    let nested = |depth| (0..depth).fold(Value::from(1), |inner, _| vec![inner].into());
    assert!(body(nested(100)).is_ok());
    assert!(body(nested(101)).unwrap_err().to_string().contains("100 deep"));
}
