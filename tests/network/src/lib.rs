//! The manual's page on the network, as doctests. The other tests are in `tests/network`.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/network.md")]
struct Manual;
