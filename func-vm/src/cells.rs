//! Building ordinary cells quickly.
//!
//! A jetton transfer builds over thirty cells. tycho-types allocates twice for each, and hashes through
//! layers of generic code that cost an unoptimised build as much as SHA-256 itself. So a plain cell is
//! laid out here as the blocks that SHA-256 takes. With the data `AB` and one child:
//!
//! ```text
//! 01          02           AB    0000            9685…   80 00 …   0128
//! references  half-bytes   data  child's depth   hash    padding   length in bits
//! ```
//!
//! Any other cell is left to tycho-types. Nothing but the speed tells the two kinds apart.

use num_bigint::{BigInt, Sign};
use std::{slice, sync::Arc};
use tycho_types::{
    cell::{Cell, CellBuilder, CellDescriptor, CellImpl, DynCell, HashBytes},
    error::Error as CellError,
};

/// Our cells are dropped by recursion, so deeper ones are tycho's.
const MOST_DEPTH: u16 = 128;
const BLOCK: usize = 64;

/// What `builder.build()` gives.
pub fn build_cell(builder: &CellBuilder) -> Result<Cell, CellError> {
    /// Enough for an address, or for a small body.
    const SHORT: usize = 40;
    let mut preimage = Preimage::new();
    match preimage.lay_out(builder) {
        Some(depth) if builder.size_bits() as usize <= 8 * SHORT => {
            Ok(Plain::<SHORT>::build(builder, preimage, depth))
        }
        Some(depth) => Ok(Plain::<128>::build(builder, preimage, depth)),
        None => builder.clone().build(),
    }
}

/// The hash of the cell that a builder would give.
pub(crate) fn hash_of(builder: &CellBuilder) -> Result<[u8; 32], CellError> {
    let mut preimage = Preimage::new();
    match preimage.lay_out(builder) {
        Some(_) => Ok(preimage.hash()),
        None => builder.clone().build().map(|cell| cell.repr_hash().0),
    }
}

/// The SHA-256 of two hashes.
pub(crate) fn hash_of_pair(first: &[u8; 32], second: &[u8; 32]) -> [u8; 32] {
    let mut preimage = Preimage::new();
    preimage.put(0, first);
    preimage.put(32, second);
    preimage.length = 64;
    preimage.hash()
}

/// A hash as an unsigned number. `from_bytes_be` takes three times as long.
pub(crate) fn number_of(hash: &[u8; 32]) -> BigInt {
    let (mut digits, mut index) = ([0; 8], 0);
    while index < 32 {
        digits[7 - index / 4] = digits[7 - index / 4] << 8 | hash[index] as u32;
        index += 1;
    }
    BigInt::from_slice(Sign::Plus, &digits)
}

/// The bytes to be hashed, and zeros after them.
struct Preimage {
    bytes: [u8; 5 * BLOCK],
    length: usize,
}

// This runs mostly in unoptimised builds, where each iterator and each range of a slice is a few calls.
impl Preimage {
    #[inline(always)]
    fn new() -> Self {
        Self { bytes: [0; 5 * BLOCK], length: 0 }
    }

    #[inline(always)]
    fn put<const N: usize>(&mut self, at: usize, bytes: &[u8; N]) {
        let Some(room) = self.bytes[at..].first_chunk_mut() else { unreachable!("a cell fits") };
        *room = *bytes;
    }

    /// Gives the cell's depth, or nothing if it is no plain one.
    #[inline]
    fn lay_out(&mut self, builder: &CellBuilder) -> Option<u16> {
        if builder.is_exotic() {
            return None;
        }
        let (bits, children) = (builder.size_bits() as usize, builder.references());
        let (whole, spare_bits) = (bits / 8, bits % 8);
        let mut used = whole;
        self.put(2, builder.raw_data());
        if spare_bits > 0 {
            // A 1 and then zeros complete the last byte.
            let mark = 0x80 >> spare_bits;
            self.bytes[2 + whole] = self.bytes[2 + whole] & !(mark - 1) | mark;
            used += 1;
        }
        self.put(2 + used, &[0; 128]);
        (self.bytes[0], self.bytes[1]) = (children.len() as u8, (whole + used) as u8);

        let (depths, mut depth, mut index) = (2 + used, 0, 0);
        let hashes = depths + 2 * children.len();
        while index < children.len() {
            let child = &*children[index];
            let below = child.depth(0);
            if child.descriptor().d1 & CellDescriptor::LEVEL_MASK != 0 || below >= MOST_DEPTH {
                return None;
            }
            if below >= depth {
                depth = below + 1;
            }
            self.bytes[depths + 2 * index + 1] = below as u8;
            self.put(hashes + 32 * index, &child.hash(0).0);
            index += 1;
        }
        self.length = hashes + 32 * children.len();
        Some(depth)
    }

    #[inline]
    fn hash(&mut self) -> [u8; 32] {
        #[rustfmt::skip]
        let mut state = [
            0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
        ];
        let end = (self.length + 8) / BLOCK * BLOCK + BLOCK;
        self.bytes[self.length] = 0x80;
        self.bytes[end - 2] = (self.length >> 5) as u8;
        self.bytes[end - 1] = (self.length << 3) as u8;
        let mut start = 0;
        while start < end {
            let block = &self.bytes[start..start + BLOCK];
            sha2::compress256(&mut state, slice::from_ref(block.into()));
            start += BLOCK;
        }
        let (mut hash, mut index) = ([0; 32], 0);
        while index < 32 {
            let word = state[index / 4];
            (hash[index], hash[index + 1]) = ((word >> 24) as u8, (word >> 16) as u8);
            (hash[index + 2], hash[index + 3]) = ((word >> 8) as u8, word as u8);
            index += 4;
        }
        hash
    }
}

/// An ordinary cell of level 0, with room for `N` bytes.
struct Plain<const N: usize> {
    descriptor: CellDescriptor,
    bits: u16,
    depth: u16,
    hash: HashBytes,
    data: [u8; N],
    children: [Option<Cell>; 4],
}

impl<const N: usize> Plain<N> {
    #[inline]
    fn build(builder: &CellBuilder, mut preimage: Preimage, depth: u16) -> Cell {
        let hash = HashBytes(preimage.hash());
        let [d1, d2, data @ ..] = &preimage.bytes;
        let Some(&data) = data.first_chunk() else { unreachable!("a cell fits") };
        let children = match builder.references() {
            [] => [None, None, None, None],
            [a] => [Some(a.clone()), None, None, None],
            [a, b] => [Some(a.clone()), Some(b.clone()), None, None],
            [a, b, c, d @ ..] => {
                [Some(a.clone()), Some(b.clone()), Some(c.clone()), d.first().cloned()]
            }
        };
        let (descriptor, bits) = (CellDescriptor { d1: *d1, d2: *d2 }, builder.size_bits());
        Arc::new(Self { descriptor, bits, depth, hash, data, children }).into()
    }

    #[inline(always)]
    fn child(&self, index: u8) -> Option<&Cell> {
        if index < 4 { self.children[index as usize].as_ref() } else { None }
    }
}

impl<const N: usize> CellImpl for Plain<N> {
    fn untrack(self: Arc<Self>) -> Cell {
        self.into()
    }

    fn descriptor(&self) -> CellDescriptor {
        self.descriptor
    }

    fn data(&self) -> &[u8] {
        &self.data[..(self.bits as usize + 7) >> 3]
    }

    fn bit_len(&self) -> u16 {
        self.bits
    }

    fn reference(&self, index: u8) -> Option<&DynCell> {
        Some(&**self.child(index)?)
    }

    fn reference_cloned(&self, index: u8) -> Option<Cell> {
        self.child(index).cloned()
    }

    fn reference_repr_hash(&self, index: u8) -> Option<HashBytes> {
        Some(*self.child(index)?.repr_hash())
    }

    fn virtualize(&self) -> &DynCell {
        self
    }

    fn hash(&self, _level: u8) -> &HashBytes {
        &self.hash
    }

    fn depth(&self, _level: u8) -> u16 {
        self.depth
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use tycho_types::{boc::Boc, cell::CellFamily, merkle::make_pruned_branch};

    #[test]
    fn every_size_of_cell_is_as_tycho_builds_it() {
        let library = CellBuilder::build_library(&HashBytes([7; 32]));
        let pruned = make_pruned_branch(library.as_ref(), 0, Cell::empty_context()).unwrap();
        let bytes: [u8; 128] = std::array::from_fn(|index| (index * 37 + 201) as u8);
        let mut chain = Cell::default();
        for bits in 0..=1023 {
            for count in 0..=4 {
                let mut builder = CellBuilder::from_raw_data(&bytes, 1023).unwrap();
                builder.rewind_bits(1023 - bits).unwrap();
                let last = if bits % 7 == 0 { &pruned } else { &library };
                for child in [&chain, &Cell::default(), &library, last].into_iter().take(count) {
                    builder.store_reference(child.clone()).unwrap();
                }
                let (ours, theirs) =
                    (build_cell(&builder).unwrap(), builder.clone().build().unwrap());
                let traits = |cell: &Cell| {
                    let children = Vec::from_iter((0..6).map(|it| cell.reference_repr_hash(it)));
                    let levels = [0, 1, 3].map(|it| (*cell.hash(it), cell.depth(it)));
                    (
                        cell.descriptor().d1,
                        cell.descriptor().d2,
                        cell.bit_len(),
                        cell.data().to_vec(),
                        children,
                        levels,
                    )
                };
                assert_eq!(traits(&ours), traits(&theirs), "{bits} bits, {count} references");
                assert_eq!(hash_of(&builder), Ok(theirs.repr_hash().0));
                if (bits % 5, count) == (0, 1) {
                    assert_eq!(Boc::encode(&ours), Boc::encode(&theirs));
                    chain = ours;
                }
            }
        }
        assert!(chain.repr_depth() > MOST_DEPTH);
    }
}
