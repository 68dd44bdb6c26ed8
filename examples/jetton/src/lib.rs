//! A jetton minter and its wallet, compiled by build.rs. The minter embeds the wallet's code.

func_runtime::include_built!("minter");
func_runtime::include_built!("wallet");

/// The manual's pages on testing and debugging use these contracts, so their examples run here.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/testing.md")]
struct TestingManual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/debugging.md")]
struct DebuggingManual;
