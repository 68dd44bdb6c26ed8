//! Interned names.

use super::TokenKind;
use crate::checksum::{HASH_SEED, hash_bytes};

/// A name, as an index into [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(u32);

impl Name {
    /// Stands in tokens that have no name.
    pub(crate) const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    start: u32,
    end: u32,
    hash: u32,
    kind: TokenKind,
    /// Caches [`Names::callee`].
    callee: Name,
}

/// The distinct words of one compilation, keywords and operators included.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    buffer: String,
    entries: Vec<Entry>,
    /// An open-addressed table of indices into `entries`, each plus one. At most half full.
    table: Vec<u32>,
}

fn hash_of(text: &str) -> u32 {
    hash_bytes(HASH_SEED, text.as_bytes())
}

impl Names {
    /// The name as it is written in the Fift text.
    pub(crate) fn text(&self, name: Name) -> &str {
        let entry = &self.entries[name.index()];
        &self.buffer[entry.start as usize..entry.end as usize]
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Name> + use<> {
        (0..self.entries.len() as u32).map(Name)
    }

    pub(crate) fn count(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn are_ascii(&self) -> bool {
        // Unoptimised, this is much quicker than `is_ascii`.
        self.buffer.chars().count() == self.buffer.len()
    }

    /// The names that have a `=` or a character that is not ASCII.
    pub(crate) fn odd(&self) -> impl Iterator<Item = Name> {
        self.all().filter(|name| {
            let entry = &self.entries.as_slice()[name.index()];
            let mut rest = &self.buffer.as_bytes()[entry.start as usize..entry.end as usize];
            while let [..=b'<' | b'>'..=0x7f, later @ ..] = rest {
                rest = later;
            }
            !rest.is_empty()
        })
    }

    pub(crate) fn find(&self, text: &str) -> Option<Name> {
        self.probe(text.as_bytes(), hash_of(text)).map(|(name, _)| name)
    }

    pub(crate) fn intern(&mut self, text: &str) -> Name {
        let hash = hash_of(text);
        self.probe(text.as_bytes(), hash).unwrap_or_else(|| self.insert(text, hash)).0
    }

    /// For a method name, the name without its prefix. For a binary or compound operator, the name
    /// of its built-in.
    pub(crate) fn callee(&mut self, name: Name) -> Name {
        let Entry { kind, callee, .. } = self.entries[name.index()];
        if callee.0 != Name::NONE.0 {
            return callee;
        }
        let text = self.text(name);
        let callee = self.intern(&match kind {
            TokenKind::MethodName => text[1..].to_owned(),
            TokenKind::CompoundAssign => ["^_", text, "_"].concat(),
            _ => ["_", text, "_"].concat(),
        });
        self.entries[name.index()].callee = callee;
        callee
    }

    #[inline]
    pub(super) fn probe(&self, word: &[u8], hash: u32) -> Option<(Name, TokenKind)> {
        let (table, entries) = (self.table.as_slice(), self.entries.as_slice());
        if table.is_empty() {
            return None;
        }
        let mask = table.len() - 1;
        let mut slot = home(hash) & mask;
        while table[slot] != 0 {
            let index = table[slot] - 1;
            let entry = &entries[index as usize];
            if entry.hash == hash
                && self.buffer.as_bytes()[entry.start as usize..entry.end as usize] == *word
            {
                return Some((Name(index), entry.kind));
            }
            slot = (slot + 1) & mask;
        }
        None
    }

    /// Adds a word that [`Self::probe`] did not find.
    pub(super) fn insert(&mut self, text: &str, hash: u32) -> (Name, TokenKind) {
        let start = self.buffer.len() as u32;
        self.buffer.push_str(text);
        let kind = TokenKind::of_word(text.as_bytes());
        let end = self.buffer.len() as u32;
        self.entries.push(Entry { start, end, hash, kind, callee: Name::NONE });
        let count = self.entries.len();
        let mut unplaced = count - 1;
        if count * 2 > self.table.len() {
            self.table = vec![0; (self.table.len() * 2).max(2048)];
            unplaced = 0;
        }
        let (table, entries) = (self.table.as_mut_slice(), self.entries.as_slice());
        while unplaced < count {
            let mut slot = home(entries[unplaced].hash) & (table.len() - 1);
            while table[slot] != 0 {
                slot = (slot + 1) & (table.len() - 1);
            }
            unplaced += 1;
            table[slot] = unplaced as u32;
        }
        (Name(count as u32 - 1), kind)
    }
}

#[inline(always)]
fn home(hash: u32) -> usize {
    (hash ^ (hash >> 15)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_texts_get_one_name_as_the_table_grows() {
        let mut names = Names::default();
        let first: Vec<_> = (0..5000).map(|i| names.intern(&format!("n{i}"))).collect();
        for (i, &name) in first.iter().enumerate() {
            assert_eq!(names.intern(&format!("n{i}")), name);
            assert_eq!(names.text(name), format!("n{i}"));
        }
        assert_eq!(names.find("n5000"), None);
    }
}
