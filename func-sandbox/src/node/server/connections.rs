//! Taking requests off the wire, within limits, and putting answers on it.

use super::{
    Fault, Request, Service,
    request::{Api, Complaint},
    routes::{self, Answer},
};
use crate::node::ignoring_poison;
use http_body_util::{BodyExt, Full};
use hyper::{
    Response,
    body::{Bytes, Incoming},
    header::CONTENT_TYPE,
    server::conn::http1,
    service::service_fn,
};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde_json::{Value as Json, json};
use std::{io, sync::Arc, time::Duration};
use tokio::{
    net::TcpListener,
    task,
    time::{sleep, timeout},
};

/// toncenter's own limit.
const MAX_BODY_BYTES: usize = 1 << 20;
/// A client that is still sending does not hear a refusal, so this much is read and thrown away.
const MAX_DISCARDED_BYTES: usize = 64 << 20;
/// How long a body may take to arrive, and the node to answer.
const PATIENCE: Duration = Duration::from_secs(10);

pub(super) async fn accept(listener: TcpListener, service: Arc<Service>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // The process may be out of file descriptors until other connections end.
            sleep(Duration::from_millis(50)).await;
            continue;
        };
        let service = service.clone();
        let respond = service_fn(move |request| respond(service.clone(), request));
        let mut http = http1::Builder::new();
        // A connection's error concerns only its client, which has been told or has gone.
        task::spawn(http.timer(TokioTimer::new()).serve_connection(TokioIo::new(stream), respond));
    }
}

/// An error closes the connection.
async fn respond(
    service: Arc<Service>,
    request: hyper::Request<Incoming>,
) -> io::Result<Response<Full<Bytes>>> {
    let (head, body) = request.into_parts();
    let too_slow = |_| Err(Complaint::new(408, "the request's body did not arrive in time"));
    let body = timeout(PATIENCE, read_body(body)).await.unwrap_or_else(too_slow);
    let answer = match body.and_then(|body| Request::parse(&head.method, &head.uri, &body)) {
        // In a task of its own, it goes on if the client hangs up.
        Ok(request) => task::spawn(handle(service, request.into())).await?,
        Err(complaint) => Some(Err(complaint)),
    };
    let answer = answer.ok_or(io::ErrorKind::ConnectionAborted)?;
    let status = answer.as_ref().map_or_else(|complaint| complaint.status, |_| 200);
    let body = envelope(Api::of(head.uri.path()), answer).to_string();
    let response = Response::builder().status(status).header(CONTENT_TYPE, "application/json");
    response.body(body.into()).map_err(io::Error::other)
}

async fn read_body(mut body: Incoming) -> Result<Vec<u8>, Complaint> {
    let (mut bytes, mut length) = (Vec::new(), 0);
    while length <= MAX_DISCARDED_BYTES
        && let Some(frame) = body.frame().await
    {
        let frame = frame.map_err(|error| Complaint::new(400, error))?;
        let data = frame.into_data().unwrap_or_default();
        length += data.len();
        if length <= MAX_BODY_BYTES {
            bytes.extend_from_slice(&data);
        }
    }
    match length <= MAX_BODY_BYTES {
        true => Ok(bytes),
        false => Err(Complaint::new(413, format!("the body has more than {MAX_BODY_BYTES} bytes"))),
    }
}

/// Gives nothing if the answer is to be lost.
async fn handle(service: Arc<Service>, request: Arc<Request>) -> Option<Answer> {
    let act = |lag| {
        let (service, request) = (service.clone(), request.clone());
        blocking(move || routes::answer(&mut service.node.lock(), &request, lag))
    };
    let fault = {
        let (service, request) = (service.clone(), request.clone());
        blocking(move || Ok(service.admit(&request))).await
    };
    Some(match fault {
        Err(complaint) => Err(complaint),
        Ok(None) => act(0).await,
        Ok(Some(Fault::DropRequest)) => return None,
        Ok(Some(Fault::DropAnswer)) => {
            _ = act(0).await;
            return None;
        }
        Ok(Some(Fault::DelayRequest(delay))) => {
            sleep(delay).await;
            act(0).await
        }
        Ok(Some(Fault::DelayAnswer(delay))) => {
            let answer = act(0).await;
            sleep(delay).await;
            answer
        }
        Ok(Some(Fault::Repeat)) => {
            _ = act(0).await;
            act(0).await
        }
        Ok(Some(Fault::Stale(blocks))) => act(blocks).await,
        Ok(Some(Fault::InternalError)) => Err(Complaint::new(500, "LITE_SERVER_NETWORK")),
        Ok(Some(Fault::Timeout)) => Err(Complaint::timeout()),
        Ok(Some(Fault::TimeoutAfterActing)) => {
            _ = act(0).await;
            Err(Complaint::timeout())
        }
        Ok(Some(Fault::RateLimit)) => Err(Complaint::new(429, "Ratelimit exceed")),
    })
}

impl Service {
    /// Notes that a request has come, and decides its fate.
    fn admit(&self, request: &Request) -> Option<Fault> {
        self.move_clock();
        if !ignoring_poison(&self.rate_limit).admits() {
            return Some(Fault::RateLimit);
        }
        ignoring_poison(&self.plan)(request)
    }
}

/// Runs work that may wait for the chain, which the test can hold for any time.
async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Complaint> + Send + 'static,
) -> Result<T, Complaint> {
    match timeout(PATIENCE, task::spawn_blocking(work)).await {
        Ok(Ok(result)) => result,
        Ok(Err(panic)) => Err(Complaint::new(542, panic)),
        Err(_) => Err(Complaint::new(504, "the node is busy; does the test hold `node.chain()`?")),
    }
}

fn envelope(api: Api, answer: Answer) -> Json {
    match (answer, api) {
        // The rate limiter stands in front of both versions, and has its own shape.
        (Err(Complaint { status: 429, text }), _) => {
            json!({ "ok": false, "result": text, "code": 429 })
        }
        (Ok(result), Api::V2) => {
            Json::from_iter([("ok", true.into()), ("result", result), ("@extra", "".into())])
        }
        (Err(Complaint { status, text }), Api::V2) => {
            json!({ "ok": false, "error": text, "code": status })
        }
        (Ok(result), Api::V3) => result,
        (Err(Complaint { text, .. }), Api::V3) => json!({ "error": text }),
    }
}
