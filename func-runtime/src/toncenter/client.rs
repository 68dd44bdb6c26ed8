//! The blocking client.

use super::{PATH, request_body, response};
use crate::{Address, Call, Error, Outcome};
use std::{fmt, net::IpAddr, thread, time::Duration};
use ureq::{
    Agent,
    http::{HeaderValue, Response, Uri},
};

const TOO_MANY_REQUESTS: u16 = 429;
const MAX_BODY_BYTES: u64 = 32 << 20;
const MAX_RETRY_DELAY: Duration = Duration::from_secs(10);
/// As good as none. ureq panics on a deadline past the end of the clock.
const MAX_TIMEOUT: Duration = Duration::from_secs(u32::MAX as u64);

/// A blocking client for toncenter. Clones share their connections.
///
/// It uses the proxy named in the environment, except for a server on this machine. It follows no
/// redirects, and the API key appears neither in its `Debug` output nor in its errors.
///
/// ```no_run
/// use func_runtime::{Call, Toncenter};
///
/// let net = Toncenter::mainnet().api_key(std::env::var("TONCENTER_API_KEY")?);
/// let elector = "Ef8zMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzMzM0vF".parse()?;
/// println!("{:?}", net.call(&elector, Call::named("active_election_id", []))?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Toncenter {
    agent: Agent,
    url: String,
    /// Some providers want a key here.
    query: String,
    api_key: String,
    timeout: Duration,
    retries: u32,
    retry_delay: Duration,
}

impl Toncenter {
    /// A client for the main network.
    pub fn mainnet() -> Self {
        Self::new("https://toncenter.com")
    }

    /// A client for the test network.
    pub fn testnet() -> Self {
        Self::new("https://testnet.toncenter.com")
    }

    /// A client for another server with the same API. The URL may end in `/api/v2` or not.
    pub fn new(base_url: impl AsRef<str>) -> Self {
        let base_url = base_url.as_ref();
        let (base, query) = base_url.split_once('?').unwrap_or((base_url, ""));
        let url = base.trim_end_matches('/').trim_end_matches("/api/v2").to_owned() + PATH;
        let mut config = Agent::config_builder().http_status_as_error(false).max_redirects(0);
        if is_loopback(&url) {
            config = config.proxy(None);
        }
        Self {
            agent: config.build().into(),
            url,
            query: query.to_owned(),
            api_key: String::new(),
            timeout: Duration::from_secs(30),
            retries: 3,
            retry_delay: Duration::from_secs(1),
        }
    }

    /// Sets the API key. Without one, toncenter allows one request a second.
    #[must_use]
    pub fn api_key(self, key: impl Into<String>) -> Self {
        Self { api_key: key.into().trim().to_owned(), ..self }
    }

    /// Sets how long one request may take, from connecting to the last byte. The default is 30 s.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: timeout.min(MAX_TIMEOUT), ..self }
    }

    /// Sets how often a request is repeated after the answer 429. The default is 3.
    #[must_use]
    pub fn retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// Sets the wait before the first retry. The default is 1 s.
    ///
    /// It doubles with each retry, and yields to a longer `Retry-After`, but never exceeds 10 s.
    #[must_use]
    pub fn retry_delay(self, delay: Duration) -> Self {
        Self { retry_delay: delay, ..self }
    }

    /// Runs a get-method of the contract at `address`.
    pub fn call<T>(&self, address: &Address, call: Call<T>) -> Result<T, Error> {
        self.run(address, call).map(|outcome| outcome.value)
    }

    /// Runs a get-method, and also reports the gas that it used.
    pub fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        let request = request_body(address, &call)?;
        let mut secrets = vec![self.api_key.as_str()];
        secrets.extend(self.query.split('&').filter_map(|pair| Some(pair.split_once('=')?.1)));
        let failure = |error: ureq::Error| Error::Transport {
            status: None,
            message: response::hide(&error.to_string(), &secrets),
        };
        let mut reply = self.post(&request).map_err(failure)?;
        let mut delay = self.retry_delay;
        for _ in 0..self.retries {
            if reply.status() != TOO_MANY_REQUESTS {
                break;
            }
            thread::sleep(delay.max(retry_after(&reply)).min(MAX_RETRY_DELAY));
            delay = delay.saturating_mul(2);
            reply = self.post(&request).map_err(failure)?;
        }
        response::parse_hiding(&call, reply.status().as_u16(), reply.body(), &secrets)
    }

    fn post(&self, body: &str) -> Result<Response<Vec<u8>>, ureq::Error> {
        let separator = if self.query.is_empty() { "" } else { "?" };
        let request = self.agent.post(format!("{}{separator}{}", self.url, self.query));
        let mut request = request.config().timeout_global(Some(self.timeout)).build();
        if !self.api_key.is_empty() {
            let mut key = HeaderValue::from_str(&self.api_key)
                .map_err(|_| ureq::Error::Other("the API key has a control character".into()))?;
            key.set_sensitive(true);
            request = request.header("X-API-Key", key);
        }
        let (head, body) = request.content_type("application/json").send(body)?.into_parts();
        let body = body.into_with_config().limit(MAX_BODY_BYTES).read_to_vec()?;
        Ok(Response::from_parts(head, body))
    }
}

fn retry_after(reply: &Response<Vec<u8>>) -> Duration {
    let seconds = reply.headers().get("Retry-After").and_then(|value| value.to_str().ok());
    Duration::from_secs(seconds.and_then(|seconds| seconds.parse().ok()).unwrap_or(0))
}

fn host(url: &str) -> Option<String> {
    Some(url.parse::<Uri>().ok()?.host()?.to_owned())
}

fn is_loopback(url: &str) -> bool {
    host(url).is_some_and(|host| {
        let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
        host == "localhost" || address.is_ok_and(|address| address.is_loopback())
    })
}

/// Shows only the host, since providers put keys in every other part of a URL.
impl fmt::Debug for Toncenter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Toncenter")
            .field("host", &host(&self.url).unwrap_or_default())
            .field("has_api_key", &!self.api_key.is_empty())
            .field("timeout", &self.timeout)
            .field("retries", &self.retries)
            .finish_non_exhaustive()
    }
}
