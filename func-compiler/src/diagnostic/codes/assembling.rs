//! Errors found while assembling.

codes! {}
