//! The dictionary of on-chain content.

use crate::Slice;
use std::{
    collections::{BTreeMap, btree_map},
    ops::{Deref, DerefMut},
};

type Key = [u8; 32];
type Readable = BTreeMap<Key, Vec<u8>>;

/// The attributes of on-chain content, each under the [`key`](super::TokenContent::key) of its name.
///
/// It dereferences to the map of those that are bytes, as the standard has it. Any others are in
/// [`raw`](Self::raw).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TokenAttributes {
    readable: Readable,
    /// The attributes in no format of the standard, which are written back as they were found.
    /// Each is a value of the dictionary, so usually one reference and no bits. Bytes under the
    /// same key replace it.
    pub raw: BTreeMap<Key, Slice>,
}

impl Deref for TokenAttributes {
    type Target = Readable;

    fn deref(&self) -> &Readable {
        &self.readable
    }
}

impl DerefMut for TokenAttributes {
    fn deref_mut(&mut self) -> &mut Readable {
        &mut self.readable
    }
}

impl From<Readable> for TokenAttributes {
    fn from(readable: Readable) -> Self {
        Self { readable, raw: BTreeMap::new() }
    }
}

impl FromIterator<(Key, Vec<u8>)> for TokenAttributes {
    fn from_iter<I: IntoIterator<Item = (Key, Vec<u8>)>>(attributes: I) -> Self {
        Readable::from_iter(attributes).into()
    }
}

/// Gives the attributes that are bytes.
impl<'a> IntoIterator for &'a TokenAttributes {
    type Item = (&'a Key, &'a Vec<u8>);
    type IntoIter = btree_map::Iter<'a, Key, Vec<u8>>;

    fn into_iter(self) -> Self::IntoIter {
        self.readable.iter()
    }
}

/// Gives the attributes that are bytes.
impl IntoIterator for TokenAttributes {
    type Item = (Key, Vec<u8>);
    type IntoIter = btree_map::IntoIter<Key, Vec<u8>>;

    fn into_iter(self) -> Self::IntoIter {
        self.readable.into_iter()
    }
}
