//! Instructions to cells.
//!
//! A cell holds 1023 bits and four references, so code has to be cut up and linked. Where the cuts
//! fall decides the code's hash, and the rules here are the official assembler's, quirks included.
//!
//! - The *current builder* is the cell being filled.
//! - When a [`Unit`](crate::tvm::Unit) does not fit, the builder *spills*: it is set aside, and the
//!   code goes on in a new one. The last reference of each cell is kept free for this.
//! - A *block* is code with builders of its own, such as a function or an arm of an `if`.
//! - When a block ends it is *folded*: each of its builders, from the last, becomes the final
//!   reference of the one before. TVM follows that reference when a cell's bits run out.
//! - The first builder, the block's *content*, is then *attached* to the code around it. It is
//!   *embedded* among that code's bits if it fits, and is otherwise a reference.
//!
//! For `IF:<{ INC }> DEC`, a back end calls [`Writer::open`], [`Writer::emit`], [`Writer::close`] and
//! `emit` again. What it gets depends on how full the current builder was. References are shown in
//! brackets:
//!
//! ```text
//! bits used   appended
//!        0    91 A4 DE A5      PUSHCONT { INC }, IF, DEC: the arm is embedded
//!     1000    E300 [A4] [A5]   IFREF { INC } is all that fits, and DEC spills
//!     1008    [91 A4 DE A5]    not even IFREF fits, so the builder spills first
//! ```
//!
//! [`methods`] then puts the finished functions into the dictionary that the contract's first
//! instructions search. All code reaches a builder through [`Writer::write`].
//!
//! That is also where the source map is recorded. A back end that wants one gives the writer a label
//! before each instruction, and the writer leaves it as a mark in the builder. The marks follow the
//! code wherever it is copied, and can be read off the finished cells.

mod blocks;
mod closing;
mod error;
mod instructions;
pub(crate) mod methods;
mod output;
pub(crate) mod room;

pub(crate) use blocks::Placement;
pub(crate) use closing::{Attachment, Closing, Conditional, Terminator};
pub(crate) use error::{WriteError, Written};
pub(crate) use output::{SetAside, Workspace, Writer};
