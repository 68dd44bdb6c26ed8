//! A jetton minter and its wallet, compiled by build.rs. The minter embeds the wallet's code.

func_runtime::include_built!("minter");
func_runtime::include_built!("wallet");

/// The manual's page on testing uses these contracts, so its examples run here.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/testing.md")]
struct Manual;
