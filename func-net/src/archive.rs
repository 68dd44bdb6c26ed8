//! The past of the chain, for forks and replays.
