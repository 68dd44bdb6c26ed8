//! A jetton minter and its wallet, compiled by build.rs. The minter embeds the wallet's code.

func_runtime::include_built!("minter");
func_runtime::include_built!("wallet");

use func_runtime::{Address, CellBuilder};
use wallet::messages::Transfer;

/// A request to send jettons, with no payload.
pub fn transfer(amount: u128, to: Address) -> Transfer {
    // The wallet passes the rest on unread. The standard has one bit there for an empty payload.
    let rest = CellBuilder::build_from(false).expect("a bit fits a cell").into();
    Transfer { amount, destination: Some(to), rest, ..Default::default() }
}

/// The manual's pages on testing and debugging use these contracts, so their examples run here.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/testing.md")]
struct TestingManual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/debugging.md")]
struct DebuggingManual;
