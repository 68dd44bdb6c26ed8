//! What a test can decide for a chain: its blocks, its prices, and the fate of messages in flight.

mod blocks;
mod fees;
mod in_flight;
#[path = "../chain/panics.rs"]
mod panics;
#[path = "../contracts/witnesses.rs"]
mod witnesses;

use func_sandbox::{Chain, ton};
use panics::panic_of;
use witnesses::*;

func_macros::include_contract!("tests/contracts/witness.fc");
