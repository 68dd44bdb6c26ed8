//! What both clients do alike: where a request goes, when it is repeated, and what is kept secret.

use super::{PATH, response};
use func_core::{Call, Error, Outcome};
use http::{HeaderValue, Response, StatusCode, Uri, header::RETRY_AFTER};
use std::{fmt, net::IpAddr, time::Duration};

pub(super) const API_KEY_HEADER: &str = "X-API-Key";
pub(super) const MAX_BODY_BYTES: usize = 32 << 20;
/// As good as none. ureq panics on a deadline past the end of the clock.
pub(super) const MAX_TIMEOUT: Duration = Duration::from_secs(u32::MAX as u64);
const MAX_RETRY_DELAY: Duration = Duration::from_secs(10);
const ROUTE: &str = "/runGetMethod";

/// A server's whole answer.
pub(super) type Reply = Response<Vec<u8>>;

#[derive(Clone)]
pub(super) struct Settings {
    /// The endpoint. Some providers want a key in its query.
    pub(super) url: String,
    pub(super) api_key: String,
    pub(super) timeout: Duration,
    pub(super) retries: u32,
    pub(super) retry_delay: Duration,
}

impl Settings {
    pub(super) fn new(url: &str) -> Self {
        Self {
            url: endpoint(url),
            api_key: String::new(),
            timeout: Duration::from_secs(30),
            retries: 3,
            retry_delay: Duration::from_secs(1),
        }
    }

    pub(super) fn api_key_header(&self) -> Result<Option<HeaderValue>, Error> {
        if self.api_key.is_empty() {
            return Ok(None);
        }
        let mut key = HeaderValue::from_str(&self.api_key)
            .map_err(|_| self.failure("the API key has a control character"))?;
        key.set_sensitive(true);
        Ok(Some(key))
    }

    /// How long to wait before asking again, or `None` if `reply` is the last.
    pub(super) fn delay_after(&self, reply: &Reply, retries_made: u32) -> Option<Duration> {
        if reply.status() != StatusCode::TOO_MANY_REQUESTS || retries_made >= self.retries {
            return None;
        }
        let ours = self.retry_delay.saturating_mul(2u32.saturating_pow(retries_made));
        let theirs = reply.headers().get(RETRY_AFTER).and_then(|it| it.to_str().ok()?.parse().ok());
        Some(ours.max(Duration::from_secs(theirs.unwrap_or(0))).min(MAX_RETRY_DELAY))
    }

    pub(super) fn read<T>(&self, call: &Call<T>, reply: &Reply) -> Result<Outcome<T>, Error> {
        response::parse_hiding(call, reply.status().as_u16(), reply.body(), &self.secrets())
    }

    /// The error for a request that got no answer.
    pub(super) fn failure(&self, cause: impl fmt::Display) -> Error {
        Error::transport(None, response::hide(&cause.to_string(), &self.secrets()))
    }

    fn secrets(&self) -> Vec<&str> {
        let query = self.url.split_once('?').unwrap_or_default().1;
        let values = query.split('&').filter_map(|pair| Some(pair.split_once('=')?.1));
        [self.api_key.as_str()].into_iter().chain(values).collect()
    }

    fn host(&self) -> Option<String> {
        Some(self.url.parse::<Uri>().ok()?.host()?.to_owned())
    }

    /// Whether the server is on this machine, where a proxy could not reach it.
    pub(super) fn is_loopback(&self) -> bool {
        self.host().is_some_and(|host| {
            let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
            host == "localhost" || address.is_ok_and(|address| address.is_loopback())
        })
    }

    /// Shows only the host, since providers put keys in every other part of a URL.
    pub(super) fn debug(&self, client: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(client)
            .field("host", &self.host().unwrap_or_default())
            .field("has_api_key", &!self.api_key.is_empty())
            .field("timeout", &self.timeout)
            .field("retries", &self.retries)
            .finish_non_exhaustive()
    }
}

fn endpoint(url: &str) -> String {
    let (base, query) = url.split_at(url.find('?').unwrap_or(url.len()));
    let base = base.trim_end_matches('/');
    // `/jsonRPC`, which other libraries ask their users for, is a sibling of our route.
    match base.strip_suffix(ROUTE).or(base.strip_suffix("/jsonRPC")) {
        Some(folder) => format!("{folder}{ROUTE}{query}"),
        None => format!("{}{PATH}{query}", base.trim_end_matches("/api/v2")),
    }
}

/// Gives a client, which has `new` and the field `settings`, the methods that both have.
macro_rules! shared_methods {
    ($client:ident) => {
        impl $client {
            /// A client for the main network.
            pub fn mainnet() -> Self {
                Self::new("https://toncenter.com")
            }

            /// A client for the test network.
            pub fn testnet() -> Self {
                Self::new("https://testnet.toncenter.com")
            }

            /// Sets the API key. Without one, toncenter allows one request a second.
            #[must_use]
            pub fn api_key(mut self, key: impl Into<String>) -> Self {
                self.settings.api_key = key.into().trim().to_owned();
                self
            }

            /// Sets how long one request may take, from connecting to the last byte. The default is
            /// 30 s.
            #[must_use]
            pub fn timeout(mut self, timeout: std::time::Duration) -> Self {
                self.settings.timeout = timeout.min(super::settings::MAX_TIMEOUT);
                self
            }

            /// Sets how often a request is repeated after the answer 429. The default is 3.
            #[must_use]
            pub fn retries(mut self, retries: u32) -> Self {
                self.settings.retries = retries;
                self
            }

            /// Sets the wait before the first retry. The default is 1 s.
            ///
            /// It doubles with each retry, and yields to a longer `Retry-After`, but never exceeds
            /// 10 s.
            #[must_use]
            pub fn retry_delay(mut self, delay: std::time::Duration) -> Self {
                self.settings.retry_delay = delay;
                self
            }
        }

        impl std::fmt::Debug for $client {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.settings.debug(stringify!($client), f)
            }
        }
    };
}
pub(super) use shared_methods;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_delay_doubles_up_to_a_limit_and_yields_to_the_server() {
        let settings = Settings { retries: 100, ..Settings::new("http://127.0.0.1") };
        let seconds = |retry_after: &str, retries_made| {
            let reply = Response::builder().status(429).header(RETRY_AFTER, retry_after);
            let delay = settings.delay_after(&reply.body(Vec::new()).unwrap(), retries_made);
            delay.map(|delay| delay.as_secs())
        };
        let plain = [0, 1, 2, 99, 100].map(|retries_made| seconds("soon", retries_made));
        assert_eq!(plain, [Some(1), Some(2), Some(4), Some(10), None]);
        assert_eq!([seconds("3", 0), seconds("3", 2), seconds("99", 0)], [3, 4, 10].map(Some));
    }
}
