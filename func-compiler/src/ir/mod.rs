//! The intermediate representation: a function as a list of operations on slots.
//!
//! A *slot* stands for one entry of TVM's stack, wherever on the stack that will be. *Lowering*
//! turns the checked tree into operations that read and write slots, which takes nested
//! expressions and tensors out of the way of the later stages:
//!
//! ```text
//! int f(int a) {                      f(a):
//!   (int q, int r) = a /% 10;           %3 = 10
//!   return q + r;                       %4, %5 = _/%_ a, %3
//! }                                     q, r = %4, %5
//!                                       %6 = _+_ q, r
//!                                       return %6
//! ```
//!
//! `%3` is a *temporary*, a slot without a name. A variable keeps its slots for the whole function
//! and may be assigned many times. Branches and loops stay nested, as operations that own blocks.
//!
//! Lowering folds and removes nothing. That is the job of `analysis`, which leaves its conclusions
//! on the operations, in the types of [`findings`]. `funcc --emit ir` prints the result.

mod findings;
mod hazard;
mod lower;
mod op;
mod print;

pub(crate) use findings::*;
pub(crate) use hazard::{Fault, Hazard, Suspicion, Suspicions};
pub(crate) use lower::{lower, wrong_count};
pub(crate) use op::*;
pub(crate) use print::print;
