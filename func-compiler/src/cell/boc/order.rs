//! The distinct cells of a tree, and the order in which the official writer lists them.
//!
//! Any order with parents first is valid, but the bytes must be the official ones. That writer
//! cuts the tree at "boundary" cells into parts of about 64 cells, and keeps each part together.

use crate::{
    cell::{Cell, Hash, MAX_REFS},
    collections::Map,
};

const PART_WEIGHT: usize = 63;

/// The distinct cells of a tree, each after its references. The root is last.
pub(crate) struct Bag<'a> {
    pub(super) entries: Vec<Entry<'a>>,
}

pub(super) struct Entry<'a> {
    pub(super) cell: &'a Cell,
    refs: [u32; MAX_REFS],
    ref_len: usize,
}

impl Entry<'_> {
    /// The references, as positions in the bag.
    pub(super) fn refs(&self) -> &[u32] {
        self.refs.split_at(self.ref_len).0
    }
}

/// Enough for most contracts, so that the list of their cells never has to grow.
const TYPICAL_CELLS: usize = 100;

/// A cell's hash as the key of a table. It is evenly spread already, so a few bytes will do.
#[derive(PartialEq, Eq)]
struct HashKey<'a>(&'a Hash);

impl std::hash::Hash for HashKey<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write(&self.0[..4]);
    }
}

#[derive(Clone, Copy)]
enum Visit {
    Scout,
    Expand,
    Append,
}

impl<'a> Bag<'a> {
    pub(crate) fn new(root: &'a Cell) -> Self {
        let start = |cell| Entry { cell, refs: [0; MAX_REFS], ref_len: 0 };
        let mut positions = Map::default();
        let mut entries = Vec::with_capacity(TYPICAL_CELLS);
        let mut path = vec![start(root)];
        while let Some(mut entry) = path.pop() {
            let Some(child) = entry.cell.refs().get(entry.ref_len) else {
                let position = entries.len() as u32;
                positions.insert(HashKey(entry.cell.hash()), position);
                entries.push(entry);
                if let Some(parent) = path.last_mut() {
                    parent.refs[parent.ref_len] = position;
                    parent.ref_len += 1;
                }
                continue;
            };
            if let Some(&position) = positions.get(&HashKey(child.hash())) {
                entry.refs[entry.ref_len] = position;
                entry.ref_len += 1;
                path.push(entry);
            } else {
                path.push(entry);
                path.push(start(child));
            }
        }
        Self { entries }
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.entries.iter().map(|entry| entry.cell)
    }

    /// Each cell's weight, which is 0 for a boundary.
    fn weights(&self) -> Vec<usize> {
        let total = |entry: &Entry<'_>, weights: &[usize]| {
            entry.refs().iter().fold(1, |sum, &child| sum + weights[child as usize])
        };
        let mut weights = Vec::with_capacity(self.len());
        for entry in &self.entries {
            weights.push(total(entry, &weights).min(255));
        }
        for entry in self.entries.iter().rev() {
            share_weight(entry.refs(), &mut weights);
        }
        for (position, entry) in self.entries.iter().enumerate() {
            let total = total(entry, &weights);
            weights[position] = if total <= weights[position] { total } else { 0 };
        }
        weights
    }

    /// The positions of the cells in the order of the file.
    pub(super) fn file_order(&self) -> Vec<u32> {
        let weights = self.weights();
        let root = self.len() as u32 - 1;
        // The furthest visit that each cell has had.
        let mut progress = vec![0; self.len()];
        let mut order = Vec::with_capacity(self.len());
        // Work is pushed in reverse, so references are taken from last to first.
        let mut work = vec![(Visit::Append, root), (Visit::Expand, root), (Visit::Scout, root)];
        while let Some((visit, position)) = work.pop() {
            let reached = &mut progress[position as usize];
            let before = *reached;
            if before > visit as u8 {
                continue;
            }
            *reached = visit as u8 + 1;
            let refs = self.entries[position as usize].refs();
            let scout = |work: &mut Vec<_>| {
                for &child in refs {
                    let is_boundary = weights[child as usize] == 0;
                    work.push((if is_boundary { Visit::Expand } else { Visit::Scout }, child));
                }
            };
            match visit {
                Visit::Scout => scout(&mut work),
                Visit::Expand => {
                    for next in [Visit::Append, Visit::Expand] {
                        refs.iter().for_each(|&child| work.push((next, child)));
                    }
                    if before == 0 && weights[position as usize] == 0 {
                        scout(&mut work);
                    }
                }
                Visit::Append => order.push(position),
            }
        }
        order.reverse();
        order
    }
}

/// Lowers the weights of a cell's heavy references to equal shares of what the light ones leave.
fn share_weight(refs: &[u32], weights: &mut [usize]) {
    let (mut heavy, mut heavy_len, mut budget) = ([0; MAX_REFS], 0, PART_WEIGHT);
    for (index, &child) in refs.iter().enumerate() {
        let weight = weights[child as usize];
        if weight <= (PART_WEIGHT + index) / refs.len() {
            budget -= weight;
        } else {
            heavy[heavy_len] = child as usize;
            heavy_len += 1;
        }
    }
    for (index, &child) in heavy[..heavy_len].iter().enumerate() {
        weights[child] = weights[child].min((budget + index) / heavy_len);
    }
}
