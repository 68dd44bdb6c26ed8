//! Errors found while generating code.

codes! {}
