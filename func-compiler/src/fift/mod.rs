//! The interpreter for `asm` strings.
//!
//! The official compiler prints a program in Fift, a stack language, with each `asm` string pasted
//! in, and running that program builds the contract's cells. So an `asm` string can hold any Fift,
//! and real contracts use loops and macros, or take the assembler's own state apart.
//!
//! Fift text is *words* between blanks. The code being assembled is a builder on the Fift stack, and
//! a mnemonic is a word that pops its operands and appends an instruction to the builder beneath
//! them. This is how `8 4 * LDU` runs:
//!
//! ```text
//! word   stack afterwards
//! 8      code 8
//! 4      code 8 4
//! *      code 32
//! LDU    code+D31F        `tvm` encodes the instruction, and `writer` appends it
//! ```
//!
//! An *execution token* is a value that can be run, as `{ INC }` makes one. A *box* is a mutable
//! cell of memory, and an *atom* is a symbol. An *active* word runs at once even between braces.
//!
//! Other folders use [`Interpreter`]. Behind it are these layers, each using only those above it:
//!
//! | Files | Job |
//! |---|---|
//! | `error`, `cost`, `value`, `literal`, `script` | plain data |
//! | `meter`, `stack`, `heap`, `reader`, `braces`, `vocabulary`, `handlers`, `table`, `program` | one part of the state each |
//! | `machine`, `operands` | all parts together, which is what a word acts on |
//! | `instructions`, `procedures`, `blocks` | what the assembler's words do |
//! | `word`, `words`, `predefined` | the predefined words, and the table of them |
//! | `run` | reading text and running what it names |
//! | `loan`, `interpreter` | the way in |

mod blocks;
mod braces;
mod cost;
mod error;
mod handlers;
mod heap;
mod instructions;
mod interpreter;
pub(crate) mod literal;
mod loan;
mod machine;
mod meter;
mod operands;
pub(crate) mod predefined;
mod procedures;
mod program;
mod reader;
mod run;
mod script;
mod stack;
mod table;
mod value;
mod vocabulary;
mod word;
mod words;

pub(crate) use error::{FiftError, FiftResult, Resource, expect_in_range};
pub(crate) use interpreter::{Footprint, Interpreter};
pub(crate) use loan::{Loan, Meanings};
pub(crate) use program::method_id;
pub(crate) use reader::is_one_token;
pub(crate) use script::Line;
pub(crate) use value::PredefinedId;
pub(crate) use vocabulary::Homes;
pub(crate) use word::Predefined;
