//! The choice of rustls's cryptography, which it calls a provider.

use rustls::crypto::CryptoProvider;
use std::sync::Arc;

/// Both HTTP libraries would panic in this case.
pub(super) const NO_PROVIDER: &str = "rustls has no provider of cryptography; call \
    `CryptoProvider::install_default` before making the client";

/// The provider that the program has installed, or else the one that our features bring.
pub(super) fn provider() -> Option<Arc<CryptoProvider>> {
    let built_in: &[fn() -> CryptoProvider] = &[
        #[cfg(feature = "_aws-lc")]
        rustls::crypto::aws_lc_rs::default_provider,
        #[cfg(feature = "_ring")]
        #[allow(deprecated, reason = "ring has no post-quantum algorithms, but was asked for")]
        rustls::crypto::ring::default_provider,
    ];
    CryptoProvider::get_default().cloned().or_else(|| built_in.first().map(|make| make().into()))
}
