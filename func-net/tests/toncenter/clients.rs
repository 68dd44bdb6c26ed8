//! What the blocking and the async client must both do. Each test runs on all that are enabled.

use crate::{ADDRESS, mock::*, seqno};
use func_runtime::*;
use serde_json::{Value as Json, json};
use std::{net::TcpListener, thread, time::Duration};

const KEY: &str = "s3cr3t-key";

#[derive(Clone, Debug)]
pub(crate) enum Client {
    Blocking(Toncenter),
    #[cfg(feature = "toncenter-async")]
    Async(AsyncToncenter),
}

/// Calls the setters that both clients have.
macro_rules! set {
    ($client:expr, $($setters:tt)*) => {
        match $client {
            Client::Blocking(net) => Client::Blocking(net.$($setters)*),
            #[cfg(feature = "toncenter-async")]
            Client::Async(net) => Client::Async(net.$($setters)*),
        }
    };
}

impl Client {
    fn run<T>(&self, call: Call<T>) -> Result<Outcome<T>, Error> {
        match self {
            Self::Blocking(net) => net.run(&ADDRESS, call),
            #[cfg(feature = "toncenter-async")]
            Self::Async(net) => {
                fn sendable<F: Send>(future: F) -> F {
                    future
                }
                let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
                runtime.unwrap().block_on(sendable(net.run(&ADDRESS, call)))
            }
        }
    }

    fn error(&self) -> String {
        format!("{:?}", self.run(seqno()).unwrap_err())
    }
}

pub(crate) fn for_each_client(test: impl Fn(&dyn Fn(&str) -> Client)) {
    let prepare = |client| set!(client, api_key(KEY).retry_delay(Duration::from_millis(1)));
    test(&|url| prepare(Client::Blocking(Toncenter::new(url))));
    #[cfg(feature = "toncenter-async")]
    test(&|url| prepare(Client::Async(AsyncToncenter::new(url))));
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
    let as_cell: Json = chain(&cell).parse().unwrap();
    let reply = success(0, json!([["num", "-0x2a"], as_cell, as_cell, tuple, list, empty]));

    let sent = (-42i8, cell.clone(), ADDRESS, (-42i8, ADDRESS), List(vec![1u8, 2]), None::<Cell>);
    let arguments = Tuple::from_value(sent.clone().into_value().unwrap()).unwrap();
    let call = __private::call(
        "echo",
        123,
        6,
        |all| arguments.iter().for_each(|value| all.put("", value.clone())),
        |r| Ok((r.take("")?, r.take("")?, r.take("")?, r.take("")?, r.take("")?, r.take("")?)),
    );
    let stack =
        json!([["num", "-0x2a"], ["tvm.Cell", boc], ["tvm.Slice", boc], tuple, list, empty]);

    for_each_client(|client| {
        let (url, server) = server(vec![reply.clone()]);
        let outcome = client(&url).run(call.clone()).unwrap();
        assert_eq!((sent.clone(), 769), (outcome.value, outcome.gas_used));

        let Request { head, body } = server.join().unwrap().remove(0);
        assert!(head.contains(&format!("x-api-key: {KEY}")));
        assert!(head.contains("content-type: application/json"));
        assert_eq!(body, json!({ "address": ADDRESS.to_string(), "method": 123, "stack": stack }));
    });
}

#[test]
fn every_form_of_url_finds_the_route() {
    for_each_client(|client| {
        for (given, route) in [
            ("", "/api/v2/rungetmethod"),
            ("/ton/api/v2/?k=v", "/ton/api/v2/rungetmethod?k=v"),
            ("/runGetMethod", "/rungetmethod"),
            ("/api/v2/runGetMethod?k=v", "/api/v2/rungetmethod?k=v"),
            ("/jsonRPC", "/rungetmethod"),
            ("/api/v2/jsonRPC/", "/api/v2/rungetmethod"),
        ] {
            let (url, server) = server(vec![success(0, "[]")]);
            client(&(url + given)).run(seqno()).unwrap();
            let head = server.join().unwrap().remove(0).head;
            assert!(head.starts_with(&format!("post {route} http/1.1")), "{head}");
        }
    });
}

#[test]
fn rate_limits_are_retried_a_bounded_number_of_times() {
    for_each_client(|client| {
        let (url, _) =
            server(vec![rate_limited(), rate_limited(), success(0, r#"[["num","0x7"]]"#)]);
        assert_eq!(client(&url).run(seqno()).unwrap().value, [Value::from(7)]);

        let (url, server) = server(vec![rate_limited(); 3]);
        let error = set!(client(&url), retries(2)).error();
        assert_eq!(error, "the server answered 429: Ratelimit exceed");
        assert_eq!(server.join().unwrap().len(), 3);
    });
}

#[test]
fn the_key_never_shows() {
    for_each_client(|client| {
        let complaint = json!({ "ok": false, "error": format!("unknown key {KEY}"), "code": 401 });
        let replies = vec![
            (401, complaint.to_string()),
            (502, format!("<p>{KEY}</p>")),
            (302, String::new()),
        ];
        let net = client(&server(replies).0);
        assert!(!format!("{net:?}").contains(KEY));
        assert_eq!(net.error(), "the server answered 401: unknown key <hidden>");
        assert_eq!(net.error(), "the server answered 502: <p><hidden></p>");
        assert!(net.error().contains("302"), "a redirect would take the key along");

        let error = set!(net, api_key(format!("{KEY}\n{KEY}"))).error();
        assert_eq!(error, "the call failed: the API key has a control character");
    });
}

#[test]
fn a_silent_server_times_out_without_showing_the_url() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/in-path?key=in-query", listener.local_addr().unwrap());
    for_each_client(|client| {
        let net = set!(client(&url), timeout(Duration::from_millis(100)));
        let shown = format!("{} {net:?}", net.error());
        assert!(net.error().contains("timeout") || shown.contains("timed out"), "{shown}");
        assert!(!shown.contains("in-path") && !shown.contains("in-query"), "{shown}");
    });
}

#[test]
fn any_timeout_can_be_set() {
    for_each_client(|client| {
        let net = set!(client(&server(vec![success(0, "[]")]).0), timeout(Duration::MAX));
        assert_eq!(net.run(seqno()).unwrap().value, []);
    });
}

#[test]
fn a_huge_body_is_refused() {
    for_each_client(|client| {
        let error = client(&server(vec![(200, " ".repeat(33 << 20))]).0).error();
        assert!(error.contains("larger than"), "{error}");
    });
}

#[test]
fn https_starts_a_handshake() {
    for_each_client(|client| {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let net = client(&format!("https://{}", listener.local_addr().unwrap()));
        let first_byte = thread::spawn(move || {
            let mut byte = [0];
            listener.accept().unwrap().0.peek(&mut byte).unwrap();
            byte
        });
        assert!(!net.error().contains("provider"));
        assert_eq!(first_byte.join().unwrap(), [22], "the type of a handshake record");
    });
}

#[test]
fn an_own_agent_can_use_socks() {
    // This server never answers, so the reply can only come from the proxy.
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    for_each_client(|client| {
        let proxy = socks_proxy((401, "from the proxy".into())).unwrap();
        let net = match client(&format!("http://{}", silent.local_addr().unwrap())) {
            Client::Blocking(net) => {
                use toncenter::ureq::{Agent, Proxy};
                let config = Agent::config_builder().proxy(Some(Proxy::new(&proxy).unwrap()));
                Client::Blocking(net.agent(config.build().into()))
            }
            #[cfg(feature = "toncenter-async")]
            Client::Async(net) => {
                use toncenter::reqwest;
                let builder = reqwest::Client::builder().proxy(reqwest::Proxy::all(proxy).unwrap());
                Client::Async(net.client(builder.tls_certs_only([]).build().unwrap()))
            }
        };
        assert_eq!(net.error(), "the server answered 401: from the proxy");
    });
}
