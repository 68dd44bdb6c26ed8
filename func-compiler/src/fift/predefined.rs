//! Every predefined word, in one hash table that is built while this crate is compiled.

use super::{
    value::{Executable, PredefinedId},
    vocabulary::{Availability, Definition, Homes, Standard},
    word::Predefined,
    words,
};
use crate::{
    release::Release,
    tvm::{NameIndex, opcodes},
};

static INSTRUCTIONS: [Predefined; opcodes::ROW_COUNT] = {
    let mut words = [Predefined::instruction(opcodes::ROWS[0]); opcodes::ROW_COUNT];
    let mut position = 0;
    while position < opcodes::ROW_COUNT {
        words[position] = Predefined::instruction(opcodes::ROWS[position]);
        position += 1;
    }
    words
};

/// The instructions come first, so that their ids are their positions in the opcode table.
static GROUPS: &[(Homes, &[Predefined])] = &[
    (Homes::ASSEMBLER, &INSTRUCTIONS),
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

/// An id is the number of a group, and below that these bits of a position in the group.
const POSITION_BITS: u32 = 11;

static INDEX: NameIndex = {
    let (mut index, mut group) = (*opcodes::INDEX, 1);
    assert!(opcodes::ROW_COUNT <= 1 << POSITION_BITS);
    while group < GROUPS.len() {
        let (words, mut position) = (GROUPS[group].1, 0);
        while position < words.len() {
            index.insert(words[position].name, (group << POSITION_BITS | position) as u16);
            position += 1;
        }
        group += 1;
    }
    index
};

#[inline(always)]
const fn entry(id: PredefinedId) -> (Homes, &'static Predefined) {
    let (homes, words) = GROUPS[(id.0 >> POSITION_BITS) as usize];
    (homes, &words[id.0 as usize % (1 << POSITION_BITS)])
}

#[inline(always)]
const fn search(name: &[u8]) -> Option<PredefinedId> {
    let mut slot = NameIndex::first_slot(name);
    while let Some(id) = INDEX.candidate(slot) {
        if NameIndex::is_same_name(entry(PredefinedId(id)).1.name.as_bytes(), name) {
            return Some(PredefinedId(id));
        }
        slot += 1;
    }
    None
}

#[inline(always)]
pub(super) const fn get(id: PredefinedId) -> &'static Predefined {
    entry(id).1
}

/// The word of this name in any release, and the word lists that hold it.
pub(crate) fn find(name: &[u8]) -> Option<(Homes, &'static Predefined)> {
    search(name).map(entry)
}

/// The id of a word that must exist. In a constant, a missing one stops the build of this crate.
pub(crate) const fn named(name: &str) -> PredefinedId {
    search(name.as_bytes()).expect("a predefined word")
}

pub(crate) fn all() -> impl Iterator<Item = &'static Predefined> {
    GROUPS.iter().flat_map(|(_, words)| *words)
}

/// How the vocabulary searches this table.
pub(super) fn look_up(name: &[u8], release: Release) -> Option<Standard> {
    let id = search(name)?;
    let (homes, word) = entry(id);
    let availability = if word.is_in(release) {
        Availability::Present
    } else if word.is_instruction() || matches!(word.name, "CUSTOMOP" | "@Defop(12u)") {
        Availability::LaterInstruction
    } else {
        Availability::Absent
    };
    let definition = Definition { token: Executable::Predefined(id), active: word.active };
    Some(Standard { definition, homes, is_prefix: word.prefix, availability })
}
