//! Text to tokens to a syntax tree.

mod names;

pub(crate) use names::{Name, Names};
