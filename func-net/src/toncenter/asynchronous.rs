//! The async client, on reqwest.

use super::{
    request_body,
    settings::{API_KEY_HEADER, MAX_BODY_BYTES, Reply, Settings, shared_methods},
    tls,
};
use func_core::{Address, Call, Error, Outcome};
use reqwest::{Client, header::CONTENT_TYPE, redirect::Policy};
use rustls::{ClientConfig, RootCertStore};
use std::{error::Error as StdError, iter};

/// An async client for toncenter, which runs on Tokio. Clones share their connections.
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
        let body = request_body(address, &call)?;
        let mut retries_made = 0;
        loop {
            let reply = self.post(&body).await?;
            match self.settings.delay_after(&reply, retries_made) {
                Some(delay) => tokio::time::sleep(delay).await,
                None => return self.settings.read(&call, &reply),
            }
            retries_made += 1;
        }
    }

    async fn post(&self, body: &str) -> Result<Reply, Error> {
        let settings = &self.settings;
        let failure = |error| settings.failure(describe(error));
        let client = self.client.as_ref().map_err(|reason| settings.failure(reason))?;
        let mut request = client.post(&settings.url).timeout(settings.timeout);
        if let Some(key) = settings.api_key_header()? {
            request = request.header(API_KEY_HEADER, key);
        }
        let request = request.header(CONTENT_TYPE, "application/json").body(body.to_owned());
        let mut response = request.send().await.map_err(failure)?;

        let mut reply = Reply::default();
        *reply.status_mut() = response.status();
        reply.headers_mut().clone_from(response.headers());
        while let Some(chunk) = response.chunk().await.map_err(failure)? {
            if reply.body().len() + chunk.len() > MAX_BODY_BYTES {
                let limit = format!("the response body is larger than {MAX_BODY_BYTES} bytes");
                return Err(settings.failure(limit));
            }
            reply.body_mut().extend_from_slice(&chunk);
        }
        Ok(reply)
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
