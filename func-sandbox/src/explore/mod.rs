//! Probing and fuzzing.
