//! Checking: the syntax tree to the checked tree, with names resolved, types unified and constants
//! evaluated. It is handed declarations one at a time, and opens no file.
//!
//! ```func
//! const fee = 2 * 5;
//! _ charge(x) { return x - fee; }
//! ```
//!
//! Here `fee` is computed at once, and each use of it becomes the integer 10. The types of `x` and of
//! the result start as *holes*, types that are not known yet. The operator becomes a call of the
//! built-in `_-_`, which takes two integers, and *unifying* the types at that call fills both holes.
//!
//! The official compiler parses, checks and lowers in one pass, so what it knows depends on how far it
//! has read. For example, a call of a function that is defined further down counts as pure, even if
//! the definition says `impure`. The checked tree records at each call what that pass would have known.

mod asm;
mod assignments;
mod builtin;
mod calls;
mod catalogue;
mod checker;
mod constants;
mod expressions;
mod findings;
mod functions;
mod habits;
mod literals;
mod mismatch;
mod missing_return;
mod remedies;
mod scope;
mod statements;
mod tree;
mod types;
mod undefined;

pub(crate) use builtin::*;
pub(crate) use checker::{Checker, Evaluator};
pub(crate) use findings::{Findings, Knowledge};
pub(crate) use tree::*;
pub(crate) use types::*;
