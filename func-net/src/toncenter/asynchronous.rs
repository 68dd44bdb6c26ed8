//! The async client, on reqwest.

use super::{
    http::{Http, MAX_BODY_BYTES, NoReply, Reply},
    routes,
    settings::{API_KEY_HEADER, Settings, shared_methods},
    tls,
};
use crate::{Account, AsyncNode, Message, Network, NodeError, TransactionId};
use func_core::{Address, Call, Cell, Error, Outcome};
use reqwest::{Client, header::CONTENT_TYPE, redirect::Policy};
use rustls::{ClientConfig, RootCertStore};
use std::{error::Error as StdError, iter, time::Duration};

/// An async client for toncenter, which is an [`AsyncNode`] and runs on Tokio. Clones share their
/// connections and their rate.
///
/// It uses the HTTP or SOCKS proxy named in the environment, except for a server on this machine.
/// It follows no redirects, and the API key appears neither in its `Debug` output nor in its errors.
///
/// ```no_run
/// use func_runtime::{Address, AsyncToncenter, Call, Error, Value};
///
/// async fn seqno(net: &AsyncToncenter, wallet: &Address) -> Result<Vec<Value>, Error> {
///     net.call(wallet, Call::named("seqno", [])).await
/// }
/// ```
#[derive(Clone)]
pub struct AsyncToncenter {
    /// Or why none could be made, which each call then reports.
    client: Result<Client, String>,
    settings: Settings,
}

shared_methods!(AsyncToncenter);

impl AsyncToncenter {
    /// A client for another server with the same API, given by [one of these URLs](super#servers).
    pub fn new(url: impl AsRef<str>) -> Self {
        let settings = Settings::new(url.as_ref());
        Self { client: default_client(&settings), settings }
    }

    /// Sends the requests through your own client, with its root certificates, TLS and proxy.
    ///
    /// Build it with `redirect(Policy::none())`, or else a redirect takes the API key along.
    #[must_use]
    pub fn client(self, client: Client) -> Self {
        Self { client: Ok(client), ..self }
    }

    /// Runs a get-method of the contract at `address`.
    pub async fn call<T>(&self, address: &Address, call: Call<T>) -> Result<T, Error> {
        self.run(address, call).await.map(|outcome| outcome.value)
    }

    /// Runs a get-method, and also reports its gas and exit code.
    pub async fn run<T>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        routes::run(self, address, call).await
    }
}

impl Http for AsyncToncenter {
    fn settings(&self) -> &Settings {
        &self.settings
    }

    async fn exchange(&self, url: &str, body: Option<&str>) -> Result<Reply, NoReply> {
        let settings = &self.settings;
        let failure = |error| settings.failure(describe(error));
        let client = self.client.as_ref().map_err(|reason| settings.failure(reason))?;
        let mut request = match body {
            Some(body) => {
                client.post(url).header(CONTENT_TYPE, "application/json").body(body.to_owned())
            }
            None => client.get(url),
        };
        if let Some(key) = settings.api_key_header()? {
            request = request.header(API_KEY_HEADER, key);
        }
        let mut response = request.timeout(settings.timeout).send().await.map_err(failure)?;

        let mut reply = Reply::default();
        *reply.status_mut() = response.status();
        reply.headers_mut().clone_from(response.headers());
        while let Some(chunk) = response.chunk().await.map_err(failure)? {
            if reply.body().len() + chunk.len() > MAX_BODY_BYTES {
                return Err(NoReply::TooLarge);
            }
            reply.body_mut().extend_from_slice(&chunk);
        }
        Ok(reply)
    }

    async fn sleep(&self, duration: Duration) {
        tokio::time::sleep(duration).await;
    }
}

impl AsyncNode for AsyncToncenter {
    async fn network(&self) -> Result<Network, NodeError> {
        routes::network(self).await
    }

    async fn account(&self, address: &Address) -> Result<Account, NodeError> {
        routes::account(self, address).await
    }

    async fn run<T: Send>(&self, address: &Address, call: Call<T>) -> Result<Outcome<T>, Error> {
        routes::run(self, address, call).await
    }

    async fn config(&self) -> Result<Cell, NodeError> {
        routes::config(self).await
    }

    async fn send_external(&self, message: &Cell) -> Result<(), NodeError> {
        routes::send_external(self, message).await
    }

    async fn pause(&self, duration: Duration) {
        self.sleep(duration).await;
    }

    async fn raw_library(&self, hash: [u8; 32]) -> Result<Option<Cell>, NodeError> {
        routes::library(self, hash).await
    }

    async fn raw_transactions(
        &self,
        address: &Address,
        newest: TransactionId,
        after_lt: u64,
        limit: usize,
    ) -> Result<Vec<Cell>, NodeError> {
        routes::transactions(self, address, newest, after_lt, limit).await
    }

    async fn raw_index(
        &self,
        address: &Address,
        up_to_lt: u64,
    ) -> Result<Option<Vec<TransactionId>>, NodeError> {
        routes::index(self, address, up_to_lt).await
    }

    async fn raw_delivery(&self, message: &Message) -> Result<Option<TransactionId>, NodeError> {
        routes::delivery(self, message).await
    }
}

/// It trusts the same roots as the blocking client, and so needs none from the system.
fn default_client(settings: &Settings) -> Result<Client, String> {
    let tls = ClientConfig::builder_with_provider(tls::provider().ok_or(tls::NO_PROVIDER)?)
        .with_safe_default_protocol_versions()
        .map_err(|error| error.to_string())?
        .with_root_certificates(RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() })
        .with_no_client_auth();
    let mut builder = Client::builder().tls_backend_preconfigured(tls).redirect(Policy::none());
    if settings.is_loopback() {
        builder = builder.no_proxy();
    }
    builder.build().map_err(describe)
}

/// reqwest's own text has the URL, which may hold a key, and lacks the cause.
fn describe(error: reqwest::Error) -> String {
    let error = error.without_url();
    let causes = iter::successors(Some(&error as &dyn StdError), |&error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}
