//! One request to toncenter, for both clients: its turn, its retries, and its envelope.

use super::{response, settings::Settings};
use crate::NodeError;
use func_core::Error;
use http::{Response, StatusCode};
use serde_json::Value as Json;
use std::{fmt::Write, time::Duration};

/// The most that a reply may have. The longest that we need is a page of transactions.
pub(super) const MAX_BODY_BYTES: usize = 32 << 20;

/// A server's whole answer.
pub(super) type Reply = Response<Vec<u8>>;

/// What differs between the clients.
pub(super) trait Http {
    fn settings(&self) -> &Settings;

    /// A POST of the body, or else a GET.
    async fn exchange(&self, url: &str, body: Option<&str>) -> Result<Reply, NoReply>;

    async fn sleep(&self, duration: Duration);
}

/// Why a request got no whole answer.
pub(super) enum NoReply {
    TooLarge,
    /// The text has no secrets.
    Failed(String),
}

impl NoReply {
    fn into_text(self) -> String {
        match self {
            Self::TooLarge => format!("the response body is larger than {MAX_BODY_BYTES} bytes"),
            Self::Failed(cause) => cause,
        }
    }
}

impl From<NoReply> for Error {
    fn from(why: NoReply) -> Self {
        Self::transport(None, why.into_text())
    }
}

impl From<NoReply> for NodeError {
    fn from(why: NoReply) -> Self {
        Self::Unavailable { status: None, message: why.into_text() }
    }
}

/// A version of toncenter's API.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Api {
    V2,
    V3,
}

pub(super) struct Request {
    api: Api,
    route: &'static str,
    query: String,
    body: Option<String>,
    /// Whether the answers 500 and 504 are worth another try. 429 always is.
    retries_faults: bool,
}

impl Request {
    /// A read.
    pub(super) fn get(api: Api, route: &'static str) -> Self {
        Self { api, route, query: String::new(), body: None, retries_faults: true }
    }

    /// A read of v2 whose parameters are this JSON.
    pub(super) fn post(route: &'static str, body: String) -> Self {
        Self { body: Some(body), ..Self::get(Api::V2, route) }
    }

    /// Adds a parameter. Numbers, hexadecimal hashes and raw addresses need no escaping.
    pub(super) fn with(mut self, name: &'static str, value: impl std::fmt::Display) -> Self {
        write!(self.query, "&{name}={value}").expect("a string takes any text");
        self
    }

    /// Takes 500 and 504 for answers.
    pub(super) fn once(self) -> Self {
        Self { retries_faults: false, ..self }
    }

    /// The last reply, whatever its status.
    pub(super) async fn reply(&self, http: &impl Http) -> Result<Reply, NoReply> {
        let settings = http.settings();
        let url = settings.url_of(self.api, self.route, &self.query)?;
        let mut retries_made = 0;
        loop {
            let wait = settings.take_turn();
            if !wait.is_zero() {
                http.sleep(wait).await;
            }
            let reply = http.exchange(&url, self.body.as_deref()).await?;
            let may_pass = match reply.status() {
                StatusCode::TOO_MANY_REQUESTS => true,
                StatusCode::INTERNAL_SERVER_ERROR | StatusCode::GATEWAY_TIMEOUT => {
                    self.retries_faults
                }
                _ => false,
            };
            match settings.delay_after(&reply, retries_made).filter(|_| may_pass) {
                Some(delay) => http.sleep(delay).await,
                None => return Ok(reply),
            }
            retries_made += 1;
        }
    }

    /// The `result` of v2, or the whole answer of v3.
    pub(super) async fn send(&self, http: &impl Http) -> Result<Json, NodeError> {
        self.open(http, &self.reply(http).await?)
    }

    pub(super) fn open(&self, http: &impl Http, reply: &Reply) -> Result<Json, NodeError> {
        let status = reply.status().as_u16();
        response::open(self.api, status, reply.body()).map_err(|complaint| {
            let message = response::brief(&response::hide(&complaint, &http.settings().secrets()));
            match refusal_in(&complaint) {
                Some(exit_code) => NodeError::Refused { exit_code, message },
                None => NodeError::Unavailable { status: Some(status), message },
            }
        })
    }
}

/// If the complaint is that an external message was not accepted, its exit code, if it names one.
fn refusal_in(complaint: &str) -> Option<Option<i32>> {
    let exit_code = || complaint.split_once("exitcode=")?.1.split(',').next()?.trim().parse().ok();
    complaint.contains("cannot apply external message").then(exit_code)
}
