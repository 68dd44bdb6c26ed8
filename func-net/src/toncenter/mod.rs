//! A [`Node`](crate::Node) behind toncenter's HTTP API.
//!
//! `Toncenter` is a blocking client, and `AsyncToncenter` its async twin. To run a get-method with any
//! other HTTP client, POST the JSON from [`request_body`] to [`PATH`], with the key in the header `X-API-Key`,
//! and give the answer to [`parse_response`].
//!
//! This module is tested against servers on loopback that follow toncenter's published schema, not
//! against the service itself.
//!
//! # Servers
//!
//! | A URL that ends in | has the routes of version 2 |
//! |---|---|
//! | `/runGetMethod` or `/jsonRPC` | in place of that |
//! | anything else | in `/api/v2` below it, which may be there already |
//!
//! If those routes are in a folder `v2`, the routes of version 3 are looked for in `v3` beside it.
//!
//! # TLS
//!
//! Both clients use rustls with Mozilla's root certificates. The feature that adds a client also
//! chooses rustls's cryptography, but a `CryptoProvider` that your program has installed wins.
//!
//! | Blocking | Async | Cryptography |
//! |---|---|---|
//! | `toncenter` | `toncenter-async` | aws-lc, a large C library |
//! | `toncenter-ring` | `toncenter-async-ring` | ring, which lacks post-quantum key exchange |
//! | `toncenter-no-provider` | `toncenter-async-no-provider` | none: install one before making a client |

#[cfg(feature = "toncenter-no-provider")]
mod archive;
#[cfg(feature = "toncenter-async-no-provider")]
mod asynchronous;
#[cfg(feature = "toncenter-no-provider")]
mod blocking;
mod fields;
mod http;
mod json;
mod request;
mod response;
mod routes;
mod settings;
mod tls;

#[cfg(feature = "toncenter-async-no-provider")]
pub use {asynchronous::AsyncToncenter, reqwest};
#[cfg(feature = "toncenter-no-provider")]
pub use {blocking::Toncenter, ureq};
pub use {request::request_body, response::parse_response};

/// The path of the endpoint, on `https://toncenter.com` or `https://testnet.toncenter.com`.
pub const PATH: &str = "/api/v2/runGetMethod";
