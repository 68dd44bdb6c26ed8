//! The source map: from each instruction of a contract's code back to its FunC.
//!
//! Ask for it with [`Compiler::code_map`](crate::Compiler::code_map). The code is the same with and
//! without it, so the map describes the very cells that are deployed.
//!
//! ```
//! use func_compiler::{Compiler, code_map::InstructionRole};
//!
//! let source = "const too_small = 35;
//! () check(int x) impure inline {
//!     throw_if(too_small, x < 10);
//! }
//! () main(int x) { check(x); }";
//! let contract = Compiler::new().text("a.fc", source).code_map(true).compile().contract.unwrap();
//! let map = contract.code_map().unwrap();
//!
//! // The dispatcher's first reference is the method dictionary, which here holds only `main`.
//! let cell = map.root().reference(0);
//! let throw = cell.instructions().last().unwrap();
//! assert_eq!(throw.role, InstructionRole::ConditionalThrow);
//!
//! let frames = cell.frames_at(throw.start);
//! let names = frames.iter().map(|site| (&*map.functions[site.function].name, site.place.line));
//! assert_eq!(Vec::from_iter(names), [("check", 3), ("main", 5)]);
//! assert_eq!(frames[0].exit_code_name.as_deref(), Some("too_small"));
//! ```
//!
//! A position in the code is a cell and an offset in bits. Equal cells often come from different
//! source, so a hash cannot name the cell. It is named by the references that lead to it from the
//! root: its [`Occurrence`].
//!
//! The map is plain data, in lists that refer to each other by index. It is as compact as the code:
//! a function that is inlined by reference ten times is listed once, and ten references lead to it.
//! [`Occurrence`] puts the pieces together.

// How it is made: `writer` leaves marks in the builders, and `cell::marks` keeps them through every
// copy. `build` reads them off the finished cells, and `sites` turns their labels into source.
mod build;
mod calls;
mod lines;
mod model;
mod occurrence;
mod origins;
mod sites;

pub(crate) use build::build;
pub(crate) use calls::CallIndex;
pub use model::*;
pub use occurrence::Occurrence;
pub(crate) use origins::{CodeOrigin, Origins};
