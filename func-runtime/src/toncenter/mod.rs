//! Running get-methods through toncenter's HTTP API, version 2.
//!
//! [`Toncenter`] is a blocking client. With any other HTTP client, async or not, POST the JSON from
//! [`request_body`] to [`PATH`], with the key in the header `X-API-Key`, and give the answer to
//! [`parse_response`].
//!
//! This module is tested against a mock server that follows toncenter's published schema, not
//! against the service itself.

mod client;
mod request;
mod response;

pub use client::Toncenter;
pub use request::request_body;
pub use response::parse_response;

/// The path of the endpoint, on `https://toncenter.com` or `https://testnet.toncenter.com`.
pub const PATH: &str = "/api/v2/runGetMethod";
