//! Errors in files, syntax, names and types.

codes! {}
