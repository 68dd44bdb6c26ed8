//! A client's settings: where a request goes, how often one may, and what is kept secret.

use super::{
    http::{Api, NoReply, Reply},
    response,
};
use crate::Network;
use http::{HeaderValue, Uri, header::RETRY_AFTER};
use std::{
    fmt,
    net::IpAddr,
    sync::{Arc, Mutex, OnceLock, PoisonError},
    time::{Duration, Instant},
};

pub(super) const API_KEY_HEADER: &str = "X-API-Key";
/// As good as none. ureq panics on a deadline past the end of the clock.
pub(super) const MAX_TIMEOUT: Duration = Duration::from_secs(u32::MAX as u64);
const MAX_RETRY_DELAY: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub(super) struct Settings {
    /// The URL of the folder with v2's routes.
    pub(super) folder: String,
    /// What the user's URL has after `?`. Some providers want a key there.
    query: String,
    pub(super) api_key: String,
    pub(super) timeout: Duration,
    pub(super) retries: u32,
    pub(super) retry_delay: Duration,
    pub(super) requests_per_second: Option<u32>,
    /// When the next request of any clone may start.
    next_turn: Arc<Mutex<Instant>>,
    /// The server's network, once it has been asked.
    pub(super) network: Arc<OnceLock<Network>>,
}

impl Settings {
    pub(super) fn new(url: &str) -> Self {
        let (base, query) = url.split_once('?').unwrap_or((url, ""));
        Self {
            folder: folder_of(base),
            query: query.to_owned(),
            api_key: String::new(),
            timeout: Duration::from_secs(30),
            retries: 3,
            retry_delay: Duration::from_secs(1),
            requests_per_second: None,
            next_turn: Arc::new(Mutex::new(Instant::now())),
            network: Arc::default(),
        }
    }

    pub(super) fn has_v3(&self) -> bool {
        self.folder.ends_with("/v2")
    }

    /// Each of the `parameters` starts with `&`.
    pub(super) fn url_of(
        &self,
        api: Api,
        route: &str,
        parameters: &str,
    ) -> Result<String, NoReply> {
        let url = match (api, self.folder.strip_suffix("/v2")) {
            (Api::V2, _) => format!("{}/{route}", self.folder),
            (Api::V3, Some(parent)) => format!("{parent}/v3/{route}"),
            (Api::V3, None) => {
                return Err(self.failure("this needs v3 of the API, and the URL leads only to v2"));
            }
        };
        Ok(match format!("{}{parameters}", self.query).trim_start_matches('&') {
            "" => url,
            query => format!("{url}?{query}"),
        })
    }

    /// Books the next turn to make a request, and says how long it is until then.
    pub(super) fn take_turn(&self) -> Duration {
        let Some(rate) = self.rate().filter(|&rate| rate > 0) else { return Duration::ZERO };
        let mut next_turn = self.next_turn.lock().unwrap_or_else(PoisonError::into_inner);
        let now = Instant::now();
        let turn = now.max(*next_turn);
        // Requests take uneven times to arrive, so a tenth is left to spare.
        *next_turn = turn + Duration::from_millis(1100) / rate;
        turn - now
    }

    fn rate(&self) -> Option<u32> {
        let is_toncenter =
            || matches!(self.host().as_deref(), Some("toncenter.com" | "testnet.toncenter.com"));
        let has_key = !self.api_key.is_empty() || self.query.contains("api_key=");
        self.requests_per_second.or_else(|| is_toncenter().then_some(if has_key { 10 } else { 1 }))
    }

    pub(super) fn api_key_header(&self) -> Result<Option<HeaderValue>, NoReply> {
        if self.api_key.is_empty() {
            return Ok(None);
        }
        let mut key = HeaderValue::from_str(&self.api_key)
            .map_err(|_| self.failure("the API key has a control character"))?;
        key.set_sensitive(true);
        Ok(Some(key))
    }

    /// How long to wait before asking again, or `None` if no retry is left.
    pub(super) fn delay_after(&self, reply: &Reply, retries_made: u32) -> Option<Duration> {
        if retries_made >= self.retries {
            return None;
        }
        let ours = self.retry_delay.saturating_mul(2u32.saturating_pow(retries_made));
        let theirs = reply.headers().get(RETRY_AFTER).and_then(|it| it.to_str().ok()?.parse().ok());
        Some(ours.max(Duration::from_secs(theirs.unwrap_or(0))).min(MAX_RETRY_DELAY))
    }

    /// The error for a request that got no answer.
    pub(super) fn failure(&self, cause: impl fmt::Display) -> NoReply {
        NoReply::Failed(response::hide(&cause.to_string(), &self.secrets()))
    }

    pub(super) fn secrets(&self) -> Vec<&str> {
        let values = self.query.split('&').filter_map(|pair| Some(pair.split_once('=')?.1));
        [self.api_key.as_str()].into_iter().chain(values).collect()
    }

    fn host(&self) -> Option<String> {
        Some(self.folder.parse::<Uri>().ok()?.host()?.to_owned())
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

fn folder_of(url: &str) -> String {
    let url = url.trim_end_matches('/');
    // `/jsonRPC`, which other libraries ask their users for, is a sibling of our routes.
    match url.strip_suffix("/runGetMethod").or(url.strip_suffix("/jsonRPC")) {
        Some(folder) => folder.to_owned(),
        None => format!("{}/api/v2", url.trim_end_matches("/api/v2")),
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

            /// Sets how many requests this client and its clones start in a second, or 0 for any number.
            ///
            /// The default is toncenter's own limit: 1 without a key, and 10 with one. For other
            /// servers there is none.
            #[must_use]
            pub fn requests_per_second(mut self, requests: u32) -> Self {
                self.settings.requests_per_second = Some(requests);
                self
            }

            /// Sets how often a request is repeated after the answer 429, and a read also after 500
            /// and 504. The default is 3.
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
    fn clones_take_turns_at_toncenters_rate() {
        let waits = |settings: Settings| {
            let waits = [(); 3].map(|()| settings.clone().take_turn());
            (waits[0], (waits[2] + Duration::from_millis(100)).as_millis() / 220)
        };
        let toncenter = || Settings::new("https://testnet.toncenter.com");
        assert_eq!(toncenter().rate(), Some(1));
        assert_eq!(Settings { api_key: "key".into(), ..toncenter() }.rate(), Some(10));
        assert_eq!(Settings::new("https://toncenter.com?api_key=key").rate(), Some(10));
        assert!(matches!(waits(toncenter()), (Duration::ZERO, 1..=10)));
        assert_eq!(waits(Settings::new("http://127.0.0.1")), (Duration::ZERO, 0));
    }

    #[test]
    fn the_delay_doubles_up_to_a_limit_and_yields_to_the_server() {
        let settings = Settings { retries: 100, ..Settings::new("http://127.0.0.1") };
        let seconds = |retry_after: &str, retries_made| {
            let reply = http::Response::builder().status(429).header(RETRY_AFTER, retry_after);
            let delay = settings.delay_after(&reply.body(Vec::new()).unwrap(), retries_made);
            delay.map(|delay| delay.as_secs())
        };
        let plain = [0, 1, 2, 99, 100].map(|retries_made| seconds("soon", retries_made));
        assert_eq!(plain, [Some(1), Some(2), Some(4), Some(10), None]);
        assert_eq!([seconds("3", 0), seconds("3", 2), seconds("99", 0)], [3, 4, 10].map(Some));
    }
}
