//! What one reading of a wrong program tells the next.
//!
//! FunC lets a function be called above its definition, so an unknown name is no mistake until the
//! whole program has been read. The checker therefore notes [`Findings`] as it goes. If there are
//! errors, the findings become [`Knowledge`], and a second reading with it gives the messages.

use super::{TypeId, catalogue};
use crate::{
    collections::{Map, Set},
    source::Span,
    syntax::{Hindsight, Name, Names, Proviso, Word},
};

/// The kinds of top-level declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Definition,
    Prototype,
    Asm,
    Global,
    Constant,
    Invalid,
}

/// What one reading notes for the next, and for its own end.
#[derive(Default)]
pub(crate) struct Findings {
    declarations: Vec<(Word, Declared)>,
    /// The name of every local variable.
    pub(super) variables: Vec<Name>,
    /// The ends of lines where a `;` seems to be missing.
    pub(super) run_on_lines: Vec<u32>,
    /// A file is missing or cut short, and may have declared anything.
    pub(crate) is_incomplete: bool,
    /// The functions that were used before any declaration.
    pub(super) implicit: Set<Name>,
    /// The names whose declarations could not be read.
    pub(super) invalid: Set<Name>,
    /// The first use of each undefined name that a file outside the program defines.
    pub(crate) uses_of_elsewhere: Map<Name, Span>,
    /// The type of each statement that is an expression. Only a second reading notes these.
    pub(crate) statement_types: Map<Span, TypeId>,
    pub(crate) provisos: Vec<Proviso>,
}

impl Findings {
    #[inline]
    pub(super) fn note(&mut self, word: Word, kind: Declared) {
        self.declarations.push((word, kind));
        if let Declared::Invalid = kind {
            self.invalid.insert(word.name);
        }
    }
}

/// What earlier readings have shown.
pub(crate) struct Knowledge {
    pub(crate) hindsight: Hindsight,
    /// The first top-level declaration of each name.
    pub(super) declarations: Map<Name, (Span, Declared)>,
    /// Those of them with a `=` or a character that is not ASCII, oldest first. Either can be why
    /// another name is not defined.
    pub(super) odd_names: Vec<Name>,
    /// The functions of the bundled library, in order, as candidates for a misspelt name.
    pub(super) stdlib: Vec<Name>,
    /// The names that the bundled library or a nearby file defines. The checker only notes their
    /// uses, so that one error can say which file is missing.
    pub(super) elsewhere: Set<Name>,
    pub(super) is_incomplete: bool,
}

impl Knowledge {
    /// Starts from the functions of the bundled library, and the names in nearby files.
    pub(crate) fn new(names: &mut Names, stdlib: Vec<Name>, nearby: Vec<Name>) -> Self {
        let elsewhere: Set<_> = stdlib.iter().copied().chain(nearby).collect();
        let mut hindsight = Hindsight::default();
        elsewhere.iter().for_each(|&name| hindsight.declare(name));
        catalogue::names().for_each(|name| hindsight.declare(names.intern(name)));
        let (declarations, odd_names) = Default::default();
        Self { hindsight, declarations, odd_names, stdlib, elsewhere, is_incomplete: false }
    }

    /// Takes in the findings of a reading, and tells whether any were new.
    pub(crate) fn learn(&mut self, findings: &mut Findings, names: &Names) -> bool {
        let before = (self.hindsight.lessons(), self.is_incomplete);
        self.is_incomplete = findings.is_incomplete;
        self.declarations = Map::default();
        for (word, kind) in findings.declarations.drain(..) {
            self.hindsight.declare(word.name);
            self.declarations.entry(word.name).or_insert((word.span, kind));
        }
        self.odd_names = names.odd().filter(|it| self.declarations.contains_key(it)).collect();
        findings.variables.iter().for_each(|&name| self.hindsight.declare(name));
        findings.run_on_lines.iter().for_each(|&end| self.hindsight.expect_semicolon(end));
        (self.hindsight.lessons(), self.is_incomplete) != before
    }
}
