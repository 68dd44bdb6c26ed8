//! Word lists: the predefined words, and what the program has defined over them.
//!
//! A name is looked for in three lists in turn: the *context*, which inside a program is the
//! assembler's list; the *current* list, which receives definitions; and the *base* list of general
//! Fift words. So an `asm` string can redefine `dup`, but its own `INC` is never found. Each list is
//! the content of a box, which a program can pass around and overwrite.

use super::{
    cost,
    error::{FiftError, FiftResult, quoted},
    heap::Heap,
    literal,
    meter::Meter,
    value::{BoxId, Bytes, Executable, FiftValue, mismatch},
};
use crate::{
    collections::Map,
    release::{Behaviour, Release},
};

/// The meaning of a word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Definition {
    pub(super) token: Executable,
    /// Runs at once, even between braces.
    pub(super) active: bool,
}

impl Definition {
    pub(super) fn ordinary(token: Executable) -> Self {
        Self { token, active: false }
    }
}

/// Whether a word needs a blank after it. One name can be a word of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    Separate,
    /// Needs none, as `x{` does not.
    Prefix,
}

/// The word lists that hold a predefined word, as a set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Homes(u8);

impl Homes {
    pub(super) const NONE: Self = Self(0);
    pub(super) const BASE: Self = Self(1);
    pub(crate) const ASSEMBLER: Self = Self(2);
    pub(super) const PROGRAM: Self = Self(4);
    const ALL: Self = Self(7);

    pub(super) const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(crate) const fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A predefined word, as far as searching needs to know it.
#[derive(Clone, Copy)]
pub(super) struct Standard {
    pub(super) definition: Definition,
    pub(super) homes: Homes,
    pub(super) is_prefix: bool,
    pub(super) availability: Availability,
}

/// Whether the release being reproduced has a predefined word.
#[derive(Clone, Copy)]
pub(super) enum Availability {
    Present,
    /// Only later assemblers have it, and it writes code.
    LaterInstruction,
    Absent,
}

/// Searches the predefined words. It is passed in, since those words use the vocabulary.
type LookUp = fn(&[u8], Release) -> Option<Standard>;

struct WordList {
    predefined: Homes,
    /// By [`Spacing`]. A forgotten word stays as `None`, to hide a predefined one.
    defined: [Map<Bytes, Option<Definition>>; 2],
}

pub(super) struct Vocabulary {
    release: Release,
    look_up: LookUp,
    lists: Vec<WordList>,
    context: BoxId,
    current: BoxId,
    /// There is only the base list, and it holds everything, as in old releases.
    single: bool,
    /// A word or number that the generator writes may have a new meaning.
    disturbed: bool,
    /// Changes whenever the meaning of any name may.
    epoch: u32,
    /// The length of the longest prefix word that the program has defined or forgotten.
    longest_prefix: usize,
}

impl Vocabulary {
    pub(super) fn new(release: Release, look_up: LookUp, heap: &mut Heap) -> Self {
        let single = release.has(Behaviour::OneDictionary);
        let mut vocabulary = Self {
            release,
            look_up,
            lists: Vec::new(),
            context: BoxId::BASE_WORDS,
            current: BoxId::BASE_WORDS,
            single,
            disturbed: false,
            epoch: 1,
            longest_prefix: 0,
        };
        let base = if single { Homes::ALL } else { Homes::BASE };
        *heap.content_mut(BoxId::BASE_WORDS) = vocabulary.new_list(base);
        *heap.content_mut(BoxId::ASSEMBLER_WORDS) = vocabulary.new_list(Homes::ASSEMBLER);
        vocabulary
    }

    /// The release whose words these are.
    #[inline(always)]
    pub(super) fn release(&self) -> Release {
        self.release
    }

    /// The content for the box of a new list.
    pub(super) fn new_list(&mut self, predefined: Homes) -> FiftValue {
        self.lists.push(WordList { predefined, defined: Default::default() });
        FiftValue::Words(self.lists.len() as u32 - 1)
    }

    pub(super) fn context(&self) -> BoxId {
        self.context
    }

    pub(super) fn current(&self) -> BoxId {
        self.current
    }

    pub(super) fn set_context(&mut self, list: BoxId) {
        if !self.single && list.0 != self.context.0 {
            self.context = list;
            self.epoch += 1;
        }
    }

    pub(super) fn set_current(&mut self, list: BoxId) {
        if !self.single {
            self.current = list;
            self.epoch += 1;
        }
    }

    pub(super) fn disturb(&mut self) {
        self.disturbed = true;
        self.epoch += 1;
    }

    #[inline(always)]
    pub(super) fn epoch(&self) -> u32 {
        self.epoch
    }

    /// Whether all that the generator writes, names aside, has its predefined meaning.
    #[inline(always)]
    pub(super) fn is_standard(&self) -> bool {
        !self.disturbed && (self.context.0 == BoxId::ASSEMBLER_WORDS.0 || self.single)
    }

    /// The names that the program has defined, for suggestions.
    pub(super) fn defined_names(&self) -> impl Iterator<Item = &[u8]> {
        let words = self.lists.iter().flat_map(|list| &list.defined[Spacing::Separate as usize]);
        words.filter(|(_, word)| word.is_some()).map(|(name, _)| &**name)
    }

    /// The length of the longest prefix word that the program has defined or forgotten, or 0.
    pub(super) fn longest_own_prefix(&self) -> usize {
        self.longest_prefix
    }

    #[inline(always)]
    pub(super) fn find(&self, name: &[u8], spacing: Spacing, heap: &Heap) -> Option<Definition> {
        let standard = (self.look_up)(name, self.release);
        self.find_in(&self.search_order(), name, &standard, spacing, heap)
    }

    #[inline(always)]
    fn search_order(&self) -> [BoxId; 3] {
        [self.context, self.current, BoxId::BASE_WORDS]
    }

    /// `standard` is the predefined word of this name.
    #[inline]
    fn find_in(
        &self,
        mut lists: &[BoxId],
        name: &[u8],
        standard: &Option<Standard>,
        spacing: Spacing,
        heap: &Heap,
    ) -> Option<Definition> {
        while let [id, rest @ ..] = lists {
            lists = rest;
            let FiftValue::Words(index) = *heap.content(*id) else { continue };
            let list = &self.lists.as_slice()[index as usize];
            let defined = &list.defined[spacing as usize];
            match (if defined.is_empty() { None } else { defined.get(name) }, standard) {
                (Some(Some(word)), _) => return Some(*word),
                (None, Some(word @ Standard { availability: Availability::Present, .. }))
                    if word.homes.overlaps(list.predefined)
                        && word.is_prefix == matches!(spacing, Spacing::Prefix) =>
                {
                    return Some(word.definition);
                }
                _ => {}
            }
        }
        None
    }

    /// A word of either spacing, as the words that read a name look for it.
    pub(super) fn find_any(&self, name: &[u8], heap: &Heap) -> Option<Definition> {
        // Officially an ordinary word is stored with a space after its name.
        if let [name @ .., b' '] = name {
            return self.find(name, Spacing::Separate, heap);
        }
        let (lists, standard) = (self.search_order(), (self.look_up)(name, self.release));
        let find = |spacing| self.find_in(&lists, name, &standard, spacing, heap);
        find(Spacing::Prefix).or_else(|| find(Spacing::Separate))
    }

    /// An instruction that only later assemblers know. Builds made between releases did know
    /// some, so it is accepted once every other reading of the name has failed.
    pub(super) fn find_later_instruction(&self, name: &[u8]) -> Option<Definition> {
        let word = (self.look_up)(name, self.release)?;
        matches!(word.availability, Availability::LaterInstruction).then_some(word.definition)
    }

    /// Removes a word from the current list, where it must be.
    pub(super) fn forget(&mut self, name: Bytes, heap: &mut Heap, meter: &mut Meter) -> FiftResult {
        // `}END` forgets every procedure, so the case of the program's own plain word is kept quick.
        if let FiftValue::Words(index) = *heap.content(self.current)
            && let WordList { predefined, defined: [separate, prefix] } =
                &mut self.lists[index as usize]
            && prefix.is_empty()
            && !predefined.overlaps(Homes::BASE)
            && let Some(word @ Some(_)) = separate.get_mut(&name)
        {
            (*word, self.epoch) = (None, self.epoch + 1);
            return meter.spend(cost::define_name(name.len()));
        }
        let standard = (self.look_up)(&name, self.release);
        for spacing in [Spacing::Prefix, Spacing::Separate] {
            if self.find_in(&[self.current], &name, &standard, spacing, heap).is_some() {
                return self.set(name, None, spacing, heap, meter);
            }
        }
        let name = quoted(&name);
        Err(FiftError::failed(format!("`{name}` is not in the current word list")))
    }

    /// Gives a name a meaning in the current list, or takes its meaning away.
    pub(super) fn set(
        &mut self,
        name: Bytes,
        word: Option<Definition>,
        spacing: Spacing,
        heap: &mut Heap,
        meter: &mut Meter,
    ) -> FiftResult {
        meter.spend(cost::define_name(name.len()))?;
        meter.allocate(cost::VALUE_BYTES)?;
        self.epoch += 1;
        if spacing == Spacing::Prefix {
            self.longest_prefix = self.longest_prefix.max(name.len());
        }
        self.disturbed |= spacing == Spacing::Prefix || self.may_be_generated(&name);
        let content = heap.content_mut(self.current);
        if let FiftValue::Null = content {
            *content = self.new_list(Homes::NONE);
        }
        let FiftValue::Words(index) = *content else {
            return Err(mismatch("a word list", Some(content)));
        };
        self.lists[index as usize].defined[spacing as usize].insert(name, word);
        Ok(())
    }

    /// Whether the generator could write this text for something other than a name.
    fn may_be_generated(&self, name: &[u8]) -> bool {
        let assembler = Homes::ASSEMBLER.and(Homes::PROGRAM);
        matches!((self.look_up)(name, self.release), Some(word) if word.homes.overlaps(assembler))
            || matches!(name, [b'x', b'{', ..])
            || literal::number(name).is_some()
    }
}
