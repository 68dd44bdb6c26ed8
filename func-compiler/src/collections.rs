//! The standard map and set, with a hasher that is quick even unoptimised.
//!
//! Their order is arbitrary, so sort whatever reaches the output.

pub(crate) use rustc_hash::{FxHashMap as Map, FxHashSet as Set};
