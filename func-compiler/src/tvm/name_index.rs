//! A hash table from names to small numbers, which is filled while this crate is compiled.
//!
//! It holds no names. A search goes through the *candidates* for a name, and the caller compares
//! the name with that of each.

use crate::checksum::hash_bytes;

/// A power of two, and more than twice the number of names.
const SLOTS: usize = 4096;
const FREE: u16 = u16::MAX;

/// Open addressing, with linear probing.
#[derive(Clone, Copy)]
pub(crate) struct NameIndex([u16; SLOTS]);

impl NameIndex {
    pub(crate) const EMPTY: Self = Self([FREE; SLOTS]);

    pub(crate) const fn insert(&mut self, name: &str, number: u16) {
        let mut slot = Self::first_slot(name.as_bytes());
        while self.candidate(slot).is_some() {
            slot += 1;
        }
        self.0[slot % SLOTS] = number;
    }

    /// Where the candidates for a name start. They fill the slots from there to the first gap.
    pub(crate) const fn first_slot(name: &[u8]) -> usize {
        let hash = hash_bytes(0, name);
        (hash ^ hash >> 16) as usize % SLOTS
    }

    #[inline(always)]
    pub(crate) const fn candidate(&self, slot: usize) -> Option<u16> {
        match self.0[slot % SLOTS] {
            FREE => None,
            number => Some(number),
        }
    }

    /// `==`, which constants cannot use on slices.
    pub(crate) const fn is_same_name(mut left: &[u8], mut right: &[u8]) -> bool {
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
}
