//! The server, through our own client and through bare HTTP.

use super::{replays::random_past, *};
use func_runtime::{
    Boc, Call, Key, Network, OutMessage, Toncenter, Value, Wallet,
    wallet::{NotApplied, SendError},
};
use func_sandbox::{Clock, Fault, Server};
use serde_json::{Value as Json, json};
use std::{
    io::{Read, Write},
    net::TcpStream,
    sync::mpsc,
    time::Instant,
};

fn serve(node: &LocalNode) -> (Server, Toncenter) {
    let server = node.serve("127.0.0.1:0").unwrap();
    server.set_clock(Clock::Still);
    let net = Toncenter::new(server.url()).retries(0);
    (server, net)
}

/// All that the server answers to these bytes.
fn exchange(server: &Server, request: &[u8]) -> String {
    let mut stream = TcpStream::connect(server.address()).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    stream.write_all(request).unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

fn ask(server: &Server, line: &str, body: &str) -> (u16, Json) {
    let head = format!("{line} HTTP/1.1\r\nConnection: close\r\nContent-Length: {}", body.len());
    let answer = exchange(server, format!("{head}\r\n\r\n{body}").as_bytes());
    let (_, body) = answer.split_once("\r\n\r\n").unwrap();
    (answer[9..12].parse().unwrap(), serde_json::from_str(body).unwrap())
}

fn get(server: &Server, target: &str) -> Json {
    let (status, answer) = ask(server, &format!("GET /api/{target}"), "");
    assert_eq!(status, 200, "{target}: {answer}");
    answer.get("result").unwrap_or(&answer).clone()
}

#[test]
fn our_client_sees_what_the_node_itself_shows() {
    let (node, alice, [a, b]) = node_with();
    let (_server, net) = serve(&node);
    node.chain().add_library(cell(42u32));
    net.send_external(&external(a, NEVER, forward(b, cell(OP_FAIL)))).unwrap();
    for address in [a, b, alice, Address::default()] {
        assert_eq!(net.account(&address), node.account(&address));
        assert_eq!(
            net.account_after(&address, node.seqno() - 1),
            node.account_after(&address, node.seqno() - 1)
        );
        let ids = |past: Vec<Transaction>| Vec::from_iter(past.iter().map(|it| it.id));
        assert_eq!(ids(past_of(&net, address)), ids(past_of(&node, address)));
    }
    let last = past_of(&net, b).pop().unwrap();
    assert_eq!(net.raw_delivery(&last.sent[0]), node.raw_delivery(&last.sent[0]));
    assert_eq!(net.locate(last.id.hash), node.locate(last.id.hash));
    assert_eq!(net.block(node.seqno()), node.block(node.seqno()));
    assert_eq!(net.block(999_999), node.block(999_999));
    assert_eq!((net.network(), net.config()), (node.network(), node.config()));
    assert_eq!(net.library(cell(42u32).repr_hash().0), Ok(Some(cell(42u32))));
    assert_eq!(net.library([1; 32]), Ok(None));
    assert_eq!(net.run(&a, history()), node.run(&a, history()));
    let stale = external(a, 5, cell(OP_LOOK));
    assert!(matches!(
        net.send_external(&stale),
        Err(NodeError::Refused { exit_code: Some(77), .. })
    ));
    assert_eq!(Chain::fork(net).unwrap().raw_account(b), node.chain().raw_account(b));
}

#[test]
fn a_stack_goes_there_and_back() {
    func_macros::func! {
        mod mirror {
            #include "stdlib.fc";
            () recv_internal() { }
            tuple same(tuple value) method_id { return value; }
            builder unfinished() method_id { return begin_cell(); }
            tuple nested(int depth) method_id {
                tuple all = empty_tuple();
                repeat (depth) { all = empty_tuple().tpush(all); }
                return all;
            }
            tuple long(int length) method_id {
                tuple all = null();
                repeat (length) { all = cons(0, all); }
                return all;
            }
        }
    }
    let (node, alice, []) = node_with();
    let address = node.chain().deploy(alice, &mirror::CODE, (), ton("1"));
    let (_server, net) = serve(&node);
    let leaves =
        vec![Value::from(-5), cell(1u8).into(), Value::Slice(cell(2u8).into()), Value::Null];
    let tree =
        Value::from(vec![Value::list(leaves.clone()), leaves.into(), Vec::<Value>::new().into()]);
    for value in [tree, Value::Null, (-255).into(), cell(3u8).into()] {
        assert_eq!(net.call(&address, Call::named("same", [value.clone()])), Ok(vec![value]));
    }
    let error = |name, arguments: &[i32]| {
        let call = Call::named(name, arguments.iter().map(|&it| it.into()));
        net.call(&address, call).unwrap_err().to_string()
    };
    assert!(error("unfinished", &[]).contains("542"));
    assert!(error("nested", &[500]).contains("533"));
    assert!(error("long", &[8001]).contains("more than 8000 values"));
}

#[test]
fn searches_filter_and_page() {
    let (node, alice, [a, b]) = node_with();
    let (server, _) = serve(&node);
    node.pause(Duration::from_secs(9));
    node.chain().in_one_block(|chain| {
        (0..3).for_each(|_| _ = chain.send(alice, a, ton("1"), forward(b, cell(OP_LOOK))));
    });
    let (past, seqno) = (past_of(&node, b), node.seqno());
    let lts = |target: &str| -> Vec<u64> {
        let answer = get(&server, target);
        let rows = answer.get("transactions").unwrap_or(&answer).as_array().unwrap().iter();
        rows.map(|row| {
            row.get("transaction_id").unwrap_or(row)["lt"].as_str().unwrap().parse().unwrap()
        })
        .collect()
    };
    let [first, second, third, fourth] = [0, 1, 2, 3].map(|index| past[index].id.lt);
    assert_eq!(lts(&format!("v2/getTransactions?address={b}&to_lt={second}")), [fourth, third]);
    assert_eq!(lts(&format!("v3/transactions?account={b}&sort=asc&limit=2")), [first, second]);
    assert_eq!(
        lts(&format!("v3/transactions?account={b}&offset=1&start_lt={second}")),
        [third, second]
    );
    assert_eq!(lts(&format!("v3/transactions?mc_seqno={seqno}")).len(), 6);
    assert_eq!(lts(&format!("v3/transactions?lt={third}")), [third]);
    let message = past[3].message.as_ref().unwrap();
    let hash = message.cell.repr_hash();
    assert_eq!(lts(&format!("v3/transactionsByMessage?msg_hash={hash}&direction=in")), [fourth]);
    assert_eq!(lts(&format!("v3/transactionsByMessage?msg_hash={hash}")).len(), 2);
    let name = format!("source={a}&destination={b}&created_lt={}", message.created_lt);
    let found = get(&server, &format!("v2/tryLocateResultTx?{name}"));
    assert_eq!(found["data"], Boc::encode_base64(&past[3].cell));

    let shard = &get(&server, &format!("v2/shards?seqno={seqno}"))["shards"][0];
    let whole = "workchain=0&shard=-9223372036854775808";
    assert_eq!(&get(&server, &format!("v2/lookupBlock?{whole}&lt={third}")), shard);
    let by_time =
        get(&server, &format!("v2/lookupBlock?{whole}&unixtime={}", Chain::START_TIME + 9));
    assert!(by_time["seqno"].as_u64() < shard["seqno"].as_u64());
    let listing = format!("v2/getBlockTransactions?{whole}&seqno={}", shard["seqno"]);
    assert_eq!(get(&server, &format!("{listing}&count=5"))["incomplete"], true);
    let after = format!("after_lt={second}&after_hash={}", &b.to_string()[2..]);
    assert_eq!(lts(&format!("{listing}&count=2&{after}")), [third, fourth]);
    let blocks = get(&server, &format!("v3/blocks?mc_seqno={seqno}&sort=asc"));
    assert_eq!(blocks["blocks"][1]["root_hash"], shard["root_hash"]);
    assert_eq!(get(&server, "v3/masterchainInfo")["last"], blocks["blocks"][0]);
}

#[test]
fn an_external_message_is_found_by_its_normalised_hash() {
    let (node, _, [a]) = node_with();
    let (server, _) = serve(&node);
    // Its body is inline, unlike that of the normalised message.
    let referring = external(a, 0, cell(()));
    let header = (referring.as_slice().unwrap().get_prefix(276, 0), false);
    let body = json!({ "boc": Boc::encode_base64(cell((header, NEVER, OP_LOOK))) }).to_string();
    let sent = &ask(&server, "POST /api/v2/sendBocReturnHash", &body).1["result"];
    assert_ne!(sent["hash"], sent["hash_norm"]);
    let hash = sent["hash_norm"].as_str().unwrap().replace('+', "-").replace('/', "_");
    let found = get(&server, &format!("v3/transactionsByMessage?msg_hash={hash}"));
    assert_eq!(found["transactions"][0]["in_msg"]["hash"], sent["hash"]);
}

#[test]
fn a_bad_request_gets_toncenters_error() {
    let (node, _, [a]) = node_with();
    let (server, net) = serve(&node);
    let deep = Boc::encode_base64((0..30_000).fold(Cell::default(), |below, _| cell(below)));
    let call = |stack: Json| {
        json!({ "address": a.to_string(), "method": "seen", "stack": stack }).to_string()
    };
    let seventeen = format!("libraries={}&", "0".repeat(64)).repeat(17);
    let cases = [
        (404, "GET /".to_owned(), String::new()),
        (404, "GET /api/v2/nothing".into(), String::new()),
        (405, "PUT /api/v2/sendBoc".into(), String::new()),
        (405, "GET /api/v2/sendBoc?boc=x".into(), String::new()),
        (422, "GET /api/v2/getAddressInformation".into(), String::new()),
        (422, "GET /api/v2/getAddressInformation?address=%ff%00".into(), String::new()),
        (422, format!("GET /api/v2/getAddressInformation?address={a}&address={a}"), String::new()),
        (422, format!("GET /api/v2/getAddressInformation?address={a}&seqno=0"), String::new()),
        (
            500,
            format!("GET /api/v2/getAddressInformation?address={a}&seqno=4294967295"),
            String::new(),
        ),
        (422, format!("GET /api/v2/getTransactions?address={a}&lt=5"), String::new()),
        (422, format!("GET /api/v2/getTransactions?address={a}&limit=1001"), String::new()),
        (
            500,
            format!("GET /api/v2/getTransactions?address={a}&lt=5&hash={}", "1".repeat(64)),
            String::new(),
        ),
        (
            404,
            format!("GET /api/v2/tryLocateResultTx?source={a}&destination={a}&created_lt=1"),
            String::new(),
        ),
        (422, "GET /api/v2/getConfigParam?config_id=-1".into(), String::new()),
        (422, format!("GET /api/v2/getLibraries?{seventeen}"), String::new()),
        (
            404,
            "GET /api/v2/getBlockHeader?workchain=0&shard=-9223372036854775808&seqno=1".into(),
            String::new(),
        ),
        (422, "POST /api/v2/sendBoc".into(), "{".into()),
        (422, "POST /api/v2/sendBoc".into(), "[".repeat(100_000)),
        (422, "POST /api/v2/sendBoc".into(), json!({ "boc": "te6cc" }).to_string()),
        (422, "POST /api/v2/sendBoc".into(), json!({ "boc": deep }).to_string()),
        (
            500,
            "POST /api/v2/sendBoc".into(),
            json!({ "boc": Boc::encode_base64(cell(())) }).to_string(),
        ),
        (413, "POST /api/v2/sendBoc".into(), " ".repeat(5 << 20)),
        (422, "POST /api/v2/getMasterchainInfo".into(), json!({ "extra": 1 }).to_string()),
        (422, "POST /api/v2/jsonRPC".into(), json!({ "method": 5 }).to_string()),
        (
            422,
            "POST /api/v2/jsonRPC".into(),
            json!({ "method": "shards", "params": [] }).to_string(),
        ),
        (404, "POST /api/v2/jsonRPC".into(), json!({ "method": "jsonRPC" }).to_string()),
        (422, "POST /api/v2/runGetMethod".into(), call(json!([["num", "9".repeat(99)]]))),
        (422, "POST /api/v2/runGetMethod".into(), call(json!([["tuple", 5], []]))),
        (422, "POST /api/v2/runGetMethod".into(), call(vec![json!(["num", 1]); 8001].into())),
    ];
    for (expected, line, body) in cases {
        let (status, answer) = ask(&server, &line, &body);
        assert_eq!(
            (status, &answer["ok"], &answer["code"]),
            (expected, &json!(false), &json!(expected)),
            "{line}: {answer}"
        );
        assert!(answer["error"].is_string());
    }
    let (status, answer) = ask(&server, "GET /api/v3/transactions?hash=5", "");
    assert!(status == 422 && answer.as_object().unwrap().keys().eq(["error"]), "{answer}");
    assert!(exchange(&server, b"\x00\xff nonsense\r\n\r\n").starts_with("HTTP/1.1 400"));

    // A client that never finishes its request holds up nobody else.
    let mut stalled = TcpStream::connect(server.address()).unwrap();
    stalled.write_all(b"POST /api/v2/sendBoc HTTP/1.1\r\nContent-Length: 9\r\n\r\n{").unwrap();
    assert!(net.account(&a).is_ok());
}

#[test]
fn a_damaged_message_never_breaks_the_node() {
    let (node, _, [a]) = node_with();
    let (server, _) = serve(&node);
    let (good, mut random) =
        (Boc::encode(external(a, NEVER, forward(a, cell(OP_LOOK)))), fastrand::Rng::with_seed(1));
    let mut statuses = std::collections::BTreeSet::new();
    for _ in 0..400 {
        let mut bytes = good.clone();
        bytes[random.usize(..good.len())] ^= 1 << random.u8(..8);
        let Ok(damaged) = Boc::decode(bytes) else { continue };
        let body = json!({ "boc": Boc::encode_base64(damaged) }).to_string();
        statuses.insert(ask(&server, "POST /api/v2/sendBoc", &body).0);
    }
    assert_eq!(Vec::from_iter(statuses), [200, 500]);
    get(&server, &format!("v2/getTransactions?address={a}&limit=1000"));
}

#[test]
fn each_fault_acts_or_does_not() {
    let (node, _, [a]) = node_with();
    let (server, net) = serve(&node);
    let delay = Duration::from_millis(30);
    let cases = [
        (Fault::DropRequest, Err(None), 0),
        (Fault::DropAnswer, Err(None), 1),
        (Fault::DelayRequest(delay), Ok(()), 1),
        (Fault::DelayAnswer(delay), Ok(()), 1),
        (Fault::Repeat, Ok(()), 2),
        (Fault::Stale(9), Ok(()), 1),
        (Fault::InternalError, Err(Some(500)), 0),
        (Fault::Timeout, Err(Some(504)), 0),
        (Fault::TimeoutAfterActing, Err(Some(504)), 1),
        (Fault::RateLimit, Err(Some(429)), 0),
    ];
    for (fault, expected, runs) in cases {
        server.set_faults(move |request| request.parameter("boc").map(|_| fault));
        let (before, start) = (past_of(&node, a).len(), Instant::now());
        let answer =
            net.send_external(&external(a, NEVER, cell(OP_LOOK))).map_err(|error| match error {
                NodeError::Unavailable { status, .. } => status,
                other => panic!("{other}"),
            });
        assert_eq!((answer, past_of(&node, a).len() - before), (expected, runs), "{fault:?}");
        assert!(start.elapsed() >= delay || !format!("{fault:?}").starts_with("Delay"));
    }
    server.set_faults(|_| Some(Fault::Stale(1)));
    assert_eq!(net.account(&a), node.account_as_of(&a, node.seqno() - 1));
    assert_eq!(net.locate(past_of(&node, a).pop().unwrap().id.hash), Ok(None));
}

#[test]
fn a_late_request_acts_after_its_client_has_given_up() {
    let (node, _, [a]) = node_with();
    let (server, net) = serve(&node);
    server.set_faults(|_| Some(Fault::DelayRequest(Duration::from_millis(600))));
    let hasty = net.timeout(Duration::from_millis(200));
    assert!(hasty.send_external(&external(a, NEVER, cell(OP_LOOK))).is_err());
    let start = Instant::now();
    while past_of(&node, a).len() == 1 {
        assert!(start.elapsed() < Duration::from_secs(30));
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn a_seed_fixes_the_faults() {
    let (server, net) = serve(&LocalNode::new(Chain::new()));
    let outcomes = |seed| {
        server.set_faults(Fault::random(seed, 50));
        Vec::from_iter((0..40).map(|_| net.newest_seqno().is_ok()))
    };
    let first = outcomes(1);
    assert!(
        first == outcomes(1)
            && first != outcomes(2)
            && first.contains(&true)
            && first.contains(&false)
    );
}

#[test]
fn too_many_requests_get_429() {
    let (server, _) = serve(&LocalNode::new(Chain::new()));
    server.set_rate_limit(2);
    let answers = Vec::from_iter((0..20).map(|_| ask(&server, "GET /api/v3/masterchainInfo", "")));
    assert!(answers[..2].iter().all(|(status, _)| *status == 200));
    assert!(
        answers.contains(&(429, json!({ "ok": false, "result": "Ratelimit exceed", "code": 429 })))
    );
    std::thread::sleep(Duration::from_secs(1));
    get(&server, "v3/masterchainInfo");
}

#[test]
fn the_clock_moves_so_that_an_order_expires() {
    let (node, alice, []) = node_with();
    let (server, net) = serve(&node);
    server.set_clock(Clock::Real(1000));
    std::thread::sleep(Duration::from_millis(20));
    assert!(net.account(&alice).unwrap().time >= Chain::START_TIME + 20);

    let wallet = Wallet::v5(Key::from_name("alice"), Network::Mainnet);
    node.chain().set_balance(wallet.address(), ton("5"));
    let order = wallet.sign(&node, [OutMessage::new(alice, ton("1"))]).unwrap();
    node.set_manual(true);
    server.set_clock(Clock::PerRequest(Duration::from_secs(30)));
    let outcome = order.submit(&net);
    assert!(
        matches!(outcome, Err(SendError::NotApplied(NotApplied::Expired { .. }))),
        "{outcome:?}"
    );

    node.set_manual(false);
    server.set_clock(Clock::Still);
    wallet.send(&net, [OutMessage::new(alice, ton("1"))]).unwrap();
}

#[test]
fn it_stops_when_dropped_even_if_a_request_waits_for_the_chain() {
    let (node, _, [a]) = node_with();
    let (server, net) = serve(&node);
    assert!(node.serve(server.address()).is_err());
    let (arrived, has_arrived) = mpsc::channel();
    server.set_faults(move |_| arrived.send(()).ok().and(None));
    let guard = node.chain();
    let client = std::thread::spawn(move || net.account(&a));
    has_arrived.recv().unwrap();
    let address = server.address();
    drop(server);
    assert!(node.serve(address).is_ok());
    assert!(matches!(client.join().unwrap(), Err(NodeError::Unavailable { status: None, .. })));
    drop(guard);
}

/// Both wait at once, since each takes ten seconds.
#[test]
fn neither_a_stalled_body_nor_a_locked_chain_hangs_a_request() {
    let node = LocalNode::new(Chain::new());
    let (server, _) = serve(&node);
    let _guard = node.chain();
    std::thread::scope(|scope| {
        let stalled = b"POST /api/v2/sendBoc HTTP/1.1\r\nContent-Length: 9\r\n\r\n{";
        let stalled = scope.spawn(|| exchange(&server, stalled));
        assert_eq!(ask(&server, "GET /api/v2/getMasterchainInfo", "").0, 504);
        assert!(stalled.join().unwrap().starts_with("HTTP/1.1 408"));
    });
}

/// `REPLAYS=1000` runs the full check.
#[test]
fn random_transactions_replay_through_http() {
    let count = std::env::var("REPLAYS").map_or(100, |text| text.parse().unwrap());
    let (node, hashes) = random_past(2, count);
    let (_server, net) = serve(&node);
    let mut blocks = std::collections::BTreeSet::new();
    for hash in &hashes {
        let replay = Chain::replay(&net, *hash).unwrap();
        assert_eq!(replay.transaction().hash(), *hash, "{replay}");
        blocks.insert(node.locate(*hash).unwrap().unwrap().included_in);
    }
    assert!(hashes.len() >= count && hashes.len() > 3 * blocks.len());
    println!("{} transactions in {} blocks came out the same", hashes.len(), blocks.len());
}
