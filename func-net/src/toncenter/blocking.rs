//! The blocking client, on ureq.

use super::{
    http::{Http, MAX_BODY_BYTES, NoReply, Reply},
    routes,
    settings::{API_KEY_HEADER, Settings, shared_methods},
    tls,
};
use crate::{Account, Message, Network, Node, NodeError, TransactionId, node::finish};
use func_core::{Address, Call, Cell, Error, Outcome};
use http::{header::CONTENT_TYPE, request::Builder};
use rustls::crypto::CryptoProvider;
use std::{thread, time::Duration};
use ureq::{
    Agent, AsSendBody,
    tls::{TlsConfig, TlsProvider},
};

/// A blocking client for toncenter, which is a [`Node`]. Clones share their connections and their rate.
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
        finish(routes::run(self, address, call))
    }

    fn execute(&self, request: Builder, body: impl AsSendBody) -> Result<Reply, ureq::Error> {
        let config = self.agent.configure_request(request.body(body)?);
        let config = config.timeout_global(Some(self.settings.timeout));
        let request = config.http_status_as_error(false).max_redirects(0).build();
        let (head, body) = self.agent.run(request)?.into_parts();
        let body = body.into_with_config().limit(MAX_BODY_BYTES as u64).read_to_vec()?;
        Ok(Reply::from_parts(head, body))
    }

    /// Whether ureq would need rustls for the server or the proxy, and find no provider.
    fn lacks_provider(&self) -> bool {
        let config = self.agent.config();
        let proxy = config.proxy().map(|proxy| proxy.uri().clone());
        let mut uris = self.settings.folder.parse().into_iter().chain(proxy);
        !cfg!(feature = "toncenter")
            && uris.any(|uri| uri.scheme_str() == Some("https"))
            && config.tls_config().provider() == TlsProvider::Rustls
            && config.tls_config().unversioned_rustls_crypto_provider().is_none()
            && CryptoProvider::get_default().is_none()
    }
}

impl Http for Toncenter {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    async fn exchange(&self, url: &str, body: Option<&str>) -> Result<Reply, NoReply> {
        let settings = &self.settings;
        if self.lacks_provider() {
            return Err(settings.failure(tls::NO_PROVIDER));
        }
        let mut request = http::Request::builder().uri(url);
        if let Some(key) = settings.api_key_header()? {
            request = request.header(API_KEY_HEADER, key);
        }
        let reply = match body {
            Some(body) => {
                let request = request.method("POST").header(CONTENT_TYPE, "application/json");
                self.execute(request, body)
            }
            None => self.execute(request, ()),
        };
        reply.map_err(|error| match error {
            ureq::Error::BodyExceedsLimit(_) => NoReply::TooLarge,
            error => settings.failure(error),
        })
    }

    async fn sleep(&self, duration: Duration) {
        thread::sleep(duration);
    }
}

impl Node for Toncenter {
    fn network(&self) -> Result<Network, NodeError> {
        finish(routes::network(self))
    }

    fn account(&self, address: &Address) -> Result<Account, NodeError> {
        finish(routes::account(self, address))
    }

    fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        finish(routes::run(self, address, call))
    }

    fn config(&self) -> Result<Cell, NodeError> {
        finish(routes::config(self))
    }

    fn send_external(&self, message: &Cell) -> Result<(), NodeError> {
        finish(routes::send_external(self, message))
    }

    fn pause(&self, duration: Duration) {
        finish(self.sleep(duration));
    }

    fn raw_library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
        finish(routes::library(self, hash))
    }

    fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Result<Vec<Cell>, NodeError> {
        finish(routes::transactions(self, address, newest, after_lt, limit))
    }

    fn raw_index(
        &self,
        address: &Address,
        up_to_lt: u64,
    ) -> Result<Option<Vec<TransactionId>>, NodeError> {
        finish(routes::index(self, address, up_to_lt))
    }

    fn raw_delivery(&self, message: &Message) -> Result<Option<TransactionId>, NodeError> {
        finish(routes::delivery(self, message))
    }
}
