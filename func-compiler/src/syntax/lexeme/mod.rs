//! The first step of lexing, a state machine that logos makes from the patterns in `grammar.rs`.
//!
//! The derive macro of logos would add some 20 CPU-seconds to every user's cold build, so its output
//! is committed instead. After changing the grammar, run `BLESS=1 cargo test lexer`; without
//! `BLESS`, that test fails if the output is out of date.

#[rustfmt::skip]
#[allow(clippy::all, unused)]
mod generated;

pub(super) use generated::Lexeme;
