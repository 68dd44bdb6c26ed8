//! The distinct cells of an account, which it pays rent for.
//!
//! A census knows how many references lead to each cell. If the code `A` and the data `B` both refer
//! to `C`, then `A` and `B` have one each, which is the account's, and `C` has two. When the data
//! becomes `D`, which also refers to `C`, only `D` is added and `B` taken away. Nothing below `C` is
//! looked at, so a transaction costs what it changes, however large the account is.
//!
//! Every question names the roots that it is about, and the census first moves to those from wherever
//! it was. So all states of an account share one, in all snapshots, and it cannot be out of date.
//!
//! TON keeps the same numbers in a *storage dictionary*, whose hash is part of a large account.

use super::tree_size::MOST_MERKLE_DEPTH;
use rustc_hash::FxHashMap;
use std::{
    collections::hash_map::Entry::{Occupied, Vacant},
    fmt,
    hash::{Hash, Hasher},
    mem,
    sync::{Arc, Mutex, MutexGuard},
};
use tycho_types::{
    cell::{Cell, CellBuilder, CellContext, CellTreeStats, HashBytes, Store},
    dict::Dict,
    error::Error as CellError,
};

/// The code, the data and the libraries.
pub(super) type Roots<'a> = [Option<&'a Cell>; 3];

/// A clone is the same census.
#[derive(Clone, Default)]
pub(super) struct Census(Arc<Mutex<Counts>>);

#[derive(Default)]
struct Counts {
    roots: [Option<Cell>; 3],
    merkle_depths: [u16; 3],
    entries: FxHashMap<ByHash, Entry>,
    bits: u64,
    last_written: Option<Written>,
}

/// The storage dictionary when its hash was last asked for.
struct Written {
    dictionary: Dict<HashBytes, Entry>,
    /// The cells that have been counted or discounted since, each with what the dictionary has for it.
    touched: FxHashMap<ByHash, Option<Entry>>,
}

#[derive(Clone, PartialEq, Eq)]
struct ByHash(Cell);

impl Hash for ByHash {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [a, b, c, d, ..] = self.0.repr_hash().0;
        state.write_u32(u32::from_le_bytes([a, b, c, d]));
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    references: u32,
    merkle_depth: u16,
}

impl Store for Entry {
    fn store_into(&self, builder: &mut CellBuilder, _: &dyn CellContext) -> Result<(), CellError> {
        builder.store_u32(self.references)?;
        builder.store_uint(self.merkle_depth.into(), 2)
    }
}

impl Census {
    /// The size of the distinct cells of these trees, unless Merkle proofs nest too deeply in them.
    pub(super) fn size(&self, roots: Roots<'_>) -> Option<CellTreeStats> {
        let counts = self.moved_to(roots);
        let size =
            CellTreeStats { bit_count: counts.bits, cell_count: counts.entries.len() as u64 };
        counts.merkle_depths.iter().all(|&depth| depth <= MOST_MERKLE_DEPTH).then_some(size)
    }

    /// The hash of the storage dictionary of these trees.
    pub(super) fn dictionary_hash(&self, roots: Roots<'_>) -> Result<HashBytes, CellError> {
        let mut counts = self.moved_to(roots);
        let dictionary = counts.write()?;
        let hash = dictionary.root().as_ref().map_or(HashBytes::ZERO, |root| *root.repr_hash());
        counts.last_written = Some(Written { dictionary, touched: FxHashMap::default() });
        Ok(hash)
    }

    fn moved_to(&self, roots: Roots<'_>) -> MutexGuard<'_, Counts> {
        // A panic may have left the counts half moved.
        let mut counts = self.0.lock().unwrap_or_else(|poisoned| {
            let mut counts = poisoned.into_inner();
            *counts = Counts::default();
            self.0.clear_poison();
            counts
        });
        counts.move_to(roots);
        counts
    }
}

impl Counts {
    fn move_to(&mut self, roots: Roots<'_>) {
        // The new ones come first, so that what both have never falls to no references.
        let mut unreferenced = Vec::new();
        for (index, root) in roots.into_iter().enumerate() {
            if root != self.roots[index].as_ref() {
                self.merkle_depths[index] = root.map_or(0, |root| self.add(root.clone()));
                unreferenced.extend(mem::replace(&mut self.roots[index], root.cloned()));
            }
        }
        while let Some(cell) = unreferenced.pop() {
            if let Some(gone) = self.remove(cell) {
                unreferenced.extend(gone.references().cloned());
            }
        }
        self.last_written.take_if(|written| written.touched.len() > self.entries.len());
    }

    /// Counts one more reference to a cell, and gives its Merkle depth.
    fn add(&mut self, cell: Cell) -> u16 {
        let key = ByHash(cell);
        self.touch(&key);
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.references += 1;
            return entry.merkle_depth;
        }
        let mut merkle_depth = 0;
        for child in key.0.references().cloned() {
            merkle_depth = self.add(child).max(merkle_depth);
        }
        merkle_depth += u16::from(key.0.cell_type().is_merkle());
        self.bits += u64::from(key.0.bit_len());
        self.entries.insert(key, Entry { references: 1, merkle_depth });
        merkle_depth
    }

    /// Counts one reference fewer. If that was the last, gives the cell whose children were counted.
    fn remove(&mut self, cell: Cell) -> Option<Cell> {
        let key = ByHash(cell);
        self.touch(&key);
        let Occupied(mut entry) = self.entries.entry(key) else { unreachable!("it was counted") };
        entry.get_mut().references -= 1;
        if entry.get().references > 0 {
            return None;
        }
        let (ByHash(cell), _) = entry.remove_entry();
        self.bits -= u64::from(cell.bit_len());
        Some(cell)
    }

    fn touch(&mut self, key: &ByHash) {
        if let Some(written) = &mut self.last_written
            && let Vacant(slot) = written.touched.entry(key.clone())
        {
            slot.insert(self.entries.get(key).copied());
        }
    }

    fn write(&mut self) -> Result<Dict<HashBytes, Entry>, CellError> {
        /// One change rebuilds a whole path, which costs about as much as this many new entries.
        const COST_OF_A_CHANGE: usize = 6;
        if let Some(Written { mut dictionary, mut touched }) = self.last_written.take() {
            touched.retain(|key, old| self.entries.get(key) != old.as_ref());
            if touched.len() * COST_OF_A_CHANGE < self.entries.len() {
                for key in touched.keys() {
                    match self.entries.get(key) {
                        Some(entry) => _ = dictionary.set(key.0.repr_hash(), entry)?,
                        None => _ = dictionary.remove_raw(key.0.repr_hash())?,
                    }
                }
                return Ok(dictionary);
            }
        }
        let entries = self.entries.iter().map(|(key, entry)| (*key.0.repr_hash(), *entry));
        let mut entries = Vec::from_iter(entries);
        entries.sort_unstable_by_key(|&(hash, _)| hash);
        Dict::try_from_sorted_slice(&entries)
    }
}

impl fmt::Debug for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Census").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::executor::size_within;
    use tycho_executor::{ExtStorageStat, StorageStatLimits};
    use tycho_types::merkle::MerkleProof;

    fn proof_of(cell: Cell) -> Cell {
        let (hash, depth) = (*cell.repr_hash(), cell.repr_depth());
        CellBuilder::build_from(MerkleProof { hash, depth, cell }).unwrap()
    }

    #[test]
    fn a_census_that_has_moved_agrees_with_a_new_count() {
        let (mut random, census) = (fastrand::Rng::with_seed(1), Census::default());
        let mut states = vec![Dict::<u8, Cell>::new()];
        let mut too_deep = 0;
        for _ in 0..600 {
            // Mostly the next state, and now and then that of an earlier snapshot.
            let back = if random.u8(..20) == 0 { random.usize(..states.len()) } else { 0 };
            let mut state = states[states.len() - 1 - back].clone();
            let leaf = CellBuilder::build_from(random.u8(..5)).unwrap();
            match random.u8(..8) {
                0 => _ = state.remove(random.u8(..)).unwrap(),
                proofs => {
                    let value = (5..proofs).fold(leaf.clone(), |cell, _| proof_of(cell));
                    state.set(random.u8(..), value).unwrap();
                }
            }
            let data = CellBuilder::build_from(&state).unwrap();
            let roots = [leaf, if random.u8(..10) == 0 { proof_of(data) } else { data }];
            states.push(state);

            let mut count = ExtStorageStat::with_limits(StorageStatLimits::UNLIMITED);
            let expected =
                roots.iter().all(|it| count.add_cell(it.as_ref())).then(|| count.stats());
            assert_eq!(size_within(roots.iter().map(Cell::as_ref), u32::MAX, u32::MAX), expected);
            let roots = [Some(&roots[0]), Some(&roots[1]), roots.get(random.usize(..8))];
            assert_eq!(census.size(roots), expected);
            too_deep += usize::from(expected.is_none());
            if random.bool() {
                let expected = Census::default().dictionary_hash(roots);
                assert_eq!(census.dictionary_hash(roots), expected);
            }
        }
        assert!((1..300).contains(&too_deep), "{too_deep}");
    }
}
