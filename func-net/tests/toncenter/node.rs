//! The clients as nodes, on answers that the sandbox's own server never gives.

use crate::{ADDRESS, clients::*, mock::*};
use func_runtime::{node::*, *};
use serde_json::{Value as Json, json};
use std::time::Instant;

const ID: TransactionId = TransactionId { lt: 7, hash: [0xfb; 32] };
const ID_IN_BASE64: &str = "+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/s=";

/// Calls a method of `Node` or `AsyncNode`.
macro_rules! ask {
    ($client:expr, $($call:tt)*) => {
        match $client {
            Client::Blocking(net) => net.$($call)*,
            #[cfg(feature = "toncenter-async")]
            Client::Async(net) => {
                let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
                runtime.unwrap().block_on(net.$($call)*)
            }
        }
    };
}

fn ok(result: Json) -> Reply {
    (200, json!({ "ok": true, "result": result }).to_string())
}

fn error(status: u16, text: &str) -> Reply {
    (status, json!({ "ok": false, "error": text, "code": status }).to_string())
}

fn boc() -> String {
    Boc::encode_base64(Cell::default())
}

fn request_lines(server: std::thread::JoinHandle<Vec<Request>>) -> Vec<String> {
    server.join().unwrap().iter().map(|it| it.head.lines().next().unwrap().to_owned()).collect()
}

fn account() -> Json {
    json!({
        "balance": "5", "code": "", "data": "", "state": "uninitialized", "sync_utime": 100,
        "last_transaction_id": { "lt": "7", "hash": ID_IN_BASE64 },
    })
}

#[test]
fn reads_are_retried_after_429_500_and_504_and_nothing_else() {
    for_each_client(|client| {
        let faults = || vec![rate_limited(), error(500, "LITE_SERVER_NOTREADY"), error(504, "")];
        let (url, _) = server([faults(), vec![ok(account())]].concat());
        let found = ask!(client(&url), account(&ADDRESS)).unwrap();
        assert_eq!((found.balance, found.time, found.last_transaction), (5, 100, Some(ID)));

        for (replies, last) in
            [([faults(), vec![error(500, "")]].concat(), 500), (vec![error(422, "")], 422)]
        {
            let error = ask!(client(&server(replies).0), account(&ADDRESS)).unwrap_err();
            assert!(matches!(error, NodeError::Unavailable { status, .. } if status == Some(last)));
        }
    });
}

#[test]
fn an_answer_that_lacks_anything_is_never_an_empty_account() {
    for_each_client(|client| {
        for field in ["balance", "state", "sync_utime", "last_transaction_id"] {
            let mut answer = account();
            answer[field].take();
            let result = ask!(client(&server(vec![ok(answer)]).0), account(&ADDRESS));
            assert!(matches!(result, Err(NodeError::BadAnswer(_))), "{field}");
        }
        let result = ask!(client(&server(vec![(200, "<html>".into())]).0), account(&ADDRESS));
        assert!(result.unwrap_err().to_string().contains("JSON"));
    });
}

#[test]
fn a_send_is_repeated_only_after_429_and_a_duplicate_is_no_failure() {
    for_each_client(|client| {
        let send = |replies| ask!(client(&server(replies).0), send_external(&Cell::default()));
        assert_eq!(send(vec![rate_limited(), ok(json!({ "@type": "ok" }))]), Ok(()));
        assert_eq!(send(vec![error(500, "LITE_SERVER_UNKNOWN: duplicate message")]), Ok(()));
        let timeout = send(vec![error(504, "timeout")]);
        assert!(matches!(timeout, Err(NodeError::Unavailable { status: Some(504), .. })));
        let text = "cannot apply external message to current state :\nexitcode=33, steps=23";
        let refusal = send(vec![error(500, text)]);
        assert!(matches!(refusal, Err(NodeError::Refused { exit_code: Some(33), .. })));
    });
}

#[test]
fn old_transactions_come_from_an_archive_and_large_ones_in_smaller_pages() {
    for_each_client(|client| {
        let page = ok(json!([{ "data": boc() }]));
        let too_large = (200, " ".repeat(33 << 20));
        let (url, server) = server(vec![error(500, "cannot locate transaction"), too_large, page]);
        let cells = ask!(client(&url), raw_transactions(&ADDRESS, ID, 3, 100));
        assert_eq!(cells, Ok(vec![Cell::default()]));
        let line = |limit, archival| {
            let query = format!("address={ADDRESS}&lt=7&hash={}&to_lt=3", "fb".repeat(32));
            format!(
                "get /api/v2/gettransactions?{query}&limit={limit}&archival={archival} http/1.1"
            )
        };
        assert_eq!(request_lines(server), [line(100, false), line(100, true), line(25, true)]);
    });
}

#[test]
fn a_delivery_is_looked_for_in_v3_and_without_that_in_v2() {
    let header = standard::block::IntMsgInfo { src: ADDRESS, dest: ADDRESS, ..Default::default() };
    let message = CellBuilder::build_from((header, false, false)).unwrap();
    let message = Message::from_cell(message).unwrap();
    let id = json!({ "lt": "7", "hash": ID_IN_BASE64 });
    for_each_client(|client| {
        let find = |path: &str, replies| {
            let (url, server) = server(replies);
            let found = ask!(client(&(url + path)), raw_delivery(&message)).unwrap();
            let route = |line: String| line.split(['?', ' ']).nth(1).unwrap().to_owned();
            (found, Vec::from_iter(request_lines(server).into_iter().map(route)).join(" "))
        };
        let indexed = (200, json!({ "transactions": [id] }).to_string());
        assert_eq!(find("", vec![indexed]), (Some(ID), "/api/v3/transactionsbymessage".into()));
        let located = ok(json!({ "transaction_id": id }));
        let both = "/api/v3/transactionsbymessage /api/v2/trylocateresulttx".into();
        assert_eq!(find("", vec![(404, "no such page".into()), located]), (Some(ID), both));
        assert_eq!(find("/jsonRPC", vec![error(404, "")]), (None, "/trylocateresulttx".into()));
    });
}

#[test]
fn clones_share_one_rate() {
    let (url, _) = server(vec![ok(account()); 4]);
    let (net, start) = (Toncenter::new(url).requests_per_second(20), Instant::now());
    std::thread::scope(|scope| {
        for net in vec![net; 4] {
            scope.spawn(move || net.account(&ADDRESS).unwrap());
        }
    });
    assert!(start.elapsed().as_millis() >= 3 * 1000 / 20);
}
