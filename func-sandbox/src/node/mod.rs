//! A node on a chain.
