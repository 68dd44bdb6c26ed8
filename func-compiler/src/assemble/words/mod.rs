//! The predefined Fift words other than instructions, by subject.
//!
//! Comments give stack effects in Fift's notation: operands, `--`, results, with the top last.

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

use super::{
    builtin::{Action, Builtin, Native},
    fault::{Fault, Run, require},
    int::Int,
    machine::Machine,
    value::{BoxId, Token, Value},
};
use crate::release::Release::*;

const fn word(name: &'static str, run: Native) -> Builtin {
    Builtin::new(name, Action::Run(run))
}

const fn constant(name: &'static str, value: i32) -> Builtin {
    Builtin::new(name, Action::Int(value))
}

const fn variable(name: &'static str, id: BoxId) -> Builtin {
    Builtin::new(name, Action::Box(id))
}

const fn reserved(name: &'static str) -> Builtin {
    Builtin::new(name, Action::Reserved)
}
