//! Generated contracts, and a check of the optimiser's promise on them. The tests and the fuzz target
//! `optimize` share these.

mod choices;
mod contract;
mod promise;

pub use choices::Choices;
pub use contract::contract;
pub use promise::{Tally, check_promise, weight};
