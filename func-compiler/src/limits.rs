//! Bounds on the input, far above real use. Past one comes an error with a location.

/// How deeply blocks, expressions and types may nest. Each `elseif` nests one level; the
/// length of a statement list, an operator chain or a method chain does not count.
pub const NESTING: usize = 1000;
