//! A whole program as instructions: what the Fift printer and the assembler both read.

use super::{ListingItem, peephole::Peephole};
use crate::{
    check::{Inlining, Texts},
    number::{Number, Numbers},
    source::Span,
};

#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    /// In the order of both their declarations and their bodies.
    pub(crate) procedures: Vec<Procedure>,
    pub(crate) globals: Vec<Declared>,
    pub(crate) numbers: Numbers,
    pub(crate) texts: Texts,
    /// The stack comments, without their slashes.
    pub(crate) comments: Vec<String>,
}

impl Listing {
    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declared> {
        self.procedures.iter().map(|procedure| &procedure.declared).chain(&self.globals)
    }

    /// Runs the peephole pass on every procedure.
    pub(crate) fn optimise_moves(&mut self) {
        let mut peephole = Peephole::default();
        self.procedures.iter_mut().for_each(|procedure| peephole.optimise(&mut procedure.items));
    }
}

/// A name that becomes a Fift word.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub(crate) name: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Procedure {
    pub(crate) declared: Declared,
    pub(crate) method_id: Option<Number>,
    pub(crate) inlining: Inlining,
    pub(crate) items: Vec<ListingItem>,
}
