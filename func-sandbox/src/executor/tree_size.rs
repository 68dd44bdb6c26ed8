//! The size of the distinct cells of some trees, which is what a message pays for.
//!
//! A message that deploys carries a whole contract, so this runs for many cells. A cell's hash is as
//! good as random, and so is its place in the table of those seen. That is several times as fast
//! unoptimised as a `HashMap`, which tycho-executor uses.

use tycho_types::cell::{Cell, CellTreeStats, DynCell, HashBytes};

/// How deeply Merkle proofs may nest in a message or an account.
pub(super) const MOST_MERKLE_DEPTH: u16 = 2;

pub(super) struct TreeSize<'a> {
    /// With the cell at which counting stopped, if it did.
    pub(super) counted: CellTreeStats,
    most_cells: u32,
    /// Each cell's hash and Merkle depth, in the first free place from its own. Half of it stays free.
    seen: Box<[Option<(&'a HashBytes, u16)>]>,
}

/// The size of these trees, if it is within these limits.
pub(super) fn size_within<'a>(
    mut roots: impl Iterator<Item = &'a DynCell>,
    most_cells: u32,
    most_bits: u32,
) -> Option<CellTreeStats> {
    let mut size = TreeSize::up_to(most_cells);
    let fits = roots.all(|root| size.add(root)) && size.counted.bit_count <= most_bits.into();
    fits.then_some(size.counted)
}

/// The size of these trees, as far as each can be counted.
pub(crate) fn size_of_trees(roots: &[Cell]) -> CellTreeStats {
    let mut size = TreeSize::up_to(u32::MAX);
    roots.iter().for_each(|root| _ = size.add(root.as_ref()));
    size.counted
}

impl<'a> TreeSize<'a> {
    pub(super) fn up_to(most_cells: u32) -> Self {
        Self { counted: CellTreeStats::ZERO, most_cells, seen: Box::new([None; 64]) }
    }

    /// Counts a tree. It stops and gives false at one cell too many, or at proofs that nest too deeply.
    pub(super) fn add(&mut self, root: &'a DynCell) -> bool {
        self.merkle_depth_of(root).is_some()
    }

    fn merkle_depth_of(&mut self, cell: &'a DynCell) -> Option<u16> {
        let hash = cell.repr_hash();
        if let Some((_, merkle_depth)) = *self.place_of(hash) {
            return Some(merkle_depth);
        }
        self.counted.cell_count += 1;
        self.counted.bit_count += cell.bit_len() as u64;
        if self.counted.cell_count > self.most_cells as u64 {
            return None;
        }
        let (mut merkle_depth, mut index) = (0, 0);
        while let Some(child) = cell.reference(index) {
            merkle_depth = self.merkle_depth_of(child)?.max(merkle_depth);
            index += 1;
        }
        merkle_depth += cell.cell_type().is_merkle() as u16;
        while 2 * self.counted.cell_count > self.seen.len() as u64 {
            self.grow();
        }
        *self.place_of(hash) = Some((hash, merkle_depth));
        if merkle_depth <= MOST_MERKLE_DEPTH { Some(merkle_depth) } else { None }
    }

    fn place_of(&mut self, hash: &HashBytes) -> &mut Option<(&'a HashBytes, u16)> {
        let [a, b, c, ..] = hash.0;
        let mut index = (a as usize) << 16 | (b as usize) << 8 | c as usize;
        loop {
            index &= self.seen.len() - 1;
            match self.seen[index] {
                Some((other, _)) if other != hash => index += 1,
                _ => return &mut self.seen[index],
            }
        }
    }

    fn grow(&mut self) {
        let larger = vec![None; 4 * self.seen.len()].into();
        for entry in std::mem::replace(&mut self.seen, larger).into_iter().flatten() {
            *self.place_of(entry.0) = Some(entry);
        }
    }
}
