//! The predefined Fift words other than instructions, by subject.
//!
//! Comments give stack effects in Fift's notation: operands, `--`, results, with the top last.
//! `m` is always the machine.

pub(super) mod blocks;
pub(super) mod bytes;
pub(super) mod cells;
pub(super) mod control;
pub(super) mod data;
pub(super) mod dictionaries;
pub(super) mod emitting;
pub(super) mod inert;
pub(super) mod integers;
pub(super) mod program;
pub(super) mod stack;
pub(super) mod strings;
pub(super) mod syntax;

/// What nearly every list of words needs.
mod prelude {
    pub(super) use crate::{
        fift::{
            cost,
            error::{FiftError, FiftResult, require},
            machine::{Machine, Native},
            value::{BoxId, Executable, FiftValue},
            word::{Predefined, constant, reserved, variable, word},
        },
        release::Release::*,
        tvm::Int,
    };
}
