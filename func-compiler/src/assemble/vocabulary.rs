//! Word lists: the predefined words, and what the program has defined over them.

use super::{
    builtin::{self, Builtin, Homes},
    fault::{Fault, Run, quoted},
    heap::{Heap, VALUE_BYTES},
    literal,
    machine::Machine,
    operands::mismatch,
    value::{BoxId, Bytes, Token, Value},
    words::syntax::PREFIXES,
};
use crate::{
    hashing::FastMap,
    release::{Behaviour, Release},
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub(super) token: Token,
    /// Runs at once, even between braces.
    pub(super) active: bool,
}

impl Word {
    pub(super) fn ordinary(token: Token) -> Self {
        Self { token, active: false }
    }

    fn of(builtin: &'static Builtin) -> Self {
        Self { token: Token::Builtin(builtin), active: builtin.active }
    }
}

/// Whether a word needs a blank after it. One name can be a word of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    Separate,
    Prefix,
}

struct WordList {
    predefined: Homes,
    /// By [`Spacing`]. A forgotten word stays as `None`, to hide a predefined one.
    defined: [FastMap<Bytes, Option<Word>>; 2],
}

pub(super) struct Vocabulary {
    lists: Vec<WordList>,
    /// The list that is searched first.
    context: BoxId,
    /// The list that is searched second, and receives definitions.
    current: BoxId,
    /// There is only the base list, and it holds everything.
    single: bool,
    /// A word or number that the generator writes may have a new meaning.
    disturbed: bool,
    /// Changes whenever the meaning of any name may.
    epoch: u32,
    /// The length of the longest prefix word that the program has defined or forgotten.
    longest_prefix: usize,
}

impl Vocabulary {
    pub(super) fn new(release: Release, heap: &mut Heap) -> Self {
        let single = release.has(Behaviour::OneDictionary);
        let mut vocabulary = Self {
            lists: Vec::new(),
            context: BoxId::BASE_WORDS,
            current: BoxId::BASE_WORDS,
            single,
            disturbed: false,
            epoch: 1,
            longest_prefix: 0,
        };
        let base = if single { Homes::ALL } else { Homes::BASE };
        *heap.slot(BoxId::BASE_WORDS) = vocabulary.new_list(base);
        *heap.slot(BoxId::ASSEMBLER_WORDS) = vocabulary.new_list(Homes::ASSEMBLER);
        vocabulary
    }

    /// The content for the box of a new list.
    pub(super) fn new_list(&mut self, predefined: Homes) -> Value {
        self.lists.push(WordList { predefined, defined: Default::default() });
        Value::Words(self.lists.len() as u32 - 1)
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
}

/// Whether the generator could write this token for something other than a name.
fn may_be_generated(name: &[u8]) -> bool {
    let assembler = Homes::ASSEMBLER.and(Homes::PROGRAM);
    matches!(builtin::find(name), Some((homes, _)) if homes.overlaps(assembler))
        || matches!(name, [b'x', b'{', ..])
        || literal::number(name).is_some()
}

impl Machine<'_> {
    /// Searches the context, the current list and the base list.
    pub(super) fn find(&self, name: &[u8], spacing: Spacing) -> Option<Word> {
        let Vocabulary { context, current, .. } = self.vocabulary;
        self.find_in(&[context, current, BoxId::BASE_WORDS], name, spacing)
    }

    fn find_in(&self, mut lists: &[BoxId], name: &[u8], spacing: Spacing) -> Option<Word> {
        let predefined = match builtin::find(name) {
            Some((homes, word))
                if word.prefix == matches!(spacing, Spacing::Prefix)
                    && word.is_in(self.release) =>
            {
                Some((homes, word))
            }
            _ => None,
        };
        while let [id, rest @ ..] = lists {
            lists = rest;
            let Value::Words(index) = self.heap.boxes.as_slice()[id.0 as usize] else { continue };
            let list = &self.vocabulary.lists.as_slice()[index as usize];
            let defined = &list.defined[spacing as usize];
            let entry = if defined.is_empty() { None } else { defined.get(name) };
            match (entry, predefined) {
                (Some(Some(word)), _) => return Some(*word),
                (None, Some((homes, word))) if homes.overlaps(list.predefined) => {
                    return Some(Word::of(word));
                }
                _ => {}
            }
        }
        None
    }

    /// A word of either kind, as the words that read a name look for it.
    pub(super) fn find_any(&self, name: &[u8]) -> Option<Word> {
        // Officially an ordinary word is stored with a space after its name.
        if let [name @ .., b' '] = name {
            return self.find(name, Spacing::Separate);
        }
        self.find(name, Spacing::Prefix).or_else(|| self.find(name, Spacing::Separate))
    }

    /// Like [`Self::find_any`], for a word that is about to be used.
    pub(super) fn resolve(&mut self, name: &[u8]) -> Run<Word> {
        self.budget.spend(16 + name.len())?;
        let word = self.find_any(name).or_else(|| self.find_later_instruction(name));
        word.ok_or_else(|| Fault::unknown_word(name))
    }

    /// The longest prefix word that `token` starts with, and its length.
    pub(super) fn find_prefix(&self, token: &[u8]) -> Option<(Word, usize)> {
        let of_length = |length| Some((self.find(&token[..length], Spacing::Prefix)?, length));
        if self.vocabulary.longest_prefix > 0 {
            let longest = PREFIXES.iter().map(|word| word.name.len());
            let longest = longest.fold(self.vocabulary.longest_prefix, usize::max);
            return (1..=longest.min(token.len())).rev().find_map(of_length);
        }
        if let [b'0'..=b'9' | b'-', ..] = token {
            return None;
        }
        let word = PREFIXES.iter().find(|word| token.starts_with(word.name.as_bytes()))?;
        of_length(word.name.len())
    }

    /// The steps that [`Self::find_prefix`] takes beyond the usual.
    pub(super) fn prefix_search_steps(&self, token_len: usize) -> usize {
        let lengths = self.vocabulary.longest_prefix.min(token_len);
        lengths.saturating_mul(lengths + 8)
    }

    /// An instruction that only later assemblers know. Builds made between releases did know
    /// some, so it is accepted once every other reading of the name has failed.
    pub(super) fn find_later_instruction(&self, name: &[u8]) -> Option<Word> {
        let (_, word) = builtin::find(name)?;
        let emits = word.is_instruction() || matches!(word.name, "CUSTOMOP" | "@Defop(12u)");
        (emits && !word.is_in(self.release)).then(|| Word::of(word))
    }

    pub(super) fn define(&mut self, name: Bytes, word: Word, spacing: Spacing) -> Run {
        self.set_word(name, Some(word), spacing)
    }

    /// Defines a word that pushes the top `count` values.
    pub(super) fn define_constant(&mut self, name: Bytes, count: usize) -> Run {
        let values = self.take_values(count)?;
        self.define(name, Word::ordinary(Token::Push(values)), Spacing::Separate)
    }

    /// Removes a word from the current list, where it must be.
    pub(super) fn forget(&mut self, name: Bytes) -> Run {
        let current = [self.vocabulary.current];
        for spacing in [Spacing::Prefix, Spacing::Separate] {
            if self.find_in(&current, &name, spacing).is_some() {
                return self.set_word(name, None, spacing);
            }
        }
        let name = quoted(&name);
        Err(Fault::failed(format!("`{name}` is not in the current word list")))
    }

    fn set_word(&mut self, name: Bytes, word: Option<Word>, spacing: Spacing) -> Run {
        self.budget.spend(24 + name.len())?;
        self.budget.allocate(VALUE_BYTES)?;
        let vocabulary = &mut self.vocabulary;
        vocabulary.epoch += 1;
        if spacing == Spacing::Prefix {
            vocabulary.longest_prefix = vocabulary.longest_prefix.max(name.len());
        }
        vocabulary.disturbed |= spacing == Spacing::Prefix || may_be_generated(&name);
        let content = self.heap.slot(vocabulary.current);
        if let Value::Null = content {
            *content = vocabulary.new_list(Homes::NONE);
        }
        let Value::Words(index) = *content else {
            return Err(mismatch("a word list", Some(content)));
        };
        vocabulary.lists[index as usize].defined[spacing as usize].insert(name, word);
        Ok(())
    }
}
