//! A hash map that only grows.

use super::positions::Positions;
use crate::hashing::hash_of;
use std::{borrow::Borrow, fmt, hash::Hash, mem, ops::Index};

/// A hash map that keeps its entries in the order of their first insertion.
#[derive(Clone)]
pub(crate) struct Map<K, V> {
    entries: Vec<(K, V)>,
    positions: Positions,
}

impl<K, V> Map<K, V> {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), positions: Positions::default() }
    }

    pub(crate) fn entries(&self) -> &[(K, V)] {
        self.entries.as_slice()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

impl<K: Hash + Eq, V> Map<K, V> {
    pub(crate) fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let position = self.position(hash_of(key), key)?;
        Some(&self.entries.as_slice()[position].1)
    }

    pub(crate) fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let position = self.position(hash_of(key), key)?;
        Some(&mut self.entries.as_mut_slice()[position].1)
    }

    pub(crate) fn contains_key<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.position(hash_of(key), key).is_some()
    }

    /// Sets the value of a key, and gives the one that it had.
    pub(crate) fn insert(&mut self, key: K, value: V) -> Option<V> {
        let hash = hash_of(&key);
        match self.position(hash, &key) {
            Some(position) => {
                Some(mem::replace(&mut self.entries.as_mut_slice()[position].1, value))
            }
            None => {
                self.add(hash, key, value);
                None
            }
        }
    }

    /// The value of a key. If it has none, it gets this one.
    pub(crate) fn get_or_insert(&mut self, key: K, value: V) -> &mut V {
        self.get_or_insert_with(key, || value)
    }

    /// The value of a key. If it has none, `make` gives it one.
    pub(crate) fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        let hash = hash_of(&key);
        let position = match self.position(hash, &key) {
            Some(position) => position,
            None => self.add(hash, key, make()),
        };
        &mut self.entries.as_mut_slice()[position].1
    }

    fn position<Q: Eq + ?Sized>(&self, hash: u32, key: &Q) -> Option<usize>
    where
        K: Borrow<Q>,
    {
        let entries = self.entries.as_slice();
        self.positions.find(hash, &|position| entries[position].0.borrow() == key)
    }

    fn add(&mut self, hash: u32, key: K, value: V) -> usize {
        let position = self.entries.len();
        self.positions.add(hash, position);
        self.entries.push((key, value));
        position
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Hash + Eq + Borrow<Q>, Q: Hash + Eq + ?Sized, V> Index<&Q> for Map<K, V> {
    type Output = V;

    #[track_caller]
    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the map has this key")
    }
}

impl<K: Hash + Eq, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Hash + Eq, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = Self::new();
        map.extend(entries);
        map
    }
}

impl<K: fmt::Debug, V: fmt::Debug> fmt::Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.entries.fmt(f)
    }
}
