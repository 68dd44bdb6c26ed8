//! The blocking client, on ureq.

use super::{
    request_body,
    settings::{API_KEY_HEADER, MAX_BODY_BYTES, Reply, Settings, shared_methods},
    tls,
};
use func_core::{Address, Call, Error, Outcome};
use rustls::crypto::CryptoProvider;
use std::thread;
use ureq::{
    Agent,
    tls::{TlsConfig, TlsProvider},
};

/// A blocking client for toncenter. Clones share their connections.
///
/// It uses the HTTP or SOCKS proxy named in the environment, except for a server on this machine.
/// It follows no redirects, and the API key appears neither in its `Debug` output nor in its errors.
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
    settings: Settings,
}

shared_methods!(Toncenter);

impl Toncenter {
    /// A client for another server with the same API, given by [one of these URLs](super#servers).
    pub fn new(url: impl AsRef<str>) -> Self {
        let settings = Settings::new(url.as_ref());
        let mut config = Agent::config_builder();
        if settings.is_loopback() {
            config = config.proxy(None);
        }
        // With the feature `toncenter`, ureq makes the same choice by itself.
        if let Some(provider) = tls::provider().filter(|_| !cfg!(feature = "toncenter")) {
            let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider);
            config = config.tls_config(tls.build());
        }
        Self { agent: config.build().into(), settings }
    }

    /// Sends the requests through your own agent, with its root certificates, TLS and proxy.
    ///
    /// The client keeps its own timeout, and still follows no redirects. Unless the feature is
    /// `toncenter`, such an agent needs a `CryptoProvider`: its own, or one that you install.
    #[must_use]
    pub fn agent(self, agent: Agent) -> Self {
        Self { agent, ..self }
    }

    /// Runs a get-method of the contract at `address`.
    pub fn call<T>(&self, address: &Address, call: Call<T>) -> Result<T, Error> {
        self.run(address, call).map(|outcome| outcome.value)
    }

    /// Runs a get-method, and also reports its gas and exit code.
    pub fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        let body = request_body(address, &call)?;
        let mut retries_made = 0;
        loop {
            let reply = self.post(&body)?;
            match self.settings.delay_after(&reply, retries_made) {
                Some(delay) => thread::sleep(delay),
                None => return self.settings.read(&call, &reply),
            }
            retries_made += 1;
        }
    }

    fn post(&self, body: &str) -> Result<Reply, Error> {
        if self.lacks_provider() {
            return Err(self.settings.failure(tls::NO_PROVIDER));
        }
        let config = self.agent.post(&self.settings.url).config();
        let config = config.timeout_global(Some(self.settings.timeout));
        let mut request = config.http_status_as_error(false).max_redirects(0).build();
        if let Some(key) = self.settings.api_key_header()? {
            request = request.header(API_KEY_HEADER, key);
        }
        let reply = request.content_type("application/json").send(body).and_then(|reply| {
            let (head, body) = reply.into_parts();
            let body = body.into_with_config().limit(MAX_BODY_BYTES as u64).read_to_vec()?;
            Ok(Reply::from_parts(head, body))
        });
        reply.map_err(|error| self.settings.failure(error))
    }

    /// Whether ureq would need rustls for the server or the proxy, and find no provider.
    fn lacks_provider(&self) -> bool {
        let config = self.agent.config();
        let proxy = config.proxy().map(|proxy| proxy.uri().clone());
        let mut uris = self.settings.url.parse().into_iter().chain(proxy);
        !cfg!(feature = "toncenter")
            && uris.any(|uri| uri.scheme_str() == Some("https"))
            && config.tls_config().provider() == TlsProvider::Rustls
            && config.tls_config().unversioned_rustls_crypto_provider().is_none()
            && CryptoProvider::get_default().is_none()
    }
}
