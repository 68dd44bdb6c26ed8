//! Every predefined word, in one hash table that is built while compiling this crate.

use super::{
    fault::Run,
    machine::Machine,
    opcodes::{self, Form, Opcode},
    value::{BoxId, Register},
    words,
};
use crate::{hashing::hash_bytes, release::Release, stack::Mnemonic};

pub(super) type Native = fn(&mut Machine<'_>) -> Run;

#[derive(Clone, Copy, Debug)]
pub(super) enum Action {
    Instruction(Opcode, Form),
    Run(Native),
    Int(i32),
    Register(Register),
    Box(BoxId),
    /// The name is taken, but the word needs what a compiler must not have, such as a clock.
    Reserved,
}

#[derive(Debug)]
pub(super) struct Builtin {
    pub(super) name: &'static str,
    pub(super) action: Action,
    /// Runs at once, even between braces.
    pub(super) active: bool,
    /// Needs no blank after it.
    pub(super) prefix: bool,
    /// The first release that has the word. Some instructions are newer than all.
    pub(super) first: Option<Release>,
    last: Release,
}

impl Builtin {
    pub(super) const fn new(name: &'static str, action: Action) -> Self {
        let (first, last) = (Some(Release::ALL[0]), Release::LATEST);
        Self { name, action, active: false, prefix: false, first, last }
    }

    pub(super) const fn since(self, release: Release) -> Self {
        Self { first: Some(release), ..self }
    }

    pub(super) const fn until(self, last: Release) -> Self {
        Self { last, ..self }
    }

    pub(super) const fn unreleased(self) -> Self {
        Self { first: None, ..self }
    }

    pub(super) const fn active(self) -> Self {
        Self { active: true, ..self }
    }

    pub(super) const fn prefix(self) -> Self {
        Self { prefix: true, ..self }
    }

    pub(super) fn is_in(&self, release: Release) -> bool {
        matches!(self.first, Some(first) if first as u8 <= release as u8)
            && release as u8 <= self.last as u8
    }

    pub(super) fn is_instruction(&self) -> bool {
        matches!(self.action, Action::Instruction(..))
    }
}

/// The word lists that hold a predefined word, as a set.
#[derive(Clone, Copy, Debug)]
pub(super) struct Homes(u8);

impl Homes {
    pub(super) const NONE: Self = Self(0);
    pub(super) const BASE: Self = Self(1);
    pub(super) const ASSEMBLER: Self = Self(2);
    pub(super) const PROGRAM: Self = Self(4);
    pub(super) const ALL: Self = Self(7);

    pub(super) const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(super) const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

static GROUPS: &[(Homes, &[Builtin])] = &[
    (Homes::ASSEMBLER, opcodes::stack::ROWS),
    (Homes::ASSEMBLER, opcodes::arithmetic::ROWS),
    (Homes::ASSEMBLER, opcodes::cells::ROWS),
    (Homes::ASSEMBLER, opcodes::control::ROWS),
    (Homes::ASSEMBLER, opcodes::dictionaries::ROWS),
    (Homes::ASSEMBLER, opcodes::blockchain::ROWS),
    (Homes::ASSEMBLER, words::blocks::WORDS),
    (Homes::ASSEMBLER, words::emitting::WORDS),
    (Homes::ASSEMBLER, words::program::WORDS),
    (Homes::PROGRAM, words::program::DECLARATIONS),
    (Homes::ASSEMBLER.and(Homes::BASE), words::program::ENTRY_WORDS),
    (Homes::BASE, words::syntax::WORDS),
    (Homes::BASE, words::syntax::PREFIXES),
    (Homes::BASE, words::stack::WORDS),
    (Homes::BASE, words::integers::WORDS),
    (Homes::BASE, words::control::WORDS),
    (Homes::BASE, words::strings::WORDS),
    (Homes::BASE, words::bytes::WORDS),
    (Homes::BASE, words::cells::WORDS),
    (Homes::BASE, words::dictionaries::WORDS),
    (Homes::BASE, words::data::WORDS),
    (Homes::BASE, words::inert::WORDS),
];

const SLOTS: usize = 4096;
const FREE: u16 = u16::MAX;
/// A slot holds a group's number, and below it these bits of a position in the group.
const POSITION_BITS: u32 = 10;

/// Open addressing, with linear probing.
static TABLE: [u16; SLOTS] = {
    let mut table = [FREE; SLOTS];
    let mut group = 0;
    while group < GROUPS.len() {
        let (words, mut position) = (GROUPS[group].1, 0);
        while position < words.len() {
            let mut slot = first_slot(words[position].name.as_bytes());
            while table[slot] != FREE {
                slot = (slot + 1) % SLOTS;
            }
            table[slot] = (group << POSITION_BITS | position) as u16;
            position += 1;
        }
        group += 1;
    }
    table
};

const fn first_slot(name: &[u8]) -> usize {
    let hash = hash_bytes(0, name);
    (hash ^ hash >> 16) as usize % SLOTS
}

const fn same(mut left: &[u8], mut right: &[u8]) -> bool {
    if left.len() != right.len() {
        return false;
    }
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
        if *a != *b {
            return false;
        }
        (left, right) = (left_rest, right_rest);
    }
    true
}

/// The word of this name in any release.
pub(super) const fn find(name: &[u8]) -> Option<(Homes, &'static Builtin)> {
    let mut slot = first_slot(name);
    while TABLE[slot] != FREE {
        let (homes, words) = GROUPS[(TABLE[slot] >> POSITION_BITS) as usize];
        let word = &words[TABLE[slot] as usize % (1 << POSITION_BITS)];
        if same(word.name.as_bytes(), name) {
            return Some((homes, word));
        }
        slot = (slot + 1) % SLOTS;
    }
    None
}

/// For constants: a missing name stops the build of this crate.
pub(super) const fn named(name: &str) -> &'static Builtin {
    find(name.as_bytes()).expect("a predefined word").1
}

pub(super) fn all() -> impl Iterator<Item = &'static Builtin> {
    GROUPS.iter().flat_map(|(_, words)| *words)
}

/// The word for a mnemonic that the generator writes.
#[inline(always)]
pub(super) fn of(mnemonic: Mnemonic) -> &'static Builtin {
    static WORDS: [&Builtin; Mnemonic::ALL.len()] = {
        let mut words = [named("NOP"); Mnemonic::ALL.len()];
        let mut index = 0;
        while index < words.len() {
            words[index] = named(Mnemonic::ALL[index].text());
            index += 1;
        }
        words
    };
    WORDS[mnemonic as usize]
}
