//! What is known of a predefined word, and the shorthand in which `words` lists them.

use super::{machine::Native, value::BoxId};
use crate::{
    release::Release,
    tvm::{Register, Row},
};

/// What a predefined word does.
#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    Instruction(&'static Row),
    Native(Native),
    /// Pushes this integer.
    Int(i32),
    /// Pushes this register.
    Register(Register),
    /// Pushes this box.
    Box(BoxId),
    /// The name is taken, but the word needs what a compiler must not have, such as a clock.
    Reserved,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Predefined {
    pub(crate) name: &'static str,
    /// The first release that has the word. Some instructions are newer than all.
    pub(crate) first: Option<Release>,
    last: Release,
    pub(super) action: Action,
    /// Runs at once, even between braces.
    pub(super) active: bool,
    /// Needs no blank after it.
    pub(super) prefix: bool,
}

impl Predefined {
    pub(super) const fn new(name: &'static str, action: Action) -> Self {
        let (first, last) = (Some(Release::ALL[0]), Release::LATEST);
        Self { name, action, active: false, prefix: false, first, last }
    }

    pub(super) const fn instruction(row: &'static Row) -> Self {
        Self { first: row.first, ..Self::new(row.name, Action::Instruction(row)) }
    }

    pub(super) const fn since(self, release: Release) -> Self {
        Self { first: Some(release), ..self }
    }

    pub(super) const fn until(self, last: Release) -> Self {
        Self { last, ..self }
    }

    pub(super) const fn active(self) -> Self {
        Self { active: true, ..self }
    }

    pub(super) const fn prefix(self) -> Self {
        Self { prefix: true, ..self }
    }

    #[inline(always)]
    pub(crate) fn is_in(&self, release: Release) -> bool {
        matches!(self.first, Some(first) if first as u8 <= release as u8)
            && release as u8 <= self.last as u8
    }

    /// The row of the opcode table, if the word is a mnemonic.
    pub(crate) fn row(&self) -> Option<&'static Row> {
        if let Action::Instruction(row) = self.action { Some(row) } else { None }
    }

    pub(crate) fn is_instruction(&self) -> bool {
        self.row().is_some()
    }

    /// The integer that the word pushes, if that is what it does.
    pub(crate) fn int(&self) -> Option<i32> {
        if let Action::Int(value) = self.action { Some(value) } else { None }
    }

    pub(crate) fn is_register(&self) -> bool {
        matches!(self.action, Action::Register(_))
    }

    pub(crate) fn is_reserved(&self) -> bool {
        matches!(self.action, Action::Reserved)
    }
}

pub(super) const fn word(name: &'static str, run: Native) -> Predefined {
    Predefined::new(name, Action::Native(run))
}

pub(super) const fn constant(name: &'static str, value: i32) -> Predefined {
    Predefined::new(name, Action::Int(value))
}

pub(super) const fn variable(name: &'static str, id: BoxId) -> Predefined {
    Predefined::new(name, Action::Box(id))
}

pub(super) const fn reserved(name: &'static str) -> Predefined {
    Predefined::new(name, Action::Reserved)
}
