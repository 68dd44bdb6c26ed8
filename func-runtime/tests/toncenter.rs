//! The toncenter client, against a mock server on loopback.

use func_runtime::{__private, toncenter::parse_response, *};
use serde_json::{Value as Json, json};
use std::{
    io::{BufRead, BufReader, Read, Write},
    net::TcpListener,
    thread::{self, JoinHandle},
    time::Duration,
};

const KEY: &str = "s3cr3t-key";
const ADDRESS: Address = Address::new(-1, [0x33; 32]);

struct Request {
    head: String,
    body: Json,
}

/// Serves one request for each reply. The thread gives the requests that it saw.
fn mock(replies: Vec<(u16, String)>) -> (Toncenter, JoinHandle<Vec<Request>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = Toncenter::new(format!("http://{}", listener.local_addr().unwrap()));
    let serve = move |(status, reply): (u16, String)| {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let mut head = String::new();
        while stream.read_line(&mut head).unwrap() > 2 {}
        let head = head.to_lowercase();
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap();
        let mut body = vec![0; length.parse().unwrap()];
        stream.read_exact(&mut body).unwrap();
        let headers =
            format!("Connection: close\r\nLocation: /moved\r\nContent-Length: {}", reply.len());
        write!(stream.get_mut(), "HTTP/1.1 {status} X\r\n{headers}\r\n\r\n{reply}").unwrap();
        Request { head, body: serde_json::from_slice(&body).unwrap() }
    };
    let server = thread::spawn(move || replies.into_iter().map(serve).collect());
    (client.api_key(KEY).retry_delay(Duration::from_millis(1)), server)
}

fn success(exit_code: i32, stack: Json) -> (u16, String) {
    let result = json!({ "@type": "smc.runResult", "gas_used": 769, "exit_code": exit_code, "stack": stack });
    (200, json!({ "ok": true, "result": result, "@extra": "1" }).to_string())
}

fn rate_limited() -> (u16, String) {
    (429, r#"{"ok":false,"result":"Ratelimit exceed","code":429}"#.into())
}

fn number(decimal: &str) -> Json {
    json!({ "@type": "tvm.stackEntryNumber", "number": { "@type": "tvm.numberDecimal", "number": decimal } })
}

fn seqno() -> Call<Vec<Value>> {
    Call::named("seqno", [])
}

#[test]
fn values_travel_both_ways() {
    let cell = Slice::from(ADDRESS).to_cell();
    let boc = Boc::encode_base64(&cell);
    let slice =
        json!({ "@type": "tvm.stackEntrySlice", "slice": { "@type": "tvm.slice", "bytes": boc } });
    let tuple = json!(["tuple", { "@type": "tvm.tuple", "elements": [number("-42"), slice] }]);
    let list = json!(["list", { "@type": "tvm.list", "elements": [number("1"), number("2")] }]);
    let empty = json!(["list", { "@type": "tvm.list", "elements": [] }]);
    let as_cell = json!(["cell", { "bytes": boc, "object": {} }]);
    let (net, server) =
        mock(vec![success(0, json!([["num", "-0x2a"], as_cell, as_cell, tuple, list, empty]))]);

    let sent = (-42i8, cell.clone(), ADDRESS, (-42i8, ADDRESS), List(vec![1u8, 2]), None::<Cell>);
    let (a, b, c, d, e, f) = sent.clone();
    let arguments = Tuple::from_value((a, b, c, d, e, f).into_value().unwrap()).unwrap();
    let call = __private::call(
        "echo",
        123,
        6,
        |all| arguments.iter().for_each(|value| all.put("", value.clone())),
        |r| Ok((r.take("")?, r.take("")?, r.take("")?, r.take("")?, r.take("")?, r.take("")?)),
    );
    let outcome = net.run(&ADDRESS, call).unwrap();
    assert_eq!((sent, 769), (outcome.value, outcome.gas_used));

    let request = server.join().unwrap().remove(0);
    assert!(request.head.starts_with("post /api/v2/rungetmethod http/1.1"));
    assert!(request.head.contains(&format!("x-api-key: {KEY}")));
    assert!(request.head.contains("content-type: application/json"));
    let stack =
        json!([["num", "-0x2a"], ["tvm.Cell", boc], ["tvm.Slice", boc], tuple, list, empty]);
    assert_eq!(
        request.body,
        json!({ "address": ADDRESS.to_string(), "method": 123, "stack": stack })
    );
}

#[test]
fn a_list_is_also_the_pair_that_it_was() {
    let call: Call<(u8, Option<Cell>)> = __private::call("pair", 1, 1, |_| {}, |r| r.take(""));
    let (_, body) = success(0, json!([["list", { "elements": [number("7")] }]]));
    assert_eq!(parse_response(&call, 200, body.as_bytes()).unwrap().value, (7, None));
}

#[test]
fn exit_codes_are_explained() {
    let (net, _) = mock(vec![success(-13, json!([["num", "0x14c97"]]))]);
    let error = net.call(&ADDRESS, seqno()).unwrap_err();
    assert_eq!(error.exit_code(), Some(-13));
    assert!(error.to_string().contains("not deployed"));
}

#[test]
fn rate_limits_are_retried_a_bounded_number_of_times() {
    let (net, _) = mock(vec![rate_limited(), rate_limited(), success(0, json!([["num", "0x7"]]))]);
    assert_eq!(net.call(&ADDRESS, seqno()).unwrap(), [Value::from(7)]);

    let (net, server) = mock(vec![rate_limited(); 3]);
    let error = net.retries(2).call(&ADDRESS, seqno()).unwrap_err();
    assert_eq!(error.to_string(), "the server answered 429: Ratelimit exceed");
    assert_eq!(server.join().unwrap().len(), 3);
}

#[test]
fn the_key_never_shows() {
    let complaint = json!({ "ok": false, "error": format!("unknown key {KEY}"), "code": 401 });
    let (net, _) = mock(vec![
        (401, complaint.to_string()),
        (502, format!("<p>{KEY}</p>")),
        (302, String::new()),
    ]);
    assert!(!format!("{net:?}").contains(KEY));
    let error = || format!("{:?}", net.call(&ADDRESS, seqno()).unwrap_err());
    assert_eq!(error(), "the server answered 401: unknown key <hidden>");
    assert_eq!(error(), "the server answered 502: <p><hidden></p>");
    assert!(error().contains("302"), "a redirect would take the key along");

    let error = net.api_key(format!("{KEY}\n{KEY}")).call(&ADDRESS, seqno()).unwrap_err();
    assert_eq!(error.to_string(), "the call failed: other: the API key has a control character");
    assert!(
        !format!("{:?}", Toncenter::new(format!("http://127.0.0.1/?api_key={KEY}"))).contains(KEY)
    );
}

#[test]
fn a_silent_server_times_out() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let net = Toncenter::new(format!("http://{}/api/v2/", listener.local_addr().unwrap()));
    let error = net.timeout(Duration::from_millis(100)).call(&ADDRESS, seqno()).unwrap_err();
    assert!(error.to_string().contains("timeout"), "{error}");
}

#[test]
fn any_timeout_can_be_set() {
    let (net, _) = mock(vec![success(0, json!([]))]);
    assert_eq!(net.timeout(Duration::MAX).call(&ADDRESS, seqno()), Ok(Vec::new()));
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
