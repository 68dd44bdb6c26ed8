//! Maps, sets and sorting that cost little to build.
//!
//! Every user compiles this crate, and rustc compiles a generic algorithm again for each type that it
//! is used with. A standard hash map comes to about 2,000 lines of LLVM code for each pair of types, a
//! sort to as many for each call, and a `BTreeMap` to 5,000. Here each algorithm works on positions
//! and takes `dyn` functions, so it is compiled once, and only a thin wrapper is generic.

mod map;
mod positions;
mod set;
mod sort;

pub(crate) use map::Map;
pub(crate) use set::Set;
pub use sort::{sort, sort_by_key};

#[cfg(test)]
mod tests;
