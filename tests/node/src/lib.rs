//! The manual's page on forks, as doctests. The other tests are in `tests/node`.

#[cfg(doctest)]
#[doc = include_str!("../../../docs/forks.md")]
struct Manual;
