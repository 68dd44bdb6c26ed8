//! The part of func-rs that talks to TON's network. Programs use it through `func-runtime`.

#[cfg(feature = "_toncenter")]
pub mod toncenter;
