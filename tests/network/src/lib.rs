//! The tests are in `tests/network`.
