//! Probing and fuzzing: tests that make up their own messages.
//!
//! Both start from almost nothing, and let the code tell what it wants. Take this handler:
//!
//! ```text
//! if (body~load_uint(32) == op::withdraw) {
//!   int amount = body~load_coins();
//!   throw_unless(402, amount + fee <= credit);       ;; fee is 10, and credit is 12
//! ```
//!
//! | Body | What `watch` sees | What follows |
//! |---|---|---|
//! | empty | 32 bits are read where none are left | `play` *repairs* the body, and sends it again |
//! | `0` | that field is compared with `op::withdraw` | `guide` *wishes* that they were equal |
//! | `withdraw` | coins are read where none are left | another repair |
//! | `withdraw 7` | the second field, plus 10, is 5 more than it may be | a wish for 5 less |
//! | `withdraw 2` | a branch that no message took before | the message is kept, and varied further |
//!
//! A [`sequence`] of such messages leads from the test's chain to a `State`, which holds a copy of the
//! chain. `probe` and `fuzz` differ in which sequences they try, and in what they take for a finding.
//! Either has it `shrink`, and then replays it unwatched to get its [`Witness`].

mod body;
mod dice;
mod fuzz;
mod guide;
mod play;
mod probe;
mod seeds;
mod sequence;
mod shrink;
mod watch;
mod witness;

pub use fuzz::{Counterexample, Fuzz, Fuzzed};
pub use probe::{Access, Finding, FindingKind};
pub use witness::Witness;

/// One number that stands for two, in this order.
fn mix(first: u64, second: u64) -> u64 {
    crate::chain::split_mix(&mut (first.rotate_left(29) ^ second))
}

/// One number that stands for a value.
fn fingerprint(value: impl std::hash::Hash) -> u64 {
    std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, value)
}
