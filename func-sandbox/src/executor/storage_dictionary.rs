//! The dictionary in which TON counts the cells of a large account. The account holds only its hash.
//!
//! It maps the hash of each distinct cell to the number of references to that cell, and to how deeply
//! Merkle proofs nest in it. If the code `A` and the data `B` both refer to `C`, it says that `A` and
//! `B` have one reference each, which is the account's, and that `C` has two.

use std::collections::BTreeMap;
use tycho_types::{
    cell::{Cell, CellBuilder, CellContext, DynCell, HashBytes, Store},
    dict::Dict,
    error::Error as CellError,
};

#[derive(Clone, Copy)]
struct Entry {
    references: u32,
    merkle_depth: u8,
}

impl Store for Entry {
    fn store_into(&self, builder: &mut CellBuilder, _: &dyn CellContext) -> Result<(), CellError> {
        builder.store_u32(self.references)?;
        builder.store_small_uint(self.merkle_depth, 2)
    }
}

pub(super) fn hash<'a>(roots: impl Iterator<Item = &'a Cell>) -> Result<HashBytes, CellError> {
    let mut entries = BTreeMap::new();
    for root in roots {
        count(root.as_ref(), &mut entries);
    }
    let dictionary = Dict::<HashBytes, Entry>::try_from_btree(&entries)?;
    Ok(dictionary.root().as_ref().map_or(HashBytes::ZERO, |root| *root.repr_hash()))
}

/// Counts one more reference to `cell`, and gives its Merkle depth.
fn count(cell: &DynCell, entries: &mut BTreeMap<HashBytes, Entry>) -> u8 {
    if let Some(entry) = entries.get_mut(cell.repr_hash()) {
        entry.references += 1;
        return entry.merkle_depth;
    }
    let mut merkle_depth = 0;
    for child in cell.references() {
        merkle_depth = merkle_depth.max(count(child, entries));
    }
    merkle_depth += u8::from(cell.cell_type().is_merkle());
    entries.insert(*cell.repr_hash(), Entry { references: 1, merkle_depth });
    merkle_depth
}
