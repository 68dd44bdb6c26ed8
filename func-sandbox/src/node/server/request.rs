//! A request's route and parameters, whichever way they came.

use crate::{Address, Cell, NodeError, TransactionHash};
use func_core::{Boc, MAX_CELL_DEPTH};
use hyper::{Method, Uri};
use serde_json::{Map, Value as Json};
use std::{ops::RangeInclusive, str::FromStr};

/// A request to a [`Server`](super::Server), as a plan of faults sees it.
#[derive(Debug)]
pub struct Request {
    pub(super) api: Api,
    route: String,
    pub(super) is_post: bool,
    pub(super) parameters: Map<String, Json>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Api {
    V2,
    V3,
}

/// An error, with its HTTP status.
pub(super) struct Complaint {
    pub(super) status: u16,
    pub(super) text: String,
}

impl Api {
    pub(super) fn of(path: &str) -> Self {
        if path.starts_with("/api/v3/") { Self::V3 } else { Self::V2 }
    }
}

impl Complaint {
    pub(super) fn new(status: u16, text: impl ToString) -> Self {
        Self { status, text: text.to_string() }
    }

    pub(super) fn bad(name: &str, expected: &str) -> Self {
        Self::new(422, format!("failed to validate request: `{name}` must be {expected}"))
    }

    pub(super) fn not_found(what: &str) -> Self {
        Self::new(404, format!("{what} was not found"))
    }

    pub(super) fn timeout() -> Self {
        Self::new(504, "timeout")
    }
}

impl From<NodeError> for Complaint {
    fn from(error: NodeError) -> Self {
        match error {
            NodeError::Unavailable { status: Some(status), message } => Self::new(status, message),
            NodeError::Refused { message, .. } => Self::new(500, message),
            other => Self::new(500, other),
        }
    }
}

impl Request {
    /// The name of the route, such as `sendBoc` or `transactionsByMessage`, also in a JSON-RPC call.
    pub fn route(&self) -> &str {
        &self.route
    }

    /// A parameter, if it is a text, a number or a Boolean.
    pub fn parameter(&self, name: &str) -> Option<String> {
        text_of(self.parameters.get(name)?)
    }

    pub(super) fn parse(method: &Method, uri: &Uri, body: &[u8]) -> Result<Self, Complaint> {
        let (path, is_post) = (uri.path(), method == Method::POST);
        let route =
            ["/api/v2/", "/api/v3/"].into_iter().find_map(|folder| path.strip_prefix(folder));
        let (api, route) = (Api::of(path), route.ok_or_else(|| Complaint::not_found("the route"))?);
        let mut parameters = match *method {
            Method::GET => query_parameters(uri.query().unwrap_or_default()),
            Method::POST => serde_json::from_slice(body)
                .map_err(|error| Complaint::bad("body", &format!("a JSON object: {error}")))?,
            _ => return Err(Complaint::new(405, "only GET and POST are allowed")),
        };
        if (api, route, is_post) != (Api::V2, "jsonRPC", true) {
            return Ok(Self { api, route: route.to_owned(), is_post, parameters });
        }
        let Some(Json::String(route)) = parameters.remove("method") else {
            return Err(Complaint::bad("method", "a string"));
        };
        match parameters.remove("params").unwrap_or_else(|| Map::new().into()) {
            Json::Object(parameters) => Ok(Self { api, route, is_post, parameters }),
            _ => Err(Complaint::bad("params", "an object")),
        }
    }

    pub(super) fn optional<T: Parameter>(&self, name: &str) -> Result<Option<T>, Complaint> {
        let given = self.parameters.get(name).filter(|value| !value.is_null());
        given.map(|value| read(name, value)).transpose()
    }

    pub(super) fn required<T: Parameter>(&self, name: &str) -> Result<T, Complaint> {
        self.optional(name)?.ok_or_else(|| Complaint::bad(name, T::EXPECTED))
    }

    /// A parameter that may be given several times.
    pub(super) fn repeated<T: Parameter>(&self, name: &str) -> Result<Vec<T>, Complaint> {
        match self.parameters.get(name) {
            Some(Json::Array(values)) => values.iter().map(|value| read(name, value)).collect(),
            _ => self.optional(name).map(Vec::from_iter),
        }
    }

    /// A count that must be within `range`.
    pub(super) fn count(
        &self,
        name: &str,
        default: usize,
        range: RangeInclusive<usize>,
    ) -> Result<usize, Complaint> {
        let count = Some(self.optional(name)?.unwrap_or(default)).filter(|it| range.contains(it));
        count.ok_or_else(|| {
            Complaint::bad(name, &format!("from {} to {}", range.start(), range.end()))
        })
    }
}

/// A name that comes more than once has a list.
fn query_parameters(query: &str) -> Map<String, Json> {
    let mut parameters = Map::new();
    for (name, value) in form_urlencoded::parse(query.as_bytes()) {
        match parameters.entry(name).or_insert(Json::Null) {
            Json::Array(values) => values.push(value.into()),
            first @ Json::String(_) => *first = vec![first.take(), value.into()].into(),
            none => *none = value.into(),
        }
    }
    parameters
}

fn text_of(value: &Json) -> Option<String> {
    match value {
        Json::String(text) => Some(text.clone()),
        Json::Number(_) | Json::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}

pub(super) fn read<T: Parameter>(name: &str, value: &Json) -> Result<T, Complaint> {
    text_of(value)
        .and_then(|text| T::from_text(&text))
        .ok_or_else(|| Complaint::bad(name, T::EXPECTED))
}

/// What a parameter can be read as.
pub(super) trait Parameter: Sized {
    /// What it must be, for a complaint.
    const EXPECTED: &str;

    fn from_text(text: &str) -> Option<Self>;
}

macro_rules! parsed {
    ($($expected:literal: $($type:ty),*;)*) => {$($(
        impl Parameter for $type {
            const EXPECTED: &str = $expected;

            fn from_text(text: &str) -> Option<Self> {
                Self::from_str(text).ok()
            }
        }
    )*)*};
}

parsed! {
    "an integer": i8, i32, i64;
    "an integer that is not negative": u32, u64, usize;
    "true or false": bool;
    "a string": String;
    "an address": Address;
}

impl Parameter for [u8; 32] {
    const EXPECTED: &str = "a hash in hexadecimal or base64";

    fn from_text(text: &str) -> Option<Self> {
        text.to_bytes().ok()
    }
}

impl Parameter for Cell {
    const EXPECTED: &str = "a bag of cells in base64, at most 1024 deep";

    fn from_text(text: &str) -> Option<Self> {
        Boc::decode_base64(text).ok().filter(|cell| cell.repr_depth() <= MAX_CELL_DEPTH)
    }
}

impl Parameter for func_core::BigInt {
    const EXPECTED: &str = "an integer of 257 bits";

    fn from_text(text: &str) -> Option<Self> {
        func_core::parse_int(text).filter(func_core::fits_tvm)
    }
}
